// Ways: no table can finish a subtree whose branches all differ. Where the arena has no room for
// more levels, each node follows ways down to its tips instead, and integrates every branch on
// them. A way's choices are the digits of a number, and the numbers are evenly spaced, so as many
// ways as there are tips visit each tip once. Fewer are an even sample.

@compute @workgroup_size(WORKGROUP)
fn follow_ways(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= end_of(frame.last_level) {
        return;
    }
    let top = nodes[id.x];
    let cohort = cohorts[top.cohort];
    var key = key_of(top);
    var branches = 0u;
    for (var way = 0u; way < cohort.ways; way++) {
        var node = top;
        node.cohort = cohort.kind;
        // A branch that the cut stage drew hides all the wood below it.
        node.width *= f32(cohort.pieces == 0u);
        // The ways that are expected to pass the node.
        var traffic = f32(cohort.ways);
        var number = (f32(way) + random(&key)) / traffic;
        var spent = 1.0;
        var tip = vec2f(0.0);
        loop {
            let breed = breeds[node.cohort];
            let scale = length(node.y_axis);
            let inked = presence(breed.length * scale, node.width) * scale / traffic;
            if breed.extent * scale <= cohort.grain {
                ink_way(node, breed.wood_center, node.width, breed.wood * inked, &key);
                tip = breed.center;
                break;
            }
            start_branch(node, breed);
            branches++;
            let t = random(&key);
            let width = node.width * (1.0 + (breed.taper - 1.0) * t);
            ink_way(node, sound_state_at(t).xy, width, breed.length * inked, &key);

            if spent < 1e-3 {
                number = random(&key);
                spent = 1.0;
            }
            var index = breed.first_edge;
            for (; index + 1u < breed.first_edge + breed.edges && number >= edges[index].share; index++) {
                number -= edges[index].share;
            }
            let edge = edges[index];
            let child = inherit(node, edge, select(breeds[edge.cohort].start, 1.0, breed.edges == 0u));
            if breed.edges == 0u {
                node.origin = child.origin;
                break;
            }
            node = child;
            number /= edge.share;
            spent *= edge.share;
            traffic *= edge.share;
        }
        let units = top.weight / f32(cohort.ways) + random(&key);
        splat(cohort.plane, place(node, tip), u32(units), cohort.sharpness, 0u);
    }
    settle();
    if cohort.ways > 0u {
        atomicAdd(&counters.tally.branches, select(branches, 0u, cohort.pieces > 0u));
        atomicAdd(&counters.tally.tips, cohort.ways);
    }
}

// Puts the wood of a stroke `run` pixels long at one point of a node's frame.
fn ink_way(node: Node, point: vec2f, width: f32, run: f32, key: ptr<function, u32>) {
    let units = min(run * width * fade(width) * INK_UNIT, MAX_TWIG_UNITS) + random(key);
    splat(TWIGS, place(node, point), u32(units), 1.0, 0u);
}

// A number in [0, 1).
fn random(key: ptr<function, u32>) -> f32 {
    *key = hash(*key + 0x9e3779b9u);
    return f32(*key >> 8u) / 16777216.0;
}
