//! The coordinates in which a system's maps stretch least.
//!
//! A map that turns along an ellipse may stretch some lengths although its powers contract. In
//! coordinates where the ellipse is a circle, the map itself contracts. Bounding discs are about
//! 1/(1 − stretch) steps wide, so even a small gain matters. In space the ellipse is an ellipsoid.

use glam::{DAffine3, DMat3, DVec2};

use super::{CONTRACTING, System};
use crate::tree::Vector;
use crate::tree::generator::Geometry;

/// Below this stretch there is little to gain, and the user's own coordinates are kept.
const GOOD_ENOUGH: f64 = 0.9;
/// Bounds the search, which usually ends within a hundred moves.
const MAX_MOVES: usize = 400;
const DIRECTIONS: u8 = 16;

/// An ellipse in each of the planes xy, yz and zx. A planar system uses only the first.
type Ellipses = [DVec2; 3];

/// The basis that makes the discs smallest, found by pattern search over all ellipses of unit area.
pub fn roundest<M: Geometry>(system: &System<M>) -> M {
    if system.greatest_stretch() <= GOOD_ENOUGH {
        return M::IDENTITY;
    }
    let basis = |ellipses: Ellipses| M::lowered(basis(ellipses));
    let planes = if M::Vector::IN_SPACE { 3 } else { 1 };
    let cost = |ellipses: Ellipses| {
        let greatest = system.in_basis(basis(ellipses)).greatest_stretch();
        let elongation = basis(ellipses).stretch().powi(2);
        // Past the limit the cost goes on rising steeply, which leads the search back.
        elongation.ln() - (1.0 - greatest.min(CONTRACTING)).ln()
            + 1e3 * (greatest - CONTRACTING).max(0.0)
    };
    let mut ellipses = Ellipses::default();
    let mut least = cost(Ellipses::default());
    let mut stride = 0.25;
    for _ in 0..MAX_MOVES {
        let direction =
            |k| DVec2::from_angle(f64::from(k) / f64::from(DIRECTIONS) * std::f64::consts::TAU);
        let moved = move |plane: usize, k| {
            let mut moved = ellipses;
            moved[plane] += stride * direction(k);
            moved
        };
        let neighbours =
            (0..planes).flat_map(|plane| (0..DIRECTIONS).map(move |k| moved(plane, k)));
        match neighbours
            .map(|ellipses| (ellipses, cost(ellipses)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
        {
            Some(best) if best.1 < least => (ellipses, least) = best,
            _ if stride < 1e-4 => break,
            _ => stride /= 2.0,
        }
    }
    // A basis in which the maps still do not contract would only distort the discs.
    let contracts = system.in_basis(basis(ellipses)).greatest_stretch() <= CONTRACTING;
    if contracts { basis(ellipses) } else { M::IDENTITY }
}

/// The product of three symmetric maps of determinant 1, one in each plane. The length of a vector
/// in `ellipses` sets its map's elongation, and half its angle is the direction of the long axis.
fn basis(ellipses: Ellipses) -> DAffine3 {
    let in_plane = |(i, ellipse): (usize, DVec2)| {
        let j = (i + 1) % 3;
        let mean = (1.0 + ellipse.length_squared()).sqrt();
        let mut matrix = DMat3::IDENTITY.to_cols_array_2d();
        (matrix[i][i], matrix[j][j]) = (mean + ellipse.x, mean - ellipse.x);
        (matrix[i][j], matrix[j][i]) = (ellipse.y, ellipse.y);
        DMat3::from_cols_array_2d(&matrix)
    };
    DAffine3::from_mat3(ellipses.into_iter().enumerate().map(in_plane).product())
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

    #[test]
    fn a_turn_along_an_ellipsoid_contracts_too() {
        // 0.8 times the turn that exchanges the axes, in coordinates stretched by 1, 2 and 4.
        let turn = DMat3::from_cols_array(&[0.0, 1.6, 0.0, 0.0, 0.0, 1.6, 0.2, 0.0, 0.0]);
        assert!(System::new(&[DAffine3::from_mat3(turn)], None).unwrap().contracts());
    }
}
