// Branches that each follow the field from their own inherited state. This stands in for
// placed.wgsl, so the grow and cut stages themselves are the same for every tree.

@group(0) @binding(5) var<storage, read> reactive_kinds: array<ReactiveKind>;
@group(0) @binding(10) var<uniform> fields: Fields;

var<private> reach: f32;

fn enter(node: Node) {
    let reactive = reactive_kinds[cohorts[node.cohort].kind];
    let to_world = mat2x2f(fields.x_axis, fields.y_axis);
    let axes = to_world * mat2x2f(node.x_axis, node.y_axis);
    // The error falls with the fourth power of the steps, so a small subtree needs few.
    let pixels = length(node.y_axis) * reactive.reach;
    let part = select(min(sqrt(sqrt(pixels / FULL_STEPS_PIXELS)), 1.0), 1.0, frame.size.x == 0u);
    let count = max(ceil(f32(reactive.equation.steps) * part), 1.0);
    begin(reactive.equation, Pose(fields.origin + to_world * node.origin, axes, node.heading), count);
    reach = reactive.reach;
}

// The host has tried the field on only some branches. One that runs wild is kept at its start.
fn checked_state_at(fraction: f32) -> vec3f {
    let state = state_at(fraction);
    return select(vec3f(0.0), state, is_finite(state) && length(state.xy) <= reach && abs(state.z) <= 1e4);
}

fn point_at(cohort: Cohort, fraction: f32) -> vec2f {
    return checked_state_at(fraction).xy;
}

fn child_of(node: Node, parent: u32, index: u32) -> Node {
    let edge = edges[index];
    // An edge to the node's own kind leads from a last branch to its tip.
    let kind = cohorts[edge.cohort].kind;
    var child = inherit(node, edge, select(reactive_kinds[kind].start, 1.0, kind == cohorts[node.cohort].kind));
    child.parent = parent;
    child.edge = index;
    return child;
}

// The child that takes the exact state at a fraction of the branch. Its edge gives only its size.
fn inherit(node: Node, edge: Edge, fraction: f32) -> Node {
    let state = checked_state_at(fraction);
    let across = direction(state.z) * length(edge.x_axis);
    return Node(
        place(node, state.xy),
        turn(node, across),
        turn(node, vec2f(-across.y, across.x)),
        node.weight * edge.share,
        node.width * edge.width,
        edge.cohort,
        0u,
        0u,
        node.heading + state.z,
    );
}

// Moves each node of a level to the end of its branch, to be read back.
@compute @workgroup_size(WORKGROUP)
fn find_ends(@builtin(global_invocation_id) id: vec3u) {
    let index = counters.levels[level.x].first + id.x;
    if index >= end_of(level.x) {
        return;
    }
    let node = nodes[index];
    enter(node);
    nodes[index] = inherit(node, Edge(vec2f(0.0), vec2f(1.0, 0.0), vec2f(0.0, 1.0), 1.0, 1.0, node.cohort, 0u), 1.0);
}
