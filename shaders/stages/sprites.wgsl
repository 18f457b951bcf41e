// Sprites: turns the sums that were inked for the atlas into half floats, which a sampler can filter.
// A texel holds its tips, its twigs' coverage, and each of those times their mean hue.

@group(0) @binding(SLOT) var<storage, read> channels: array<u32>;

@vertex
fn cover_atlas(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(2.0 * vec2f(vec2u(index / 2u, index % 2u)) - 1.0, 0.0, 1.0);
}

@fragment
fn sprite_texel(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let place = place_of(vec2u(position.xy) + 1u);
    let words = place + frame.channel_words * vec3u(TIPS, TWIGS, SPRITE_HUES);
    let sums = vec3f(vec3u(channels[words.x], channels[words.y], channels[words.z]));
    let hue = sums.z / max(sums.x + sums.y, 1.0);
    let ink = sums.xy * SPRITE_TEXELS * SPRITE_TEXELS * vec2f(SPRITE_GAIN / SPRITE_UNITS, 1.0 / INK_UNIT);
    return vec4f(ink, ink * hue);
}
