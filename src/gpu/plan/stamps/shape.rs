//! The shape of a linear map: all that is left of it when its rotation and reflection are taken away.
//!
//! In complex numbers a map is z ↦ a·z + b·z̄. If it does not reflect, that is a rotation by the
//! argument of a, after z ↦ |a|·(z + μ·z̄) with μ = b / a. This μ is the Beltrami coefficient, which is
//! 0 for a similarity. The map stretches by |a|·(1 + |μ|) at most, and by |a|·(1 − |μ|) at least.

use glam::{DMat2, DVec2};

/// The greatest |μ|. A flatter map is widened to this, by a 2000th of its length, so that it has an inverse.
const MAX_SKEW: f64 = 0.999;

#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    /// |a|
    pub scale: f64,
    /// μ
    pub skew: DVec2,
}

impl Shape {
    /// The rotation or reflection R and the shape S for which `map` is R·S.
    pub fn split(map: DMat2) -> (DMat2, Self) {
        let conjugate = |z: DVec2| DVec2::new(z.x, -z.y);
        let mut a = 0.5 * (map.x_axis - map.y_axis.perp());
        let mut b = 0.5 * (map.x_axis + map.y_axis.perp());
        let reflects = b.length_squared() > a.length_squared();
        if reflects {
            (a, b) = (conjugate(b), conjugate(a));
        }
        let scale = a.length();
        let Some(turn) = a.try_normalize() else { return (DMat2::IDENTITY, Self::default()) };
        let skew = (conjugate(turn).rotate(b) / scale).clamp_length_max(MAX_SKEW);
        let mut rotation = DMat2::from_cols(turn, turn.perp());
        if reflects {
            rotation = DMat2::from_diagonal(DVec2::new(1.0, -1.0)) * rotation;
        }
        (rotation, Self { scale, skew })
    }

    pub fn matrix(&self) -> DMat2 {
        let DVec2 { x, y } = self.skew;
        DMat2::from_cols_array(&[1.0 + x, y, y, 1.0 - x]) * self.scale
    }

    /// The most that it stretches any length.
    pub fn stretch(&self) -> f64 {
        self.scale * (1.0 + self.skew.length())
    }

    /// Coordinates in which a small step of length d stretches the shape by at most a factor of about e^d.
    pub fn coordinates(&self) -> [f64; 3] {
        let skew = self.skew / (1.0 - self.skew.length_squared());
        [self.stretch().ln(), skew.x, skew.y]
    }

    /// The matrix, turned so that a long thin shape lies along the x axis, where its box is smallest.
    pub fn levelled(&self) -> DMat2 {
        /// Below this |μ| the long axis is ill defined, and would spin from frame to frame.
        const MIN_SKEW: f64 = 0.3;
        if self.skew.length() < MIN_SKEW {
            return self.matrix();
        }
        DMat2::from_angle(-0.5 * self.skew.to_angle()) * self.matrix()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_is_an_orthogonal_one_after_its_shape() {
        let fern = [[0.2, 0.23, -0.26, 0.22], [-0.15, 0.26, 0.28, 0.24], [0.0, 0.0, 0.0, 0.16]];
        for columns in fern.into_iter().chain([[0.6, 0.8, 0.8, -0.6], [3.0, 1.0, 2.0, 5.0]]) {
            let map = DMat2::from_cols_array(&columns);
            let (rotation, shape) = Shape::split(map);
            assert!((rotation.transpose() * rotation).abs_diff_eq(DMat2::IDENTITY, 1e-12));
            assert!((rotation * shape.matrix()).abs_diff_eq(map, 1e-4), "{columns:?}");
            assert!(shape.matrix().determinant() > 0.0);
        }
    }

    #[test]
    fn a_levelled_projection_lies_along_the_x_axis() {
        let (_, shape) = Shape::split(DMat2::from_cols_array(&[1.0, 2.0, 3.0, 6.0]));
        let rows = shape.levelled().transpose();
        assert!((rows.x_axis.length() - 50f64.sqrt()).abs() < 0.01 && rows.y_axis.length() < 0.01);
    }
}
