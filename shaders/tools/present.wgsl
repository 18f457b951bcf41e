// Stretches the picture over the window's canvas, with a chequerboard behind what is transparent.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var bilinear: sampler;

// The side of a square, in pixels.
const SQUARE = 12u;

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
}

// One triangle that covers the viewport.
@vertex
fn corner(@builtin(vertex_index) index: u32) -> Corner {
    let uv = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
    return Corner(vec4f(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0), uv);
}

@fragment
fn present(at: Corner) -> @location(0) vec4f {
    let colour = textureSampleLevel(picture, bilinear, at.uv, 0.0);
    let square = vec2u(at.position.xy) / SQUARE;
    let ground = 0.13 + 0.04 * f32((square.x + square.y) & 1u);
    return vec4f(mix(vec3f(ground), colour.rgb, colour.a), 1.0);
}
