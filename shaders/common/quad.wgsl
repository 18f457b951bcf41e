// The quad around a segment, for the vertex shaders that read the list of segments.

// A `Segment` as vertex attributes.
struct ListedSegment {
    @location(0) start: vec2f,
    @location(1) end: vec2f,
    @location(2) widths: vec2f,
    @location(3) colour: u32,
    @location(4) hue: f32,
}

// A shorter segment, in pixels, is taken to be this long and to run along the x axis.
const MIN_LENGTH = 1e-4;

fn length_of(segment: ListedSegment) -> f32 {
    return max(distance(segment.start, segment.end), MIN_LENGTH);
}

// The offset from a segment's start of the corner with this `index`, along the segment and across it.
// The quad runs between the two `ends`, and reaches `side` pixels to either side.
fn corner_offset(index: u32, ends: vec2f, side: f32) -> vec2f {
    return vec2f(select(ends.x, ends.y, index >= 2u), select(-side, side, index % 2u == 1u));
}

// The position in clip space of the point at such an `offset`.
fn position_at(segment: ListedSegment, offset: vec2f) -> vec4f {
    let span = length_of(segment);
    let along = select(vec2f(1.0, 0.0), (segment.end - segment.start) / span, span > MIN_LENGTH);
    return clip_position(segment.start + along * offset.x + vec2f(-along.y, along.x) * offset.y);
}
