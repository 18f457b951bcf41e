// Mirror: the right half of a symmetric picture is a copy of the left.

@group(0) @binding(SLOT) var left_half: texture_2d<f32>;

struct Corner {
    @builtin(position) clip: vec4f,
    // The pixel of the left half.
    @location(0) pixel: vec2f,
}

@vertex
fn mirrored_runs(@builtin(vertex_index) index: u32, @builtin(instance_index) word: u32, @location(0) blocks: vec2u) -> Corner {
    let clip = corner_of_run(index, word, blocks.x | blocks.y);
    return Corner(clip * vec4f(-1.0, 1.0, 1.0, 1.0), (0.5 + clip.xy * vec2f(0.5, -0.5)) * vec2f(frame.size));
}

@fragment
fn mirror(in: Corner) -> @location(0) vec4f {
    return textureLoad(left_half, vec2i(in.pixel), 0);
}
