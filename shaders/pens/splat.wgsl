// Splat: how a point is added to a channel. Integer sums do not depend on their order, so a picture
// repeats exactly.
//
// A thread's points follow a curve or a subtree, so consecutive points often share pixels. To save
// atomics, each thread has a write cache of four pixels, one for each parity of column and row: the
// 2×2 pixels around any point then fall in different entries. An entry's sum is added to the
// channel only when another pixel evicts it.

// The cached pixels' indices in `channels`, and their pending units.
var<private> held_words: vec4u;
var<private> held_units: vec4u;
// The pending units weighted by hue, and the offset in words from their channel to the hue channel.
var<private> held_hues: vec4f;
var<private> to_hues: u32;
// Statistics for `count_work`.
var<private> additions: u32;
var<private> twig_points: u32;
// Under roulette, the pixels to which this thread added the first tip.
var<private> newly_lit: u32;

// Shares `units` among the four pixels around a point, with a box filter 1 / `sharpness` pixels
// wide. The four parts sum to `units` exactly, so a channel's total is the tree's. A thread that
// splats must end with `flush`.
fn splat(channel: u32, point: vec2f, units: u32, sharpness: f32, colour: u32) {
    let shifted = point + 0.5;
    // One unsigned comparison tests both bounds: the bits of positive floats sort as their values
    // do, and those of negative floats and NaN are greater still.
    if any(bitcast<vec2u>(shifted) >= bitcast<vec2u>(vec2f(frame.size + 1u))) {
        return;
    }
    let cell = vec2u(vec2i(shifted));
    let over = saturate((fract(shifted) - 0.5) * sharpness + 0.5);
    let right = part(units, over.x);
    let lower = vec2u(part(units - right, over.y), part(right, over.y));
    var parts = vec4u(vec2u(units - right, right) - lower, lower);
    parts = select(parts, parts.yxwz, cell.x % 2u == 1u);
    parts = select(parts, parts.zwxy, cell.y % 2u == 1u);

    let even = (cell + 1u) & vec2u(~1u);
    let odd = cell | vec2u(1u);
    let rows = vec2u(place_of(vec2u(0u, even.y)), place_of(vec2u(0u, odd.y)));
    let places = rows.xxyy + BAND * vec2u(even.x, odd.x).xyxy;
    let words = channel * frame.channel_words + places;
    release(select(vec4u(0u), held_units, words != held_words));
    held_words = words;
    held_units += parts;
    if is_hued(channel) {
        held_hues += vec4f(parts) * hue;
        to_hues = (frame.hue_channel - channel) * frame.channel_words;
    }

    // A pixel takes the colour of the twig that put most ink in it.
    if has(WITH_TINT) && channel == TWIGS && units > 0u {
        let claims = (min(parts, vec4u(0xffffffu)) << vec4u(8u)) | vec4u(colour);
        let tints = TINT * frame.channel_words + places;
        atomicMax(&channels[tints.x], claims.x);
        atomicMax(&channels[tints.y], claims.y);
        atomicMax(&channels[tints.z], claims.z);
        atomicMax(&channels[tints.w], claims.w);
        additions += 4u;
    }
}

// Like `splat`, for a wide tip or a point of a sprite: a disc whose edge fades over `edge` pixels. It
// bypasses the cache.
fn splat_disc(channel: u32, center: vec2f, units: f32, radius: f32, edge: f32) {
    let each = floor(units) / (3.14159265 * (radius * radius + edge * edge / 12.0));
    let low = vec2i(max(ceil(center - radius - 0.5 * edge - 0.5), vec2f(0.0)));
    let high = vec2i(min(floor(center + radius + 0.5 * edge - 0.5), vec2f(frame.size - 1u)));
    var carry = fract(units);
    for (var x = low.x; x <= high.x; x++) {
        for (var y = low.y; y <= high.y; y++) {
            carry += each * saturate((radius - distance(vec2f(vec2i(x, y)) + 0.5, center)) / edge + 0.5);
            let pixel = vec2u(vec2i(x, y));
            add(word_of(channel, pixel), u32(carry));
            if is_hued(channel) {
                add(word_of(frame.hue_channel, pixel), u32(floor(carry) * hue + 0.5));
            }
            carry = fract(carry);
        }
    }
}

// Whether a channel's points also add to the hue channel: tips do, and twigs if the wood has hues.
fn is_hued(channel: u32) -> bool {
    return has(WITH_HUES) && channel <= u32(has(WITH_HUED_WOOD)) * TWIGS;
}

// Writes out the cache and the thread's statistics.
fn flush() {
    release(held_units);
    if has(WITH_ROULETTE) && newly_lit > 0u {
        atomicAdd(&counters.totals.lit, newly_lit);
    }
    count_work(additions, twig_points);
}

fn part(units: u32, fraction: f32) -> u32 {
    return min(u32(f32(units) * fraction + 0.5), units);
}

// Moves `units` from the cache to the channels. Entries with 0 are left alone.
fn release(units: vec4u) {
    let is_released = units > vec4u(0u);
    let hues = vec4u(held_hues + 0.5);
    for (var index = 0u; index < 4u; index++) {
        if is_released[index] {
            add(held_words[index], units[index]);
            if has(WITH_HUES) {
                add(held_words[index] + to_hues, hues[index]);
            }
        }
    }
    held_units -= units;
    held_hues = select(held_hues, vec4f(0.0), is_released);
}

fn add(word: u32, units: u32) {
    if units > 0u {
        let before = atomicAdd(&channels[word], units);
        if has(WITH_ROULETTE) && before == 0u && word < (TIPS + 1u) * frame.channel_words {
            newly_lit++;
        }
        additions++;
    }
}
