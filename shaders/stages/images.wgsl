// Images: the density of a heavily overlapping subtree, as a sum of terms. Most terms are copies
// of smaller images. src/gpu/plan/images has the method.

@group(0) @binding(SLOT) var<uniform> first_tile: PerDispatch;
@group(0) @binding(SLOT) var<storage, read> tiles: array<ImageTile>;
@group(0) @binding(SLOT) var<storage, read> lists: array<u32>;
@group(0) @binding(SLOT) var<storage, read> terms: array<Term>;
@group(0) @binding(SLOT) var<storage, read_write> texels: array<u32>;
// Each image's **mass**, the sum of its tips, in fixed point with MASS_UNIT for 1. Resampling moves
// the mass a little from 1, so a copy is divided by its source's mass.
@group(0) @binding(SLOT) var<storage, read_write> masses: array<atomic<u32>>;

const MASS_UNIT = 1073741824.0;
// Where a Gaussian is cut off, in standard deviations.
const DEVIATIONS = 4.5;
// A thread fills four texels, this many rows apart, and so loads each term once for all four.
const ROWS = IMAGE_TILE / 4u;
const THREADS = IMAGE_TILE * ROWS;

// `gain_of` for the tile's first THREADS terms. Few tiles have more.
var<workgroup> gains: array<f32, THREADS>;
var<workgroup> sums: array<f32, THREADS>;

// A workgroup fills one tile. A dispatch covers images whose sources are all finished.
@compute @workgroup_size(IMAGE_TILE, ROWS)
fn sum_terms(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) thread: vec3u) {
    let tile = tiles[first_tile.x + group.x];
    let place = thread.y * IMAGE_TILE + thread.x;
    let texel = tile.corner + thread.xy;
    let rows = texel.y + ROWS * vec4u(0u, 1u, 2u, 3u);
    var tips = vec4f(0.0);
    var wood = vec4f(0.0);
    var hues = vec4f(0.0);
    // Chrome on Windows makes an atomic load a write, so one thread reads each mass for all the others.
    if place < tile.terms {
        gains[place] = gain_of(terms[lists[tile.first_term + place]]);
    }
    workgroupBarrier();
    for (var listed = 0u; listed < tile.terms && all(texel < tile.size); listed++) {
        let term = terms[lists[tile.first_term + listed]];
        var gain = gains[listed % THREADS];
        if listed >= THREADS {
            gain = gain_of(term);
        }
        let weights = term.weights * gain;
        // Few copies have wood, so it is read in a second iteration, and only if needed.
        let channels = 1u + u32(term.shape == COPY && weights.y > 0.0);
        for (var channel = 0u; channel < channels; channel++) {
            let sum = sum_taps(term, vec2f(texel), channel);
            let weight = select(weights.x, 0.0, channel == 1u);
            tips += weight * sum[0];
            hues += weight * (sum * term.hues);
            wood += select(0.0, weights.y, channel + 1u == channels) * sum[0];
        }
    }

    var sum = 0.0;
    for (var row = 0u; row < 4u && texel.x < tile.size.x && rows[row] < tile.size.y; row++) {
        let word = tile.first + rows[row] * tile.size.x + texel.x;
        texels[word] = packed_texel(vec2f(tips[row], hues[row]));
        if tile.has_wood == 1u {
            texels[word + tile.size.x * tile.size.y] = packed_texel(vec2f(wood[row], 0.0));
        }
        sum += tips[row];
    }
    sums[place] = sum;
    workgroupBarrier();
    if thread.y == 0u {
        for (var row = 1u; row < ROWS; row++) {
            sum += sums[row * IMAGE_TILE + thread.x];
        }
        atomicAdd(&masses[tile.image], u32(min(sum, 2.0) * MASS_UNIT + 0.5));
    }
}

// The factor that normalises a copy's mass to 1.
fn gain_of(term: Term) -> f32 {
    if term.shape == COPY {
        return MASS_UNIT / max(f32(atomicLoad(&masses[term.image])), 1.0);
    }
    return 1.0;
}

// Sums a term's taps for each of the thread's four texels. Column 0 of the result has the sums, and
// column 1 the sums weighted by hue. `channel` picks a copy's tips (0) or wood (1).
fn sum_taps(term: Term, texel: vec2f, channel: u32) -> mat2x4f {
    let middle = term.origin + term.x_axis * texel.x + term.y_axis * texel.y;
    let down = term.y_axis * f32(ROWS);
    var sum = mat4x2f();
    for (var tap = 0u; tap < term.taps.x * term.taps.y; tap++) {
        let offset = vec2f(vec2u(tap % term.taps.x, tap / term.taps.x)) - 0.5 * vec2f(term.taps - 1u);
        let at = middle + term.tap_across * offset.x + term.tap_down * offset.y;
        sum += mat4x2f(
            value(term, at, channel),
            value(term, at + down, channel),
            value(term, at + 2.0 * down, channel),
            value(term, at + 3.0 * down, channel),
        );
    }
    return transpose(sum);
}

// A term's value at a point in its own coordinates, and the value times its hue.
fn value(term: Term, at: vec2f, channel: u32) -> vec2f {
    if !all(at >= vec2f(0.0)) || !all(at < term.size) {
        return vec2f(0.0);
    }
    if term.shape == COPY {
        let size = vec2u(vec2i(term.size)) + 1u;
        let cell = vec2u(vec2i(at));
        return bilinear(term.first + (channel * size.y + cell.y) * size.x + cell.x, size.x, fract(at));
    }
    // A blob is a Gaussian along both axes. A branch is a Gaussian across, and constant along its
    // length.
    let away = (at - DEVIATIONS) * vec2f(f32(term.shape == BLOB), 1.0);
    let covered = min(min(at.x, term.size.x - at.x), min(term.size.x - 1.0, 1.0));
    return vec2f(select(covered, 1.0, term.shape == BLOB) * exp(-0.5 * dot(away, away)), 0.0);
}

fn bilinear(word: u32, stride: u32, over: vec2f) -> vec2f {
    return mix(between(word, over.x), between(word + stride, over.x), over.y);
}
