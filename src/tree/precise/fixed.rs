//! Fixed-point numbers, points and affine maps.
//!
//! Fixed point suits a zoom better than floating point: the allowed error is an absolute length in
//! the world, and a node's linear map has fewer significant bits, so is cheaper, at every level.

use std::f64::consts::LN_2;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_float::FBig;
use dashu_int::IBig;
use dashu_int::ops::{BitTest, SquareRoot, UnsignedAbs};
use glam::{DAffine2, DVec2};

/// `units` / 2^`bits`. Both sides of an operation have the same `bits`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fixed {
    pub units: IBig,
    pub bits: usize,
}

/// A positive factor that may lie beyond f64's range: `mantissa` · 2^`exponent`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scale {
    mantissa: f64,
    exponent: isize,
}

impl Scale {
    pub const ONE: Self = Self::power_of_two(0);

    pub const fn power_of_two(exponent: isize) -> Self {
        Self { mantissa: 1.0, exponent }
    }

    pub fn from_ln(ln: f64) -> Self {
        let exponent = (ln / LN_2).floor();
        Self { mantissa: (ln - exponent * LN_2).exp(), exponent: exponent as isize }
    }

    pub fn ln(self) -> f64 {
        self.mantissa.ln() + self.exponent as f64 * LN_2
    }
}

/// `units` · 2^`exponent`, rounded down.
fn shifted(units: &IBig, exponent: isize) -> IBig {
    match exponent {
        0.. => units << exponent.unsigned_abs(),
        _ => units >> exponent.unsigned_abs(),
    }
}

impl Fixed {
    pub fn integer(value: i64, bits: usize) -> Self {
        Self { units: IBig::from(value) << bits, bits }
    }

    /// `value` / `scale`. What is not finite gives zero.
    pub fn from_f64(value: f64, scale: Scale, bits: usize) -> Self {
        let float = FBig::try_from(value / scale.mantissa).ok().filter(|_| value.is_finite());
        Self::from_float(&float.unwrap_or_default(), -scale.exponent, bits)
    }

    /// `float` · 2^`exponent`.
    pub fn from_float(float: &FBig, exponent: isize, bits: usize) -> Self {
        let repr = float.repr();
        if repr.significand().is_zero() {
            return Self::integer(0, bits);
        }
        let exponent = repr.exponent() + exponent + bits as isize;
        Self { units: shifted(repr.significand(), exponent), bits }
    }

    /// This times `scale`, held within about 10^±290 so that sums of such numbers stay finite.
    pub fn to_f64(&self, scale: Scale) -> f64 {
        let dropped = self.units.bit_len().saturating_sub(64);
        let exponent = dropped as isize - self.bits as isize + scale.exponent;
        let leading = (&self.units >> dropped).to_f64().value();
        leading * scale.mantissa * 2f64.powi(exponent.clamp(-1020, 900) as i32)
    }

    /// The same number with another count of bits.
    pub fn with_bits(&self, bits: usize) -> Self {
        Self { units: shifted(&self.units, bits as isize - self.bits as isize), bits }
    }

    /// An e for which the magnitude is at most 2^e.
    pub fn magnitude(&self) -> isize {
        self.units.bit_len() as isize - self.bits as isize
    }

    /// The quotient, unless `divisor` is zero.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        let quotient = || (&self.units << self.bits) / &divisor.units;
        (!divisor.units.is_zero()).then(|| Self { units: quotient(), bits: self.bits })
    }

    /// The square root of the magnitude.
    pub fn sqrt(&self) -> Self {
        let square = (&self.units).unsigned_abs() << self.bits;
        Self { units: square.sqrt().into(), bits: self.bits }
    }

    /// The sine and cosine of this many degrees.
    pub fn sin_cos_degrees(&self) -> (Self, Self) {
        let angle: FBig = FBig::from_parts(self.units.clone(), -(self.bits as isize));
        let precision = self.units.bit_len().max(self.bits) + 8;
        let (sin, cos) = angle.with_precision(precision).value().sin_cos_unit(360);
        (Self::from_float(&sin, 0, self.bits), Self::from_float(&cos, 0, self.bits))
    }
}

