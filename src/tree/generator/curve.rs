//! A curved branch, as cubic Hermite spans between evenly spaced knots.
//!
//! An integrator gives a position and a derivative at every step, so this form costs nothing to
//! make, is of fourth order like the integrator, and has no corner. Each span is exactly a Bézier.

use glam::{DVec2, DVec3};

use super::field::Equation;
use crate::tree::affine::Vector;
use crate::tree::expression::Variable;

/// How far a curve may lie from the polyline [`Curve::points`], as a fraction of its length. It
/// trades the tightness of bounding boxes against the time to find them.
const FLATNESS: f64 = 4e-4;

/// A point of a curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Knot<V = DVec2> {
    pub position: V,
    /// The derivative of the position with respect to the branch's parameter, which runs from 0 to
    /// 1.
    pub velocity: V,
}

/// In a branch's own frame in space: the position, the turn, the quaternion, and the state variables.
pub type State = [f64; 8 + Variable::MAX_STATE];

/// The whole state at one step, and its derivative with respect to the branch's parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    pub state: State,
    pub slope: State,
}

/// A branch that bends.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve<V = DVec2> {
    knots: Vec<Knot<V>>,
    points: Vec<V>,
    equation: Option<Equation>,
    /// The state at each integration step, for a curve integrated in space. Otherwise empty.
    pub(crate) motions: Vec<Motion>,
}

impl Curve {
    /// The most spans that a generator field is given.
    pub const MAX_SPANS: usize = 64;

    /// The same curve in space.
    pub(crate) fn lifted(&self) -> Curve<DVec3> {
        let knot = |k: &Knot| Knot { position: k.position.lifted(), velocity: k.velocity.lifted() };
        Curve {
            equation: self.equation.clone(),
            ..Curve::new(self.knots.iter().map(knot).collect())
        }
    }

    /// How far the curve has turned anticlockwise by `fraction`, in radians, whole turns included.
    pub(crate) fn turn(&self, fraction: f64) -> f64 {
        let (index, _) = self.locate(fraction);
        let angle =
            |a: &Knot, b: &Knot| a.velocity.perp_dot(b.velocity).atan2(a.velocity.dot(b.velocity));
        let whole: f64 = self.knots[..=index].array_windows().map(|[a, b]| angle(a, b)).sum();
        whole + angle(&self.knots[index], &self.at(fraction))
    }
}

impl<V: Vector> Curve<V> {
    /// The curve through two or more `knots`, of which the first is at the origin.
    pub(crate) fn new(knots: Vec<Knot<V>>) -> Self {
        debug_assert!(knots.len() >= 2);
        let mut curve = Self { knots, points: Vec::new(), equation: None, motions: Vec::new() };
        // A chord over 1/n of a curve misses it by at most max |p″| / 8n².
        let pieces = (curve.bend() / (8.0 * FLATNESS * curve.length())).sqrt().ceil();
        let pieces = (pieces as usize).clamp(1, 4 * Curve::MAX_SPANS);
        curve.points = (0..=pieces).map(|i| curve.at(i as f64 / pieces as f64).position).collect();
        curve
    }

    /// Attaches the `equation` that this curve solves, so that the GPU can integrate its own knots.
    pub(crate) fn solving(self, equation: Equation) -> Self {
        Self { equation: Some(equation), ..self }
    }

    pub(crate) fn equation(&self) -> Option<&Equation> {
        self.equation.as_ref()
    }

    /// Knot i of n + 1 lies at the fraction i / n.
    pub(crate) fn knots(&self) -> &[Knot<V>] {
        &self.knots
    }

    pub(crate) fn points(&self) -> &[V] {
        &self.points
    }

    fn spans(&self) -> f64 {
        (self.knots.len() - 1) as f64
    }

    /// The four control points of each span.
    pub(crate) fn beziers(&self) -> impl Iterator<Item = [V; 4]> {
        let third = (3.0 * self.spans()).recip();
        self.knots.array_windows().map(move |[a, b]| {
            let (start, end) = (a.position, b.position);
            [start, start + a.velocity * third, end - b.velocity * third, end]
        })
    }

    /// The greatest magnitude of the second derivative with respect to the parameter. Cut into
    /// √(bend / 8ε) equal pieces, the curve lies within ε of their chords.
    pub(crate) fn bend(&self) -> f64 {
        let ends =
            |[a, b, c, d]: [V; 4]| (a - b * 2.0 + c).length().max((b - c * 2.0 + d).length());
        6.0 * self.spans().powi(2) * self.beziers().map(ends).fold(0.0, f64::max)
    }

    /// The arc length, by Simpson's rule on each span.
    pub(crate) fn length(&self) -> f64 {
        let span =
            |[a, b, c, d]: [V; 4]| 0.5 * (a.distance(b) + (d + c - b - a).length() + c.distance(d));
        self.beziers().map(span).sum()
    }

    pub(crate) fn at(&self, fraction: f64) -> Knot<V> {
        let (index, u) = self.locate(fraction);
        self.knots[index].towards(&self.knots[index + 1], self.spans().recip(), u)
    }

    /// The index of the span that holds `fraction`, and the position within it from 0 to 1.
    fn locate(&self, fraction: f64) -> (usize, f64) {
        let place = fraction.clamp(0.0, 1.0) * self.spans();
        let index = (place as usize).min(self.knots.len() - 2);
        (index, place - index as f64)
    }
}

impl<V: Vector> Knot<V> {
    /// Cubic Hermite interpolation at `u`, from 0 to 1, towards `next`. The span covers the
    /// fraction `width` of the branch.
    pub(crate) fn towards(&self, next: &Self, width: f64, u: f64) -> Self {
        let v = 1.0 - u;
        let chord = next.position - self.position;
        let eased = u * u * (3.0 - 2.0 * u);
        let swing = (self.velocity * v - next.velocity * u) * (u * v * width);
        Self {
            position: self.position * (1.0 - eased) + next.position * eased + swing,
            velocity: chord * (6.0 * u * v / width)
                + self.velocity * (v * (1.0 - 3.0 * u))
                + next.velocity * (u * (1.0 - 3.0 * v)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::outline::distance_to_segment;

    #[test]
    fn knots_on_a_circle_give_that_circle() {
        let angle = 5.0;
        let exact = |fraction: f64| {
            let radius = DVec2::from_angle(angle * fraction);
            Knot { position: radius - DVec2::X, velocity: radius.perp() * angle }
        };
        let curve = Curve::new((0..=32).map(|i| exact(f64::from(i) / 32.0)).collect());
        assert!((curve.length() - angle).abs() < 1e-4);
        for fraction in (0..=100).map(|i| f64::from(i) / 100.0) {
            let knot = curve.at(fraction);
            let exact = exact(fraction);
            assert!(knot.position.distance(exact.position) < 2e-6);
            assert!(knot.velocity.distance(exact.velocity) < 2e-4);
            assert!((curve.turn(fraction) - angle * fraction).abs() < 1e-4);
            let chords = curve.points().array_windows();
            let miss = chords.map(|&[a, b]| distance_to_segment(exact.position, a, b));
            assert!(miss.fold(f64::MAX, f64::min) <= FLATNESS * angle);
        }
    }
}
