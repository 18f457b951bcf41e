//! How space comes to a picture.
//!
//! **Picture space** is in pixels: x to the right, y down, and z towards the viewer from the plane of
//! the picture's centre. Perspective is applied last, so a node's map stays affine.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use crate::tree::Bounds;
use crate::tree::affine::{pitch_down, roll_left};

/// The most that perspective magnifies anything. Nearer things are behind the camera.
const NEAREST_MAGNIFICATION: f64 = 5.0;

/// A camera in space, resolved for one picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lens {
    /// Its columns are the picture's right, its up, and the direction to the viewer.
    pub axes: DMat3,
    /// The point of the world in the middle of the picture.
    pub center: DVec3,
    /// The pixels in a world unit there.
    pub scale: f64,
    pub size: DVec2,
    /// One over the eye's distance from the centre in pixels, or 0 without perspective.
    pub nearness: f64,
}

impl Lens {
    /// The axes for a viewer at these angles, in degrees.
    pub fn axes(azimuth: f64, elevation: f64) -> DMat3 {
        roll_left(azimuth) * pitch_down(elevation)
    }

    /// From the world to picture space.
    pub fn map(&self) -> DAffine3 {
        let matrix =
            DMat3::from_diagonal(DVec3::new(1.0, -1.0, 1.0) * self.scale) * self.axes.transpose();
        DAffine3::from_mat3_translation(matrix, self.eye().extend(0.0) - matrix * self.center)
    }

    /// The point of the world that lies `offset` from the centre in picture space.
    pub fn world(&self, offset: DVec3) -> DVec3 {
        self.center + self.axes * offset.with_y(-offset.y) / self.scale
    }

    /// The pixel that the eye is in front of.
    pub fn eye(&self) -> DVec2 {
        0.5 * self.size
    }

    /// The greatest z that is in front of the camera.
    pub fn front(&self) -> f64 {
        (1.0 - NEAREST_MAGNIFICATION.recip()) / self.nearness
    }

    /// How much perspective magnifies what is at `z`.
    pub fn magnification(&self, z: f64) -> f64 {
        (1.0 - z * self.nearness).max(NEAREST_MAGNIFICATION.recip()).recip()
    }

    /// The pixel of a point of picture space.
    pub fn project(&self, point: DVec3) -> DVec2 {
        self.eye() + (point.truncate() - self.eye()) * self.magnification(point.z)
    }

    /// What is seen in `area` of the plane at `z`, in picture space.
    pub fn section(&self, area: &Bounds, z: f64) -> Bounds {
        let [min, max] =
            [area.min, area.max].map(|p| self.eye() + (p - self.eye()) / self.magnification(z));
        Bounds { min, max }
    }

    /// A lower bound on how far a point lies outside the pyramid of all that is seen in `area`.
    pub fn distance(&self, point: DVec3, area: &Bounds) -> f64 {
        if self.nearness == 0.0 {
            return area.distance(point.truncate());
        }
        let past = |side: DVec2| {
            let slope = (side - self.eye()) * self.nearness;
            (point.truncate() - side + slope * point.z) / (1.0 + slope * slope).map(f64::sqrt)
        };
        // In perspective the pyramid's sides are not square to each other, so their distances do not add.
        past(area.max).max(-past(area.min)).max_element().max(0.0)
    }

    /// The pixels from the image of a ball's centre within which all its image lies.
    pub fn apparent_radius(&self, center: DVec3, radius: f64) -> f64 {
        let slant = self.project(center).distance(self.eye()) * self.nearness;
        radius * self.magnification(center.z + radius) * (1.0 + slant)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_axes_follow_the_azimuth_and_the_elevation() {
        let ((sin_a, cos_a), (sin_e, cos_e)) = (0.7f64.sin_cos(), 0.3f64.sin_cos());
        let to_viewer = DVec3::new(sin_a * cos_e, sin_e, cos_a * cos_e);
        let right = DVec3::new(cos_a, 0.0, -sin_a);
        let expected = DMat3::from_cols(right, to_viewer.cross(right), to_viewer);
        assert!(Lens::axes(0.7f64.to_degrees(), 0.3f64.to_degrees()).abs_diff_eq(expected, 1e-15));
    }
}
