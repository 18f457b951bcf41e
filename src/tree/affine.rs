//! The plane and space, as far as code that serves both needs to tell them apart.
//!
//! A rule table is generic over its maps, so a planar tree pays nothing for a third coordinate.

use std::fmt::Debug;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

use glam::{DAffine2, DAffine3, DMat2, DMat3, DVec2, DVec3};

/// A point or a direction: `DVec2` or `DVec3`.
pub trait Vector:
    Copy
    + Debug
    + Default
    + PartialEq
    + Add<Output = Self>
    + AddAssign
    + Sub<Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + Send
    + Sync
    + 'static
{
    /// The maps that act on it.
    type Map: Affine<Vector = Self>;
    /// The origin.
    const ZERO: Self;
    /// The y axis, along which a branch starts.
    const UP: Self;
    /// Whether it has a z.
    const IN_SPACE: bool;

    /// The same point in space, where the plane is z = 0.
    fn lifted(self) -> DVec3;
    /// Converts from 3D. A `DVec2` drops z.
    fn lowered(point: DVec3) -> Self;
    /// The scalar product.
    fn dot(self, other: Self) -> f64;

    /// The Euclidean norm.
    fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The length of the difference.
    fn distance(self, other: Self) -> f64 {
        (self - other).length()
    }

    /// Whether no coordinate is infinite or NaN.
    fn is_finite(self) -> bool {
        self.lifted().is_finite()
    }
}

/// An affine map: `DAffine2` or `DAffine3`.
pub trait Affine: Copy + Debug + PartialEq + Mul<Output = Self> + Send + Sync + 'static {
    /// What it acts on.
    type Vector: Vector<Map = Self>;
    /// Its linear part.
    type Matrix: Copy
        + Debug
        + Sum
        + Send
        + Sync
        + Add<Output = Self::Matrix>
        + Mul<Output = Self::Matrix>
        + Mul<f64, Output = Self::Matrix>;
    /// Leaves every point in place.
    const IDENTITY: Self;

    /// The map with the linear part `matrix` and the translation `origin`.
    fn new(matrix: Self::Matrix, origin: Self::Vector) -> Self;
    /// Its linear part.
    fn matrix(&self) -> Self::Matrix;
    /// The image of the origin.
    fn origin(&self) -> Self::Vector;
    /// The image of a direction.
    fn turn(&self, direction: Self::Vector) -> Self::Vector;
    /// The most that it stretches any length: its scale, if it is a similarity.
    fn stretch(&self) -> f64;
    /// The inverse map.
    fn inverse(&self) -> Self;
    /// The same map in space. A planar one scales z by its stretch.
    fn lifted(&self) -> DAffine3;
    /// Converts from 3D. A `DAffine2` drops the z row and column.
    fn lowered(map: DAffine3) -> Self;
    /// The factor by which it changes areas, or volumes in space. A mirror makes it negative.
    fn determinant(&self) -> f64;
    /// The matrix a·aᵀ.
    fn outer(a: Self::Vector) -> Self::Matrix;
    /// The transpose.
    fn transposed(matrix: Self::Matrix) -> Self::Matrix;
    /// The sum of a matrix's diagonal.
    fn trace(matrix: Self::Matrix) -> f64;

    /// The image of a point.
    fn place(&self, point: Self::Vector) -> Self::Vector {
        self.turn(point) + self.origin()
    }

    /// The map that first scales by `factor`.
    fn scaled(&self, factor: f64) -> Self {
        Self::new(self.matrix() * factor, self.origin())
    }

    /// The map that takes everything to `point`.
    fn constant(point: Self::Vector) -> Self {
        Self::new(Self::IDENTITY.matrix() * 0.0, point)
    }

    /// The fixed point of a contraction.
    fn fixed_point(&self) -> Self::Vector {
        let rest = Self::IDENTITY.matrix() + self.matrix() * -1.0;
        Self::new(rest, Vector::ZERO).inverse().turn(self.origin())
    }
}

impl Vector for DVec2 {
    type Map = DAffine2;
    const ZERO: Self = Self::ZERO;
    const UP: Self = Self::Y;
    const IN_SPACE: bool = false;

    fn lifted(self) -> DVec3 {
        self.extend(0.0)
    }

    fn lowered(point: DVec3) -> Self {
        point.truncate()
    }

    fn dot(self, other: Self) -> f64 {
        self.dot(other)
    }
}

impl Vector for DVec3 {
    type Map = DAffine3;
    const ZERO: Self = Self::ZERO;
    const UP: Self = Self::Y;
    const IN_SPACE: bool = true;

    fn lifted(self) -> DVec3 {
        self
    }

    fn lowered(point: DVec3) -> Self {
        point
    }

    fn dot(self, other: Self) -> f64 {
        self.dot(other)
    }
}

