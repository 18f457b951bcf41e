// What every stage knows of its pass. The records and constants that come before this file are
// written from src/gpu/records, which says what each field means.

struct Counters {
    totals: Totals,
    stripes: array<Stripe, STRIPES>,
    blocks: array<atomic<u32>, BLOCK_WORDS>,
    levels: array<Level>,
}

@group(0) @binding(SLOT) var<uniform> frame: Frame;

// Steps of this part of a turn never repeat, and spread evenly however many are taken.
const GOLDEN = 0.618034;

fn has(feature: u32) -> bool {
    return (FEATURES & feature) != 0u;
}

// The word of a channel that holds a pixel.
fn word_of(channel: u32, pixel: vec2u) -> u32 {
    return channel * frame.channel_words + place_of(pixel + 1u);
}

// The same within one channel, for a cell that is counted from the corner of the border.
fn place_of(cell: vec2u) -> u32 {
    return (cell.y / BAND * frame.stride + cell.x) * BAND + cell.y % BAND;
}

// How much of a branch this wide is inked at all.
fn fade(width: f32) -> f32 {
    return fade_to(frame.min_width, width);
}

fn fade_to(min_width: f32, width: f32) -> f32 {
    return saturate((width / min_width - 1.0) / 3.0);
}

// From the viewport's pixels to clip space.
fn clip_position(pixel: vec2f) -> vec4f {
    return vec4f((2.0 * pixel / vec2f(frame.size) - 1.0) * vec2f(1.0, -1.0), 0.0, 1.0);
}

// How much of a branch this wide is drawn as a quad. The rest is inked point by point.
fn thickness(width: f32) -> f32 {
    return saturate((width - THIN) / (THICK - THIN));
}
