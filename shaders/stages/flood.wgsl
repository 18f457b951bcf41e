// Flood: finds the pixels that can be reached from outside without crossing any ink.
//
// A pixel is one bit, and a thread handles one 32-bit word of a row. A **run** is a maximal
// sequence of open (uninked) pixels within a word. A concurrent union-find merges the runs that
// touch. The outside is an element too, so a run is flooded if it ends up in the outside's set.
// This takes four dispatches however winding the way in is, and the result does not depend on the
// threads' order.

@group(0) @binding(SLOT) var<uniform> surround: Surround;
@group(0) @binding(SLOT) var<storage, read> channels: array<u32>;
// Read only for the bitmap of inked blocks. The stages that mark it are done, so it needs no
// atomics.
@group(0) @binding(SLOT) var<storage, read> counters: array<u32>;
// The `outside` bits of a wider view that was flooded first, if `surround` says that there is one.
@group(0) @binding(SLOT) var<storage, read> wider: array<u32>;
@group(0) @binding(SLOT) var strokes: texture_2d<f32>;
@group(0) @binding(SLOT) var stamped: texture_2d<f32>;
// The pixels without ink. `widen` overwrites them with the rim.
@group(0) @binding(SLOT) var<storage, read_write> open: array<u32>;
@group(0) @binding(SLOT) var<storage, read_write> outside: array<u32>;
// For each run, a member of its set with a lower number, or itself if it is the set's root.
@group(0) @binding(SLOT) var<storage, read_write> parents: array<atomic<u32>>;

// The lowest number, so it is always its set's root.
const OUTSIDE = 0u;

fn is_past_edge(id: vec3u) -> bool {
    return id.x >= frame.flood_stride || id.y >= frame.size.y;
}

// The first bit of each run.
fn starts(bits: u32) -> u32 {
    return bits & ~(bits << 1u);
}

// Adding the lowest bit clears the lowest run of bits, and no other.
fn first_run(bits: u32) -> u32 {
    return bits & ~(bits + (bits & (~bits + 1u)));
}

// The index in `parents` of the run that holds `bit`, in a word whose open pixels are `free`. The
// first runs of all words are stored together, since most words have no other.
fn run_at(word: u32, free: u32, bit: u32) -> u32 {
    let earlier = countOneBits(starts(free) << (31u - bit)) - 1u;
    return 1u + earlier * frame.flood_stride * frame.size.y + word;
}

// Finds the open pixels, and makes each run a set of its own, or joins it to the outside if it
// holds a pixel from `sources_in`. Neighbouring threads go down a column, so that they read the
// same blocks.
@compute @workgroup_size(8, 8)
fn find_walls(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let id = 8u * group + thread.yxz;
    if is_past_edge(id) {
        return;
    }
    let columns = min(32u, frame.size.x - 32u * id.x);
    var free = 0xffffffffu >> (32u - columns);
    let first_block = id.x * (32u / BLOCK_WIDTH);
    let blocks = counters[FIRST_BLOCK_WORD + 2u * (id.y / BLOCK_HEIGHT * frame.block_stride + first_block / 32u)];
    for (var rest = extractBits(blocks, first_block % 32u, 32u / BLOCK_WIDTH); rest != 0u; rest &= rest - 1u) {
        let first = BLOCK_WIDTH * firstTrailingBit(rest);
        for (var bit = first; bit < min(first + BLOCK_WIDTH, columns); bit++) {
            free ^= u32(is_wall(vec2u(32u * id.x + bit, id.y))) << bit;
        }
    }
    let sources = sources_in(id.xy, columns);
    let word = id.y * frame.flood_stride + id.x;
    open[word] = free;
    for (var rest = free; rest != 0u; rest ^= first_run(rest)) {
        let run = run_at(word, free, firstTrailingBit(rest));
        atomicStore(&parents[run], select(run, OUTSIDE, (first_run(rest) & sources) != 0u));
    }
}

// A stamp's filter has a faint fringe, wider than a point's tent. A pixel under these amounts is only
// in that fringe, and must not close a narrow gap.
const MIN_TIPS = 0.04;
const MIN_TWIGS = 0.004;

// Whether a pixel holds any tips or wood.
fn is_wall(pixel: vec2u) -> bool {
    let stroke = textureLoad(strokes, pixel, 0).r;
    if has(WITH_STAMPS) {
        let sums = textureLoad(stamped, pixel, 0);
        // Unless a canopy has taken it, alpha holds the tips relative to their own sprite's typical pixel.
        let has_tips = select(sums.a > MIN_TIPS, sums.r > 0.0, has(WITH_CANOPY));
        return stroke > 0.0 || has_tips || sums.b > MIN_TWIGS;
    }
    return stroke > 0.0 || (channels[word_of(TIPS, pixel)] | channels[word_of(TWIGS, pixel)]) != 0u;
}

