//! Colours as the shaders take them.

use glam::Vec4;

use crate::scene::palette::Rgb;

/// An opaque colour in linear light.
pub fn linear(colour: Rgb) -> Vec4 {
    let [r, g, b] = colour.map(|channel| match f32::from(channel) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    });
    Vec4::new(r, g, b, 1.0)
}
