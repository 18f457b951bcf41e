// Resident kinds: a tree with a kind for each branch stays on the GPU from frame to frame. No host
// could count its cohorts in time, so each node finds from its own size how it is drawn.

@group(0) @binding(SLOT) var<storage, read> cohorts: array<ResidentKind>;

// Whether a node's whole subtree is drawn as one point. A wide one keeps its round outline.
fn is_point(node: Node) -> bool {
    return cohorts[node.cohort].extent * stretch(node) <= frame.grain && node.width <= THIN;
}

fn cohort_of(node: Node) -> Cohort {
    let kind = cohorts[node.cohort];
    var cohort: Cohort;
    let spatial = spatial_part(node.cohort);
    cohort.center = kind.center;
    cohort.center_z = spatial.x;
    cohort.radius = kind.radius;
    if is_point(node) {
        return cohort;
    }
    cohort.first_edge = kind.first_edge;
    cohort.edges = kind.edges;
    cohort.end = kind.end;
    cohort.end_z = spatial.z;
    cohort.bulge = spatial.w;
    cohort.bud = select(0.0, BUD, has(WITH_DENSITY) && kind.edges == 0u);
    cohort.taper = kind.taper;
    cohort.colour = kind.colour;
    cohort.first_knot = kind.first_knot;
    cohort.knots = kind.knots;
    if kind.bend >= 0.0 && node.width > frame.min_width {
        cohort.segments = u32(clamp(ceil(sqrt(kind.bend * stretch(node) / (8.0 * FLATNESS))), 1.0, MAX_CUTS));
    }
    return cohort;
}

@compute @workgroup_size(WORKGROUP)
fn finish(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let id = ((group.x * frame.slices + level.x) * FINISH_ROWS + group.y) * WORKGROUP + thread;
    if id >= end_of(frame.last_level) {
        return;
    }
    let node = nodes[id];
    let kind = cohorts[node.cohort];
    if kind.edges > 0u && !is_point(node) {
        return;
    }
    let dither = f32(key_of(node) >> 8u) / 16777216.0;
    let spatial = spatial_part(node.cohort);
    var point: Point;
    if has(WITH_DENSITY) {
        point.position = vector(kind.center, spatial.x);
        draw_point(node, point, TIPS, node.weight + dither, select(1.0, frame.tip_sharpness, kind.edges == 0u));
    }
    if is_point(node) && node.width > frame.min_width {
        // As in `Source::wood`, the branches cover no more than a stroke or a square of their extent.
        let extent = kind.extent * stretch(node);
        let width = node.width * fade(node.width);
        let area = min(kind.wood * stretch(node) * width, max(width * (extent + 0.5 * width), extent * extent));
        let run = length(turn(node, vector(kind.end, spatial.z)));
        let shown = select(1.0, visibility(run, node.width), kind.bend >= 0.0);
        point.position = vector(kind.wood_center, spatial.y);
        point.colour = f32(kind.colour);
        draw_point(node, point, TWIGS, shown * area * INK_UNIT + dither * least_units(), 1.0);
    }
    flush();
    mark_touched(0.51, false);
    if frame.is_counted == 1u {
        atomicAdd(&counters.totals.threads, 1u);
        atomicAdd(&counters.totals.tips, 1u);
        atomicAdd(&counters.totals.branches, u32(is_point(node)));
    }
}
