// What the grow, cut and finish stages share: the plan, the nodes, and the ink.

struct Counters {
    totals: Totals,
    blocks: array<atomic<u32>, BLOCK_WORDS>,
    levels: array<Level>,
}

@group(0) @binding(1) var<uniform> level: vec4u;
@group(0) @binding(2) var<storage, read> cohorts: array<Cohort>;
@group(0) @binding(3) var<storage, read> edges: array<Edge>;
@group(0) @binding(4) var points: texture_2d<f32>;
@group(0) @binding(6) var<storage, read_write> nodes: array<Node>;
@group(0) @binding(7) var<storage, read_write> counters: Counters;
@group(0) @binding(8) var<storage, read_write> segments: array<Segment>;
@group(0) @binding(9) var<storage, read_write> planes: array<atomic<u32>>;

// One past the last node of a level.
fn end_of(index: u32) -> u32 {
    return counters.levels[index].first + atomicLoad(&counters.levels[index].count);
}

fn load_point(index: u32) -> Point {
    let texel = textureLoad(points, vec2u(index % TEXEL_LIST_WIDTH, index / TEXEL_LIST_WIDTH), 0);
    return Point(texel.xy, texel.z, texel.w);
}

fn turn(node: Node, direction: vec2f) -> vec2f {
    return node.x_axis * direction.x + node.y_axis * direction.y;
}

fn place(node: Node, point: vec2f) -> vec2f {
    return node.origin + turn(node, point);
}

// The most that a node's map stretches any length.
fn stretch(node: Node) -> f32 {
    let other = vec2f(node.y_axis.y, -node.y_axis.x);
    return 0.5 * (length(node.x_axis + other) + length(node.x_axis - other));
}
