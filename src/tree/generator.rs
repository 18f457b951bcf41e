//! Generators: the shape of one branch, in its own frame.

use glam::DVec2;

/// How a branch advances through its own frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Generator {
    /// Not at all: the kind only places its children, or is a tip at its origin.
    None,
    /// From the origin to (0, 1).
    Straight,
}

impl Generator {
    /// Points along the branch from its start to its end, close enough to stand for it.
    pub(crate) fn points(&self) -> &[DVec2] {
        match self {
            Self::None => &[DVec2::ZERO],
            Self::Straight => &[DVec2::ZERO, DVec2::Y],
        }
    }

    /// The point at `fraction` of the way along the branch.
    pub(crate) fn at(&self, fraction: f64) -> DVec2 {
        match self {
            Self::None => DVec2::ZERO,
            Self::Straight => DVec2::Y * fraction,
        }
    }

    pub(crate) fn end(&self) -> DVec2 {
        self.at(1.0)
    }

    pub(crate) fn length(&self) -> f64 {
        self.points().windows(2).map(|pair| pair[0].distance(pair[1])).sum()
    }
}
