// Compose: one pass turns ink into colour, in linear light, and encodes it as sRGB once.

@group(0) @binding(1) var<uniform> look: Look;
@group(0) @binding(2) var<storage, read> planes: array<u32>;
@group(0) @binding(3) var<storage, read> rim: array<u32>;
@group(0) @binding(4) var strokes: texture_2d<f32>;
// Row 0 is the density's colours and opacities, and row 1 the branches' colours by number.
@group(0) @binding(5) var palette: texture_2d<f32>;

// The tone is log2(1 + TOE · density) / STOPS, where a typical pixel's density is 1.
const TOE = 4.0;
const STOPS = 6.0;
// Under the density, twigs stay translucent, so that they do not hide its faint parts.
const MOST_TWIG_UNDER_DENSITY = 0.45;
// A fractal line's ink is one pixel wide. This widens it enough to stand out.
const CURVE_GAIN = 2.0;

const HULL_PEN = 3u;
const CANOPY_PEN = 2u;
const PATH_PEN = 4u;

@fragment
fn compose(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return shade(vec2u(position.xy));
}

@fragment
fn compose_16(@builtin(position) position: vec4f) -> @location(0) vec4u {
    return vec4u(saturate(shade(vec2u(position.xy))) * 65535.0 + 0.5);
}

fn ink(feature: u32, plane: u32, pixel: vec2u) -> f32 {
    if has(feature) {
        return f32(planes[word_of(plane, pixel)]);
    }
    return 0.0;
}

fn over(below: vec4f, colour: vec3f, opacity: f32) -> vec4f {
    return mix(below, vec4f(colour, 1.0), saturate(opacity));
}

fn numbered(colour: u32) -> vec3f {
    return textureLoad(palette, vec2u(colour, 1u), 0).rgb;
}

// The pixel's colour, sRGB encoded, with straight alpha.
fn shade(pixel: vec2u) -> vec4f {
    const FLOODED = WITH_HULL | WITH_FLOODED_CANOPY;
    var stroke = vec4f(0.0);
    if has(WITH_WOOD | WITH_MARKS | FLOODED) {
        stroke = textureLoad(strokes, pixel, 0);
    }
    let density = ink(WITH_DENSITY | FLOODED, TIPS, pixel) * look.tip_scale;
    let twigs = ink(WITH_WOOD | WITH_HULL, TWIGS, pixel) * look.ink_scale;
    let canopy = ink(WITH_CANOPY, CANOPY, pixel) * look.ink_scale;
    let path = ink(WITH_PATH, PATH, pixel) * look.ink_scale;
    if stroke.r + stroke.b + density + twigs + canopy + path == 0.0 {
        discard;
    }

    var colour = look.background;
    if has(WITH_WOOD) {
        var twig = look.twig.rgb;
        if has(WITH_TINT) {
            twig = numbered(planes[word_of(TINT, pixel)] & 255u);
        }
        // The two halves of a branch that is fading from thin to thick must add up.
        var opacity = twigs / max(1.0 - stroke.r, 1e-3);
        if has(WITH_DENSITY) {
            opacity = opacity / (1.0 + opacity / MOST_TWIG_UNDER_DENSITY);
        }
        colour = over(colour, twig, opacity);
    }
    if has(WITH_DENSITY) {
        let tone = saturate(log2(1.0 + TOE * density) / STOPS);
        let tips = textureLoad(palette, vec2u(u32(tone * f32(SHADES - 1u) + 0.5), 0u), 0);
        colour = over(colour, tips.rgb, tips.a);
    }
    if has(WITH_WOOD) {
        var wood = mix(look.twig.rgb, look.trunk.rgb, stroke.g);
        if has(WITH_TINT) {
            wood = numbered(u32(stroke.g * 255.0 + 0.5));
        }
        colour = over(colour, wood, stroke.r);
    }
    if has(FLOODED) {
        let word = rim[pixel.y * frame.flood_stride + pixel.x / 32u];
        let reached = f32((word >> (pixel.x % 32u)) & 1u) * CURVE_GAIN;
        if has(WITH_HULL) {
            colour = over(colour, look.pens[HULL_PEN].rgb, reached * (stroke.r + twigs + density));
        }
        if has(WITH_FLOODED_CANOPY) {
            colour = over(colour, look.pens[CANOPY_PEN].rgb, reached * density);
        }
    }
    if has(WITH_CANOPY) {
        colour = over(colour, look.pens[CANOPY_PEN].rgb, canopy * CURVE_GAIN);
    }
    if has(WITH_PATH) {
        colour = over(colour, look.pens[PATH_PEN].rgb, path * CURVE_GAIN);
    }
    if has(WITH_MARKS) {
        colour = over(colour, look.pens[u32(stroke.a * 255.0 + 0.5)].rgb, stroke.b);
    }
    return vec4f(encode(colour.rgb / max(colour.a, 1e-9)), colour.a);
}

fn encode(light: vec3f) -> vec3f {
    let curved = 1.055 * pow(max(light, vec3f(1e-4)), vec3f(1.0 / 2.4)) - 0.055;
    return select(curved, 12.92 * light, light <= vec3f(0.0031308));
}
