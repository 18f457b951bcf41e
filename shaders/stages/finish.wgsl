// Finish: the last levels of a subtree are the same for every node of its cohort. Each node maps
// its cohort's point sets of tips and twigs into the channels, and those levels are never stored.

@compute @workgroup_size(WORKGROUP)
fn finish(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let id = ((group.x * frame.slices + level.x % frame.slices) * FINISH_ROWS + group.y) * WORKGROUP + thread;
    let lane = id % frame.lanes;
    stripe = (group.x + group.y) % STRIPES;
    let index = counters.levels[frame.first_finished].first + id / frame.lanes;
    if index >= counters.totals.nodes {
        return;
    }
    let node = nodes[index];
    let cohort = cohorts[node.cohort];
    if is_skipped(node, cohort) {
        return;
    }
    let key = key_of(node) + hash(frame.pass_number) + lane;

    var splats = splat_points(node, cohort.tips, lane, key, select(cohort.channel, TIPS, has(WITH_LIGHT)), node.weight, 4e9, cohort.sharpness);
    if has(WITH_ROULETTE) && lane == 0u && holds_tips() {
        atomicAdd(&counters.totals.survivors, 1u);
    }
    let magnified = project(node.origin).z;
    let wood = stretch(node) * node.width * magnified * magnified * INK_UNIT * multiplicity(cohort);
    splats += splat_points(node, cohort.twigs, lane, key, TWIGS, wood, MAX_TWIG_UNITS, 1.0);
    flush();
    mark_touched(0.51 + frame.tip_reach, cohort.channel >= CANOPY);

    if frame.counting == COUNTS_WORK && splats > 0u {
        atomicAdd(&counters.totals.threads, 1u);
    }
    if frame.counting >= COUNTS_TREE && lane == 0u && cohort.tips.count + cohort.twigs.count > 0u {
        atomicAdd(&counters.stripes[stripe].branches, cohort.branches);
        atomicAdd(&counters.stripes[stripe].tips, cohort.tips.count);
        atomicAdd(&counters.stripes[stripe].twig_points, cohort.twigs.count);
    }
}

// Splats one lane's share of a point set, and returns the number of points. The share is
// contiguous, so that its points lie near each other. No point adds more than `most` units.
fn splat_points(node: Node, range: PointRange, lane: u32, key: u32, channel: u32, weight: f32, most: f32, sharpness: f32) -> u32 {
    // Error diffusion: each point's rounding error carries to the next, so faint tips are not lost.
    var carry = as_fraction(hash(key)) * least_units();
    let part = range.first + range.count * vec2u(lane, lane + 1u) / frame.lanes;
    for (var index = part.x; index < part.y; index++) {
        let stored = load_point(index);
        carry += min(stored.weight * weight, most);
        hue = node.hues.x + fract(stored.colour) * node.hues.y;
        draw_point(node, stored, channel, carry, sharpness);
        index += draw_followers(node, stored, channel, vec2u(index + 1u, part.y));
        carry = fract(carry / least_units()) * least_units();
    }
    return part.y - part.x;
}
