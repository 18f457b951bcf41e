//! The part of a picture that one frame draws.

use glam::{DAffine2, DVec2, UVec2};

use crate::tree::Bounds;
use crate::view::surroundings::{SIDE, WIDENING};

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
    /// All of a picture of `size`.
    pub fn whole(size: [u32; 2]) -> Self {
        Self { origin: DVec2::ZERO, scale: 1.0, size: size.into() }
    }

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

/// The viewports to flood before `tile`, from the one that holds all of `picture` inwards.
pub fn around(tile: &Viewport, picture: &Bounds) -> Vec<Viewport> {
    let mut area = tile.area();
    let mut viewports = Vec::new();
    while !area.contains(picture) {
        let side = WIDENING * area.size().max_element();
        // A zoomed figure holds only what reaches the picture, so no viewport goes beyond that.
        area = Bounds::around([area.center()]).grown(0.5 * side).intersection(picture);
        let scale = (f64::from(SIDE) / area.size().max_element()).min(0.5);
        let size = (scale * area.size()).ceil().as_uvec2();
        viewports.insert(0, Viewport { origin: area.min, scale, size });
    }
    viewports
}
