// The lit pen, which draws opaque surfaces in place of ink.wgsl and splat.wgsl. A tip or a point of
// a twig is a **bead**: a splat that covers up to four depth samples. Thick segments are listed as
// tubes for the stroke stage.
//
// Built `WITH_SHADOW`, it draws the shadow map: depths without colours. It also sums the surface
// area in each voxel, for sky.wgsl. The voxels follow the samples in `channels`.

@group(0) @binding(SLOT) var<storage, read_write> segments: array<Tube>;

// Added to the squared length of a tip's outward vector, so that a zero vector can be normalised.
const LEAST_OUTWARD = 0.05;
// A tip's ambient occlusion factor is BURIED_OPENNESS + OPENNESS_GAIN · |outward vector|, up to 1.
const BURIED_OPENNESS = 0.05;
const OPENNESS_GAIN = 0.2;
// Tips are translucent. Their normals are scaled by this factor for the sky's light, which makes it
// less directional.
const SKY_FACING = 0.7;
// Wrap lighting: sunlight reaches tips down to N·L = −TIP_WRAP.
const TIP_WRAP = 0.1;
// The sunlight transmitted through a tip is TRANSLUCENCY · (BACKLIT − N·L), where that is positive.
const TRANSLUCENCY = 0.4;
const BACKLIT = 0.3;
// The weights of sky light and sunlight in the blend from a tip's inner colour to its outer one.
const OUTER_BY_SKY = 1.3;
const OUTER_BY_SUN = 0.2;
// A thin twig is shaded with one mean normal, from these weights of the directions to the viewer
// and to the sun: its visible side faces the viewer, and about half of it faces the sun.
const TWIG_TO_VIEWER = 1.2;
const TWIG_TO_SUN = 0.5;
// A thin twig's wrap lighting, and the factor on its sunlight.
const TWIG_WRAP = 0.6;
const TWIG_SUNLIT = 0.7;
// The length in pixels of a run of beads that share one shade. A shadow-map pixel is wider.
const SHADED_LENGTH = 3.0;

// A write cache, as in splat.wgsl: the index and pending value of one sample for each parity of
// column and row. A sample is written out only when the thread moves away from it.
var<private> held_places: vec4u;
var<private> held_words: vec4u;
// The same for one voxel, and its pending area in samples.
var<private> held_voxel: u32;
var<private> held_area: u32;
// Statistics for `count_work`.
var<private> additions: u32;
var<private> twig_points: u32;
// The colour of the tip that was last shaded.
var<private> tip_colour: u32;

// The distance to a thin line's next bead, in bead spacings, and the coverage not yet drawn, in
// samples. Both carry over from one segment to the next, so short segments lose no coverage.
var<private> to_next_bead: f32;
var<private> coverage_carry: f32;

// Starts a thin line, at a `phase` from 0 to 1.
fn begin_line(phase: f32) {
    to_next_bead = phase;
    coverage_carry = phase;
}

// The ink that covers one sample.
fn least_units() -> f32 {
    return 0.25 * INK_UNIT;
}

fn draw_point(node: Node, point: Point, channel: u32, units: f32, sharpness: f32) {
    let offset = turn(node, point.position);
    let at = node.origin + offset;
    if channel == TWIGS {
        if units >= least_units() {
            bead(at, i32(min(units / least_units(), 4.0)), twig_shade(at, hued(u32(point.colour)), 0.5 * node.width));
        }
        return;
    }
    if !has(WITH_SHADOW) {
        // A tip has no surface, so each subtree that holds it adds a vector that points out of that
        // subtree. Their sum serves as a normal, and is short where the tip is buried among others.
        let own = turn(node, point.outward) / max(stretch(node), 1e-20);
        let outward = node.outward + node.gradient * offset + own;
        let size = sqrt(dot(outward, outward) + LEAST_OUTWARD);
        let normal = outward / size;
        let openness = saturate(BURIED_OPENNESS + OPENNESS_GAIN * size);
        let lit = in_light(at);
        let sky = skylit(lit, SKY_FACING * normal);
        let sun = sunlit_roughly(lit);
        let albedo = tip_albedo(hue, saturate(OUTER_BY_SKY * openness * sky + OUTER_BY_SUN * sun - OUTER_BY_SUN));
        let through = TRANSLUCENCY * sun * saturate(BACKLIT - dot(normal, volume.sun.xyz));
        let light = matt(albedo, normal, TIP_WRAP, sun, sky, openness) + albedo * SUNLIGHT * through;
        tip_colour = packed_colour(exposed(light, at), fract(dot(point.position, vec3f(977.3, 613.7, 389.1)) + GOLDEN * f32(frame.pass_number)));
    }
    draw_tip(at);
}

