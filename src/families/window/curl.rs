//! The curl in which a smooth tree's twig ends.
//!
//! It is a spiral whose radius of curvature falls evenly with its turn: part of a circle's
//! involute. It is leaned and stretched towards the cell's centroid, then shrunk until it fits.

use std::sync::LazyLock;

use glam::{DMat2, DVec2};

use super::cell::Cell;
use super::spline::Cubic;

/// A spiral that leaves the origin along the x axis and winds in towards (0, 1).
static SPIRAL: LazyLock<Vec<Cubic>> = LazyLock::new(|| {
    const SPANS: usize = 5;
    let step = std::f64::consts::FRAC_PI_2;
    // The radius ends at 0.15 of its first value.
    let fall = 0.85 / (SPANS as f64 * step);
    let knot = |index: usize| {
        let turn = index as f64 * step;
        let heading = DVec2::from_angle(turn);
        let radius = 1.0 - fall * turn;
        let position = DVec2::new(fall, 1.0) - radius * heading.perp() - fall * heading;
        (position, heading * radius * (4.0 / 3.0) * (0.25 * step).tan())
    };
    let span = |index: usize| {
        let [(start, leaving), (end, arriving)] = [index, index + 1].map(knot);
        Cubic([start, start + leaving, end - arriving, end])
    };
    (0..SPANS).map(span).collect()
});

/// The largest curl that leaves the stem along `heading` and fits the cell, unless it is tiny.
pub fn curl(cell: &Cell, heading: DVec2, tolerance: f64) -> Option<Vec<Cubic>> {
    let stem = cell.stem();
    let size = cell.area.sqrt();
    let middle = cell.centroid - stem;
    let across = heading.perp_dot(middle);
    // The limits keep it from looking squashed.
    let lean = (heading.dot(middle) / across.abs()).clamp(-0.3, 0.5);
    let wide = (0.25 * cell.area / (across * across)).clamp(0.9, 1.15);
    let frame = DMat2::from_cols(heading * wide, heading.perp() * across.signum() + heading * lean);
    let placed = |scale: f64| {
        SPIRAL.iter().map(move |span| Cubic(span.0.map(|point| stem + scale * (frame * point))))
    };
    let mut points = Vec::new();
    let mut fits = |scale: f64| {
        points.clear();
        points.push(stem);
        placed(scale).for_each(|span| span.flatten(tolerance, &mut points));
        cell.holds(&points)
    };
    // Take the second largest size that fits, to leave a gap to the neighbours.
    let scales = (0..13).map(|step| 0.65 * size * 0.88f64.powi(step));
    Some(placed(scales.filter(|&scale| fits(scale)).nth(1)?).collect())
}
