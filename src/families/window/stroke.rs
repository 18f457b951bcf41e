//! Cuts made by one stroke, straight or curved.
//!
//! The area on a stroke's right is the fan of triangles from the stem to its end, less its bulge.
//! That is continuous along the boundary, so one walk round the cell finds the ends.

use glam::DVec2;

use super::Line;
use super::cell::{Cell, Place, SAME, nearest};
use super::cut::{Cut, Manner};
use super::spline::Cubic;

/// The weight of a curve's clearance against its fullness, in its rating. A larger one gives more
/// even cells and flatter scrolls.
const CLEARANCE_WEIGHT: f64 = 6.0;

/// How far before the centroid a curve forks, in units of √(cell area). A larger value gives the
/// children room to turn, and a smaller one fills the far side better.
const LEAD: f64 = 0.17;

/// The limit on a stout chord's squared length over the area that it cuts off: first for a half,
/// then for a shoot. Halving a square gives 2. A lower limit gives rounder cells, and fewer even
/// forks.
pub const SLENDER_CHORD: [f64; 2] = [10.0, 7.0];

/// As [`SLENDER_CHORD`], for a curve. It is lower, since twigs need round cells to curl in.
const SLENDER_CURVE: f64 = 6.0;

/// The greatest curvature of a stout curve, times √(cell area). A higher limit allows hairpins.
const MAX_CURVATURE: f64 = 9.0;

/// The first single stroke with `share` of the cell on its right that `accept` takes.
/// A `stout` one must be neither long for the area that it cuts off, nor tightly bent.
pub fn stroke(
    cell: &Cell,
    manner: Manner,
    share: f64,
    stout: bool,
    accept: impl Fn(&Cut) -> bool,
) -> Option<Cut> {
    match manner {
        Manner::Straight => {
            let slenderness = SLENDER_CHORD[usize::from(share != 0.5)];
            let limit = slenderness * share.min(1.0 - share) * cell.area;
            let short =
                |cut: &Cut| !stout || cut.points[0].distance_squared(cut.points[2]) <= limit;
            chords(cell, share).filter(short).find(accept)
        }
        Manner::Curved { heading, tolerance } => {
            sweeps(cell, share, stout, heading, tolerance).find(accept)
        }
    }
}

/// The fork of an uneven cut, as a fraction of the cut: the point farthest from the boundary.
fn roomiest(cell: &Cell, at: impl Fn(f64) -> DVec2) -> f64 {
    let rated = [0.3, 0.4, 0.5, 0.6, 0.7].map(|t| (cell.clearance(at(t)), t));
    rated.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.5, |best| best.1)
}

/// Where a stroke from the stem has `share` of the cell on its right, if nothing stands in its way.
/// `bulge` is the area between the stroke to a point and its chord, on the chord's right.
fn ends(cell: &Cell, share: f64, bulge: impl Fn(DVec2) -> f64) -> impl Iterator<Item = Place> {
    let mut excess = -share * cell.area;
    let mut before = excess - bulge(cell.vertex(1));
    (1..cell.ring.len() - 1).filter_map(move |edge| {
        let a = cell.ring[edge];
        let b = cell.ring[edge + 1];
        let swept = cell.swept(edge);
        let base = excess;
        let error = |t: f64| base + t * swept - bulge(a.lerp(b, t));
        let mut bracket = [(0.0, before), (1.0, error(1.0))];
        (excess, before) = (excess + swept, bracket[1].1);
        if !(bracket[0].1 < 0.0 && bracket[1].1 >= 0.0) {
            return None;
        }
        // False position: exact at once for a straight stroke.
        let mut t = 0.0;
        for _ in 0..30 {
            let [(t0, e0), (t1, e1)] = bracket;
            t = t0 + (t1 - t0) * e0 / (e0 - e1);
            let found = error(t);
            if found.abs() < 1e-7 * cell.area {
                break;
            }
            bracket[usize::from(found > 0.0)] = (t, found);
        }
        let point = if t < SAME {
            a
        } else if t > 1.0 - SAME {
            b
        } else {
            a.lerp(b, t)
        };
        Some(Place { edge, point })
    })
}

/// The report's cut. Its fork is the centroid of the stem and the two halves' centroids, which is
/// two thirds of the way to the cell's centroid, moved to the nearest point of the cut.
fn chords(cell: &Cell, share: f64) -> impl Iterator<Item = Cut> {
    let stem = cell.stem();
    ends(cell, share, |_| 0.0).map(move |Place { edge, point: end }| {
        let middle = [stem.lerp(end, 0.15), stem.lerp(end, 0.75)];
        let fork = if share == 0.5 {
            nearest(middle, stem.lerp(cell.centroid, 2.0 / 3.0))
        } else {
            stem.lerp(end, roomiest(cell, |t| stem.lerp(end, t)))
        };
        Cut {
            points: vec![stem, fork, end],
            edge,
            fork: 1,
            branch: Line::Straight(vec![stem, fork]),
        }
    })
}

/// Single curves that leave along `heading`, the best rated first.
///
/// A full curve makes a round scroll, but can squeeze its outer half into a thin crescent. So each
/// is rated by its fullness, the room that it leaves beside its middle, and its tightest bend.
fn sweeps(
    cell: &Cell,
    share: f64,
    stout: bool,
    heading: DVec2,
    tolerance: f64,
) -> impl Iterator<Item = Cut> {
    let stem = cell.stem();
    let size = (2.0 * share.min(1.0 - share) * cell.area).sqrt();
    let mut rated = Vec::new();
    for fullness in [0.85, 0.7, 0.55, 0.4, 0.25, 0.12] {
        let sweep = move |end| Cubic::sweep(stem, heading, end, fullness);
        for Place { edge, point } in ends(cell, share, |end| sweep(end).bulge()) {
            let curve = sweep(point);
            let curvatures = (0..8).map(|step| curve.curvature(0.08 * f64::from(step)));
            let tightness = size * curvatures.fold(0.0, f64::max);
            let slenderness = 2.0 * (curve.length() / size).powi(2);
            if stout && (tightness > MAX_CURVATURE || slenderness > SLENDER_CURVE) {
                continue;
            }
            let room = [0.45, 0.7].map(|t| cell.clearance(curve.at(t)) / size);
            let rating =
                fullness + CLEARANCE_WEIGHT * room[0].min(room[1]).min(0.3) - 0.03 * tightness;
            rated.push((rating, curve, edge));
        }
    }
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    rated.into_iter().map(move |(_, curve, edge)| {
        let reached = |&t: &f64| {
            let [.., handle, point] = curve.split(t)[0].0;
            (cell.centroid - point).dot((point - handle).normalize()) < LEAD * size
        };
        let fork = if share == 0.5 {
            (12..22).map(|step| f64::from(step) / 40.0).find(reached).unwrap_or(0.55)
        } else {
            roomiest(cell, |t| curve.at(t))
        };
        Cut::curved(curve.split(fork).to_vec(), 1, edge, tolerance)
    })
}
