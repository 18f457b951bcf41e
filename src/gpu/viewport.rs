//! The part of a picture that one frame draws.

use glam::{DAffine2, DVec2, UVec2};

use crate::tree::Bounds;

/// A rectangle of a picture, at some scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    /// Its top left corner, in the picture's pixels.
    pub origin: DVec2,
    /// Viewport pixels per picture pixel.
    pub scale: f64,
    pub size: UVec2,
}

impl Viewport {
    pub fn map(&self) -> DAffine2 {
        DAffine2::from_scale(DVec2::splat(self.scale)) * DAffine2::from_translation(-self.origin)
    }

    /// From the picture's pixels to this viewport's.
    pub fn place(&self, pixel: DVec2) -> DVec2 {
        (pixel - self.origin) * self.scale
    }

    /// The part of the picture that it shows.
    pub fn area(&self) -> Bounds {
        Bounds { min: self.origin, max: self.origin + self.size.as_dvec2() / self.scale }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { min: DVec2::ZERO, max: self.size.as_dvec2() }
    }
}

/// The side in pixels of each picture from [`surroundings`], and the ratio of the widths that
/// successive ones show.
const SURROUND_SIDE: u32 = 768;
const WIDENING: f64 = 6.0;

/// The pictures to flood before `viewport`, from the one that holds all of `tree` inwards.
pub fn surroundings(viewport: &Viewport, tree: &Bounds) -> Vec<Viewport> {
    let mut area = Bounds { min: viewport.origin, max: viewport.origin + viewport.size.as_dvec2() };
    let mut viewports = Vec::new();
    while !area.contains(tree) && viewports.len() < 16 {
        let side = WIDENING * area.size().max_element();
        let whole = area.union(tree);
        let fits = 1.1 * whole.size().max_element();
        let (center, side) =
            if fits <= side { (whole.center(), fits) } else { (area.center(), side) };
        area = Bounds::around([center]).grown(0.5 * side);
        let scale = f64::from(SURROUND_SIDE) / side;
        viewports
            .insert(0, Viewport { origin: area.min, scale, size: UVec2::splat(SURROUND_SIDE) });
    }
    viewports
}
