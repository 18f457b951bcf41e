// The stroke stage of the lit pen. Each thick segment is drawn as a quad, whose fragments ray-cast
// a round cone: two balls and the cone that touches both. A pixel casts four rays but is shaded
// once, and each ray that hits writes the colour to its sample, at its own depth.

@group(0) @binding(SLOT) var<storage, read_write> channels: array<atomic<u32>>;

// The rays' offsets from the pixel's centre: a rotated grid, with one ray in each sample's quarter.
// Each offset has a squared length of 0.15625, which the intersections use.
const ACROSS = vec4f(-0.125, 0.375, -0.375, 0.125);
const DOWN = vec4f(-0.375, -0.125, 0.125, 0.375);
const MISS = -1e35;

struct Corner {
    @builtin(position) clip: vec4f,
    // The ends with their radii, and a triangle's third corner.
    @location(0) @interpolate(flat) start: vec4f,
    @location(1) @interpolate(flat) end: vec4f,
    @location(2) @interpolate(flat) third: vec3f,
    @location(3) @interpolate(flat) colour: u32,
}

@vertex
fn tube_corner(
    @builtin(vertex_index) index: u32,
    @location(0) start: vec4f,
    @location(1) end: vec4f,
    @location(2) third: vec3f,
    @location(3) colour: u32,
) -> Corner {
    let a = project(start.xyz).xy;
    let b = project(end.xyz).xy;
    let span = distance(a, b);
    let along = select(vec2f(1.0, 0.0), (b - a) / span, span > 1e-3);
    let across = vec2f(-along.y, along.x);
    let reach = max(apparent_radius(start.xyz, 0.5 * start.w), apparent_radius(end.xyz, 0.5 * end.w)) + 0.6;
    let other = (project(third).xy - a) * mat2x2f(along, across);
    let low = min(other, vec2f(0.0)) - reach;
    let high = max(other, vec2f(span, 0.0)) + reach;
    let offset = select(low, high, vec2(index >= 2u, index % 2u == 1u));
    let pixel = a + along * offset.x + across * offset.y;
    let clip = (2.0 * pixel / vec2f(frame.size) - 1.0) * vec2f(1.0, -1.0);
    let is_drawn = is_thick(Tube(start.xyz, start.w, end.xyz, end.w, third, colour));
    return Corner(vec4f(clip * f32(is_drawn), 0.0, 1.0), ball_at(start), ball_at(end), third, colour);
}

// Converts an end's centre and width to a centre and radius. In a zoom the radius shrinks to 0
// towards the near plane, which would otherwise slice the ball.
fn ball_at(end: vec4f) -> vec4f {
    let room = select(1.0, saturate((volume.depths.y - end.z) / volume.taper), volume.taper > 0.0);
    return vec4f(end.xyz, 0.5 * end.w * room);
}

// Four parallel rays towards the viewer. They start around `origin`, at ACROSS and DOWN times
// `spread`.
struct Rays {
    origin: vec3f,
    direction: vec3f,
    spread: f32,
}

// The dot product of `by` with each ray's offset from `origin`.
fn offsets(rays: Rays, by: vec3f) -> vec4f {
    return (ACROSS * by.x + DOWN * by.y) * rays.spread;
}

// The distance along each ray to the side of a ball that faces the viewer, or MISS.
fn meet_ball(rays: Rays, ball: vec4f) -> vec4f {
    let ahead = dot(ball.xyz - rays.origin, rays.direction);
    let side = rays.origin + ahead * rays.direction - ball.xyz;
    let along = offsets(rays, rays.direction);
    let squares = dot(side, side) + 2.0 * offsets(rays, side) + 0.15625 * rays.spread * rays.spread - along * along;
    let rest = ball.w * ball.w - squares;
    return select(vec4f(MISS), ahead - along + sqrt(abs(rest)), rest >= vec4f(0.0));
}

