// For each pixel of the (θ, r) plane: do the tips of the tree's two halves meet?
//
// The tips are taken as the attractor of z ↦ a·z − 1 and z ↦ b·z + 1, which is similar to them.
// Pairs of subtrees are subdivided depth first, nearest first, until their discs part or are
// too small to matter. A pair is kept in the frame of its first subtree, where the second is
// z ↦ turn·z + offset, so every level has the same scale and f32 is enough.

struct Strip {
    top_ratio: f32,
    ratio_per_row: f32,
    first_row: u32,
    width: u32,
}

@group(0) @binding(SLOT) var<uniform> strip: Strip;
// For each column, the left and the right turn as complex numbers of length 1.
@group(0) @binding(SLOT) var<storage, read> turns: array<vec4f>;
// For each pixel, the scale of the smallest pair that had not parted. 0 if the tips meet.
@group(0) @binding(SLOT) var<storage, read_write> scales: array<f32>;

// Subtrees this small meet if their discs do. It moves the boundary by under 2e-4 in r.
const MIN_SCALE = 3e-4;
// Enough to reach that scale at r = 1/√2.
const MAX_LEVELS = 26u;
// Only pixels within a hair of a plane-filling tree take this many steps. They count as meeting.
const MAX_STEPS = 9000u;

fn times(a: vec2f, b: vec2f) -> vec2f {
    return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

// Both children's maps: xy is the turn, and zw the offset.
struct Maps {
    left: vec4f,
    right: vec4f,
    ratio: f32,
}

fn child(maps: Maps, side: u32) -> vec4f {
    return select(maps.left, maps.right, side != 0u);
}

// The radius of a disc about the origin that holds all tips, from the branches six levels down.
fn radius(maps: Maps) -> f32 {
    var farthest = 0.0;
    for (var word = 0u; word < 64u; word++) {
        var point = vec2f();
        for (var place = 0u; place < 6u; place++) {
            let map = child(maps, (word >> place) & 1u);
            point = maps.ratio * times(map.xy, point) + map.zw;
        }
        farthest = max(farthest, length(point));
    }
    return farthest / (1.0 - pow(maps.ratio, 6.0));
}

// One of a pair's four children: bit 0 picks the first subtree's side, and bit 1 the second's.
fn descend(maps: Maps, pair: vec4f, choice: u32) -> vec4f {
    let first = child(maps, choice & 1u);
    let second = child(maps, choice & 2u);
    let back = vec2f(first.x, -first.y);
    let offset = (times(pair.xy, second.zw) + pair.zw - first.zw) / maps.ratio;
    return vec4f(times(back, times(pair.xy, second.xy)), times(back, offset));
}

fn parting_scale(maps: Maps) -> f32 {
    let reach = 2.0 * radius(maps);
    let last = min(u32(log(MIN_SCALE) / log(maps.ratio)), MAX_LEVELS - 1u);
    var pairs: array<vec4f, MAX_LEVELS>;
    // For each level, a bit for each child that has been tried.
    var tried: array<u32, MAX_LEVELS>;
    pairs[0] = descend(maps, vec4f(1.0, 0.0, 0.0, 0.0), 2u);
    var level = 0u;
    var deepest = 0u;
    for (var count = 0u; count < MAX_STEPS && level < last; count++) {
        let pair = pairs[level];
        let done = tried[level];
        var nearest = reach * reach;
        var best = 4u;
        for (var choice = 0u; choice < 4u; choice++) {
            let offset = descend(maps, pair, choice).zw;
            if (done & (1u << choice)) == 0u && dot(offset, offset) < nearest {
                nearest = dot(offset, offset);
                best = choice;
            }
        }
        if best < 4u {
            tried[level] = done | (1u << best);
            level++;
            pairs[level] = descend(maps, pair, best);
            tried[level] = 0u;
            deepest = max(deepest, level);
        } else if level == 0u {
            return pow(maps.ratio, f32(deepest));
        } else {
            level--;
        }
    }
    return 0.0;
}

@compute @workgroup_size(8, 8)
fn parting_map(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= strip.width {
        return;
    }
    let row = strip.first_row + id.y;
    let ratio = strip.top_ratio + (f32(row) + 0.5) * strip.ratio_per_row;
    let turn = turns[id.x];
    var scale = 0.0;
    // Past 1/√2 the halves would have more area than the whole if they did not meet.
    if ratio * ratio < 0.5 {
        scale = parting_scale(Maps(vec4f(turn.xy, -1.0, 0.0), vec4f(turn.zw, 1.0, 0.0), ratio));
    }
    scales[row * strip.width + id.x] = scale;
}
