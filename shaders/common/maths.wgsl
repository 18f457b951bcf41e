// Functions that WGSL lacks, leaves undefined for some arguments, or promises too loosely. Its
// `sin` and `cos` need only be within 2⁻¹¹, and only on [−π, π]; these are within about 2⁻²².

const QUARTER_TURN = 1.5707963267948966;

// Whether no component is infinite or NaN. It tests the exponent bits, because a fast-maths
// compiler, as on Metal, may assume that comparisons never meet such values.
fn is_finite(v: vec3f) -> bool {
    let exponent = vec3u(0x7f800000u);
    return all((bitcast<vec3u>(v) & exponent) != exponent);
}

// (cos, sin), from Taylor series on [−π/4, π/4].
fn direction(angle: f32) -> vec2f {
    let quarters = floor(angle / QUARTER_TURN + 0.5);
    // π/2 in two parts, the first so short that its multiples are exact (Cody and Waite).
    let x = (angle - quarters * 1.5703125) - quarters * 4.838267948966e-4;
    let q = x * x;
    let c = 1.0 + q * (-1.0 / 2.0 + q * (1.0 / 24.0 + q * (-1.0 / 720.0 + q * (1.0 / 40320.0))));
    let s = x + x * q * (-1.0 / 6.0 + q * (1.0 / 120.0 + q * (-1.0 / 5040.0 + q * (1.0 / 362880.0))));
    let quadrant = i32(quarters);
    let turned = select(vec2f(c, s), vec2f(-s, c), (quadrant & 1) != 0);
    return select(turned, -turned, (quadrant & 2) != 0);
}

// atan2(v.y, v.x), from the series of atan on [−tan π/8, tan π/8].
fn angle_of(v: vec2f) -> f32 {
    let size = abs(v);
    let slope = min(size.x, size.y) / max(max(size.x, size.y), 1e-37);
    let is_steep = slope > 0.41421356;
    let x = select(slope, (slope - 1.0) / (slope + 1.0), is_steep);
    let q = x * x;
    let tail = 1.0 / 9.0 + q * (-1.0 / 11.0 + q * (1.0 / 13.0 - q * (1.0 / 15.0)));
    var angle = x + x * q * (-1.0 / 3.0 + q * (1.0 / 5.0 + q * (-1.0 / 7.0 + q * tail)));
    angle += select(0.0, 0.5 * QUARTER_TURN, is_steep);
    angle = select(angle, QUARTER_TURN - angle, size.y > size.x);
    angle = select(angle, 2.0 * QUARTER_TURN - angle, v.x < 0.0);
    return select(angle, -angle, v.y < 0.0);
}

fn sine(x: f32) -> f32 {
    return direction(x).y;
}

fn cosine(x: f32) -> f32 {
    return direction(x).x;
}

fn tangent(x: f32) -> f32 {
    let v = direction(x);
    return v.y / v.x;
}

// The other side of a right triangle whose hypotenuse is 1. Rounding may put `x` just past it.
fn other_side(x: f32) -> f32 {
    return sqrt(max((1.0 - x) * (1.0 + x), 0.0));
}

fn arc_sine(x: f32) -> f32 {
    return angle_of(vec2f(other_side(x), x));
}

fn arc_cosine(x: f32) -> f32 {
    return angle_of(vec2f(x, other_side(x)));
}

fn arc_tangent(x: f32) -> f32 {
    return angle_of(vec2f(1.0, x));
}

// Some drivers divide one infinity by another for a large argument.
fn hyperbolic_tangent(x: f32) -> f32 {
    return tanh(clamp(x, -10.0, 10.0));
}

// `pow` is undefined unless the base is positive.
fn power(base: f32, exponent: f32) -> f32 {
    let size = select(pow(abs(base), exponent), f32(exponent == 0.0), base == 0.0);
    return select(size, -size, base < 0.0 && fract(0.5 * exponent) != 0.0);
}

fn cube_root(x: f32) -> f32 {
    return power(abs(x), 1.0 / 3.0) * sign(x);
}

fn log_ten(x: f32) -> f32 {
    return log2(x) * 0.3010299956639812;
}

fn round_half_up(x: f32) -> f32 {
    return floor(x + 0.5);
}

fn unit_step(x: f32) -> f32 {
    return f32(x >= 0.0);
}
