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
    // For a disc, half its length, and otherwise 0.
    @location(4) @interpolate(flat) half_disc: f32,
}

@vertex
fn corner(@builtin(vertex_index) index: u32, listed: ListedSegment) -> Corner {
    var segment = listed;
    // If one round end holds the other, the capsule is only the larger disc.
    if abs(listed.widths.x - listed.widths.y) >= 2.0 * length_of(listed) {
        let center = select(listed.start, listed.end, listed.widths.y > listed.widths.x);
        segment.start = center;
        segment.end = center;
        segment.widths = vec2f(max(listed.widths.x, listed.widths.y));
    }
    let span = length_of(segment);
    let radii = 0.5 * segment.widths;
    let sine = clamp((radii.y - radii.x) / span, -0.999999, 0.999999);

    let ends = vec2f(min(-radii.x, span - radii.y) - 0.5, max(span + radii.y, radii.x) + 0.5);
    let offset = corner_offset(index, ends, max(radii.x, radii.y) + 0.5);
    let shape = vec4f(span, radii, sine * inverseSqrt(1.0 - sine * sine));
    let half_disc = select(0.0, 0.5 * span, segment.colour < FIRST_MARK && is_disc(span, segment.widths.x));
    return Corner(position_at(segment, offset), offset, shape, segment.colour, segment.hue, half_disc);
}

// The fraction of a pixel that a band covers, which reaches `radius` to each side of a line `away` from it.
fn covered(radius: f32, away: f32) -> f32 {
    return saturate(radius + 0.5 - away) - saturate(0.5 - radius - away);
}

@fragment
fn stroke(in: Corner) -> @location(0) vec4f {
    // The capsule is a disc swept along the segment. Find the position whose edge is nearest.
    let t = saturate((in.offset.x + abs(in.offset.y) * in.shape.w) / in.shape.x);
    let radius = mix(in.shape.y, in.shape.z, t);
    var coverage = covered(radius, length(in.offset - vec2f(t * in.shape.x, 0.0)));
    if in.half_disc > 0.0 {
        // The ends reach half a pixel farther, or a seam would show between two discs that meet.
        coverage = covered(radius, abs(in.offset.y)) * covered(in.half_disc + 0.5, abs(in.offset.x - in.half_disc));
    }
    if coverage <= 0.0 {
        discard;
    }
    if in.colour >= FIRST_MARK {
        return vec4f(0.0, 0.0, coverage, (STROKE_HUES + 1.0 + f32(in.colour - FIRST_MARK)) / 255.0);
    }
    let part = thickness(2.0 * radius);
    let thickness_tone = 0.2 * sqrt(max(2.0 * radius * frame.width_scale - TWIG_WIDTH, 0.0)) * part;
    let tone = select(thickness_tone, f32(in.colour) / 255.0, has(WITH_TINT));
    return vec4f(coverage * part, tone, 0.0, saturate(in.hue) * (STROKE_HUES / 255.0));
}
