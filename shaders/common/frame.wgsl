// The uniforms and helpers that every stage shares. The records and constants that come before this
// file are generated from src/gpu/records, which documents each field.

struct Counters {
    totals: Totals,
    stripes: array<Stripe, STRIPES>,
    blocks: array<atomic<u32>, BLOCK_WORDS>,
    levels: array<Level>,
}

@group(0) @binding(SLOT) var<uniform> frame: Frame;

// 1 / φ. The fractional parts of its multiples are a low-discrepancy sequence.
const GOLDEN = 0.618034;

fn has(feature: u32) -> bool {
    return (FEATURES & feature) != 0u;
}

// The index in `channels` of a pixel's word.
fn word_of(channel: u32, pixel: vec2u) -> u32 {
    return channel * frame.channel_words + place_of(pixel + 1u);
}

// The index within one channel of `cell`, which is a pixel plus 1 for the border. Channels are
// stored in bands of BAND rows, column by column.
fn place_of(cell: vec2u) -> u32 {
    return (cell.y / BAND * frame.stride + cell.x) * BAND + cell.y % BAND;
}

// The opacity of a thin branch: 0 up to the minimum width, rising to 1 at four times that.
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

// The fraction of a branch that is drawn as a quad: 0 up to a width of THIN, and 1 from THICK. The
// rest is inked point by point.
fn thickness(width: f32) -> f32 {
    return saturate((width - THIN) / (THICK - THIN));
}

// Whether a segment of this length and width is a cylinder with flat ends.
fn is_disc(span: f32, width: f32) -> bool {
    return frame.has_flat_ends == 1u && span < width && span >= MIN_DISC_LENGTH * width;
}