// Tips within about two pixels of each other share one shade. `leader` has just been shaded, and
// its weight counts the following points that reuse its colour. Draws those that lie in the index
// range `rest`, and returns how many it drew.
fn draw_followers(node: Node, leader: Point, channel: u32, rest: vec2u) -> u32 {
    if channel == TWIGS {
        return 0u;
    }
    let end = min(rest.x + u32(leader.weight), rest.y);
    for (var index = rest.x; index < end; index++) {
        draw_tip(place(node, load_point(index).position));
    }
    return end - rest.x;
}

// Packs the current `hue` into the high bits of a colour index.
fn hued(colour: u32) -> u32 {
    return colour | select(0u, u32(saturate(hue) * 255.0 + 0.5) << HUE_SHIFT, has(WITH_HUES));
}

// Covers the samples of a tip with the colour that was last shaded.
fn draw_tip(at: vec3f) {
    if !has(WITH_WIDE_TIPS) {
        bead(at, 4, tip_colour);
    } else if at.z >= volume.depths.x && at.z <= volume.depths.y {
        // In half pixels.
        let center = 2.0 * project(at).xy - 0.5;
        let radius = 2.0 * BEAD_RADIUS / frame.tip_sharpness;
        let low = vec2i(max(ceil(center - radius), vec2f(0.0)));
        let high = vec2i(min(floor(center + radius), vec2f(2u * frame.size - 1u)));
        let word = packed_depth(vec4f((at.z - volume.far) / volume.diameter)).x | tip_colour;
        touch(0.5 * center);
        for (var x = low.x; x <= high.x; x++) {
            for (var y = low.y; y <= high.y; y++) {
                let spot = vec2u(vec2i(x, y));
                let is_covered = distance(vec2f(spot), center) <= radius;
                write_sample(first_sample(spot / 2u) + spot.x % 2u + 2u * (spot.y % 2u), select(0u, word, is_covered));
            }
        }
    }
}

// The packed colour of a thin twig at a point.
fn twig_shade(at: vec3f, colour: u32, width: f32) -> u32 {
    if has(WITH_SHADOW) {
        return 0u;
    }
    let normal = normalize(vec3f(0.0, 0.0, TWIG_TO_VIEWER) + TWIG_TO_SUN * volume.sun.xyz);
    let lit = in_light(at);
    let light = matt(albedo_of(colour, width), normal, TWIG_WRAP, TWIG_SUNLIT * sunlit_roughly(lit), skylit(lit, vec3f(0.0)), 1.0);
    return packed_colour(exposed(light, at), 0.5);
}

// Draws a bead: of the four samples around a point, covers the nearest `count`.
fn bead(at: vec3f, count: i32, colour: u32) {
    let seen = project(at).xy;
    touch(seen);
    // In half pixels, from the middle of the first sample of the border.
    let shifted = 2.0 * seen + 1.5;
    let is_inside = all(shifted >= vec2f(0.0)) && all(shifted < vec2f(2u * frame.size + 3u));
    if count == 0 || !is_inside || at.z < volume.depths.x || at.z > volume.depths.y {
        return;
    }
    let cell = vec2u(vec2i(shifted));
    // The distances to the even column and row. Those to the odd ones are 1 minus these.
    let away = select(fract(shifted), 1.0 - fract(shifted), cell % 2u == vec2u(1u));
    let across = vec4f(away.x, 1.0 - away.x, away.x, 1.0 - away.x);
    let down = vec4f(away.y, away.y, 1.0 - away.y, 1.0 - away.y);
    // A sample is covered if its rank is at most 0.5. For one sample both distances must be under a
    // half; for two, their mean; and for three, either.
    let rank = select(select(min(across, down), 0.5 * (across + down), count == 2), max(across, down), count == 1);
    let word = packed_depth(vec4f((at.z - volume.far) / volume.diameter)) | vec4u(colour);
    let words = select(vec4u(0u), word, rank <= vec4f(select(0.5, 1.0, count == 4)));

    let even = (cell + 1u) / 2u;
    let odd = cell / 2u;
    let rows = vec2u(place_of(vec2u(0u, even.y)), place_of(vec2u(0u, odd.y)));
    let places = 4u * (rows.xxyy + BAND * vec2u(even.x, odd.x).xyxy) + vec4u(0u, 1u, 2u, 3u);
    let is_evicted = places != held_places;
    write_held_samples(select(vec4u(0u), held_words, is_evicted));
    held_words = max(select(held_words, vec4u(0u), is_evicted), words);
    held_places = places;
    add_area(at, u32(count));
}