// The pixels of a word that are known to be outside: the viewport's border, or what the wider flood
// reached. Only the word's first `columns` bits lie in the viewport.
fn sources_in(word: vec2u, columns: u32) -> u32 {
    var sources = 0u;
    let has_wider = surround.flood_stride > 0u;
    if !has_wider {
        let is_last = word.x + 1u == frame.flood_stride && surround.is_mirrored == 0u;
        sources = u32(word.x == 0u) | (u32(is_last) << (columns - 1u));
        sources = select(sources, 0xffffffffu, word.y == 0u || word.y + 1u == frame.size.y);
    }
    for (var bit = 0u; bit < columns && has_wider; bit++) {
        let pixel = vec2u(32u * word.x + bit, word.y);
        sources |= u32(is_outside_wider(surround.offset + (vec2f(pixel) + 0.5) * surround.scale)) << bit;
    }
    return sources;
}

// Whether the wider flood reached a point, in its own pixels. Only the view of the whole tree has points
// beyond its edge, and those are outside.
fn is_outside_wider(point: vec2f) -> bool {
    if any(point < vec2f(0.0)) || any(point >= vec2f(surround.size)) {
        return true;
    }
    let pixel = vec2u(point);
    return ((wider[pixel.y * surround.flood_stride + pixel.x / 32u] >> (pixel.x % 32u)) & 1u) == 1u;
}

fn parent_of(run: u32) -> u32 {
    if run == OUTSIDE {
        return OUTSIDE;
    }
    return atomicLoad(&parents[run]);
}

// Find, with path splitting: each run on the way is pointed at its grandparent. All threads do so
// at once, which halves a long chain at every step.
fn root_of(start: u32) -> u32 {
    var run = start;
    var parent = parent_of(run);
    while parent != run {
        let grandparent = parent_of(parent);
        if grandparent != parent {
            atomicMin(&parents[run], grandparent);
        }
        run = parent;
        parent = grandparent;
    }
    return run;
}

// Union: links the higher root to the lower. If another thread has just given the higher root a
// parent, `atomicMin` keeps only one of the two links, so the loop then merges the other parent
// too.
fn merge(a: u32, b: u32) {
    var pair = vec2u(a, b);
    while pair.x != pair.y {
        let roots = vec2u(root_of(pair.x), root_of(pair.y));
        let low = min(roots.x, roots.y);
        let high = max(roots.x, roots.y);
        pair = vec2u(low);
        if low != high {
            let before = atomicMin(&parents[high], low);
            pair.y = select(before, low, before == high);
        }
    }
}

// Merges a word's runs with those that they touch, to the left and above.
@compute @workgroup_size(8, 8)
fn merge_runs(@builtin(global_invocation_id) id: vec3u) {
    if is_past_edge(id) {
        return;
    }
    let word = id.y * frame.flood_stride + id.x;
    let free = open[word];
    if id.x > 0u && (free & (open[word - 1u] >> 31u)) != 0u {
        merge(run_at(word, free, 0u), run_at(word - 1u, open[word - 1u], 31u));
    }
    if id.y > 0u {
        let above = word - frame.flood_stride;
        let free_above = open[above];
        for (var contacts = starts(free & free_above); contacts != 0u; contacts &= contacts - 1u) {
            let bit = firstTrailingBit(contacts);
            merge(run_at(word, free, bit), run_at(above, free_above, bit));
        }
    }
}

@compute @workgroup_size(8, 8)
fn mark_outside(@builtin(global_invocation_id) id: vec3u) {
    if is_past_edge(id) {
        return;
    }
    let word = id.y * frame.flood_stride + id.x;
    let free = open[word];
    var flooded = 0u;
    for (var rest = free; rest != 0u; rest ^= first_run(rest)) {
        let root = root_of(run_at(word, free, firstTrailingBit(rest)));
        flooded |= select(0u, first_run(rest), root == OUTSIDE);
    }
    outside[word] = flooded;
}

// The rim is all that lies within two pixels of the outside.
@compute @workgroup_size(8, 8)
fn widen(@builtin(global_invocation_id) id: vec3u) {
    if is_past_edge(id) {
        return;
    }
    var rim = 0u;
    for (var y = max(id.y, 2u) - 2u; y < min(id.y + 3u, frame.size.y); y++) {
        let word = y * frame.flood_stride + id.x;
        let here = outside[word];
        let left = select(0u, outside[max(word, 1u) - 1u], id.x > 0u);
        let right = select(0u, outside[word + 1u], id.x + 1u < frame.flood_stride);
        let one = (here << 1u) | (here >> 1u) | (left >> 31u) | (right << 31u);
        let two = (here << 2u) | (here >> 2u) | (left >> 30u) | (right << 30u);
        rim |= here | one | select(two, 0u, y + 2u == id.y || y == id.y + 2u);
    }
    open[id.y * frame.flood_stride + id.x] = rim;
}
