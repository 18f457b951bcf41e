// A texel of a density image is an f32. With hues, its lowest 10 bits hold the mean hue, so that
// one load gets both, and the density keeps 13 bits of mantissa.

const HUE_MASK = select(0u, 1023u, (FEATURES & WITH_HUES) != 0u);

// Packs (density, density · mean hue) into a texel.
fn packed_texel(sums: vec2f) -> u32 {
    let hue = select(0.5, saturate(sums.y / sums.x), sums.x > 1e-36);
    return ((bitcast<u32>(sums.x) + HUE_MASK / 2u) & ~HUE_MASK) | u32(hue * f32(HUE_MASK) + 0.5);
}

fn unpacked_texel(word: u32) -> vec2f {
    return bitcast<f32>(word & ~HUE_MASK) * vec2f(1.0, f32(i32(word & HUE_MASK)) * (1.0 / 1023.0));
}

// The unpacked value, interpolated between a texel and the next in its row.
fn between(word: u32, across: f32) -> vec2f {
    return mix(unpacked_texel(texels[word]), unpacked_texel(texels[word + 1u]), across);
}