// Adds an area, in samples, to the voxel that holds a point.
fn add_area(at: vec3f, samples: u32) {
    if has(WITH_SHADOW) {
        let cell = vec3u(clamp(in_light(at) * f32(VOXELS), vec3f(0.0), vec3f(f32(VOXELS) - 0.5)));
        let voxel = 4u * frame.channel_words + (cell.z * VOXELS + cell.y) * VOXELS + cell.x;
        if voxel != held_voxel {
            release_area();
        }
        held_voxel = voxel;
        held_area += samples;
    }
}

fn release_area() {
    if has(WITH_SHADOW) && held_area > 0u {
        atomicAdd(&channels[held_voxel], held_area);
        held_area = 0u;
    }
}

// Writes `words` to the four cached samples. Zeros are skipped.
fn write_held_samples(words: vec4u) {
    write_sample(held_places.x, words.x);
    write_sample(held_places.y, words.y);
    write_sample(held_places.z, words.z);
    write_sample(held_places.w, words.w);
}

// Writes one sample with a depth test: the greater word is the nearer.
fn write_sample(place: u32, word: u32) {
    if word > 0u {
        atomicMax(&channels[place], word);
        additions++;
    }
}

fn flush() {
    write_held_samples(held_words);
    release_area();
    count_work(additions, twig_points);
}

// Only roulette asks whether a thread has put tips in view, and a tree in light never uses it.
fn holds_tips() -> bool {
    return false;
}

// Occlusion culling, for trees in which most tips are hidden. Nodes are finished in depth slabs,
// from front to back. A node is skipped if it belongs to another slab, or if nearer slabs cover all
// its probes. Samples from its own slab do not count, so the order within a slab does not matter.
fn is_skipped(node: Node, cohort: Cohort) -> bool {
    if frame.slabs == 1u {
        return false;
    }
    let center = place(node, vec3f(cohort.center, cohort.center_z));
    let radius = cohort.radius * stretch(node);
    let slabs = f32(frame.slabs);
    let slab = clamp(floor((1.0 - (center.z + radius - volume.far) / volume.diameter) * slabs), 0.0, slabs - 1.0);
    if u32(slab) != level.x / frame.slices {
        return true;
    }
    let front = packed_depth(vec4f(1.0 - slab / slabs + 3.0 / DEPTHS)).x;
    let seen = project(center);
    // A Vogel spiral, which turns by the golden angle, spreads the probes evenly over the node's
    // disc.
    var direction = vec2f(0.8 * radius * seen.z, 0.0);
    for (var probe = 0u; probe < PROBES; probe++) {
        let at = clamp(seen.xy + direction * sqrt((f32(probe) + 0.5) / f32(PROBES)), vec2f(0.0), vec2f(frame.size - 1u));
        if slab == 0.0 || atomicLoad(&channels[first_sample(vec2u(at)) + probe % 4u]) < front {
            return false;
        }
        direction = mat2x2f(-0.7373689, 0.6754903, -0.6754903, -0.7373689) * direction;
    }
    // A hidden node still blocks the sky's light from others.
    add_area(center, 4u * cohort.tips.count / frame.lanes);
    release_area();
    return true;
}

fn draw_given(index: u32) {
    draw_tube(segments[index]);
}