// Like `meet_ball`, for the cone that touches the balls at both ends. To keep f32 precise, all is
// measured from `base`, a point of the axis near the rays, where the inscribed ball has `radius`.
// `ends` are the positions of the cone's ends along the axis, and `slope` is the change in radius
// per unit of length.
fn meet_cone(rays: Rays, base: vec3f, axis: vec3f, radius: f32, slope: f32, ends: vec2f) -> vec4f {
    let widening = 1.0 / (1.0 - slope * slope);
    let start = rays.origin - base;
    let heights = dot(start, axis) + offsets(rays, axis);
    let rising = dot(rays.direction, axis);
    let radii = radius + slope * heights;
    let a = 1.0 - widening * rising * rising;
    let b = dot(start, rays.direction) + offsets(rays, rays.direction) - (heights + widening * slope * radii) * rising;
    let squares = dot(start, start) + 2.0 * offsets(rays, start) + 0.15625 * rays.spread * rays.spread;
    let rest = b * b - a * (squares - heights * heights - widening * radii * radii);
    let ahead = (sqrt(abs(rest)) - b) / select(a, 1e-7, abs(a) < 1e-7);
    let center = (heights + ahead * rising + slope * radius) * widening;
    // Rays along a cylinder's axis never meet its side.
    let least = select(0.0, 1e30, abs(a) < 1e-6);
    return select(vec4f(MISS), ahead, min(rest, min(center - ends.x, ends.y - center)) >= vec4f(least));
}

// Like `meet_ball`, for the flat end of a disc: the circle around `end` that is perpendicular to `axis`.
fn meet_circle(rays: Rays, end: vec4f, axis: vec3f) -> vec4f {
    let rising = dot(rays.direction, axis);
    let start = rays.origin - end.xyz;
    let ahead = -(dot(start, axis) + offsets(rays, axis)) / select(rising, 1e-7, abs(rising) < 1e-7);
    let x = start.x + ACROSS * rays.spread + ahead * rays.direction.x;
    let y = start.y + DOWN * rays.spread + ahead * rays.direction.y;
    let z = start.z + ahead * rays.direction.z;
    return select(vec4f(MISS), ahead, x * x + y * y + z * z <= vec4f(end.w * end.w));
}

// Like `meet_ball`, for the triangle with edges `first` and `second` from `corner`.
fn meet_triangle(rays: Rays, corner: vec3f, first: vec3f, second: vec3f) -> vec4f {
    let normal = cross(first, second);
    let facing = dot(normal, rays.direction);
    let start = rays.origin - corner;
    let for_first = cross(second, rays.direction) / facing;
    let for_second = cross(rays.direction, first) / facing;
    let u = dot(start, for_first) + offsets(rays, for_first);
    let v = dot(start, for_second) + offsets(rays, for_second);
    let ahead = -(dot(start, normal) + offsets(rays, normal)) / facing;
    // Neighbours overlap a little, or rounding would leave cracks between them.
    let is_hit = min(min(u, v), 1.0 - u - v) >= vec4f(select(-1e-4, 2.0, abs(facing) < 1e-9));
    return select(vec4f(MISS), ahead, is_hit);
}

