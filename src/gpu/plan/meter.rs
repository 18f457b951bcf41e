//! The meter: exposure for a zoom into heavy overlap, where the host can only guess the density.
//!
//! Near the edge of such a tree the density falls by many powers of ten, and deep inside it is
//! nearly level. So the GPU builds a small image of the whole picture, and `meter.wgsl`
//! sets the gain and the contrast by that. Every tile has the same image, and nothing is read back.

use glam::{DVec2, UVec2};

use super::images::{self, Request};
use super::job::Job;
use crate::gpu::batch::Images;
use crate::gpu::records::Meter;
use crate::gpu::viewport::Viewport;
use crate::view::Drawing;
use crate::view::figure::Figure;
use crate::view::zoom::constants::SOLID_BIAS;

/// The texels in the image, and the most taps that build it.
const TEXELS: f64 = 4096.0;
const MAX_TAPS: f64 = 1e6;

/// The natural logarithm of the density that an even fill is shown with, over a typical pixel's: minus this.
const LN_SOLID: f64 = SOLID_BIAS * std::f64::consts::LN_2;

/// The meter for `drawing`, if it needs one. The host takes `typical` to be a typical pixel's share.
pub fn plan(
    drawing: &Drawing,
    figure: &Figure,
    job: &Job,
    typical: f64,
) -> Option<(Images, Meter)> {
    // The tolerance is the error, as a natural logarithm, that the meter leaves uncorrected. The host's
    // estimate is exact for the whole tree and at dimension 2, so there it is infinite. It narrows from
    // there, so that the meter takes over by degrees. Above 8 the meter would never act.
    let tolerance =
        (0.1 / (job.rules.dimension() - 2.0)).max(0.3 / drawing.view.ln_magnification().max(0.0));
    if !job.overlaps || tolerance > 8.0 {
        return None;
    }
    let picture = drawing.picture().size();
    let scale = (TEXELS / picture.element_product()).sqrt();
    let size = (picture * scale).round().as_uvec2().max(UVec2::ONE);
    let viewport = &Viewport { origin: DVec2::ZERO, scale, size };
    let job = &Job { has_wood: false, grain: 1.5, colour_by: None, ..*job };
    let side = size.min_element().into();
    let request = Request { job, viewport, side, wood_radius: 0.0, max_taps: MAX_TAPS };
    let images = images::plan(figure, request)?;
    let meter = Meter {
        texels: images.view.size.element_product(),
        ln_expected: ((typical / (scale * scale)).ln() - images.share_per_unit.ln() - LN_SOLID)
            as f32,
        tolerance: tolerance as f32,
        ln_shown: (drawing.style.exposure * std::f64::consts::LN_2 - LN_SOLID) as f32,
    };
    Some((images, meter))
}
