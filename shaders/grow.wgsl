// Grow: one dispatch per level. Each node appends those of its children that reach the viewport.
// The host has counted the most nodes that each level can have, so the arena cannot overflow.

@compute @workgroup_size(WORKGROUP)
fn grow(@builtin(global_invocation_id) id: vec3u) {
    let index = counters.levels[level.x].first + id.x;
    let end = end_of(level.x);
    if id.x == 0u {
        counters.levels[level.x + 1u].first = end;
    }
    if index >= end {
        return;
    }
    let node = nodes[index];
    let first_edge = cohorts[node.cohort].first_edge;
    let last_edge = first_edge + cohorts[node.cohort].edges;
    if last_edge > first_edge {
        enter(node);
    }
    for (var edge = first_edge; edge < last_edge; edge++) {
        let child = child_of(node, index, edge);
        if is_visible(child) {
            nodes[end + atomicAdd(&counters.levels[level.x + 1u].count, 1u)] = child;
        }
    }
}

fn is_visible(node: Node) -> bool {
    let center = place(node, cohorts[node.cohort].center);
    let reach = cohorts[node.cohort].radius * stretch(node) + 0.5 * node.width + 2.0;
    let nearest = clamp(center, vec2f(0.0), vec2f(frame.size));
    // A viewport with no size is a request for the whole tree.
    return frame.size.x == 0u || distance(center, nearest) <= reach;
}
