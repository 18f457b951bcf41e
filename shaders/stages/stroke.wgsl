// Stroke: each thick segment is a quad, shaded by its distance to a tapered capsule.
//
// Segments are blended by maximum, so joins neither darken nor depend on the order of drawing.
// Red is the branches' coverage and green their thickness or colour; blue and alpha are the marks'
// coverage and layer. Where there is no mark, alpha is the branches' hue.

struct Corner {
    @builtin(position) clip: vec4f,
    // From the segment's start: along it, and across.
    @location(0) offset: vec2f,
    // Its length, its two radii, and the tangent of the angle by which its sides open.
    @location(1) @interpolate(flat) shape: vec4f,
    @location(2) @interpolate(flat) colour: u32,
    @location(3) @interpolate(flat) hue: f32,
}

@vertex
fn corner(
    @builtin(vertex_index) index: u32,
    @location(0) start: vec2f,
    @location(1) end: vec2f,
    @location(2) widths: vec2f,
    @location(3) colour: u32,
    @location(4) hue: f32,
) -> Corner {
    let span = max(distance(start, end), 1e-4);
    let along = select(vec2f(1.0, 0.0), (end - start) / span, span > 1e-4);
    let radii = 0.5 * widths;
    let sine = clamp((radii.y - radii.x) / span, -0.9999, 0.9999);

    let ends = vec2f(min(-radii.x, span - radii.y) - 0.5, max(span + radii.y, radii.x) + 0.5);
    let side = max(radii.x, radii.y) + 0.5;
    let offset = vec2f(select(ends.x, ends.y, index >= 2u), select(-side, side, index % 2u == 1u));
    let pixel = start + along * offset.x + vec2f(-along.y, along.x) * offset.y;
    let shape = vec4f(span, radii, sine * inverseSqrt(1.0 - sine * sine));
    return Corner(clip_position(pixel), offset, shape, colour, hue);
}

@fragment
fn stroke(in: Corner) -> @location(0) vec4f {
    // The capsule is a disc swept along the segment. Find the position whose edge is nearest.
    let t = saturate((in.offset.x + abs(in.offset.y) * in.shape.w) / in.shape.x);
    let radius = mix(in.shape.y, in.shape.z, t);
    let away = length(in.offset - vec2f(t * in.shape.x, 0.0));
    let coverage = saturate(radius + 0.5 - away) - saturate(0.5 - radius - away);
    if coverage <= 0.0 {
        discard;
    }
    if in.colour >= FIRST_MARK {
        return vec4f(0.0, 0.0, coverage, (STROKE_HUES + 1.0 + f32(in.colour - FIRST_MARK)) / 255.0);
    }
    let part = thickness(2.0 * radius);
    let thickness_tone = 0.2 * sqrt(2.0 * radius * frame.width_scale) * part;
    let tone = select(thickness_tone, f32(in.colour) / 255.0, has(WITH_TINT));
    return vec4f(coverage * part, tone, 0.0, saturate(in.hue) * (STROKE_HUES / 255.0));
}
