// Runs: lists the unbroken runs of marked blocks in each row, so that each can be drawn as one quad.
// Few blocks hold a curve, so those have a list of their own, and the rest are shaded without looking for one.

// The blocks' bits lie in the counters. The stages that mark them are done, so they are plain words.
@group(0) @binding(SLOT) var<storage, read> counters: array<u32>;
@group(0) @binding(SLOT) var<storage, read_write> runs: Runs;

struct Runs {
    draws: array<IndirectDraw, 2>,
    // Each half holds one list. A run is (first column, one past the last, row, 0), in blocks.
    lists: array<vec4u>,
}

// A thread makes one list's runs for one row.
@compute @workgroup_size(WORKGROUP)
fn list_runs(@builtin(global_invocation_id) id: vec3u) {
    let row = id.x;
    let list = id.y;
    if row * BLOCK_HEIGHT >= frame.size.y {
        return;
    }
    var start = 0u;
    var is_in_run = 0u;
    // A word past the row's end has no bits, and closes a run that is still open.
    for (var word = 0u; word <= frame.block_stride; word++) {
        let bits = select(0u, bits_of(list, row, min(word, frame.block_stride - 1u)), word < frame.block_stride);
        // A run starts or ends wherever a bit differs from the one before it.
        for (var changes = bits ^ ((bits << 1u) | is_in_run); changes != 0u; changes &= changes - 1u) {
            let column = 32u * word + firstTrailingBit(changes);
            if is_in_run == 1u {
                let slot = atomicAdd(&runs.draws[list].instances, 1u);
                runs.lists[list * arrayLength(&runs.lists) / 2u + slot] = vec4u(start, column, row, 0u);
            }
            start = column;
            is_in_run ^= 1u;
        }
    }
}

// List 0 has the blocks with only the tree's ink, and list 1 those with a curve. The ground fills every block.
fn bits_of(list: u32, row: u32, word: u32) -> u32 {
    let pair = FIRST_BLOCK_WORD + 2u * (row * frame.block_stride + word);
    let tree = select(counters[pair], 0xffffffffu, has(WITH_GROUND));
    return select(tree & ~counters[pair + 1u], counters[pair + 1u], list == 1u);
}
