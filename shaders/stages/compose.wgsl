// Compose: one pass over the blocks that hold ink turns it into colour, in linear light, and
// encodes that as sRGB once.

@group(0) @binding(SLOT) var<uniform> shading: Shading;
@group(0) @binding(SLOT) var<storage, read> channels: array<u32>;
@group(0) @binding(SLOT) var<storage, read> rim: array<u32>;
// The stroke stage's output. For the lit pen it is the sum of the earlier passes instead.
@group(0) @binding(SLOT) var strokes: texture_2d<f32>;
// What the stamp stage added up, and the same for the shortest path.
@group(0) @binding(SLOT) var stamped: texture_2d<f32>;
@group(0) @binding(SLOT) var stamped_path: texture_2d<f32>;
// Row 0 maps density to a colour over the background or, with hues, to a gain (r) and offset (g)
// for the hue's colour. Row 1 has the branches' colours by index, and row 2 the hues' colours.
@group(0) @binding(SLOT) var palette: texture_2d<f32>;
// The annotations, sRGB encoded and premultiplied.
@group(0) @binding(SLOT) var cells: texture_2d<f32>;

// The parts of `shading` that most pixels need come with the vertices. Some drivers load a uniform
// anew for each pixel, which takes as long as a texel. They are the same at every corner, but are not
// marked flat: Mesa would then draw a run as two triangles, and shade their diagonal twice.
struct Corner {
    @builtin(position) position: vec4f,
    // The cell of annotations, the first mirrored column, the last column, and the flood's stride.
    @location(0) indices: vec4f,
    @location(1) background: vec4f,
    @location(2) twig: vec3f,
    @location(3) trunk: vec3f,
    @location(4) canopy: vec3f,
    // `tip_scale`, `ink_scale` and `twig_damping`.
    @location(5) scales: vec3f,
}

fn corner_at(pixel: vec2f, cell: u32) -> Corner {
    let size = vec2f(vec2u(shading.last_column + 1u, frame.size.y));
    return Corner(
        vec4f((2.0 * pixel / size - 1.0) * vec2f(1.0, -1.0), 0.0, 1.0),
        // Adding 0.5 lets each integer survive interpolation error and truncation.
        vec4f(vec4u(cell, frame.size.x, shading.last_column, frame.flood_stride)) + 0.5,
        shading.background,
        shading.twig.rgb,
        shading.trunk.rgb,
        shading.lines[CANOPY_LINE].rgb,
        vec3f(shading.tip_scale, shading.ink_scale, shading.twig_damping),
    );
}

// What the earlier stages left in a pixel.
struct Sums {
    // The density of tips, which is 1 in a typical pixel.
    density: f32,
    // The mean hue of tips and twigs.
    hue: f32,
    // The coverage by twigs, by the canopy and by the path.
    twigs: f32,
    canopy: f32,
    path: f32,
}

// A fractal line's ink is one pixel wide. This widens it enough to stand out.
const CURVE_GAIN = 1.8;

// The pixel at one of the four corners of a run of blocks: see runs.wgsl.
fn corner_of_run(run: vec4u, corner: u32) -> vec2f {
    let block = vec2u(select(run.x, run.y, corner >= 2u), run.z + corner % 2u);
    return vec2f(min(block * vec2u(BLOCK_WIDTH, BLOCK_HEIGHT), frame.size));
}

// Vertices 0 to 3 of the strip cover a run of blocks, and 6 to 9 its mirror image. Vertices 4 and 5
// repeat their neighbours, which makes the triangles between degenerate.
@vertex
fn runs(@builtin(vertex_index) index: u32, @location(0) run: vec4u) -> Corner {
    if index < 5u {
        return corner_at(corner_of_run(run, min(index, 3u)), 0u);
    }
    let pixel = corner_of_run(run, max(index, 6u) - 6u);
    return corner_at(vec2f(f32(shading.last_column + 1u) - pixel.x, pixel.y), 0u);
}

// The cells that hold annotations are drawn last, and whole.
@vertex
fn cell_corner(@builtin(vertex_index) index: u32, @builtin(instance_index) cell: u32, @location(0) corner: vec2u) -> Corner {
    return corner_at(vec2f(corner + CELL * vec2u(index / 2u, index % 2u)), cell);
}

