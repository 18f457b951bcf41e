//! The coordinates in which a system's maps stretch least.
//!
//! A map that turns along an ellipse may stretch some lengths although it contracts in the end. In
//! coordinates where that ellipse is a circle it contracts at once. Discs there are about
//! 1/(1 − stretch) steps wide, so even a small gain matters.

use glam::{DAffine2, DMat2, DVec2};

use super::{CONTRACTING, System};
use crate::tree::rules::stretch;

/// Below this stretch there is little to gain, and the user's own coordinates are kept.
const GOOD_ENOUGH: f64 = 0.9;
/// Bounds the search, which usually ends within a hundred moves.
const MAX_MOVES: usize = 400;
const DIRECTIONS: u8 = 16;

/// The basis that makes the discs smallest, found by pattern search over all ellipses of unit area.
pub fn roundest(system: &System) -> DAffine2 {
    if system.greatest_stretch() <= GOOD_ENOUGH {
        return DAffine2::IDENTITY;
    }
    let cost = |shape: DVec2| {
        let greatest = system.in_basis(basis(shape)).greatest_stretch();
        let elongation = stretch(basis(shape).matrix2).powi(2);
        // Past the limit the cost goes on rising steeply, which leads the search back.
        elongation.ln() - (1.0 - greatest.min(CONTRACTING)).ln()
            + 1e3 * (greatest - CONTRACTING).max(0.0)
    };
    let (mut shape, mut least, mut stride) = (DVec2::ZERO, cost(DVec2::ZERO), 0.25);
    for _ in 0..MAX_MOVES {
        let direction =
            |k| DVec2::from_angle(f64::from(k) / f64::from(DIRECTIONS) * std::f64::consts::TAU);
        let neighbours = (0..DIRECTIONS).map(|k| shape + stride * direction(k));
        match neighbours.map(|shape| (shape, cost(shape))).min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some(best) if best.1 < least => (shape, least) = best,
            _ if stride < 1e-4 => break,
            _ => stride /= 2.0,
        }
    }
    // A basis in which the maps still do not contract would only distort the discs.
    let contracts = system.in_basis(basis(shape)).greatest_stretch() <= CONTRACTING;
    if contracts { basis(shape) } else { DAffine2::IDENTITY }
}

/// The symmetric map of determinant 1 that is elongated as far, and as `shape` points.
fn basis(shape: DVec2) -> DAffine2 {
    let mean = (1.0 + shape.length_squared()).sqrt();
    DAffine2::from_mat2(DMat2::from_cols_array(&[mean + shape.x, shape.y, shape.y, mean - shape.x]))
}

#[cfg(test)]
mod tests {
    use super::super::tests::system;
    use super::*;

    #[test]
    fn a_turn_along_an_ellipse_becomes_a_turn_along_a_circle() {
        // 0.9 times a quarter turn, in coordinates stretched threefold.
        let system = system(&[[0.0, -2.7, 0.3, 0.0, 1.0, 0.0, 1.0]]);
        assert!((system.in_basis(roundest(&system)).greatest_stretch() - 0.9).abs() < 1e-3);
    }
}
