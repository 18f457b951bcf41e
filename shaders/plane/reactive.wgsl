// What reactive.wgsl needs to know of a state in the plane.

// Whether a state is finite, lies within `reach` of the start, and has turned by at most 10⁴
// radians.
fn is_tame(state: State, reach: f32) -> bool {
    return is_finite(state) && length(state.xy) <= reach && abs(state.z) <= 1e4;
}

fn pose_of(node: Node) -> Pose {
    let to_world = mat2x2f(fields.x_axis, fields.y_axis);
    return Pose(fields.origin + to_world * node.origin, to_world * mat2x2f(node.x_axis, node.y_axis), node.heading);
}

// The child that starts from `state`. Its edge gives its scale, but not its position or direction.
fn inherit(node: Node, edge: Edge, state: State, roll: vec2f) -> Node {
    let across = direction(state.z) * length(edge.x_axis);
    var child = child_at(node, Edge(state.xy, across, vec2f(-across.y, across.x), edge.width, edge.share, edge.cohort, 0u, edge.hues));
    child.heading += state.z;
    return child;
}