/// The methods of [`Affine`] that differ only in the names that glam gives.
macro_rules! by_glam {
    ($vector:ident, $matrix:ident, $part:ident) => {
        type Vector = $vector;
        type Matrix = $matrix;
        const IDENTITY: Self = Self::IDENTITY;

        fn new(matrix: $matrix, origin: $vector) -> Self {
            Self { $part: matrix, translation: origin }
        }

        fn matrix(&self) -> $matrix {
            self.$part
        }

        fn origin(&self) -> $vector {
            self.translation
        }

        fn turn(&self, direction: $vector) -> $vector {
            self.$part * direction
        }

        fn inverse(&self) -> Self {
            self.inverse()
        }

        fn determinant(&self) -> f64 {
            self.$part.determinant()
        }

        fn transposed(matrix: $matrix) -> $matrix {
            matrix.transpose()
        }
    };
}

impl Affine for DAffine2 {
    by_glam!(DVec2, DMat2, matrix2);

    fn stretch(&self) -> f64 {
        stretch(self.matrix2)
    }

    fn lifted(&self) -> DAffine3 {
        let [x, y, origin] = [self.x_axis, self.y_axis, self.translation].map(Vector::lifted);
        DAffine3::from_cols(x, y, DVec3::Z * self.stretch(), origin)
    }

    fn lowered(map: DAffine3) -> Self {
        Self::from_mat2_translation(DMat2::from_mat3(map.matrix3), map.translation.truncate())
    }

    fn outer(a: DVec2) -> DMat2 {
        DMat2::from_cols(a * a.x, a * a.y)
    }

    fn trace(matrix: DMat2) -> f64 {
        matrix.x_axis.x + matrix.y_axis.y
    }
}

impl Affine for DAffine3 {
    by_glam!(DVec3, DMat3, matrix3);

    /// The root of the greatest eigenvalue of AᵀA, by the trigonometric solution of its cubic.
    fn stretch(&self) -> f64 {
        let square = self.matrix3.transpose() * self.matrix3;
        let mean = Self::trace(square) / 3.0;
        if !mean.is_normal() {
            return mean.sqrt();
        }
        let rest = square * mean.recip() - DMat3::IDENTITY;
        let spread = (Self::trace(rest * rest) / 6.0).sqrt();
        if spread < 1e-12 {
            return mean.sqrt();
        }
        let cosine = (0.5 * rest.determinant() / spread.powi(3)).clamp(-1.0, 1.0);
        (mean * (1.0 + 2.0 * spread * (cosine.acos() / 3.0).cos())).sqrt()
    }

    fn lifted(&self) -> DAffine3 {
        *self
    }

    fn lowered(map: DAffine3) -> Self {
        map
    }

    fn outer(a: DVec3) -> DMat3 {
        DMat3::from_cols(a * a.x, a * a.y, a * a.z)
    }

    fn trace(matrix: DMat3) -> f64 {
        matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z
    }
}

/// A frame's turn to its left, in degrees. In a kind's own frame the heading is y, the left is −x,
/// and so a turn is about z. All three moves are exact at the multiples of 90°.
pub fn turn_left(degrees: f64) -> DMat3 {
    let DVec2 { x: cos, y: sin } = rotation(degrees).x_axis;
    DMat3::from_cols(DVec3::new(cos, sin, 0.0), DVec3::new(-sin, cos, 0.0), DVec3::Z)
}

/// A roll about the heading, which takes the left towards z.
pub fn roll_left(degrees: f64) -> DMat3 {
    let DVec2 { x: cos, y: sin } = rotation(degrees).x_axis;
    DMat3::from_cols(DVec3::new(cos, 0.0, -sin), DVec3::Y, DVec3::new(sin, 0.0, cos))
}

/// A pitch about the left, which takes the heading away from z.
pub fn pitch_down(degrees: f64) -> DMat3 {
    let DVec2 { x: cos, y: sin } = rotation(degrees).x_axis;
    DMat3::from_cols(DVec3::X, DVec3::new(0.0, cos, -sin), DVec3::new(0.0, sin, cos))
}

/// An anticlockwise rotation that is exact at the multiples of 90°.
pub fn rotation(degrees: f64) -> DMat2 {
    let quarters = (degrees / 90.0).round();
    let rest = DVec2::from_angle((degrees - 90.0 * quarters).to_radians());
    let x = (0..quarters.rem_euclid(4.0) as u8).fold(rest, |x, _| x.perp());
    DMat2::from_cols(x, x.perp())
}

/// The largest singular value of `map`: its scale, if it is a similarity.
pub fn stretch(map: DMat2) -> f64 {
    let (x, y) = (map.x_axis, map.y_axis);
    let turning = DVec2::new(x.x + y.y, x.y - y.x);
    let mirroring = DVec2::new(x.x - y.y, x.y + y.x);
    0.5 * (turning.length() + mirroring.length())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stretch_in_space_is_the_greatest_singular_value() {
        for values in [[3.0, 2.0, 1.0], [0.5, 0.5, 0.5], [0.0, 0.2, 0.0], [1.0, -4.0, 4.0]] {
            let scale = DMat3::from_diagonal(values.into());
            let map =
                DAffine3::from_mat3(turn_left(20.0) * pitch_down(50.0) * scale * roll_left(70.0));
            let greatest = DVec3::from(values).abs().max_element();
            assert!((map.stretch() - greatest).abs() < 1e-7 * greatest, "{values:?}");
        }
    }
}
