//! The outline that a window tree fills, and its size on paper.

use glam::DVec2;

use crate::families::window::{Division, Shape};
use crate::tree::Bounds;

/// An outline that a tree fills, in world units.
#[derive(Debug)]
pub struct Outline {
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub shape: Shape,
    /// Where the tree starts.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub stem: DVec2,
    /// The page, if the outline has a physical size.
    pub page: Option<Page>,
    /// Multiplies a point of the world to give the outline's own coordinates, whose y may point down.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub axes: DVec2,
    /// The first steps of its tree's construction.
    pub divisions: Vec<Division>,
}

/// The sheet on which a window prints at its true size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Page {
    /// In world units.
    pub bounds: Bounds,
    pub mm_per_unit: f64,
    /// The pixels per inch assumed for its size, or `None` if the outline gave a physical length.
    pub dpi: Option<f64>,
}
