//! The recursion: which cut each cell gets, and when it is a twig.
//!
//! A straight tree in a compact convex shape is halved throughout, as in the report. Halving would
//! split a corridor, or the crescent outside a scroll, into ever narrower lanes. So in other trees a
//! branch may go on as a leader and put out shoots. A twig feeds about 2^−depth of the area either way.

use glam::DVec2;

use super::cell::{Cell, area, perimeter};
use super::curl::curl;
use super::cut::{Cut, Manner};
use super::{Branch, Division, Line, Shape, shape};
use crate::tree::Child;
use crate::tree::outline::convex_hull;

/// The letters of the shoots along one branch, and of the trees in a shape of several pieces.
const LETTERS: &[u8] = b"ABCDEFGHIJKMNOPQSTUVWXYZ";

/// The tolerance for flattening curves, as a fraction of the side of a twig's cell. A larger one is
/// quicker, but lets a curve that passes the collision test overlap its neighbours further.
const FLATNESS: f64 = 0.01;

/// A branch records its [`Division`] only if its cell is over 1/`MAX_DIVISIONS` of the shape's
/// area.
const MAX_DIVISIONS: f64 = 200.0;

/// A branch that has yet to grow.
struct Bud {
    parent: Option<usize>,
    letter: u8,
    heading: DVec2,
    cell: Cell,
    /// The branchings that the tree's depth still allows.
    allowed: u32,
    /// How many shoots its branch has put out so far.
    shoots: usize,
}

/// Grows a tree of `depth` branchings in each piece of `shape`, from the point of its boundary that
/// is nearest to `stem`.
pub fn grow(shape: &Shape, stem: DVec2, depth: u32, smooth: bool) -> Vec<Branch> {
    let whole = shape.area();
    let twig = whole / f64::from(depth).exp2();
    let halvings = |cell: &Cell| (cell.area / twig).log2().round() as u32;
    let mut branches = Vec::with_capacity(2 << depth);
    for (piece, &letter) in shape.pieces.iter().zip(LETTERS.iter().cycle()) {
        let cell = shape::open(piece, stem);
        let evenly = !smooth && is_compact(piece);
        // With several pieces, telling them apart is the first branching.
        let allowed = depth.saturating_sub(u32::from(shape.pieces.len() > 1));
        let mut buds =
            vec![Bud { parent: None, letter, heading: cell.inwards(), cell, allowed, shoots: 0 }];
        while let Some(Bud { parent, letter, heading, cell, allowed, shoots }) = buds.pop() {
            let branch = |line| Branch { parent, letter, line, area: cell.area, division: None };
            let mut division = None;
            let is_twig = allowed == 0 || halvings(&cell) == 0;
            let tolerance = || FLATNESS * twig.sqrt().min(2.0 * cell.thickness());
            if smooth
                && is_twig
                && let Some(curl) = curl(&cell, heading, tolerance())
            {
                branches.push(branch(Line::Curved(curl)));
                continue;
            }
            let manner = if smooth {
                Manner::Curved { heading, tolerance: tolerance() }
            } else {
                Manner::Straight
            };
            let cut = if evenly || is_twig {
                Cut::sharing(&cell, manner, 0.5)
            } else {
                Cut::stout(&cell, manner, 0.6 * twig)
            };
            let Some(cut) = cut else { continue };
            if !is_twig {
                let parent = Some(branches.len());
                let heading = cut.branch.heading();
                let bud = |letter, cell| Bud {
                    parent,
                    letter,
                    heading,
                    cell,
                    allowed: allowed - 1,
                    shoots: 0,
                };
                let [left, right] = cell.split(&cut.points, cut.edge, cut.fork);
                division = (cell.area * MAX_DIVISIONS > whole).then(|| {
                    Box::new(Division {
                        cut: cut.points.clone(),
                        centroids: [left.centroid, right.centroid],
                    })
                });
                let mut pair = [bud(b'R', right), bud(b'L', left)];
                // A part too large for the depth that is left goes on as the same branch.
                let larger = usize::from(pair[1].cell.area > pair[0].cell.area);
                let leader = &pair[larger].cell;
                let shed = pair[1 - larger].cell.area;
                if halvings(leader) >= allowed && (0.1 * twig..0.45 * cell.area).contains(&shed) {
                    let leader = &mut pair[larger];
                    (leader.letter, leader.allowed, leader.shoots) =
                        (Child::SAME_BRANCH, allowed, shoots + 1);
                    pair[1 - larger].letter = LETTERS[shoots % LETTERS.len()];
                }
                buds.extend(pair);
            }
            branches.push(Branch { division, ..branch(cut.branch) });
        }
    }
    branches
}

/// Whether a piece is nearly convex, and no more slender than a rectangle of 8 by 1.
fn is_compact(piece: &[Vec<DVec2>]) -> bool {
    let [ring] = piece else { return false };
    area(ring) >= 0.97 * area(&convex_hull(ring.clone(), 0.0)).abs()
        && perimeter(ring).powi(2) <= 41.0 * area(ring)
}
