// Compose: one pass over the blocks that hold ink turns it into colour, in linear light, and
// encodes that as sRGB once.

@group(0) @binding(SLOT) var<uniform> shading: Shading;
@group(0) @binding(SLOT) var<storage, read> channels: array<u32>;
@group(0) @binding(SLOT) var<storage, read> rim: array<u32>;
// For a tree in light, the sum of the earlier passes takes the place of the strokes.
@group(0) @binding(SLOT) var strokes: texture_2d<f32>;
// Row 0 is the density's colours over the background, and row 1 the branches' colours by number.
@group(0) @binding(SLOT) var palette: texture_2d<f32>;

// A fractal line's ink is one pixel wide. This widens it enough to stand out.
const CURVE_GAIN = 1.8;

// Few blocks hold a curve, so those are drawn apart, and the rest by a build of this shader that
// does not look for one.
@vertex
fn runs(@builtin(vertex_index) index: u32, @builtin(instance_index) word: u32, @location(0) blocks: vec2u) -> @builtin(position) vec4f {
    return corner_of_run(index, word, select(blocks.x & ~blocks.y, blocks.y, has(WITH_CURVES)));
}

@fragment
fn compose(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let colour = shade(vec2u(position.xy));
    if has(WITH_ALPHA) {
        return straightened(colour);
    }
    return vec4f(encode(colour.rgb), 1.0);
}

// For a target that encodes sRGB itself.
@fragment
fn compose_linear(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let colour = straightened(shade(vec2u(position.xy)));
    return vec4f(select(pow((colour.rgb + 0.055) / 1.055, vec3f(2.4)), colour.rgb / 12.92, colour.rgb <= vec3f(0.04045)), colour.a);
}

@fragment
fn compose_16(@builtin(position) position: vec4f) -> @location(0) vec4u {
    return vec4u(saturate(straightened(shade(vec2u(position.xy)))) * 65535.0 + 0.5);
}

// Adds the pass that the samples hold to that sum.
@fragment
fn gather(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return resolve(vec2u(position.xy));
}

// The mean of a pixel's samples. In a zoom they fade out towards the back of the volume.
fn resolve(pixel: vec2u) -> vec4f {
    let first = first_sample(pixel);
    let words = vec4u(channels[first], channels[first + 1u], channels[first + 2u], channels[first + 3u]);
    let clarity = saturate(depth_of(words) * shading.clearing);
    return mean_colour(words, clarity * clarity);
}

fn ink(feature: u32, channel: u32, pixel: vec2u) -> f32 {
    if has(feature) {
        // No sum that large looks any different, and a signed number converts faster.
        return f32(i32(min(channels[word_of(channel, pixel)], 0x7fffffffu)));
    }
    return 0.0;
}

fn over(below: vec4f, colour: vec3f, opacity: f32) -> vec4f {
    return mix(below, vec4f(colour, 1.0), saturate(opacity));
}

fn numbered(colour: u32) -> vec3f {
    return textureLoad(palette, vec2u(colour, 1u), 0).rgb;
}

// The pixel's colour in linear light, with premultiplied alpha.
fn shade(pixel: vec2u) -> vec4f {
    if has(WITH_LIGHT) {
        var tree = resolve(pixel);
        if has(WITH_SUMS) {
            tree = (tree + textureLoad(strokes, pixel, 0)) * shading.ink_scale * INK_UNIT;
        }
        return tree + shading.background * (1.0 - tree.a);
    }
    const FLOODED = WITH_HULL | WITH_FLOODED_CANOPY;
    var stroke = vec4f(0.0);
    if has(WITH_WOOD | WITH_MARKS | WITH_HULL) {
        stroke = textureLoad(strokes, pixel, 0);
    }
    // 1 in a typical pixel of the tips.
    var density = ink(WITH_DENSITY | FLOODED, TIPS, pixel) * shading.tip_scale;
    if has(WITH_METER) && density > 0.0 {
        let ln_density = log(density) + shading.gain_part * shading.ln_gain;
        density = exp(min(shading.contrast * ln_density, 20.0));
    }
    let twigs = ink(WITH_WOOD | WITH_HULL, TWIGS, pixel) * shading.ink_scale;
    let canopy = ink(WITH_CANOPY, CANOPY, pixel) * shading.ink_scale;
    let path = ink(WITH_PATH, PATH, pixel) * shading.ink_scale;

    var colour = shading.background;
    if has(WITH_DENSITY) {
        // A float's bits rise with its logarithm, and the host has filled the row to match.
        let shade = (bitcast<u32>(1.0 + TOE * density) - bitcast<u32>(1.0)) >> SHADE_SHIFT;
        colour = textureLoad(palette, vec2u(min(shade, SHADES - 1u), 0u), 0);
    }
    if has(WITH_WOOD) {
        var wood = mix(shading.twig.rgb, shading.trunk.rgb, stroke.g);
        if has(WITH_TINT) {
            let thin = channels[word_of(TINT, pixel)] & 255u;
            wood = numbered(select(thin, u32(stroke.g * 255.0 + 0.5), stroke.r > twigs));
        }
        // Overlapping twigs would hide the tips, so their coverage levels off.
        colour = over(colour, wood, stroke.r + twigs / (1.0 + twigs * shading.twig_damping));
    }
    if has(FLOODED) {
        let word = rim[pixel.y * frame.flood_stride + pixel.x / 32u];
        let reached = f32((word >> (pixel.x % 32u)) & 1u) * CURVE_GAIN;
        if has(WITH_HULL) {
            colour = over(colour, shading.lines[HULL_LINE].rgb, reached * (stroke.r + twigs + density));
        }
        if has(WITH_FLOODED_CANOPY) {
            colour = over(colour, shading.lines[CANOPY_LINE].rgb, reached * density);
        }
    }
    if has(WITH_CANOPY) {
        colour = over(colour, shading.lines[CANOPY_LINE].rgb, canopy * CURVE_GAIN);
    }
    if has(WITH_PATH) {
        colour = over(colour, shading.lines[PATH_LINE].rgb, path * CURVE_GAIN);
    }
    if has(WITH_MARKS) {
        colour = over(colour, shading.lines[u32(stroke.a * 255.0 + 0.5)].rgb, stroke.b);
    }
    return colour;
}

// A shaded colour, sRGB encoded, with straight alpha.
fn straightened(colour: vec4f) -> vec4f {
    // An empty pixel must equal those of the blocks that are only cleared.
    let is_empty = all(colour == shading.background);
    let straight = colour.rgb * (1.0 / max(colour.a, 1e-9));
    return select(vec4f(encode(straight), colour.a), shading.cleared, is_empty);
}

// sRGB's curve, 1.055 x^(1/2.4) − 0.055, as a least-squares quintic in the fourth root of x.
// It is within 1e-5 of the curve, at a third of the cost of `pow`.
fn encode(light: vec3f) -> vec3f {
    let q = sqrt(sqrt(max(light, vec3f(0.0))));
    let high = (-0.06539512 * q + 0.2810205) * q - 0.5674526;
    let curved = ((high * q + 1.249821) * q + 0.1634835) * q - 0.06148199;
    return select(curved, 12.92 * light, light <= vec3f(0.0031308));
}
