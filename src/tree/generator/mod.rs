//! Generators: the shape of one branch, in its own frame.

mod curve;

use std::sync::Arc;

pub use curve::{Curve, Knot};
use glam::DVec2;

use super::smooth::ReactiveField;
use crate::error::{Error, Result};

/// How a branch advances through its own frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Generator {
    /// Not at all: the kind only places its children, or is a tip at its origin.
    None,
    /// From the origin to (0, 1).
    Straight,
    /// Along a curve from the origin.
    Curve(Arc<Curve>),
    /// Along a curve that depends on where the branch is in the world. Only the program
    /// makes these. What is asked of the generator alone is answered for a nominal branch.
    Field(Arc<ReactiveField>),
}

impl Generator {
    /// A curved branch through `point(0.0)`, which must be the origin, to `point(1.0)`.
    ///
    /// ```
    /// use ramula::{Generator, glam::DVec2};
    /// let quarter_circle = Generator::curved(|t| DVec2::from_angle(t * 90f64.to_radians()) - DVec2::X)?;
    /// # Ok::<(), ramula::Error>(())
    /// ```
    pub fn curved(point: impl Fn(f64) -> DVec2) -> Result<Self> {
        /// The step of the differences that give the derivative. Their error, h² + ε / h, is least
        /// near here.
        const H: f64 = 1e-5;
        let knot = |index: usize| {
            let t = index as f64 / Curve::MAX_SPANS as f64;
            // One-sided and of second order, so that `point` is asked only from 0 to 1.
            let h = if t < 0.5 { H } else { -H };
            let velocity = (4.0 * point(t + h) - 3.0 * point(t) - point(t + 2.0 * h)) / (2.0 * h);
            Knot { position: point(t), velocity }
        };
        let knots: Vec<Knot> = (0..=Curve::MAX_SPANS).map(knot).collect();
        let size = knots.iter().map(|knot| knot.position.length()).fold(0.0, f64::max);
        if let Some(index) = knots.iter().position(|k| !(k.position + k.velocity).is_finite()) {
            let t = index as f64 / Curve::MAX_SPANS as f64;
            Err(Error::invalid(format!("the curve is not finite at {t}")))
        } else if size == 0.0 || knots[0].position.length() > 1e-9 * size {
            Err(Error::invalid("a curved branch must start at the origin, and leave it"))
        } else {
            Ok(Curve::new(knots).into())
        }
    }

    /// The branch's curve, unless it is straight or absent.
    pub(crate) fn curve(&self) -> Option<&Curve> {
        match self {
            Self::None | Self::Straight => None,
            Self::Curve(curve) => Some(curve),
            Self::Field(field) => Some(&field.nominal),
        }
    }

    /// The field, if every branch of this kind is integrated on its own.
    pub(crate) fn reactive(&self) -> Option<&ReactiveField> {
        if let Self::Field(field) = self { Some(field) } else { None }
    }

    /// How far from its start all that grows from any such branch can lie, if they differ.
    pub(crate) fn reach(&self) -> Option<f64> {
        self.reactive().map(|field| field.reach)
    }

    /// Points along the branch from its start to its end, close enough to stand for it.
    pub(crate) fn points(&self) -> &[DVec2] {
        match self {
            Self::None => &[DVec2::ZERO],
            _ => self.curve().map_or(&[DVec2::ZERO, DVec2::Y], Curve::points),
        }
    }

    /// The point at `fraction` of the way along the branch.
    pub(crate) fn at(&self, fraction: f64) -> DVec2 {
        match self {
            Self::None => DVec2::ZERO,
            _ => self.curve().map_or(DVec2::Y * fraction, |curve| curve.at(fraction).position),
        }
    }

    /// The unit vector along the branch at `fraction` of its way.
    pub(crate) fn tangent(&self, fraction: f64) -> DVec2 {
        self.curve().map_or(DVec2::Y, |curve| curve.at(fraction).velocity.normalize_or(DVec2::Y))
    }

    /// The greatest second derivative of any such branch: see [`Curve::bend`].
    pub(crate) fn bend(&self) -> f64 {
        self.reactive().map_or_else(|| self.curve().map_or(0.0, Curve::bend), |field| field.bend)
    }

    pub(crate) fn end(&self) -> DVec2 {
        self.at(1.0)
    }

    pub(crate) fn length(&self) -> f64 {
        self.curve().map_or_else(|| self.end().y, Curve::length)
    }
}

impl From<Curve> for Generator {
    fn from(curve: Curve) -> Self {
        Self::Curve(Arc::new(curve))
    }
}
