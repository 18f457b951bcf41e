//! The numbers that decide how a zoom looks. They were chosen by eye, from contact sheets of random zooms.

/// The magnification by which the rules of a zoom are in full effect. They fade in from 1×.
const FULL_MAGNIFICATION: f64 = 4.0;

/// Up to this magnification a width that the user gave is exact. Past it the width narrows by degrees
/// towards the default, because the picture would soon be one solid branch.
pub const EXACT_MAGNIFICATION: f64 = 1e3;

/// The cap on the width of any branch, over the width of the fitted trunk: at `--slender` 0, and at 1.
pub const MAX_WIDTH: [f64; 2] = [1.25, 0.375];

/// The fraction of the picture that branches may cover: at `--slender` 0, and at 1.
pub const MAX_COVERAGE: [f64; 2] = [0.09, 0.0315];

/// A branch narrower than this fraction of the picture's mean side hides little of what is behind it. In
/// the coverage, its area is weighted by its width over this one.
pub const THIN_BRANCH: f64 = 0.004;

/// Exposure bias in stops: minus this at dimension 2, since an even fill looks bright.
pub const SOLID_BIAS: f64 = 0.45;
/// The stops by which that bias rises at dimension 1, since a thin set looks darker at the same density.
pub const THIN_SET_LIFT: f64 = 2.0;

/// Compose shows a coverage c of twigs with the opacity c / (1 + d·c). This is the damping d where twigs
/// lie one deep. Full coverage is then 77% opaque, and dense tips show through.
pub const TWIG_DAMPING: f64 = 0.3;
/// What each unit of dimension above 2 adds to the damping, as twigs then lie many deep. They hide at
/// most half of the tips at r = 0.75, and a twelfth from r = 0.87 up.
pub const TWIG_DAMPING_PER_DIMENSION: f64 = 4.0;
/// What a zoom adds to it for such twigs. They fill the whole picture, and then hide at most a third.
pub const TWIG_DAMPING_IN_A_ZOOM: f64 = 2.0;

/// Between these two dimensions the tips blur into a haze, which has no shape of its own to show.
pub const HAZE_DIMENSIONS: [f64; 2] = [4.5, 11.0];
/// The stops by which a haze is dimmed, and the damping of the twigs in it, so that the tree shows.
pub const HAZE_STOPS: f64 = 2.5;
pub const TWIG_DAMPING_IN_HAZE: f64 = 0.4;

/// The factor on the width of the branches where lit tips fill the view. The branches are then the picture.
pub const THICKET_WIDENING: f64 = 4.0;

/// The factor on the fill light in a lit zoom into tips of dimension 3 or more.
pub const MAX_FILL_LIGHT: f64 = 4.0;

/// A tree whose branches hardly shrink is taken to have this dimension, so that its hues stay finite.
pub const MAX_DIMENSION: f64 = 40.0;

/// How far the rules of a zoom are in effect: 0 for the whole tree, rising smoothly to 1.
pub fn strength(ln_magnification: f64) -> f64 {
    let part = (ln_magnification / FULL_MAGNIFICATION.ln()).clamp(0.0, 1.0);
    part * part * (3.0 - 2.0 * part)
}
