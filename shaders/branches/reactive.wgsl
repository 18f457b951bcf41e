// Branches that each follow the field from their own inherited state. This stands in for
// placed.wgsl, so the grow and cut stages themselves are the same for every tree.

@group(0) @binding(SLOT) var<storage, read> reactive_kinds: array<ReactiveKind>;
@group(0) @binding(SLOT) var<uniform> fields: Fields;

var<private> reach: f32;

fn enter(node: Node) {
    let reactive = reactive_kinds[cohorts[node.cohort].kind];
    // The error falls with the fourth power of the steps, so a small subtree needs few.
    let pixels = length(node.y_axis) * reactive.reach;
    let part = select(min(sqrt(sqrt(pixels / FULL_STEPS_PIXELS)), 1.0), 1.0, frame.size.x == 0u);
    let count = max(ceil(f32(reactive.equation.steps) * part), 1.0);
    begin(reactive.equation, pose_of(node), count);
    reach = reactive.reach;
}

// The host has checked the field on only some branches. A branch that diverges collapses to its
// start.
fn checked_state_at(fraction: f32) -> State {
    let state = state_at(fraction);
    if is_tame(state, reach) {
        return state;
    }
    return first_state();
}

fn point_at(cohort: Cohort, fraction: f32) -> Vector {
    return position_of(checked_state_at(fraction));
}

fn child_of(node: Node, parent: u32, index: u32) -> Node {
    let edge = edges[index];
    // An edge to the node's own kind leads from a last branch to its tip.
    let kind = cohorts[edge.cohort].kind;
    let start = select(reactive_kinds[kind].start, 1.0, kind == cohorts[node.cohort].kind);
    var child = inherit(node, edge, checked_state_at(start), reactive_kinds[kind].roll);
    child.parent = parent;
    child.edge = index;
    return child;
}

// Moves each node of a level to the end of its branch, to be read back.
@compute @workgroup_size(WORKGROUP)
fn find_ends(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
    let index = counters.levels[level.x].first + id.x;
    if index >= end_of(level.x, thread) {
        return;
    }
    let node = nodes[index];
    enter(node);
    var same: Edge;
    same.x_axis.x = 1.0;
    same.width = 1.0;
    same.share = 1.0;
    same.cohort = node.cohort;
    nodes[index] = inherit(node, same, checked_state_at(1.0), vec2f(1.0, 0.0));
}
