// Finish: the last levels of a subtree are the same for every node of its cohort. Each node maps
// its cohort's point sets of tips and twigs into the planes, and those levels are never stored.

// Enough to fill a pixel a thousand times over, and few enough that sums do not wrap.
const MAX_TWIG_UNITS = 1e6;

@compute @workgroup_size(WORKGROUP)
fn finish(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let index = ((group.x * FINISH_ROWS + group.y) * WORKGROUP + thread) / LANES;
    let lane = thread % LANES;
    if index >= end_of(frame.last_level) {
        return;
    }
    let node = nodes[index];
    let cohort = cohorts[node.cohort];
    let key = key_of(node);

    splat_points(node, cohort.tips, lane, key, cohort.plane, node.weight, 4e9, cohort.sharpness);
    let wood = stretch(node) * node.width * INK_UNIT;
    splat_points(node, cohort.twigs, lane, key, TWIGS, wood, MAX_TWIG_UNITS, 1.0);
    flush();
    mark_touched(0.51, cohort.plane >= CANOPY);

    if lane == 0u && cohort.tips.count + cohort.twigs.count > 0u {
        atomicAdd(&counters.totals.branches, cohort.branches);
        atomicAdd(&counters.totals.tips, cohort.tips.count);
        atomicAdd(&counters.totals.twigs, cohort.twigs.count);
    }
}

// A node's place in the arena varies from run to run; its place in the picture does not.
fn key_of(node: Node) -> u32 {
    let bits = bitcast<vec4u>(vec4f(node.origin, node.y_axis));
    return hash(bits.x ^ hash(bits.y ^ hash(bits.z ^ hash(bits.w ^ hash(frame.salt)))));
}

// Splats one lane's part of a run. The part is unbroken, so a point set's points stay neighbours.
fn splat_points(node: Node, run: PointRange, lane: u32, key: u32, plane: u32, weight: f32, most: f32, sharpness: f32) {
    // A pool is in the order of its addresses, so steps of the golden section sample it evenly.
    let sampled = run.mask != 0u;
    let offset = select(0u, key, sampled);
    let step = u32(f32(run.mask) * 0.618034) | 1u;
    let mask = select(0xffffffffu, run.mask, sampled);
    let scale = weight / select(1.0, f32(run.count), sampled);

    // What rounding leaves out of one point goes to the next, so faint tips are not lost.
    var carry = f32(hash(key + lane) >> 8u) / 16777216.0;
    let end = run.count * (lane + 1u) / LANES;
    for (var taken = run.count * lane / LANES; taken < end; taken++) {
        let stored = load_point(run.first + ((offset + taken * step) & mask));
        carry += min(stored.weight * scale, most);
        let point = place(node, stored.position);
        splat(plane, point, u32(carry), sharpness, u32(stored.colour));
        touch(point);
        carry = fract(carry);
    }
}

// Two rounds of multiply and xorshift, with the constants of MurmurHash3's finaliser.
fn hash(value: u32) -> u32 {
    let once = (value ^ (value >> 16u)) * 0x85ebca6bu;
    let twice = (once ^ (once >> 13u)) * 0xc2b2ae35u;
    return twice ^ (twice >> 16u);
}
