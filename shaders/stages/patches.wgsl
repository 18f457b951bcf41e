// Patches: a flattened tree needs no growing, so this one stage draws it. Each node is a patch: its
// `parent` and `edge` hold a range of pieces, which `frame.lanes` threads share.
// src/gpu/plan/patches describes the method.

@compute @workgroup_size(WORKGROUP)
fn draw_patches(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let id = (group.x * frame.slices + level.x) * WORKGROUP + thread;
    if id / frame.lanes >= counters.totals.nodes {
        return;
    }
    let node = nodes[id / frame.lanes];
    let lane = id % frame.lanes;
    stripe = group.x % STRIPES;
    let scale = stretch(node);
    // Each lane takes a contiguous range, so that its pieces lie near each other.
    let part = node.parent + (node.edge - node.parent) * vec2u(lane, lane + 1u) / frame.lanes;
    begin_line(dither_of(part.x));
    for (var index = part.x; index < part.y; index++) {
        draw_piece(node, scale, index);
    }
    flush();
    mark_touched(0.51 + frame.tip_reach, false);
    if frame.counting >= COUNTS_TREE && lane == 0u {
        atomicAdd(&counters.stripes[stripe].branches, node.edge - node.parent);
    }
    if frame.counting == COUNTS_WORK && lane == 0u {
        atomicAdd(&counters.totals.threads, frame.lanes);
    }
}

// A dither from 0 to 1 that depends on the piece and the pass, but not on the camera.
fn dither_of(index: u32) -> f32 {
    return as_fraction(hash(index) + frame.pass_number * 0x9e3779b9u);
}

fn load_piece(index: u32) -> Piece {
    let first = load_texel(2u * index);
    let second = load_texel(2u * index + 1u);
    return Piece(first.xyz, first.w, second.xyz, second.w);
}

// Decodes the logarithm in the top 13 bits of a piece's code: its taper, or for AXES the curve's
// bend.
fn decoded(code: u32) -> f32 {
    return exp2((f32(code >> 11u) - CODE_MIDDLE) / CODE_STEPS);
}

fn draw_piece(node: Node, scale: f32, index: u32) {
    let piece = load_piece(index);
    let code = u32(piece.code);
    let shape = code & 7u;
    let colour = (code >> 3u) & 255u;
    let width = piece.width * node.width;
    var point: Point;
    point.position = lowered(piece.start);
    point.colour = f32(colour);
    hue = f32(colour) / 255.0;
    let start = place(node, point.position);
    if shape == CLUMP || (has(WITH_DENSITY) && shape == TIP) {
        // As in `Job::wood`, the branches cover no more than a stroke or a square of their extent.
        let inked = min(width, frame.max_width) * fade(width);
        let size = piece.end.xy * scale;
        let magnified = project(start).z;
        let area = min(size.x * inked, max(inked * (size.y + 0.5 * inked), size.y * size.y)) * magnified * magnified;
        let is_tip = has(WITH_DENSITY) && shape == TIP;
        let units = select(area * visibility(size.y, width) * INK_UNIT, piece.end.x * node.weight, is_tip);
        var thin = node;
        thin.width = 2.0 * width;
        draw_point(thin, point, select(TWIGS, TIPS, is_tip), units + dither_of(index) * least_units(), select(1.0, frame.tip_sharpness, is_tip));
        if is_tip {
            draw_bud(start, min(width, frame.max_width) * BUD);
        }
    }

    // A line is one segment in its patch's frame. A curve or a leaf has its own frame, from the
    // next piece.
    var own = node;
    var branch: Cohort;
    branch.segments = u32(shape == LINE);
    var end = place(node, lowered(piece.end));
    if has(WITH_BENT_PIECES | WITH_LEAVES) && (shape == CURVE || shape == LEAF) {
        let axes = load_piece(index + 1u);
        own = with_axes(node, piece.start, mat3x3f(axes.start, piece.end, axes.end));
        if has(WITH_LEAVES) && shape == LEAF {
            draw_triangle(start, start + own.x_axis, start + own.y_axis, colour);
        } else if has(WITH_BENT_PIECES) {
            branch.first_knot = u32(axes.width);
            branch.knots = (u32(axes.code) >> 3u) & 255u;
            branch.segments = u32(clamp(ceil(sqrt(decoded(u32(axes.code)) * stretch(own) / (8.0 * FLATNESS))), 1.0, MAX_CUTS));
            end = place(own, point_at(branch, 1.0));
        }
    }
    let shown = width * visibility(distance(start, end), width);
    let taper = decoded(code);
    var last = start;
    for (var segment = 0u; segment < branch.segments && shown > frame.min_width; segment++) {
        let span = vec2f(f32(segment), f32(segment + 1u)) / f32(branch.segments);
        var next = end;
        if has(WITH_BENT_PIECES) && segment + 1u < branch.segments {
            next = place(own, point_at(branch, span.y));
        }
        draw_clipped(last, next, min(shown * (1.0 + (taper - 1.0) * span), vec2f(frame.max_width)), colour);
        last = next;
    }
}

// Clips a segment to a box around the viewport, within which f32 is precise enough, and draws what
// is left (Liang–Barsky).
fn draw_clipped(start: Vector, end: Vector, widths: vec2f, colour: u32) {
    let along = lifted(end - start);
    let inverse = 1.0 / select(along, vec3f(1e-6), abs(along) < vec3f(1e-6));
    let a = (frame.least.xyz - lifted(start)) * inverse;
    let b = (frame.greatest.xyz - lifted(start)) * inverse;
    let enters = min(a, b);
    let leaves = max(a, b);
    let span = vec2f(max(max(enters.x, enters.y), max(enters.z, 0.0)), min(min(leaves.x, leaves.y), min(leaves.z, 1.0)));
    if span.x < span.y {
        draw_segment(mix(start, end, span.x), mix(start, end, span.y), mix(widths.xx, widths.yy, span), colour, 1.0);
    }
}

// Draws the segments that the host has listed. For other methods the cut stage does this.
@compute @workgroup_size(WORKGROUP)
fn cut_given(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let id = (group.x * frame.slices + level.x) * WORKGROUP + thread;
    if id < frame.given_segments {
        begin_line(dither_of(id));
        draw_given(id);
        flush();
    }
}
