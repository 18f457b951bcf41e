// Upsample: the view's density image becomes ink in the channels. It runs before the stages that add
// to them. A thread fills one column of a block, and reads each row of texels once.

@group(0) @binding(SLOT) var<uniform> view: ViewImage;
@group(0) @binding(SLOT) var<storage, read> texels: array<u32>;
@group(0) @binding(SLOT) var<storage, read> reading: Reading;
@group(0) @binding(SLOT) var<storage, read_write> channels: array<u32>;
@group(0) @binding(SLOT) var<storage, read_write> counters: Counters;

@compute @workgroup_size(WORKGROUP)
fn upsample(@builtin(global_invocation_id) id: vec3u) {
    let x = view.corner.x + id.x;
    let block = view.corner.y / BLOCK_HEIGHT + id.y;
    let end = min(view.corner + (view.size - 1u) * view.pitch, frame.size);
    if x >= end.x {
        return;
    }
    let first = max(block * BLOCK_HEIGHT, view.corner.y);
    let pitch = f32(view.pitch);
    let across = f32(id.x % view.pitch) / pitch;
    let scales = vec2f(exp(min(view.ln_scale + reading.ln_gain, 80.0)), INK_UNIT / (pitch * pitch));

    var word = (first - view.corner.y) / view.pitch * view.size.x + id.x / view.pitch;
    var down = (first - view.corner.y) % view.pitch;
    var upper = row_at(word, across);
    var lower = row_at(word + view.size.x, across);
    var is_inked = false;
    for (var y = first; y < min((block + 1u) * BLOCK_HEIGHT, end.y); y++) {
        if down == view.pitch {
            down = 0u;
            word += view.size.x;
            upper = lower;
            lower = row_at(word + view.size.x, across);
        }
        let found = mix(upper, lower, f32(down) / pitch);
        down++;
        // Half of a sum's range is left for the twigs that later stages add.
        var units = vec2u(vec2i(min(found.xy * scales, vec2f(2e9))));
        if view.is_histogram == 1u {
            units.x = bitcast<u32>(found.x);
        }
        let pixel = vec2u(x, y);
        if has(WITH_DENSITY) && units.x > 0u {
            channels[word_of(TIPS, pixel)] = units.x;
            is_inked = true;
        }
        if has(WITH_HUES) {
            let hued = select(0u, units.x, has(WITH_DENSITY)) + select(0u, units.y, has(WITH_HUED_WOOD));
            channels[word_of(frame.hue_channel, pixel)] = u32(f32(hued) * select(0.5, saturate(found.z / found.x), found.x > 1e-36));
        }
        if units.y > 0u {
            channels[word_of(TWIGS, pixel)] = units.y;
            if has(WITH_TINT) {
                channels[word_of(TINT, pixel)] = view.colour;
            }
            is_inked = true;
        }
    }
    if is_inked {
        let column = x / BLOCK_WIDTH;
        atomicOr(&counters.blocks[2u * (block * frame.block_stride + column / 32u)], 1u << (column % 32u));
    }
}

// The tips, the wood and the tips times their hues, between a texel and the next in its row.
fn row_at(word: u32, across: f32) -> vec3f {
    let tips = between(word, across);
    var wood = 0.0;
    if view.has_wood == 1u {
        wood = between(word + view.size.x * view.size.y, across).x;
    }
    return vec3f(tips.x, wood, tips.y);
}
