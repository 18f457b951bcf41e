// Grow: one dispatch per level. Each node appends those of its children that reach the viewport.
//
// The host gives each level a quota of nodes. Usually that is the most that the level can have.
// Under roulette it is less, so a node keeps only every 2ⁿ-th child, with 2ⁿ times the weight,
// where n is the number of **halvings**. The first PASS_BITS halvings on a path are stratified:
// each uses one bit of the pass number, so that the passes between them grow every node once. Only
// later halvings are random. The words of an IFS may be sampled instead: see `gpu::plan::sampling`.

@compute @workgroup_size(WORKGROUP)
fn grow(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
    let first = counters.levels[level.x].first;
    let end = end_of(level.x, thread);
    let index = first + id.x;
    // Thread 0 stays even if the level is empty, to start the next one.
    if index >= end && id.x > 0u {
        return;
    }
    let halvings = halvings_for(end - first);
    if id.x == 0u {
        counters.levels[level.x + 1u].first = end;
        counters.levels[level.x + 1u].halvings = counters.levels[level.x].halvings + halvings;
    }
    if index >= end {
        return;
    }
    let node = nodes[index];
    if has(WITH_ROULETTE) && frame.sample_weight > 0.0 {
        take_samples(node, end);
        return;
    }
    let cohort = cohorts[node.cohort];
    if cohort.edges > 0u {
        enter(node);
    }
    let stride = 1u << halvings;
    if has(WITH_ROULETTE) && halvings > 0u && cohort.edges > MAX_EVEN_FORK && frame.has_only_tips == 1u {
        grow_by_share(node, index, f32(cohort.edges) / f32(stride), end);
        return;
    }
    for (var edge = select(0u, pick(node) % stride, halvings > 0u); edge < cohort.edges; edge += stride) {
        var child = child_of(node, index, cohort.first_edge + edge);
        child.weight *= f32(stride);
        append(child, node, edge, end);
    }
}

// Appends `child`, which has this `number` among those of `node`, to the level that starts at `next_first`.
fn append(grown: Node, node: Node, number: u32, next_first: u32) {
    var child = grown;
    // Under roulette `parent` holds a hash of the address, for `key_of`.
    if frame.is_dense == 1u {
        child.parent = hash(node.parent) + number + 1u;
    }
    if is_visible(child) {
        let slot = atomicAdd(&counters.levels[level.x + 1u].count, 1u);
        if slot < counters.levels[level.x + 1u].quota {
            nodes[next_first + slot] = child;
        }
    }
}

// Keeps `kept` children on average, each with a chance in proportion to its share and all with one weight
// (systematic resampling).
fn grow_by_share(node: Node, index: u32, kept: f32, next_first: u32) {
    let cohort = cohorts[node.cohort];
    let offset = as_fraction(hash(key_of(node) ^ hash(frame.pass_number + 1u)));
    for (var number = 0u; f32(number) + offset < kept; number++) {
        var child = child_of(node, index, edge_at(cohort, (f32(number) + offset) / kept));
        child.weight = node.weight / kept;
        append(child, node, number, next_first);
    }
}

// Divides the weight of `seed` among samples, and appends those. Each follows a random address, until its subtree
// is no larger than a grain.
fn take_samples(seed: Node, next_first: u32) {
    // With MAX_SEED_SAMPLES, and nine steps in `edge_at` for 256 words, this keeps a thread under Mesa's limit on loops.
    const MAX_LEVELS = 512u;
    var random = hash(key_of(seed) ^ hash(frame.pass_number + 1u));
    let count = u32(ceil(seed.weight / frame.sample_weight));
    for (var number = 0u; number < count; number++) {
        var node = seed;
        for (var depth = 0u; depth < MAX_LEVELS && cohorts[node.cohort].grains * stretch(node) > 1.0; depth++) {
            random = hash(random + 1u);
            node = child_at(node, edges[edge_at(cohorts[node.cohort], as_fraction(random))]);
        }
        node.cohort = cohorts[node.cohort].sample_cohort;
        node.weight = seed.weight / f32(count);
        append(node, seed, number, next_first);
    }
}

// The edge of `cohort` at which the running sum of the shares passes `share`. A child's hues begin at the sum
// of the shares before it, since `Job::unit_hues` never divides them by side.
fn edge_at(cohort: Cohort, share: f32) -> u32 {
    var range = cohort.first_edge + vec2u(0u, cohort.edges);
    while range.y - range.x > 1u {
        let middle = (range.x + range.y) / 2u;
        let hues = edges[middle].hues;
        if min(hues.x, hues.x + hues.y) <= share {
            range.x = middle;
        } else {
            range.y = middle;
        }
    }
    return range.x;
}

// How many times the children of `parents` nodes must be halved to fit the next level's quota.
fn halvings_for(parents: u32) -> u32 {
    let fanout = counters.levels[level.x].fanout;
    var halvings = 0u;
    while fanout > 0u && halvings < 16u {
        // The mean number of children kept. If it is fractional, allow 10% over it for random
        // variation.
        let mean = f32(fanout) / f32(1u << halvings);
        if f32(parents) * min(ceil(mean), 1.1 * mean) <= f32(counters.levels[level.x + 1u].quota) {
            break;
        }
        halvings++;
    }
    return halvings;
}

// A number whose lowest bits choose the children that this pass keeps: first the bits of the pass
// number that earlier levels have not used, then random bits.
fn pick(node: Node) -> u32 {
    let key = key_of(node);
    let used = min(counters.levels[level.x].halvings, PASS_BITS);
    let random = hash(key ^ hash(frame.pass_number + 1u));
    return key + ((frame.pass_number >> used) | (random << (PASS_BITS - used)));
}

fn is_visible(node: Node) -> bool {
    let cohort = cohorts[node.cohort];
    let center = place(node, vector(cohort.center, cohort.center_z));
    // A viewport with no size is a request for the whole tree.
    return frame.size.x == 0u || reaches(center, cohort.radius * stretch(node), node.width);
}
