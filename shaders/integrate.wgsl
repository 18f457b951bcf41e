// The integrator: classical Runge–Kutta along one branch, as in src/tree/smooth/integrate.rs.
//
// A state is (x, y, turn) in the branch's own frame. Only the latest step is kept, and a state
// inside it comes from the cubic through its ends, which is of the method's own order.
// The host appends `rates`, `FIELDS` and `ROWS`, which it writes from the parsed expressions.

struct Field {
    sign: f32,
    interval: f32,
    // Which case of `rates` holds its expressions.
    shape: f32,
    coefficients: array<vec4f, ROWS>,
}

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

struct Sample {
    state: vec3f,
    // The derivative by the fraction of the branch.
    slope: vec3f,
}

var<private> field: Field;
var<private> equation: Equation;
var<private> pose: Pose;
var<private> steps: f32;
var<private> taken: f32;
var<private> first_sample: Sample;
var<private> before: Sample;
var<private> after: Sample;

// Starts a branch, to be covered in `count` steps.
fn begin(wanted: Equation, start: Pose, count: f32) {
    field = fields.each[wanted.field];
    equation = wanted;
    pose = start;
    steps = count;
    first_sample = Sample(vec3f(0.0), slope(0.0, vec3f(0.0)));
    after = first_sample;
    taken = 0.0;
}

fn slope(fraction: f32, state: vec3f) -> vec3f {
    let s = fraction * field.interval;
    let world = pose.origin + pose.axes * state.xy;
    let rate = rates(s, equation.phase + s, world.x, world.y, pose.heading + state.z);
    let along = direction(state.z) * (rate.x * equation.gain);
    let turning = select(field.sign * rate.y, 0.0, field.sign == 0.0) + rate.z;
    return vec3f(-along.y, along.x, turning) * field.interval;
}

fn advance() {
    let h = 1.0 / steps;
    let middle = (taken + 0.5) * h;
    taken += 1.0;
    let end = select(taken * h, 1.0, taken == steps);
    before = after;
    let b = slope(middle, before.state + 0.5 * h * before.slope);
    let c = slope(middle, before.state + 0.5 * h * b);
    let d = slope(end, before.state + h * c);
    let state = before.state + (before.slope + 2.0 * (b + c) + d) * (h / 6.0);
    after = Sample(state, slope(end, state));
}

// The state at a fraction of the branch. Asking in rising order costs one integration in all.
fn state_at(fraction: f32) -> vec3f {
    let reached = fraction * steps;
    if reached < taken - 1.0 {
        after = first_sample;
        taken = 0.0;
    }
    while taken < reached {
        advance();
    }
    let t = reached - (taken - 1.0);
    let swing = (before.slope * (1.0 - t) - after.slope * t) * (t * (1.0 - t) / steps);
    return select(mix(before.state, after.state, t * t * (3.0 - 2.0 * t)) + swing, after.state, t >= 1.0);
}
