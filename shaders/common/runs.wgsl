// Runs: the blocks that hold ink, as quads. An instance is one word of the blocks' bits.
//
// Each run of bits is a quad in one strip, joined to the next by two doubled corners. The last quad
// takes in all the runs that are left.
fn corner_of_run(index: u32, word: u32, blocks: u32) -> vec4f {
    let quad = (index + 1u) / 6u;
    var rest = blocks;
    for (var skipped = 0u; skipped < quad; skipped++) {
        rest &= carried(rest);
    }
    let run = select(rest & ~carried(rest), rest, quad + 1u == RUNS);
    let span = select(vec2u(0u), vec2u(firstTrailingBit(run), firstLeadingBit(run) + 1u), run != 0u);
    let corner = clamp((index + 1u) % 6u, 1u, 4u) - 1u;
    let block = vec2u(
        32u * (word % frame.block_stride) + select(span.x, span.y, corner >= 2u),
        word / frame.block_stride + corner % 2u,
    );
    let pixel = vec2f(min(block * vec2u(BLOCK_WIDTH, BLOCK_HEIGHT), frame.size));
    return clip_position(pixel);
}

// Adding the lowest bit clears the lowest run of bits, and no other.
fn carried(bits: u32) -> u32 {
    return bits + (bits & (~bits + 1u));
}
