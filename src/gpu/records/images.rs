//! The records of density images.

use glam::{UVec2, Vec2};

use super::layout::records;

records! {
    /// One summand of a density image: a smaller image, a Gaussian or a piece of a branch. Each
    /// such source has its own coordinates.
    Term {
        /// The map from the image's texels to those coordinates.
        origin: Vec2,
        x_axis: Vec2,
        y_axis: Vec2,
        /// The source is zero outside the rectangle from the origin to `size`.
        size: Vec2,
        /// The factors for its tips and for its wood.
        weights: Vec2,
        /// A minified source is supersampled by a grid of `taps` in each texel, with these steps.
        tap_across: Vec2,
        tap_down: Vec2,
        taps: UVec2,
        shape: u32,
        /// A copy's first word, and the number of its image.
        first: u32,
        image: u32,
        padding: u32,
        /// Its range of hues, as (first, span).
        hues: Vec2,
    }

    /// A square of a density image.
    ImageTile {
        corner: UVec2,
        /// The whole image's size, first word and number, and 1 if it has wood.
        size: UVec2,
        first: u32,
        image: u32,
        has_wood: u32,
        /// Where the indices of its terms lie in the lists.
        first_term: u32,
        terms: u32,
        padding: u32,
    }

    /// Where the view's density image lies in the viewport, and how it becomes ink.
    ViewImage {
        /// The pixel of its first texel.
        corner: UVec2,
        size: UVec2,
        /// The pixels from one texel to the next.
        pitch: u32,
        has_wood: u32,
        /// 1 if the tips' channel gets the texels' f32 bits in place of integer units.
        is_histogram: u32,
        colour: u32,
        /// The natural logarithm of the factor from a texel's value to units in the tips' channel.
        ln_scale: f32,
        padding: u32,
    }

    /// What the meter compares a density image of the whole picture with.
    Meter {
        texels: u32,
        /// The logarithm of a typical texel, by the host's estimate.
        ln_expected: f32,
        /// The error in `ln_expected` that is left uncorrected.
        tolerance: f32,
        /// The logarithm of the density that the mean is shown as, whatever the contrast.
        ln_shown: f32,
    }

    /// The meter's correction: the density is multiplied by a gain, and raised to a power.
    Reading {
        ln_gain: f32,
        contrast: f32,
    }
}
