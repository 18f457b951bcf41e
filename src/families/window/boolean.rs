//! Shapes made from others: unions, differences and offsets. The results may be empty.

use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;
use i_overlay::mesh::float::outline::offset::OutlineOffset;
use i_overlay::mesh::float::stroke::offset::StrokeOffset;
use i_overlay::mesh::float::style::{LineCap, LineJoin, OutlineStyle, StrokeStyle};

use super::shape::{Shape, as_arrays};
use crate::tree::outline::simplified;

/// An offset keeps corners sharp down to this inner angle, in radians.
const SHARPEST: f64 = 0.2;

/// The angle of each chord of a round end or join, in radians. A smaller one adds corners.
pub const ROUND_STEP: f64 = 0.25;

impl Shape {
    /// What closed `contours` enclose, without the checks and repairs of [`Shape::new`].
    pub fn enclosed(contours: &[Vec<DVec2>], even_odd: bool) -> Self {
        let rule = if even_odd { FillRule::EvenOdd } else { FillRule::NonZero };
        Self::from_overlay(as_arrays(contours.iter()).simplify_shape(rule))
    }

    /// All that lies within `reach` of open `lines`.
    pub fn near(lines: &[Vec<DVec2>], reach: f64) -> Self {
        let style = (StrokeStyle::new(2.0 * reach).line_join(LineJoin::Round(ROUND_STEP)))
            .start_cap(LineCap::Round(ROUND_STEP))
            .end_cap(LineCap::Round(ROUND_STEP));
        Self::from_overlay(as_arrays(lines.iter()).stroke(style, false))
    }

    pub fn union<'a>(shapes: impl IntoIterator<Item = &'a Self>) -> Self {
        let rings = as_arrays(shapes.into_iter().flat_map(Self::rings));
        Self::from_overlay(rings.simplify_shape(FillRule::NonZero))
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.combined(other, OverlayRule::Difference)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.combined(other, OverlayRule::Intersect)
    }

    fn combined(&self, other: &Self, rule: OverlayRule) -> Self {
        Self::from_overlay(self.to_overlay().overlay(&other.to_overlay(), rule, FillRule::NonZero))
    }

    /// The shape with every edge moved outwards by `distance`, or inwards if that is negative.
    pub fn offset(&self, distance: f64) -> Self {
        let style = OutlineStyle::new(distance).line_join(LineJoin::Miter(SHARPEST));
        Self::from_overlay(self.to_overlay().outline(&style))
    }

    /// The shape with fewer corners, and a boundary that has moved by at most `tolerance`.
    pub fn simplified(&self, tolerance: f64) -> Self {
        let ring = |ring: &Vec<DVec2>| simplified(&[ring, &ring[..1]].concat(), tolerance);
        Self::enclosed(&self.rings().map(ring).collect::<Vec<_>>(), false)
    }

    /// Each connected piece as a shape of its own, largest first.
    pub fn parts(self) -> impl Iterator<Item = Self> {
        self.pieces.into_iter().map(|piece| Self { pieces: vec![piece] })
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }
}

impl FromIterator<Self> for Shape {
    /// Gathers shapes that do not touch.
    fn from_iter<T: IntoIterator<Item = Self>>(parts: T) -> Self {
        Self { pieces: parts.into_iter().flat_map(|part| part.pieces).collect() }
    }
}
