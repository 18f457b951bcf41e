//! Generators: the shape of one branch, in its own frame.

mod curve;

use std::sync::Arc;

pub use curve::{Curve, Knot};
use glam::DVec2;

use super::smooth::Inherited;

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
    /// Along a curve that depends on where the branch is in the world. What is asked of the
    /// generator alone is answered for a nominal branch: see `Rules::realised`.
    Field(Arc<Inherited>),
}

impl Generator {
    /// The branch's curve, unless it is straight or absent.
    pub(crate) fn curve(&self) -> Option<&Curve> {
        match self {
            Self::None | Self::Straight => None,
            Self::Curve(curve) => Some(curve),
            Self::Field(field) => Some(&field.nominal),
        }
    }

    /// The field, if every branch of this kind is integrated on its own.
    pub(crate) fn inherited(&self) -> Option<&Inherited> {
        if let Self::Field(field) = self { Some(field) } else { None }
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
        self.inherited().map_or_else(|| self.curve().map_or(0.0, Curve::bend), |field| field.bend)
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
