// What reactive.wgsl needs to know of a state in space.

// Whether a state is finite, lies within `reach` of the start, and has turned by at most 10⁴
// radians.
fn is_tame(state: State, reach: f32) -> bool {
    let sums = vec4f(1.0) * state;
    return is_finite(vec3f(sums.xy, sums.z + sums.w)) && length(state[0].xyz) <= reach && abs(state[0].w) <= 1e4;
}

fn pose_of(node: Node) -> Pose {
    let to_world = mat3x3f(fields.to_world[0].xyz, fields.to_world[1].xyz, fields.to_world[2].xyz);
    let axes = to_world * mat3x3f(node.x_axis, node.y_axis, node.z_axis);
    return Pose(fields.to_world[3].xyz + to_world * node.origin, axes, node.heading, node.state);
}

// The child that starts from `state`, rolled by the angle whose cosine and sine are `roll`. Its
// edge gives its scale, but not its position or direction.
fn inherit(node: Node, edge: Edge, state: State, roll: vec2f) -> Node {
    let size = length(edge.x_axis);
    var placed = edge;
    placed.origin = state[0].xyz;
    placed.x_axis = rotated(state[1], vec3f(roll.x, 0.0, -roll.y) * size);
    placed.y_axis = rotated(state[1], vec3f(0.0, size, 0.0));
    placed.z_axis = rotated(state[1], vec3f(roll.y, 0.0, roll.x) * size);
    var child = child_at(node, placed);
    child.heading += state[0].w;
    child.state = mat2x4f(state[2], state[3]);
    return child;
}
