// What the grow, cut and finish stages share: the plan, the nodes, and the channels.
//
// Their shader is put together from a geometry (plane/geometry.wgsl or space/geometry.wgsl), a pen (ink.wgsl or
// lit.wgsl), and the stages, which are the same for all.

// The level that grows, or the slice that is cut or finished.
@group(0) @binding(SLOT) var<uniform> level: PerDispatch;
@group(0) @binding(SLOT) var<storage, read> cohorts: array<Cohort>;
@group(0) @binding(SLOT) var<storage, read> edges: array<Edge>;
@group(0) @binding(SLOT) var points: texture_2d<f32>;
@group(0) @binding(SLOT) var<storage, read_write> nodes: array<Node>;
@group(0) @binding(SLOT) var<storage, read_write> counters: Counters;
@group(0) @binding(SLOT) var<storage, read_write> channels: array<atomic<u32>>;

// The most ink for one twig point: enough to cover a pixel a thousand times, but too little to make
// the u32 sums wrap.
const MAX_TWIG_UNITS = 1e6;

// The hue of what is being drawn.
var<private> hue: f32 = 0.5;

// The stripe of the counters that this thread's workgroup adds to.
var<private> stripe: u32;

// In the cut stage `cut_lanes` threads share a branch, and each inks some of its points. Lane 0
// also lists it, marks its blocks and counts it.
var<private> cut_lane: u32;
var<private> cut_lanes: u32 = 1u;

// A child's range of hues, as (first, span), from its parent's range and its own relative to that.
fn within(outer: vec2f, inner: vec2f) -> vec2f {
    return vec2f(outer.x, 0.0) + outer.y * inner;
}

var<workgroup> level_count: u32;

// One past the last node of a level. It has a barrier, so every thread must call it. Only one
// thread of a workgroup reads the count: Chrome on Windows makes an atomic load a write, which
// serialises threads.
fn end_of(index: u32, thread: u32) -> u32 {
    if thread == 0u {
        level_count = atomicLoad(&counters.levels[index].count);
    }
    workgroupBarrier();
    return counters.levels[index].first + min(level_count, counters.levels[index].quota);
}

fn place(node: Node, point: Vector) -> Vector {
    return node.origin + turn(node, point);
}

fn load_texel(index: u32) -> vec4f {
    return textureLoad(points, vec2u(index % TEXEL_LIST_WIDTH, index / TEXEL_LIST_WIDTH), 0);
}

// How many nodes a node of this cohort stands for: more than 1 where roulette drops nodes.
fn multiplicity(cohort: Cohort) -> f32 {
    return f32(1u << min(counters.levels[cohort.level].halvings, 31u));
}

// A repeatable hash of a node, from its position. Its index would vary from run to run.
fn key_of(node: Node) -> u32 {
    let bits = bitcast<vec4u>(vec4f(node.origin.xy, node.y_axis.xy));
    // Under roulette, nodes that coincide must differ too, so `parent` holds a hash of the address.
    return (node.parent * frame.is_dense) ^ hash(bits.x ^ hash(bits.y ^ hash(bits.z ^ hash(bits.w))));
}

// Random `bits` as a number from 0 up to 1.
fn as_fraction(bits: u32) -> f32 {
    return f32(bits >> 8u) / 16777216.0;
}

// Two rounds of multiply and xorshift, with the constants of MurmurHash3's finaliser.
fn hash(value: u32) -> u32 {
    let once = (value ^ (value >> 16u)) * 0x85ebca6bu;
    let twice = (once ^ (once >> 13u)) * 0xc2b2ae35u;
    return twice ^ (twice >> 16u);
}

fn count_work(additions: u32, twig_points: u32) {
    if frame.counting == COUNTS_WORK && additions > 0u {
        atomicAdd(&counters.totals.additions, additions);
    }
    if frame.counting == COUNTS_WORK && twig_points > 0u {
        atomicAdd(&counters.stripes[stripe].twig_points, twig_points);
    }
}