fn draw_segment(start: vec3f, end: vec3f, widths: vec2f, colour: u32, copies: f32) {
    emit_tube(Tube(start, widths.x, end, widths.y, end, hued(colour)));
}

fn draw_triangle(a: vec3f, b: vec3f, c: vec3f, colour: u32) {
    emit_tube(Tube(a, 2.0 * THIN, b, 2.0 * THIN, c, colour | FLAT));
}

fn draw_bud(center: vec3f, width: f32) {
    if width > THIN {
        emit_tube(Tube(center, width, center, width, center, hued(BUD_COLOUR)));
    }
}

// If a tube is in view, lists it for the stroke stage if it is thick, and passes it to `draw_tube`.
fn emit_tube(tube: Tube) {
    let width = max(tube.first_width, tube.last_width);
    let middle = 0.5 * (tube.start + tube.end);
    if !reaches(middle, max(distance(middle, tube.end), distance(middle, tube.corner)), width) {
        return;
    }
    if is_thick(tube) && cut_lane == 0u {
        let slot = next_stroke();
        if slot < frame.max_segments {
            segments[slot] = tube;
        }
    }
    draw_tube(tube);
}

// Marks the blocks of a thick tube, or draws a thin one as a string of beads.
fn draw_tube(tube: Tube) {
    if is_thick(tube) && cut_lane > 0u {
        return;
    }
    let a = project(tube.start);
    let b = project(tube.end);
    let widths = vec2f(tube.first_width, tube.last_width);
    let run = distance(tube.start, tube.end);
    if (tube.colour & FLAT) != 0u {
        touch(a.xy);
        touch(b.xy);
        touch(project(tube.corner).xy);
        mark_touched(1.5, false);
        let area = 0.5 * length(cross(tube.end - tube.start, tube.corner - tube.start));
        add_area((tube.start + tube.end + tube.corner) / 3.0, u32(4.0 * area + 1.0));
        return;
    }
    let radii = vec2f(apparent_radius(tube.start, 0.5 * widths.x), apparent_radius(tube.end, 0.5 * widths.y));
    if cut_lane == 0u {
        mark_segment(Segment(a.xy, b.xy, 2.0 * radii, 0u, 0.0));
    }
    if is_thick(tube) {
        let steps = select(0.0, min(ceil(2.0 * f32(VOXELS) * run / volume.diameter + 0.01), 128.0), has(WITH_SHADOW));
        for (var step = 0.5; step < steps; step += 1.0) {
            add_area(mix(tube.start, tube.end, step / steps), u32(min(4.0 * widths.x * (run + widths.x) / steps, 1e6)) + 1u);
        }
        return;
    }
    // Beads are spaced along the twig in 3D, so they stay put as the camera orbits. A hairline has
    // fewer beads, of one sample each.
    let apparent = widths * vec2f(a.z * a.z, b.z * b.z);
    let widest = max(apparent.x, apparent.y);
    let steps = min(run * min(2.0 * max(a.z, b.z), 4.0 * widest * fade(widest)), 16384.0);
    let beads_per_shade = max(SHADED_LENGTH * steps / max(run * max(a.z, b.z), 1e-6), 0.5);
    for (var shade_run = 0u; to_next_bead < steps; shade_run++) {
        let end = min(to_next_bead + beads_per_shade, steps);
        // Each run of beads with one shade goes to the next lane in turn.
        if shade_run % cut_lanes != cut_lane {
            to_next_bead += ceil(end - to_next_bead);
            continue;
        }
        let middle = 0.5 * (to_next_bead + max(end - 1.0, to_next_bead)) / steps;
        let shade = twig_shade(mix(tube.start, tube.end, middle), tube.colour, mix(widths.x, widths.y, middle));
        for (; to_next_bead < end; to_next_bead += 1.0) {
            let along = to_next_bead / steps;
            let width = mix(apparent.x, apparent.y, along);
            coverage_carry += 4.0 * width * fade(width) * run / steps;
            bead(mix(tube.start, tube.end, along), i32(min(coverage_carry, 4.0)), shade);
            coverage_carry = fract(coverage_carry);
            twig_points++;
        }
    }
    to_next_bead -= steps;
}
