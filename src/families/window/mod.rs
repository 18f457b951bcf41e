//! Trees that fill a window, after the Sidi Saiyyed report.
//!
//! A cut from the stem parts the shape into two cells of equal area. The first part of that cut is a
//! branch, and its end is the stem of both cells, which are cut in turn. A branch lies strictly
//! inside its own cell and on the boundary of all later ones, so none leaves the shape and no two
//! cross. A smooth tree is cut along curves, which gives it the same guarantees; bending the
//! straight tree's branches afterwards would run them through their own twigs.
//!
//! A cell has few corners however deep it lies, so the time is linear in the branches.

mod bisect;
mod boolean;
mod cell;
mod curl;
mod cut;
mod grow;
mod route;
mod rules;
mod shape;
mod spline;
mod stroke;
#[cfg(test)]
mod tests;

use glam::DVec2;

#[cfg(feature = "app")]
pub use boolean::ROUND_STEP;
pub use grow::grow;
pub use rules::rules;
pub use shape::{FLATNESS, MAX_CORNERS, Shape, flattened};
use spline::Cubic;

/// The deepest tree: half a million branches, each of which is stored.
pub const MAX_DEPTH: u32 = 18;

/// A branch's centre line, in world units.
#[derive(Clone, Debug, PartialEq)]
pub enum Line {
    /// A polyline, which has more than one piece only where the shape makes it bend.
    Straight(Vec<DVec2>),
    /// Spans that join without a corner.
    Curved(Vec<Cubic>),
}

/// One branch of a window tree.
#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    /// The index of its parent, which comes earlier. A trunk has none.
    pub parent: Option<usize>,
    /// What it adds to an address: `L`, `R`, a shoot's letter, or nothing for a leader.
    pub letter: u8,
    pub line: Line,
    /// The area of its cell, which its subtree fills.
    pub area: f64,
    /// How it divided its cell. Only the first few levels record this.
    pub division: Option<Box<Division>>,
}

/// One step of the report's construction, in world units.
#[derive(Clone, Debug, PartialEq)]
pub struct Division {
    /// From the stem to the boundary.
    pub cut: Vec<DVec2>,
    /// The centroids of the cells to the left and right of the cut.
    pub centroids: [DVec2; 2],
}

impl Line {
    /// The direction in which it ends.
    fn heading(&self) -> DVec2 {
        let last = match self {
            Self::Straight(points) => &points[points.len() - 2..],
            Self::Curved(spans) => &spans[spans.len() - 1].0[2..],
        };
        (last[1] - last[0]).normalize()
    }
}