impl Add for &Fixed {
    type Output = Fixed;
    fn add(self, other: Self) -> Fixed {
        Fixed { units: &self.units + &other.units, bits: self.bits }
    }
}

impl Sub for &Fixed {
    type Output = Fixed;
    fn sub(self, other: Self) -> Fixed {
        Fixed { units: &self.units - &other.units, bits: self.bits }
    }
}

impl Mul for &Fixed {
    type Output = Fixed;
    fn mul(self, other: Self) -> Fixed {
        Fixed { units: (&self.units * &other.units) >> self.bits, bits: self.bits }
    }
}

impl Neg for &Fixed {
    type Output = Fixed;
    fn neg(self) -> Fixed {
        Fixed { units: -&self.units, bits: self.bits }
    }
}

/// A point or a vector.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Point {
    pub x: Fixed,
    pub y: Fixed,
}

impl Point {
    /// `point` / `scale`.
    pub fn from_f64(point: DVec2, scale: Scale, bits: usize) -> Self {
        Self { x: Fixed::from_f64(point.x, scale, bits), y: Fixed::from_f64(point.y, scale, bits) }
    }

    /// This times `scale`.
    pub fn to_f64(&self, scale: Scale) -> DVec2 {
        DVec2::new(self.x.to_f64(scale), self.y.to_f64(scale))
    }

    pub fn midpoint(&self, other: &Self) -> Self {
        let mean = |a: &Fixed, b: &Fixed| Fixed { units: (&a.units + &b.units) >> 1, bits: a.bits };
        Self { x: mean(&self.x, &other.x), y: mean(&self.y, &other.y) }
    }

    pub fn scaled(&self, factor: &Fixed) -> Self {
        Self { x: &self.x * factor, y: &self.y * factor }
    }

    /// The product of the two as complex numbers.
    pub fn complex_product(&self, other: &Self) -> Self {
        &self.scaled(&other.x) + &self.perp().scaled(&other.y)
    }

    /// Turned a quarter turn anticlockwise.
    pub(super) fn perp(&self) -> Self {
        Self { x: -&self.y, y: self.x.clone() }
    }

    fn cross(&self, other: &Self) -> Fixed {
        &(&self.x * &other.y) - &(&self.y * &other.x)
    }
}

impl Add for &Point {
    type Output = Point;
    fn add(self, other: Self) -> Point {
        Point { x: &self.x + &other.x, y: &self.y + &other.y }
    }
}

impl Sub for &Point {
    type Output = Point;
    fn sub(self, other: Self) -> Point {
        Point { x: &self.x - &other.x, y: &self.y - &other.y }
    }
}

/// An affine map, as the images of the two unit vectors and of the origin.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Map {
    pub axes: [Point; 2],
    pub origin: Point,
}

impl Map {
    pub fn identity(bits: usize) -> Self {
        let point = |point| Point::from_f64(point, Scale::ONE, bits);
        Self { axes: [DVec2::X, DVec2::Y].map(point), origin: point(DVec2::ZERO) }
    }

    /// Whether it only turns, scales and moves, so that its first axis gives the second.
    fn is_direct_similarity(&self) -> bool {
        self.axes[1] == self.axes[0].perp()
    }

