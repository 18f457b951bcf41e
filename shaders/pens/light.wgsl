// Light: a sun with a shadow map, and a sky with ambient occlusion. Both are fixed in the world, so
// nothing on a tree changes as the camera orbits it.

// The shadow map: four depth samples for each pixel of the sun's view.
@group(0) @binding(SLOT) var<storage, read> shadows: array<vec4u>;
// For each voxel, the sky's light as a linear function of the normal, in the sun's frame.
@group(0) @binding(SLOT) var sky: texture_3d<f32>;
@group(0) @binding(SLOT) var smoothly: sampler;
// 256 branch colours by index, followed by 256 colours by hue.
@group(0) @binding(SLOT) var colours: texture_2d<f32>;

const SUNLIGHT = vec3f(1.0, 0.92, 0.74) * 1.45;
const SKYLIGHT = vec3f(0.72, 0.88, 1.0) * 0.5;
// A weak fill light beside the viewer, so that the side away from the sun keeps its shape.
const LAMP = vec3f(0.45, -0.3, 0.84);
const LAMPLIGHT = vec3f(0.95, 0.97, 1.0) * 0.2;

// Converts a point to light space: the unit cube that encloses the view volume and faces the sun.
// Arguments called `lit` are in light space.
fn in_light(point: vec3f) -> vec3f {
    return (volume.to_light * vec4f(point, 1.0)).xyz;
}

// The fraction of sunlight that reaches `depth`, for each of the four samples of a shadow-map
// pixel. Behind an occluder the light fades over `softness` shadow-map pixels, as it would through
// leaves. The 1.2 is the depth bias, in the same unit.
fn unshadowed(pixel: vec2i, depth: f32, softness: f32) -> vec4f {
    let side = i32(volume.sun_side);
    let cell = vec2u(clamp(pixel + 1, vec2i(0), vec2i(side + 1)));
    let front = depth_of(shadows[(cell.y / BAND * (volume.sun_side + 2u) + cell.x) * BAND + cell.y % BAND]);
    return saturate(1.0 + ((depth - front) * f32(side) + 1.2) / softness);
}

// The fraction of sunlight at a tip or twig, from the nearest shadow-map pixel. Their fine detail
// hides the lack of filtering.
fn sunlit_roughly(lit: vec3f) -> f32 {
    return dot(unshadowed(vec2i(lit.xy * f32(volume.sun_side)), lit.z, 7.0), vec4f(0.25));
}

// The fraction of sunlight on a smooth surface, filtered bilinearly.
fn sunlit(lit: vec3f) -> f32 {
    let at = lit.xy * f32(volume.sun_side) - 0.5;
    let first = vec2i(floor(at));
    let part = fract(at);
    let left = mix(unshadowed(first, lit.z, 3.0), unshadowed(first + vec2i(0, 1), lit.z, 3.0), part.y);
    let right = mix(unshadowed(first + vec2i(1, 0), lit.z, 3.0), unshadowed(first + 1, lit.z, 3.0), part.y);
    return dot(mix(left, right, part.x), vec4f(0.25));
}

// The sky's light on a surface, from 0 to about 1.
fn skylit(lit: vec3f, normal: vec3f) -> f32 {
    let facing = (volume.to_light * vec4f(normal * volume.diameter, 0.0)).xyz;
    let voxel = textureSampleLevel(sky, smoothly, lit + facing * (0.5 / f32(VOXELS)), 0.0);
    return max(voxel.w + dot(2.0 * voxel.xyz - 1.0, facing), 0.0);
}

// Diffuse shading. `wrap` is the amount of wrap lighting, `sun` and `sky` come from `sunlit` and
// `skylit`, and `openness` is the ambient occlusion factor for neighbours closer than a voxel.
fn matt(albedo: vec3f, normal: vec3f, wrap: f32, sun: f32, sky: f32, openness: f32) -> vec3f {
    let facing = saturate((dot(normal, volume.sun.xyz) + wrap) / (1.0 + wrap));
    let lamp = saturate(0.25 + 0.75 * dot(normal, LAMP)) * min(0.3 + 1.4 * sky, 1.0) * volume.distance.w;
    return albedo * (SUNLIGHT * (facing * sun) + (SKYLIGHT * sky + LAMPLIGHT * lamp) * openness);
}

// Applies depth cueing, exposure and tone mapping. The back of the volume is dimmer and bluer, or
// hazier, than the front, and highlights roll off as on film.
fn exposed(light: vec3f, at: vec3f) -> vec3f {
    let nearness = smoothstep(0.1, 0.8, (at.z - volume.far) / volume.diameter);
    let gained = light * mix(volume.distance.rgb, vec3f(1.05), nearness) * volume.gain;
    let shown = gained * inverseSqrt(1.0 + 0.6 * gained * gained);
    let unshaded = shown * (0.85 / max(max(shown.r, shown.g), max(shown.b, 1e-4)));
    return mix(shown, unshaded, volume.haze * (1.0 - nearness) * (1.0 - nearness));
}

// The albedo of a tip. `openness` runs from 0 for a buried tip to 1 for an exposed one.
fn tip_albedo(hue: f32, openness: f32) -> vec3f {
    if has(WITH_HUES) {
        return textureLoad(colours, vec2u(256u + u32(saturate(hue) * 255.0 + 0.5), 0u), 0).rgb * mix(0.5, 1.0, openness);
    }
    return mix(volume.inner.rgb, volume.outer.rgb, openness);
}

// The albedo of a branch or a bud. `hued_colour` is a colour index with a hue from bit HUE_SHIFT
// up.
fn albedo_of(hued_colour: u32, width: f32) -> vec3f {
    let colour = hued_colour & ((1u << HUE_SHIFT) - 1u);
    let hue = f32(hued_colour >> HUE_SHIFT) / 255.0;
    if colour == BUD_COLOUR {
        return tip_albedo(hue, 0.7);
    }
    if has(WITH_TINT) {
        return textureLoad(colours, vec2u(colour, 0u), 0).rgb;
    }
    if has(WITH_HUED_WOOD) {
        return mix(tip_albedo(hue, 0.6), volume.trunk.rgb, smoothstep(0.0, 0.3, width / volume.trunk_width));
    }
    return mix(volume.twig.rgb, volume.trunk.rgb, smoothstep(0.0, 0.11, width / volume.trunk_width));
}
