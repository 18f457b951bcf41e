// Where all the branches of a kind are alike, one thread integrates that kind's knots.

@group(0) @binding(SLOT) var<uniform> fields: Fields;
@group(0) @binding(SLOT) var<storage, read> tasks: array<Task>;
@group(0) @binding(SLOT) var<storage, read_write> knots: array<Knot>;

@compute @workgroup_size(WORKGROUP)
fn integrate_knots(@builtin(global_invocation_id) id: vec3u) {
    let task = tasks[id.x];
    if task.spans == 0u {
        return;
    }
    begin(task.equation, Pose(), f32(task.equation.steps));
    let stride = task.equation.steps / task.spans;
    for (var step = 0u; step <= task.equation.steps; step++) {
        if step > 0u {
            advance();
        }
        if step % stride == 0u {
            knots[task.first_knot + step / stride].position = position_of(after.state);
            knots[task.first_knot + step / stride].velocity = position_of(after.slope);
        }
    }
}
