// A field in space, for integrate.wgsl. A state's columns are the position and the turn in the
// branch's own frame, the quaternion of the frame that it has turned to, and the user's variables.

alias State = mat4x4f;

struct Fields {
    // The map from the viewport's pixels to the world.
    to_world: mat4x4f,
    each: array<Field, FIELDS>,
}

// Where a branch's frame lies in the world, and the variables that it starts with.
struct Pose {
    origin: vec3f,
    axes: mat3x3f,
    heading: f32,
    variables: mat2x4f,
}

fn first_state() -> State {
    return mat4x4f(vec4f(0.0), vec4f(0.0, 0.0, 0.0, 1.0), pose.variables[0], pose.variables[1]);
}

fn rotated(q: vec4f, v: vec3f) -> vec3f {
    return v + cross(q.xyz, cross(q.xyz, v) + q.w * v) * (2.0 / dot(q, q));
}

fn slope(fraction: f32, state: State) -> State {
    let s = fraction * field.interval;
    let q = state[1];
    let along = rotated(q, vec3f(0.0, 1.0, 0.0));
    let unit = inverseSqrt(max(dot(pose.axes[1], pose.axes[1]), 1e-36));
    let at = pose.origin + pose.axes * state[0].xyz;
    let h = pose.axes * along * unit;
    let a = state[2];
    let b = state[3];
    // Its columns are (ρ, κ, bend, torsion), the tropism, and the variables' rates.
    let rate = rates(s, equation.phase + s, at.x, at.y, pose.heading + state[0].w, at.z, h.x, h.y, h.z, a.x, a.y, a.z, a.w, b.x, b.y, b.z, b.w);
    let pull = rotated(vec4f(-q.xyz, q.w), rate[1].xyz * pose.axes * unit);
    let turning = select(field.sign * rate[0].y, 0.0, field.sign == 0.0) + rate[0].z;
    let spin = vec3f(pull.z, rate[0].w, turning - pull.x);
    let turned = 0.5 * vec4f(q.w * spin + cross(q.xyz, spin), -dot(q.xyz, spin));
    return mat4x4f(vec4f(along * (rate[0].x * equation.gain), spin.z), turned, rate[2], rate[3]) * field.interval;
}

fn position_of(state: State) -> vec3f {
    return state[0].xyz;
}