@fragment
fn compose(in: Corner) -> @location(0) vec4f {
    if has(WITH_ALPHA | WITH_CELLS) {
        return finished(in);
    }
    return vec4f(encode(shade(in).rgb), 1.0);
}

// For a target that encodes sRGB itself.
@fragment
fn compose_linear(in: Corner) -> @location(0) vec4f {
    let colour = finished(in);
    return vec4f(select(pow((colour.rgb + 0.055) / 1.055, vec3f(2.4)), colour.rgb / 12.92, colour.rgb <= vec3f(0.04045)), colour.a);
}

@fragment
fn compose_16(in: Corner) -> @location(0) vec4u {
    return vec4u(saturate(finished(in)) * 65535.0 + 0.5);
}

// A pixel's colour with its annotations, sRGB encoded, with straight alpha.
fn finished(in: Corner) -> vec4f {
    let pixel = vec2u(in.position.xy);
    let below = straightened(shade(in), in.background);
    if !has(WITH_CELLS) {
        return below;
    }
    let cell = u32(in.indices.x);
    let above = textureLoad(cells, vec2u(cell % CELLS_ACROSS, cell / CELLS_ACROSS) * CELL + pixel % CELL, 0);
    let both = above + vec4f(below.rgb, 1.0) * below.a * (1.0 - above.a);
    return select(vec4f(both.rgb / max(both.a, 1e-9), both.a), below, above.a == 0.0);
}

// Resolves the lit pen's current pass, which blending adds to the sum of the earlier passes.
@fragment
fn gather(in: Corner) -> @location(0) vec4f {
    return resolve(vec2u(in.position.xy));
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
        // Signed integers convert to float faster, and sums over 2³¹ all look alike.
        return f32(i32(min(channels[word_of(channel, pixel)], 0x7fffffffu)));
    }
    return 0.0;
}

const FLOODED = WITH_HULL | WITH_FLOODED_CANOPY;

fn sums_at(pixel: vec2u, tip_scale: f32, ink_scale: f32) -> Sums {
    if has(WITH_STAMPS) {
        let sums = textureLoad(stamped, pixel, 0);
        let weight = sums.r + select(0.0, TWIG_HUE_WEIGHT * sums.b, has(WITH_HUED_WOOD));
        var path = 0.0;
        if has(WITH_PATH) {
            path = textureLoad(stamped_path, pixel, 0).a;
        }
        return Sums(sums.r, sums.g / max(weight, 1e-7), sums.b, sums.a, path);
    }
    let tips = ink(WITH_DENSITY | FLOODED, TIPS, pixel);
    let twigs = ink(WITH_WOOD | WITH_HULL, TWIGS, pixel);
    let weight = tips + select(0.0, twigs, has(WITH_HUED_WOOD));
    return Sums(
        tips * tip_scale,
        ink(WITH_HUES, frame.hue_channel, pixel) / max(weight, 1.0),
        twigs * ink_scale,
        ink(WITH_CANOPY, CANOPY, pixel) * ink_scale,
        ink(WITH_PATH, PATH, pixel) * ink_scale,
    );
}

fn over(below: vec4f, colour: vec3f, opacity: f32) -> vec4f {
    return mix(below, vec4f(colour, 1.0), saturate(opacity));
}

fn numbered(colour: u32) -> vec3f {
    return textureLoad(palette, vec2u(colour, 1u), 0).rgb;
}

fn of_hue(hue: f32, is_mirrored: bool) -> vec3f {
    let own = saturate(select(hue, 1.0 - hue, is_mirrored));
    return textureLoad(palette, vec2i(i32(own * f32(SHADES - 1u)), 2), 0).rgb;
}

