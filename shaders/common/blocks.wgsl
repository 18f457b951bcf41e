// Blocks: a bitmap of the small squares of the viewport that hold ink. Compose shades only those. A
// thread accumulates the bounding box of what it draws, and then marks the whole box at once.

var<private> touched_min: vec2f = vec2f(1e30);
var<private> touched_max: vec2f = vec2f(-1e30);

fn touch(point: vec2f) {
    touched_min = min(touched_min, point);
    touched_max = max(touched_max, point);
}

// Marks the blocks within `reach` of what has been touched, and starts a new box.
fn mark_touched(reach: f32, is_curve: bool) {
    let low = max(touched_min - reach, vec2f(0.0));
    let high = min(touched_max + reach, vec2f(frame.size - 1u) + 0.5);
    touched_min = vec2f(1e30);
    touched_max = vec2f(-1e30);
    if has(WITH_SPRITES) || (frame.is_dense == 1u && !is_curve) || !all(low <= high) {
        return;
    }
    let first = vec2u(low) / vec2u(BLOCK_WIDTH, BLOCK_HEIGHT);
    let last = vec2u(high) / vec2u(BLOCK_WIDTH, BLOCK_HEIGHT);
    for (var word = first.x / 32u; word <= last.x / 32u; word++) {
        let span = vec2u(max(first.x, 32u * word), min(last.x, 32u * word + 31u)) % 32u;
        let bits = (0xffffffffu << span.x) & (0xffffffffu >> (31u - span.y));
        for (var row = first.y; row <= last.y; row++) {
            atomicOr(&counters.blocks[2u * (row * frame.block_stride + word) + u32(is_curve)], bits);
        }
    }
}

// Marks a segment in short lengths, so that a slanting one does not mark its whole box.
fn mark_segment(segment: Segment) {
    let width = max(segment.widths.x, segment.widths.y);
    let lengths = ceil(distance(segment.start, segment.end) / (32.0 + width) + 1e-3);
    for (var index = 0.0; index < lengths && frame.is_dense == 0u; index += 1.0) {
        touch(mix(segment.start, segment.end, index / lengths));
        touch(mix(segment.start, segment.end, (index + 1.0) / lengths));
        mark_touched(0.5 * width + 1.5, false);
    }
}
