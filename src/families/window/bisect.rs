//! The search for a cut that divides a cell in two.
//!
//! Three forms are tried in turn: one straight or curved stroke, a simplified route with few bends,
//! and the full route. The tree's guarantees rest only on checking each cut against its cell.

use glam::DVec2;

use super::cell::{Cell, meet};
use super::cut::{Cut, Manner};
use super::route::Route;
use super::spline;
use super::stroke::{SLENDER_CHORD, stroke};

/// A cut's clearance from its cell's reflex corners, in mean thicknesses of the cell. A larger one
/// gives wider necks, and more shoots and bends.
const CLEARANCE: f64 = 0.4;

impl Cut {
    /// A cut with `share` of the cell on its right: one stroke if that has room, or else a route.
    /// Only rounding in a degenerate cell can leave none.
    pub fn sharing(cell: &Cell, manner: Manner, share: f64) -> Option<Self> {
        let fits = |cut: &Self| cell.is_cut_by(&cut.points, cut.edge);
        let is_valid = |cut: &Self| fits(cut) && !crosses_itself(&cut.points);
        let has_clearance =
            |cut: &Self| fits(cut) && cell.is_clear_of(&cut.points, 0.5 * CLEARANCE);
        stroke(cell, manner, share, false, has_clearance).or_else(|| {
            let route = Route::new(cell, share);
            (route.as_ref().and_then(|route| detours(cell, route, manner, share).find(is_valid)))
                .or_else(|| stroke(cell, manner, share, false, fits))
                .or_else(|| {
                    route.map(|route| Self::bent(route.points, route.edge)).filter(is_valid)
                })
        })
    }

    /// The most even cut that leaves neither a neck nor a sliver, nor a part smaller than `least`.
    /// In a corridor that is a shoot to one side, where halving would make two narrow lanes.
    pub fn stout(cell: &Cell, manner: Manner, least: f64) -> Option<Self> {
        let has_clearance = |cut: &Self| {
            cell.is_cut_by(&cut.points, cut.edge) && cell.is_clear_of(&cut.points, CLEARANCE)
        };
        let with = |share: f64| stroke(cell, manner, share, true, has_clearance);
        let shorter = |sides: [Option<Self>; 2]| {
            sides.into_iter().flatten().min_by(|a, b| a.length().total_cmp(&b.length()))
        };
        let smallest = least / cell.area;
        let shares = std::iter::successors(Some(0.42), |share| Some(0.8 * share));
        let shoot = |share: f64| shorter([share, 1.0 - share].map(with));
        with(0.5).or_else(|| shares.take_while(|&share| share >= smallest).find_map(shoot)).or_else(
            || {
                // Where the corridor is narrower than a twig's cell, every part is a sliver.
                let half = Self::sharing(cell, manner, 0.5)?;
                if smallest > 0.3 || half.length().powi(2) < 4.0 * SLENDER_CHORD[0] * cell.area {
                    return Some(half);
                }
                let sides =
                    [smallest, 1.0 - smallest].map(|share| Self::sharing(cell, manner, share));
                shorter(sides).or(Some(half))
            },
        )
    }
}

/// The route with its small bends taken out, from the simplest form to the most faithful.
fn detours(cell: &Cell, route: &Route, manner: Manner, share: f64) -> impl Iterator<Item = Cut> {
    // Each pair is the simplification's tolerance, and how far a curve keeps the inherited heading.
    // Both are fractions of the local clearance.
    let forms = [(0.5, 0.3), (0.25, 0.1), (0.1, 0.02), (0.02, 0.002), (0.02, 0.0)];
    forms.into_iter().map(move |(slack, lead)| {
        let draw = |mut corners: Vec<DVec2>| match manner {
            Manner::Straight => Cut::bent(corners, route.edge),
            Manner::Curved { heading, tolerance } => {
                let room = cell.clearance(corners[1]).max(corners[0].distance(corners[1]));
                if lead > 0.0 {
                    corners.insert(1, corners[0] + heading * lead * room);
                }
                let (curve, spans) = spline::rounded(&corners);
                Cut::curved(curve, spans, route.edge, tolerance)
            }
        };
        balanced(cell, share, &route.straightened(cell, slack), draw)
    })
}

/// Draws a cut through `corners`, moved sideways within their clearance until it has its `share`.
fn balanced(cell: &Cell, share: f64, corners: &[DVec2], draw: impl Fn(Vec<DVec2>) -> Cut) -> Cut {
    let aside = |near: &[DVec2]| {
        let along =
            (near[1] - near[0]).normalize_or_zero() + (near[2] - near[1]).normalize_or_zero();
        along.normalize_or_zero().perp() * cell.clearance(near[1])
    };
    let asides: Vec<DVec2> = corners.windows(3).map(aside).collect();
    let moved = |shift: f64| {
        let mut corners = corners.to_vec();
        corners[1..].iter_mut().zip(&asides).for_each(|(corner, aside)| *corner += shift * *aside);
        let cut = draw(corners);
        (cell.area_right_of(&cut.points, cut.edge) / cell.area - share, cut)
    };
    let mut last = (0.0, moved(0.0).0);
    let mut shift = 0.05;
    for _ in 0..3 {
        let excess = moved(shift).0;
        let secant = shift - excess * (shift - last.0) / (excess - last.1);
        last = (shift, excess);
        shift = if secant.is_finite() { secant.clamp(-0.5, 0.5) } else { shift };
    }
    moved(shift).1
}

fn crosses_itself(path: &[DVec2]) -> bool {
    let steps = || path.windows(2).map(|step| [step[0], step[1]]);
    steps().enumerate().any(|(index, step)| steps().skip(index + 2).any(|later| meet(step, later)))
}
