// Stamp: the rasteriser adds a copy of a sprite for each small subtree, and a quad for each thin
// branch above them. src/gpu/plan/stamps has the method.
//
// The target's red is the density of the tips, green the hues weighted by tips and twigs, blue the
// twigs' coverage, and alpha a curve's. Blending keeps the order of the list, so the sums repeat.

@group(0) @binding(SLOT) var atlas: FilteredTexture;
@group(0) @binding(SLOT) var bilinear: sampler;

// The most that one stamp adds to a sum. It is past the end of the palette, and hundreds of such
// stamps still fit in a half float.
const MAX_ADDED = 128.0;

// The weight of twigs in the mean hue.
const TWIG_WEIGHT = select(0.0, TWIG_HUE_WEIGHT, (FEATURES & WITH_HUED_WOOD) != 0u);

struct StampCorner {
    @builtin(position) position: vec4f,
    @location(0) in_atlas: vec2f,
    @location(1) @interpolate(flat) hues: vec2f,
    // The factors for the density, the twigs and the curve.
    @location(2) @interpolate(flat) factors: vec3f,
}

@vertex
fn stamp_corner(
    @builtin(vertex_index) index: u32,
    @location(0) corner: vec2f,
    @location(1) sides: vec4f,
    @location(2) hues: vec2f,
    @location(3) sprite: vec4f,
    @location(4) factors: vec3f,
) -> StampCorner {
    let part = vec2f(vec2u(index / 2u, index % 2u));
    let pixel = corner + sides.xy * part.x + sides.zw * part.y;
    return StampCorner(clip_position(pixel), sprite.xy + sprite.zw * part, hues, factors);
}

@fragment
fn stamp(in: StampCorner) -> @location(0) vec4f {
    let texel = textureSampleLevel(atlas, bilinear, in.in_atlas, 0.0);
    // Limiting the factors, and not the products, keeps each sum in proportion to its hues.
    let factors = min(in.factors, MAX_ADDED / max(texel.rgr, vec3f(1e-6)));
    let ink = texel.rgr * factors;
    let hues = texel.rg * in.hues.x + texel.ba * in.hues.y;
    return vec4f(ink.x, hues.x * factors.x + TWIG_WEIGHT * hues.y * factors.y, ink.yz);
}

struct LineCorner {
    @builtin(position) position: vec4f,
    // From the segment's start, in pixels: along it, and across.
    @location(0) offset: vec2f,
    // Its two widths, its length, and its hue.
    @location(1) @interpolate(flat) line: vec4f,
    @location(2) @interpolate(flat) min_width: f32,
}

// Reads the same list of segments as the stroke stage. Marks and thick segments, which only that
// stage draws, collapse to a point here.
@vertex
fn line_corner(@builtin(vertex_index) index: u32, segment: ListedSegment) -> LineCorner {
    let span = length_of(segment);
    var offset = corner_offset(index, vec2f(-0.5, span + 0.5), 1.0);
    if segment.colour >= FIRST_MARK || min(segment.widths.x, segment.widths.y) >= THICK {
        offset = vec2f(0.0);
    }
    return LineCorner(position_at(segment, offset), offset, vec4f(segment.widths, span, segment.hue), frame.min_width);
}

// A thin branch has the ink that `ink_thin` gives it, under a tent filter across it.
@fragment
fn thin_line(in: LineCorner) -> @location(0) vec4f {
    let span = in.line.z;
    let width = mix(in.line.x, in.line.y, saturate(in.offset.x / span));
    let within_ends = saturate(in.offset.x + 0.5) - saturate(in.offset.x - span + 0.5);
    let inked = width * fade_to(in.min_width, width) * (1.0 - thickness(width));
    let coverage = inked * within_ends * saturate(1.0 - abs(in.offset.y));
    return vec4f(0.0, TWIG_WEIGHT * coverage * in.line.w, coverage, 0.0);
}
