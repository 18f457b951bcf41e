// The integrator: classical Runge–Kutta along one branch, as in src/tree/generator.
//
// plane/field.wgsl or space/field.wgsl defines the state and its derivative. Only the latest step
// is kept. States within it come from cubic Hermite interpolation, which is of the same order as
// the method. The host appends `rates`, `FIELDS` and `ROWS`, which it generates from the parsed
// expressions.

struct Field {
    sign: f32,
    interval: f32,
    // Which case of `rates` holds its expressions.
    shape: f32,
    coefficients: array<vec4f, ROWS>,
}

struct Step {
    state: State,
    // The derivative with respect to the fraction of the branch.
    slope: State,
}

var<private> field: Field;
var<private> equation: Equation;
var<private> pose: Pose;
var<private> steps: f32;
var<private> taken: f32;
var<private> opening: Step;
var<private> before: Step;
var<private> after: Step;

// Starts a branch, to be covered in `count` steps.
fn begin(wanted: Equation, start: Pose, count: f32) {
    field = fields.each[wanted.field];
    equation = wanted;
    pose = start;
    steps = count;
    opening = Step(first_state(), slope(0.0, first_state()));
    after = opening;
    taken = 0.0;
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
    after = Step(state, slope(end, state));
}

// The state at a fraction of the branch. Asking in rising order costs one integration in all.
fn state_at(fraction: f32) -> State {
    let reached = fraction * steps;
    if reached < taken - 1.0 {
        after = opening;
        taken = 0.0;
    }
    while taken < reached {
        advance();
    }
    let t = reached - (taken - 1.0);
    let swing = (before.slope * (1.0 - t) - after.slope * t) * (t * (1.0 - t) / steps);
    if t >= 1.0 {
        return after.state;
    }
    return before.state + (after.state - before.state) * (t * t * (3.0 - 2.0 * t)) + swing;
}
