// The ground: a floor that takes the tree's shadow, and fades into the background all round.

// The light that the floor adds to a dark background, and the opacity of a full shadow.
const POOL = vec3f(0.036, 0.040, 0.046);
const SHADOW = 0.55;

// The premultiplied colour of a pixel that shows no tree.
fn ground(pixel: vec2f, background: vec4f) -> vec4f {
    let direction = vec3f((volume.eye - pixel) * volume.nearness, 1.0);
    let facing = dot(direction, volume.floor_normal.xyz);
    let start = vec3f(pixel, 0.0);
    let at = start + direction * dot(volume.floor.xyz - start, volume.floor_normal.xyz) / max(facing, 1e-4);
    let rim = 1.0 - smoothstep(0.25, 1.0, distance(at, volume.floor.xyz) / volume.floor.w);
    let shown = rim * volume.floor_normal.w * f32(facing > 1e-4);
    if shown <= 0.0 {
        return background;
    }
    // The floor may lie behind the shadow map's far plane, so its depth is clamped.
    let lit = vec3f(in_light(at).xy, max(in_light(at).z, 0.0));
    let step = vec3f(0.6, -0.6, 0.0) / f32(volume.sun_side);
    let sun = 0.25 * (sunlit(lit + step.xxz) + sunlit(lit + step.xyz) + sunlit(lit + step.yxz) + sunlit(lit + step.yyz));
    let is_sunny = dot(volume.sun.xyz, volume.floor_normal.xyz) > 0.0;
    let pool = vec4f(min(background.rgb + POOL * shown * shown * background.a, vec3f(background.a)), background.a);
    return mix(pool, vec4f(0.0, 0.0, 0.0, 1.0), SHADOW * (1.0 - sun) * sqrt(shown) * f32(is_sunny));
}
