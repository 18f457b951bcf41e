// Splat: how a point is added to a plane. Integer sums do not depend on their order, so a picture
// repeats exactly.

// Adds `units` to the four pixels around a point, as the parts of a square 1 / `sharpness` pixels
// wide. The four sum to `units` exactly, so a plane's total is the tree's.
fn splat(plane: u32, point: vec2f, units: u32, sharpness: f32, colour: u32) {
    let shifted = point + 0.5;
    if units == 0u || !all(shifted >= vec2f(0.0)) || !all(shifted < vec2f(frame.size + 1u)) {
        return;
    }
    let cell = vec2i(shifted);
    let over = saturate((shifted - vec2f(cell) - 0.5) * sharpness + 0.5);
    let right = part(units, over.x);
    let lower = vec2u(part(units - right, over.y), part(right, over.y));
    let upper = vec2u(units - right, right) - lower;
    let above = place_of(vec2u(cell));
    let below = place_of(vec2u(cell) + vec2u(0u, 1u));
    add(plane, above, upper.x, colour);
    add(plane, below, lower.x, colour);
    add(plane, above + BAND, upper.y, colour);
    add(plane, below + BAND, lower.y, colour);
}

fn part(units: u32, fraction: f32) -> u32 {
    return min(u32(f32(units) * fraction + 0.5), units);
}

fn add(plane: u32, word: u32, units: u32, colour: u32) {
    atomicAdd(&planes[plane * frame.plane + word], units);
    // A pixel takes the colour of the twig that put most ink in it.
    if has(WITH_TINT) && plane == TWIGS {
        atomicMax(&planes[TINT * frame.plane + word], (min(units, 0xffffffu) << 8u) | colour);
    }
}