// The pixel's colour in linear light, with premultiplied alpha.
fn shade(in: Corner) -> vec4f {
    let shown = vec2u(in.position.xy);
    let indices = vec4u(vec4i(in.indices));
    let is_mirrored = shown.x >= indices.y;
    let pixel = vec2u(select(shown.x, indices.z - shown.x, is_mirrored), shown.y);
    if has(WITH_LIGHT) {
        var tree = resolve(pixel);
        if has(WITH_SUMS) {
            tree = (tree + textureLoad(strokes, pixel, 0)) * in.scales.y * INK_UNIT;
        }
        var behind = in.background;
        if has(WITH_GROUND) && tree.a < 1.0 {
            behind = ground(vec2f(pixel) + 0.5, behind);
        }
        return tree + behind * (1.0 - tree.a);
    }
    var stroke = vec4f(0.0);
    if has(WITH_WOOD | WITH_MARKS | WITH_HULL) {
        stroke = textureLoad(strokes, pixel, 0);
    }
    let sums = sums_at(pixel, in.scales.x, in.scales.y);
    // About half of the pixels in the marked blocks are empty.
    if sums.density + sums.twigs + sums.canopy + sums.path + stroke.r + stroke.b == 0.0 {
        return in.background;
    }
    let twigs = sums.twigs;
    var density = sums.density;
    if has(WITH_METER) && density > 0.0 {
        let ln_density = log(density) + shading.gain_part * shading.ln_gain;
        density = exp(min(shading.contrast * ln_density, 20.0));
    }

    var hued = vec3f(0.0);
    if has(WITH_HUES) {
        let is_stroke = has(WITH_HUED_WOOD) && stroke.r > twigs && stroke.b == 0.0 && (stroke.r > 0.6 || density == 0.0);
        hued = of_hue(select(sums.hue, stroke.a * (255.0 / STROKE_HUES), is_stroke), is_mirrored);
    }
    var colour = in.background;
    if has(WITH_DENSITY) {
        // A float's bits approximate its logarithm. The host fills the palette's row for the same
        // approximation.
        let shade = (bitcast<u32>(1.0 + TOE * density) - bitcast<u32>(1.0)) >> SHADE_SHIFT;
        colour = textureLoad(palette, vec2u(min(shade, SHADES - 1u), 0u), 0);
        if has(WITH_HUES) {
            colour = vec4f(hued * colour.r + colour.g, colour.a) + in.background * (1.0 - colour.a);
        }
    }
    if has(WITH_WOOD) {
        var wood = mix(in.twig, in.trunk, stroke.g);
        if has(WITH_HUED_WOOD) {
            // As in `Style::wood_of_hue`.
            wood = mix(hued, in.trunk, saturate(0.15 + 1.4 * stroke.g));
        }
        if has(WITH_TINT) {
            let thin = channels[word_of(TINT, pixel)] & 255u;
            wood = numbered(select(thin, u32(stroke.g * 255.0 + 0.5), stroke.r > twigs));
        }
        // Overlapping twigs would hide the tips, so their coverage levels off.
        colour = over(colour, wood, stroke.r + twigs / (1.0 + twigs * in.scales.z));
    }
    if has(FLOODED) {
        let word = rim[pixel.y * indices.w + pixel.x / 32u];
        let reached = f32((word >> (pixel.x % 32u)) & 1u) * CURVE_GAIN;
        if has(WITH_HULL) {
            colour = over(colour, shading.lines[HULL_LINE].rgb, reached * (stroke.r + twigs + density));
        }
        if has(WITH_FLOODED_CANOPY) {
            colour = over(colour, in.canopy, reached * density);
        }
    }
    if has(WITH_CANOPY) {
        colour = over(colour, in.canopy, sums.canopy * CURVE_GAIN);
    }
    if has(WITH_PATH) {
        colour = over(colour, shading.lines[PATH_LINE].rgb, sums.path * CURVE_GAIN);
    }
    if has(WITH_MARKS) {
        colour = over(colour, shading.lines[u32(max(stroke.a * 255.0 - STROKE_HUES - 0.5, 0.0))].rgb, stroke.b);
    }
    return colour;
}

// A shaded colour, sRGB encoded, with straight alpha.
fn straightened(colour: vec4f, background: vec4f) -> vec4f {
    // An empty pixel must equal those of the blocks that are only cleared.
    let is_empty = all(colour == background);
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
