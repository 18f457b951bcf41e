//! The part of a picture that one frame draws.

use glam::{DAffine2, DVec2, UVec2};

use crate::tree::Bounds;

/// A rectangle of a picture, at some scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    /// Its top left corner, in the picture's pixels.
    pub origin: DVec2,
    /// Its pixels in one of the picture's.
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

    pub fn bounds(&self) -> Bounds {
        Bounds { min: DVec2::ZERO, max: self.size.as_dvec2() }
    }
}
