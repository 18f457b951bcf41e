// Cut: each node's own branch becomes straight segments. Thick ones are listed for the stroke pass,
// and thin ones are inked here, point by point, just as the point sets ink the twigs below them.

@compute @workgroup_size(WORKGROUP)
fn cut(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let id = (group.x * frame.slices + level.x) * WORKGROUP + thread;
    let node_count = end_of(frame.last_level);
    if id == 0u {
        counters.totals.nodes = node_count;
        counters.totals.halvings = counters.levels[frame.last_level].halvings;
    }
    if id < frame.given_segments {
        ink(segments[id], 1.0);
    }
    if id < node_count {
        cut_branch(nodes[id]);
    }
    flush();
}

fn cut_branch(node: Node) {
    let cohort = cohort_of(node);
    if cohort.segments == 0u {
        return;
    }
    if frame.is_counted == 1u {
        atomicAdd(&counters.totals.branches, 1u);
    }
    let copies = multiplicity(cohort);
    enter(node);
    let width = node.width * visibility(length(turn(node, cohort.end - cohort.start)), node.width);
    var start = place(node, point_at(cohort, 0.0));
    for (var segment = 0u; segment < cohort.segments; segment++) {
        let span = vec2f(f32(segment), f32(segment + 1u)) / f32(cohort.segments);
        let end = place(node, point_at(cohort, span.y));
        emit(Segment(start, end, width * (1.0 + (cohort.taper - 1.0) * span), cohort.colour, 0u), copies);
        start = end;
    }
}

// Lists and inks a segment that stands for so many copies, if it is near the viewport.
fn emit(segment: Segment, copies: f32) {
    let width = max(segment.widths.x, segment.widths.y);
    let reach = 0.5 * width + 2.0;
    if any(max(segment.start, segment.end) < vec2f(-reach)) || any(min(segment.start, segment.end) > vec2f(frame.size) + reach) {
        return;
    }
    if width > THIN {
        let slot = atomicAdd(&counters.totals.segments, 1u);
        if slot < frame.max_segments {
            segments[slot] = segment;
        } else {
            atomicSub(&counters.totals.segments, 1u);
        }
    }
    ink(segment, copies);
}

fn ink(segment: Segment, copies: f32) {
    mark_segment(segment);
    ink_thin(segment, copies);
}

// How much of a branch this wide is inked at all.
fn fade(width: f32) -> f32 {
    return saturate((width / frame.min_width - 1.0) / 3.0);
}

// How much of a branch this long and this wide is drawn.
fn visibility(run: f32, width: f32) -> f32 {
    return clamp(max(run / MIN_TWIG_LENGTH, width / MIN_TWIG_WIDTH) - 1.0, frame.min_visibility, 1.0);
}

fn ink_thin(segment: Segment, copies: f32) {
    if segment.pen >= FIRST_MARK || min(segment.widths.x, segment.widths.y) >= THICK {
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
    for (var point = 0u; point < count; point++) {
        let t = (first + f32(point) + 0.5) / steps;
        let width = mix(segment.widths.x, segment.widths.y, t);
        carry += min(area * width * fade(width) * (1.0 - thickness(width)), MAX_TWIG_UNITS);
        splat(TWIGS, segment.start + along * t, u32(carry), 1.0, segment.pen);
        carry = fract(carry);
    }
    if frame.is_counted == 1u {
        atomicAdd(&counters.totals.twigs, count);
    }
}
