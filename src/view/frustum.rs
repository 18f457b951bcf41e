//! The view frustum: the part of picture space that can show.

use glam::{DMat3, DVec2, DVec3};

use crate::scene::camera::Lens;
use crate::tree::{Bounds, Disc};

/// A depth, in pixels, that stands for no limit and still fits an f32.
pub const UNLIMITED_DEPTH: f64 = 1e30;

/// How picture space is projected, and between which depths it is drawn.
#[derive(Clone, Copy, Debug)]
pub struct Frustum {
    pub lens: Lens,
    /// The z of the far plane and of the near plane, in pixels.
    pub depths: [f64; 2],
}

impl Frustum {
    /// That of a planar figure, which lies in z = 0 and is seen without perspective.
    pub const FLAT: Self = Self {
        lens: Lens {
            axes: DMat3::IDENTITY,
            center: DVec3::ZERO,
            scale: 1.0,
            size: DVec2::ZERO,
            nearness: 0.0,
        },
        depths: [-UNLIMITED_DEPTH, UNLIMITED_DEPTH],
    };

    /// The pixels by which `ball` misses all that is seen in `area`. It is 0 or less if the ball may show.
    pub fn gap(&self, ball: Disc<DVec3>, area: &Bounds) -> f64 {
        let [far, near] = self.depths;
        let beside = self.lens.distance(ball.center, area);
        beside.max(far - ball.center.z).max(ball.center.z - near) - ball.radius
    }

    /// Whether a point at depth `z` lies between the far and the near plane.
    pub fn holds_depth(&self, z: f64) -> bool {
        (self.depths[0]..=self.depths[1]).contains(&z)
    }
}