@fragment
fn tube(in: Corner) -> @location(0) vec4f {
    let pixel = in.clip.xy - volume.jitter;
    let direction = normalize(vec3f((volume.eye - pixel) * volume.nearness, 1.0));
    let run = distance(in.start.xyz, in.end.xyz);
    let axis = select(vec3f(1.0, 0.0, 0.0), (in.end.xyz - in.start.xyz) / run, run > 1e-4);
    let slope = clamp((in.end.w - in.start.w) / max(run, 1e-4), -0.999, 0.999);

    // The point of the axis that the middle ray passes most closely.
    let sideways = axis - direction * dot(axis, direction);
    let height = clamp(dot(vec3f(pixel, 0.0) - in.start.xyz, sideways) / max(dot(sideways, sideways), 1e-8), 0.0, run);
    let base = in.start.xyz + axis * height;
    let origin = vec3f(pixel, 0.0) + direction * dot(base - vec3f(pixel, 0.0), direction);
    let rays = Rays(origin, direction, 1.0 / magnification(origin.z));
    let radius = in.start.w + slope * height;
    let is_flat = (in.colour & FLAT) != 0u;
    let has_flat_ends = is_disc(run, 2.0 * in.start.w);
    let faces_end = dot(axis, direction) > 0.0;
    var on_end = max(meet_ball(rays, in.start), meet_ball(rays, in.end));
    if has_flat_ends {
        on_end = meet_circle(rays, select(in.start, in.end, faces_end), axis);
    }
    var ahead = max(on_end, meet_cone(rays, base, axis, radius, slope, vec2f(-height, run - height)));
    if has(WITH_LEAVES) && is_flat {
        ahead = meet_triangle(rays, in.start.xyz, in.end.xyz - in.start.xyz, in.third - in.start.xyz);
    }
    let z = origin.z + ahead * direction.z;
    // Where the near plane cuts a tube, the cut is closed by a flat cap.
    let inside = select(2.0 * max(z - origin.z, vec4f(0.0)), vec4f(0.0), is_flat);
    let hits = select(vec4f(0.0), vec4f(1.0), min(z - volume.depths.x, volume.depths.y + inside - z) >= vec4f(0.0));
    let count = dot(hits, vec4f(1.0));
    if count > 0.0 {
        var words = packed_depth((min(z, vec4f(volume.depths.y)) - volume.far) / volume.diameter);
        if !has(WITH_SHADOW) {
            let offset = vec3f(dot(ACROSS, hits), dot(DOWN, hits), 0.0) * rays.spread;
            let at = origin + (offset + direction * dot(select(vec4f(0.0), ahead, hits > vec4f(0.0)), hits)) / count;
            let center = clamp((dot(at - base, axis) + slope * radius) / (1.0 - slope * slope), -height, run - height);
            var normal = at - base - axis * center;
            if has_flat_ends && any(on_end > vec4f(MISS)) {
                normal = select(-axis, axis, faces_end);
            }
            if has(WITH_LEAVES) && is_flat {
                normal = cross(in.end.xyz - in.start.xyz, in.third - in.start.xyz);
                normal *= sign(dot(normal, direction));
            }
            normal = select(normal, direction, at.z > volume.depths.y);
            words |= shaded(vec3f(at.xy, min(at.z, volume.depths.y)), normal * inverseSqrt(dot(normal, normal) + 1e-12), direction, in.colour, 2.0 * radius);
        }
        let first = first_sample(vec2u(in.clip.xy));
        for (var index = 0u; index < 4u; index++) {
            if hits[index] > 0.0 {
                atomicMax(&channels[first + index], words[index]);
            }
        }
    }
    return vec4f(0.0);
}

// The packed colours of a pixel's four samples, which differ only in dither. The surface is
// diffuse, with a weak Blinn–Phong highlight and a rim light from the sky.
fn shaded(at: vec3f, normal: vec3f, to_viewer: vec3f, colour: u32, width: f32) -> vec4u {
    let is_flat = has(WITH_LEAVES) && (colour & FLAT) != 0u;
    // The sun shines through a leaf, so its back is lit from the other side.
    let is_backlit = is_flat && dot(normal, volume.sun.xyz) < 0.0;
    let sunward = select(normal, -normal, is_backlit);
    let lit = in_light(at);
    let sun = sunlit(in_light(at + sunward * (1.6 * volume.diameter / f32(volume.sun_side))));
    let albedo = albedo_of(colour & ~FLAT, width);
    let sky = skylit(lit, normal);
    var light = matt(albedo, normal, 0.05, sun, sky, 1.0);
    light += albedo * SUNLIGHT * select(0.0, 0.45 * sun * dot(sunward, volume.sun.xyz), is_backlit);
    let specular = saturate(dot(normal, normalize(to_viewer + volume.sun.xyz * 0.999)));
    let grazing = 1.0 - saturate(dot(normal, to_viewer));
    light += SUNLIGHT * (0.07 * sun * pow(max(specular, 1e-4), 28.0) * saturate(4.0 * dot(normal, volume.sun.xyz)));
    light += SKYLIGHT * (0.12 * sky * grazing * grazing * grazing);
    let shown = exposed(light, at);
    let dither = 0.25 * (vec4f(0.0, 2.0, 3.0, 1.0) + fract(0.5 + GOLDEN * f32(frame.pass_number)));
    return vec4u(packed_colour(shown, dither.x), packed_colour(shown, dither.y), packed_colour(shown, dither.z), packed_colour(shown, dither.w));
}
