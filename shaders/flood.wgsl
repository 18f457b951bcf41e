// Flood: finds the pixels that can be reached from outside without crossing any ink.
//
// A pixel is one bit. A sweep carries the flood the whole length of every row or column at once,
// so the rounds needed are the turns in the most winding way in, and not its length.

@group(0) @binding(1) var<uniform> surround: Surround;
@group(0) @binding(2) var<storage, read> planes: array<u32>;
@group(0) @binding(3) var<storage, read> wider: array<u32>;
@group(0) @binding(4) var strokes: texture_2d<f32>;
// The pixels without ink. `widen` overwrites them with the rim.
@group(0) @binding(5) var<storage, read_write> open: array<u32>;
@group(0) @binding(6) var<storage, read_write> outside: array<u32>;
// Whether each row, and then each column of words, has changed since it was last swept.
@group(0) @binding(7) var<storage, read_write> stale: array<atomic<u32>>;

@compute @workgroup_size(8, 8)
fn find_walls(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= frame.flood_stride || id.y >= frame.size.y {
        return;
    }
    var free = 0u;
    var wet = 0u;
    for (var bit = 0u; bit < min(32u, frame.size.x - 32u * id.x); bit++) {
        let pixel = vec2u(32u * id.x + bit, id.y);
        let ink = planes[word_of(TIPS, pixel)] | planes[word_of(TWIGS, pixel)];
        free |= u32(ink == 0u && textureLoad(strokes, pixel, 0).r == 0.0) << bit;
        wet |= u32(is_source(pixel)) << bit;
    }
    open[id.y * frame.flood_stride + id.x] = free;
    outside[id.y * frame.flood_stride + id.x] = free & wet;
    atomicStore(&stale[id.y], 1u);
    atomicStore(&stale[frame.size.y + id.x], 1u);
}

fn is_source(pixel: vec2u) -> bool {
    if surround.flood_stride == 0u {
        return any(pixel == vec2u(0u)) || any(pixel + 1u == frame.size);
    }
    let there = vec2u(surround.offset + (vec2f(pixel) + 0.5) * surround.scale);
    return ((wider[there.y * surround.flood_stride + there.x / 32u] >> (there.x % 32u)) & 1u) == 1u;
}

// Spreads the wet bits both ways through the runs of free bits: an addition's carry does it.
fn fill(wet: u32, free: u32) -> u32 {
    let up = ((free + wet) ^ free) & free;
    let down = ((reverseBits(free) + reverseBits(wet)) ^ reverseBits(free)) & reverseBits(free);
    return wet | up | reverseBits(down);
}

// Lets `inflow` into a word, and returns the word. A change makes line `across` stale.
fn soak(word: u32, inflow: u32, across: u32) -> u32 {
    let before = outside[word];
    let after = fill(before | (inflow & open[word]), open[word]);
    if after != before {
        outside[word] = after;
        atomicStore(&stale[across], 1u);
    }
    return after;
}

@compute @workgroup_size(64)
fn sweep_rows(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= frame.size.y || atomicExchange(&stale[id.x], 0u) == 0u {
        return;
    }
    let row = id.x * frame.flood_stride;
    var last = 0u;
    for (var x = 0u; x < frame.flood_stride; x++) {
        last = soak(row + x, last >> 31u, frame.size.y + x);
    }
    last = 0u;
    for (var x = frame.flood_stride; x > 0u; x--) {
        last = soak(row + x - 1u, last << 31u, frame.size.y + x - 1u);
    }
}

@compute @workgroup_size(16)
fn sweep_columns(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= frame.flood_stride || atomicExchange(&stale[frame.size.y + id.x], 0u) == 0u {
        return;
    }
    var last = 0u;
    for (var y = 0u; y < frame.size.y; y++) {
        last = soak(y * frame.flood_stride + id.x, last, y);
    }
    for (var y = frame.size.y; y > 0u; y--) {
        last = soak((y - 1u) * frame.flood_stride + id.x, last, y - 1u);
    }
}

// The rim is all that lies within two pixels of the outside.
@compute @workgroup_size(8, 8)
fn widen(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= frame.flood_stride || id.y >= frame.size.y {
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
