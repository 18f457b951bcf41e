// Mark: finds the blocks that the stamps and the segments of a stamped picture may touch.

@group(0) @binding(SLOT) var<storage, read> stamps: array<Stamp>;
@group(0) @binding(SLOT) var<storage, read> segments: array<Segment>;
@group(0) @binding(SLOT) var<storage, read_write> counters: Counters;

// A rotated stamp fills little of its bounding box, so it is marked as PARTS × PARTS smaller ones.
const PARTS = 3u;

@compute @workgroup_size(WORKGROUP)
fn mark(@builtin(global_invocation_id) id: vec3u) {
    if id.x < frame.given_segments {
        mark_segment(segments[id.x]);
    }
    if id.x >= arrayLength(&stamps) {
        return;
    }
    let stamp = stamps[id.x];
    let sides = mat2x2f(stamp.across, stamp.down) * (1.0 / f32(PARTS));
    let reach = 0.5 * (abs(sides[0]) + abs(sides[1]));
    for (var part = 0u; part < PARTS * PARTS; part++) {
        let middle = stamp.corner + sides * (vec2f(vec2u(part % PARTS, part / PARTS)) + 0.5);
        touch(middle - reach);
        touch(middle + reach);
        // The margin is for the rasteriser, which rounds a corner to as little as a 16th of a pixel.
        mark_touched(0.125, stamp.curve > 0.0 && stamp.density == 0.0);
    }
}
