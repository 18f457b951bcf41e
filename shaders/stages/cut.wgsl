// Cut: each node's own branch becomes straight segments. Thick ones are listed for the stroke pass,
// and thin ones are inked here, point by point, just as the point sets ink the twigs below them.

@compute @workgroup_size(WORKGROUP)
fn cut(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let number = (group.x * frame.slices + level.x) * WORKGROUP + thread;
    let id = number / frame.cut_lanes;
    cut_lane = number % frame.cut_lanes;
    cut_lanes = frame.cut_lanes;
    stripe = group.x % STRIPES;
    let node_count = end_of(frame.last_level, thread);
    if number == 0u {
        counters.totals.nodes = node_count;
        counters.totals.halvings = counters.levels[frame.last_level].halvings;
    }
    // Each segment gets its own phase. Otherwise the steps of a chain, each shorter than the beads'
    // spacing, could all miss their beads together.
    if id < frame.given_segments {
        begin_line(fract(0.5 + GOLDEN * f32(frame.pass_number + id)));
        draw_given(id);
    }
    if id < node_count {
        begin_line(fract(0.5 + GOLDEN * f32(frame.pass_number + nodes[id].cohort)));
        cut_branch(nodes[id]);
    }
    flush();
}

fn cut_branch(node: Node) {
    let cohort = cohorts[node.cohort];
    if cohort.segments == 0u {
        return;
    }
    if cohort.knots == TRIANGLE {
        let corners = array(vector(vec2f(1.0, 0.0), 0.0), vector(vec2f(0.0, 1.0), 0.0));
        draw_triangle(node.origin, place(node, corners[0]), place(node, corners[1]), cohort.colour);
        return;
    }
    if frame.counting >= COUNTS_TREE && cut_lane == 0u {
        atomicAdd(&counters.stripes[stripe].branches, 1u);
    }
    let copies = multiplicity(cohort);
    enter(node);
    hue = node.hues.x + 0.5 * node.hues.y;
    let chord = vector(cohort.end - cohort.start, cohort.end_z - cohort.start_z);
    let width = node.width * visibility(length(turn(node, chord)), node.width);
    var start = place(node, point_at(cohort, 0.0));
    for (var segment = 0u; segment < cohort.segments; segment++) {
        let span = vec2f(f32(segment), f32(segment + 1u)) / f32(cohort.segments);
        let end = place(node, point_at(cohort, span.y));
        draw_segment(start, end, width * (1.0 + (cohort.taper - 1.0) * span), cohort.colour, copies);
        start = end;
    }
    draw_bud(start, width * cohort.taper * cohort.bud);
}

// The factor on the width of a branch `run` pixels long. It fades out those that are both short and
// thin.
fn visibility(run: f32, width: f32) -> f32 {
    return clamp(max(run / MIN_TWIG_LENGTH, width / MIN_TWIG_WIDTH) - 1.0, frame.min_visibility, 1.0);
}

// Allocates a slot in the list of strokes. If the list is full, the result is past its end.
fn next_stroke() -> u32 {
    let slot = atomicAdd(&counters.totals.segments, 1u);
    if slot >= frame.max_segments {
        atomicSub(&counters.totals.segments, 1u);
        atomicAdd(&counters.totals.lost_segments, 1u);
    }
    return slot;
}

// Takes the segments that have been drawn off the list. The host's stay, as later slices read them.
@compute @workgroup_size(1)
fn next_round() {
    counters.totals.earlier_segments += atomicExchange(&counters.totals.segments, frame.given_segments) - frame.given_segments;
}
