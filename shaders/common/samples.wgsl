// Samples: the lit pen has four per pixel, and each holds the nearest surface. Its depth is in the
// high bits and its colour in the low, so an atomic maximum keeps the nearest, in any order. A word
// of 0 is empty.

// The index of the first of a pixel's 2×2 samples, which are in row-major order.
fn first_sample(pixel: vec2u) -> u32 {
    return 4u * place_of(pixel + 1u);
}

// A sample's depth, from 0 at the back of the volume to 1 at its front.
fn depth_of(words: vec4u) -> vec4f {
    return vec4f(vec4i(words >> vec4u(COLOUR_BITS))) * (1.0 / DEPTHS);
}

// The depths of samples, without their colours.
fn packed_depth(depths: vec4f) -> vec4u {
    return vec4u(vec4i(clamp(depths * DEPTHS, vec4f(1.0), vec4f(DEPTHS)))) << vec4u(COLOUR_BITS);
}

// RGB555 with a gamma of 2. A `dither` from 0 to 1 hides the banding once samples are averaged.
fn packed_colour(light: vec3f, dither: f32) -> u32 {
    let levels = vec3u(vec3i(min(sqrt(light) * 31.0 + dither, vec3f(31.0))));
    return (levels.r << 10u) | (levels.g << 5u) | levels.b;
}

// The mean of four samples in linear light, with premultiplied alpha.
fn mean_colour(words: vec4u, opacities: vec4f) -> vec4f {
    let r = vec4f(vec4i((words >> vec4u(10u)) & vec4u(31u)));
    let g = vec4f(vec4i((words >> vec4u(5u)) & vec4u(31u)));
    let b = vec4f(vec4i(words & vec4u(31u)));
    let sums = vec3f(dot(r * r, opacities), dot(g * g, opacities), dot(b * b, opacities));
    return vec4f(sums * (1.0 / 961.0), dot(opacities, vec4f(1.0))) * 0.25;
}
