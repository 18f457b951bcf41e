// The pen that sums ink: every tip and twig adds to the channels, hidden or not. Thick segments are
// listed for the stroke stage. lit.wgsl defines the same functions for opaque, lit trees.

@group(0) @binding(SLOT) var<storage, read_write> segments: array<Segment>;

fn draw_point(node: Node, point: Point, channel: u32, units: f32, sharpness: f32) {
    let seen = project(place(node, point.position));
    ink_point(channel, seen.xy, units, sharpness, u32(point.colour));
    touch(seen.xy);
}

// Adds a point that is 1 / `sharpness` pixels wide.
fn ink_point(channel: u32, pixel: vec2f, units: f32, sharpness: f32, colour: u32) {
    if has(WITH_SPRITES) {
        let radius = select(SPRITE_POINT_RADIUS, TIP_RADIUS / sharpness, sharpness < 1.0);
        splat_disc(channel, SPRITE_TEXELS * pixel, units, SPRITE_TEXELS * radius, SPRITE_EDGE);
    } else if has(WITH_WIDE_TIPS) && sharpness < 1.0 {
        splat_disc(channel, pixel, units, TIP_RADIUS / sharpness, 1.0);
    } else {
        splat(channel, pixel, u32(units), sharpness, colour);
    }
}

fn draw_followers(node: Node, leader: Point, channel: u32, rest: vec2u) -> u32 {
    return 0u;
}

// The least ink that a point can leave.
fn least_units() -> f32 {
    return 1.0;
}

// Draws a segment that the host has listed.
fn draw_given(index: u32) {
    hue = segments[index].hue;
    ink(segments[index], 1.0);
}

fn draw_segment(start: Vector, end: Vector, widths: vec2f, colour: u32, copies: f32) {
    let a = project(start);
    let b = project(end);
    emit(Segment(a.xy, b.xy, widths * vec2f(a.z, b.z), colour, hue), copies);
}

// Ink has no occlusion, so only the triangle's edge on the leaf's outline is drawn.
fn draw_triangle(a: Vector, b: Vector, c: Vector, colour: u32) {
    draw_segment(b, c, vec2f(THIN), colour, 1.0);
}

fn draw_bud(center: Vector, width: f32) {}

fn begin_line(phase: f32) {}

fn is_skipped(node: Node, cohort: Cohort) -> bool {
    return false;
}

// Whether the thread has put any tips in view.
fn holds_tips() -> bool {
    return any(held_units > vec4u(0u));
}

// If a segment is near the viewport, inks its thin part and lists its thick part for the stroke
// stage. Under roulette it stands for `copies` segments, which multiplies its ink.
fn emit(segment: Segment, copies: f32) {
    let width = max(segment.widths.x, segment.widths.y);
    let reach = 0.5 * width + 2.0;
    if any(max(segment.start, segment.end) < vec2f(-reach)) || any(min(segment.start, segment.end) > vec2f(frame.size) + reach) {
        return;
    }
    if width > THIN && cut_lane == 0u {
        let slot = next_stroke();
        if slot < frame.max_segments {
            segments[slot] = segment;
        }
    }
    ink(segment, copies);
}

fn ink(segment: Segment, copies: f32) {
    if cut_lane == 0u && !has(WITH_SPRITES) {
        mark_segment(segment);
    }
    ink_thin(segment, copies);
}

fn ink_thin(segment: Segment, copies: f32) {
    if segment.colour >= FIRST_MARK || min(segment.widths.x, segment.widths.y) >= THICK {
        return;
    }
    let along = segment.end - segment.start;
    let steps = max(ceil(length(along) / SPACING), 1.0);
    let area = length(along) / steps * INK_UNIT * copies;

    // Visit only the points that lie in the viewport along the segment's longer axis.
    let axis = u32(abs(along.y) > abs(along.x));
    let run = select(along[axis], 1e-6, abs(along[axis]) < 1e-6);
    let crossings = saturate((vec2f(-1.0, f32(frame.size[axis]) + 1.0) - segment.start[axis]) / run);
    let first = floor(min(crossings.x, crossings.y) * steps);
    let count = u32(ceil(max(crossings.x, crossings.y) * steps) - first);

    var carry = 0.5;
    let own = count * vec2u(cut_lane, cut_lane + 1u) / cut_lanes;
    for (var point = own.x; point < own.y; point++) {
        let t = (first + f32(point) + 0.5) / steps;
        let width = mix(segment.widths.x, segment.widths.y, t);
        carry += min(area * width * fade(width) * (1.0 - thickness(width)), MAX_TWIG_UNITS);
        ink_point(TWIGS, segment.start + along * t, carry, 1.0, segment.colour);
        carry = fract(carry);
    }
    twig_points += own.y - own.x;
}