    /// The linear part applied to `vector`. For speed, low bits of `vector` that are zero or cannot
    /// affect the result are dropped first. The smaller the map, the more bits are dropped.
    fn vector(&self, vector: &Point) -> Point {
        /// The dropped bits change each product by less than 2^−`GUARD_BITS` of the result's last
        /// bit.
        const GUARD_BITS: usize = 32;
        let [a, b] = &self.axes;
        let bits = vector.x.bits;
        let lengths = [&a.x, &a.y, &b.x, &b.y].map(|entry| entry.units.bit_len());
        let negligible = bits.saturating_sub(lengths.into_iter().fold(0, usize::max) + GUARD_BITS);
        let zeros = |value: &Fixed| value.units.trailing_zeros().unwrap_or(bits);
        let dropped = zeros(&vector.x).min(zeros(&vector.y)).clamp(negligible, bits);
        let (x, y) = (&vector.x.units >> dropped, &vector.y.units >> dropped);
        let sum = |a: &Fixed, b: &Fixed| Fixed {
            units: (&a.units * &x + &b.units * &y) >> (bits - dropped),
            bits,
        };
        Point { x: sum(&a.x, &b.x), y: sum(&a.y, &b.y) }
    }

    pub fn point(&self, point: &Point) -> Point {
        &self.vector(point) + &self.origin
    }

    /// The map's fixed point, if it has exactly one, by Cramer's rule.
    pub fn fixed_point(&self) -> Option<Point> {
        let identity = Self::identity(self.origin.x.bits);
        let [a, b] = [0, 1].map(|axis| &identity.axes[axis] - &self.axes[axis]);
        let determinant = a.cross(&b);
        let (x, y) = (self.origin.cross(&b), a.cross(&self.origin));
        Some(Point { x: x.over(&determinant)?, y: y.over(&determinant)? })
    }

    /// The map followed by a move of `center` to the origin, and by `scale`.
    pub fn seen_from(&self, center: &Point, scale: Scale) -> DAffine2 {
        let [x, y] = self.axes.each_ref().map(|axis| axis.to_f64(scale));
        DAffine2::from_cols(x, y, (&self.origin - center).to_f64(scale))
    }
}

impl Mul for &Map {
    type Output = Map;
    /// `inner`, then this.
    fn mul(self, inner: Self) -> Map {
        let first = self.vector(&inner.axes[0]);
        let second = if self.is_direct_similarity() && inner.is_direct_similarity() {
            first.perp()
        } else {
            self.vector(&inner.axes[1])
        };
        Map { axes: [first, second], origin: self.point(&inner.origin) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sine_of_sixty_degrees_is_half_the_root_of_three() {
        let (sin, cos) = Fixed::integer(60, 4000).sin_cos_degrees();
        assert!((&(&sin + &sin) - &Fixed::integer(3, 4000).sqrt()).magnitude() < -3995);
        assert!((&(&cos + &cos) - &Fixed::integer(1, 4000)).magnitude() < -3995);
    }

    #[test]
    fn a_power_of_a_map_keeps_every_bit_as_it_shrinks() {
        const BITS: usize = 4000;
        let third = |n: i64| Fixed { units: (IBig::from(n) << BITS) / IBig::from(3), bits: BITS };
        // The 8th power of each matrix is 16. The first is a similarity, and the second is not.
        for columns in [[[1, 1], [-1, 1]], [[0, 1], [2, 0]]] {
            let axes = columns.map(|[x, y]| Point { x: third(x), y: third(y) });
            let map = Map { axes, ..Map::identity(BITS) };
            let power = (0..8 * 200).fold(Map::identity(BITS), |power, _| &power * &map);
            let units = (IBig::from(16).pow(200) << BITS) / IBig::from(3).pow(8 * 200);
            let scale = Fixed { units, bits: BITS };
            let [a, b] = &power.axes;
            for error in [&a.x - &scale, &b.y - &scale, a.y.clone(), b.x.clone()] {
                assert!(error.magnitude() < 4 - BITS as isize, "{columns:?}");
            }
        }
    }

    #[test]
    fn a_scale_beyond_the_range_of_f64_is_undone() {
        let scale = Scale::from_ln(2500.0);
        for value in [-123.456, 0.0, 1e-3] {
            assert!((Fixed::from_f64(value, scale, 3800).to_f64(scale) - value).abs() < 1e-12);
        }
    }
}
