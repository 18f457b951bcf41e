// Descents: no point set can finish a subtree whose branches all differ. Where the arena has no room for
// more levels, each node follows descents down to its tips instead, and integrates every branch on
// them. A descent's choices are the digits of a number, and the numbers are evenly spaced, so as many
// descents as there are tips visit each tip once. Fewer are an even sample.

@compute @workgroup_size(WORKGROUP)
fn descend(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= end_of(frame.last_level) {
        return;
    }
    let top = nodes[id.x];
    let cohort = cohorts[top.cohort];
    var key = key_of(top);
    var branches = 0u;
    for (var descent = 0u; descent < cohort.descents; descent++) {
        var node = top;
        node.cohort = cohort.kind;
        // A branch that the cut stage drew hides all the wood below it.
        node.width *= f32(cohort.segments == 0u);
        // The descents that are expected to pass the node.
        var traffic = f32(cohort.descents);
        var number = (f32(descent) + random(&key)) / traffic;
        var spent = 1.0;
        var tip = vec2f(0.0);
        loop {
            let reactive = reactive_kinds[node.cohort];
            let scale = length(node.y_axis);
            let inked = visibility(reactive.length * scale, node.width) * scale / traffic;
            if reactive.extent * scale <= cohort.grain {
                ink_descent(node, reactive.wood_center, node.width, reactive.wood * inked, &key);
                tip = reactive.center;
                break;
            }
            start_branch(node, reactive);
            branches++;
            let t = random(&key);
            let width = node.width * (1.0 + (reactive.taper - 1.0) * t);
            ink_descent(node, checked_state_at(t).xy, width, reactive.length * inked, &key);

            if spent < 1e-3 {
                number = random(&key);
                spent = 1.0;
            }
            var index = reactive.first_edge;
            for (; index + 1u < reactive.first_edge + reactive.edges && number >= edges[index].share; index++) {
                number -= edges[index].share;
            }
            let edge = edges[index];
            let child = inherit(node, edge, select(reactive_kinds[edge.cohort].start, 1.0, reactive.edges == 0u));
            if reactive.edges == 0u {
                node.origin = child.origin;
                break;
            }
            node = child;
            number /= edge.share;
            spent *= edge.share;
            traffic *= edge.share;
        }
        let units = top.weight / f32(cohort.descents) + random(&key);
        splat(cohort.plane, place(node, tip), u32(units), cohort.sharpness, 0u);
    }
    flush();
    if cohort.descents > 0u {
        atomicAdd(&counters.totals.branches, select(branches, 0u, cohort.segments > 0u));
        atomicAdd(&counters.totals.tips, cohort.descents);
    }
}

// Puts the wood of a stroke `run` pixels long at one point of a node's frame.
fn ink_descent(node: Node, point: vec2f, width: f32, run: f32, key: ptr<function, u32>) {
    let units = min(run * width * fade(width) * INK_UNIT, MAX_TWIG_UNITS) + random(key);
    splat(TWIGS, place(node, point), u32(units), 1.0, 0u);
}

// A number in [0, 1).
fn random(key: ptr<function, u32>) -> f32 {
    *key = hash(*key + 0x9e3779b9u);
    return f32(*key >> 8u) / 16777216.0;
}
