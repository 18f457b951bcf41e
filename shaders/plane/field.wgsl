// A planar field, for integrate.wgsl. A state is (x, y, turn) in the branch's own frame.

alias State = vec3f;

struct Fields {
    // The map from the viewport's pixels to the world.
    origin: vec2f,
    x_axis: vec2f,
    y_axis: vec2f,
    each: array<Field, FIELDS>,
}

// Where a branch's frame lies in the world.
struct Pose {
    origin: vec2f,
    axes: mat2x2f,
    heading: f32,
}

fn first_state() -> State {
    return vec3f(0.0);
}

fn slope(fraction: f32, state: vec3f) -> vec3f {
    let s = fraction * field.interval;
    let world = pose.origin + pose.axes * state.xy;
    let rate = rates(s, equation.phase + s, world.x, world.y, pose.heading + state.z);
    let along = direction(state.z) * (rate.x * equation.gain);
    let turning = select(field.sign * rate.y, 0.0, field.sign == 0.0) + rate.z;
    return vec3f(-along.y, along.x, turning) * field.interval;
}

fn position_of(state: State) -> vec2f {
    return state.xy;
}
