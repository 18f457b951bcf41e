//! Local changes to the order of a pen's trails, which shorten its travel between them.

use kurbo::{ParamCurve, PathSeg, Point};

use super::sheet::JOIN;
use super::unused::Unused;

/// How many changes are tried at each trail, and how many passes are made. Both trade running time
/// for less pen travel.
const TRIES: usize = 48;
const PASSES: usize = 4;

/// The budget of reversals to try in one pass, which takes milliseconds. Within it, a short tour
/// tries stretches longer than [`TRIES`].
const STRETCHES: usize = 1 << 20;

/// Strokes that are drawn without lifting the pen.
pub type Trail = Vec<PathSeg>;

fn reverse(trail: &mut Trail) {
    trail.reverse();
    trail.iter_mut().for_each(|stroke| *stroke = stroke.reverse());
}

pub fn ends(trail: &Trail) -> [Point; 2] {
    [trail[0].start(), trail[trail.len() - 1].end()]
}

/// Reverses stretches of `trails` while that shortens the hops at their two ends (2-opt).
pub fn reverse_stretches(trails: &mut [Trail]) {
    let mut all: Vec<[Point; 2]> = trails.iter().map(ends).collect();
    let count = trails.len();
    let longest = TRIES.max(STRETCHES / count.max(1));
    // For each index, whether the stretches that start there are unchanged since they were last
    // tried.
    let mut is_settled = vec![false; count];
    for first in (0..PASSES).flat_map(|_| 1..count) {
        if std::mem::replace(&mut is_settled[first], true) {
            continue;
        }
        for last in first..count.min(first + longest) {
            let (before, after) = (all[first - 1][1], all.get(last + 1).map(|next| next[0]));
            let hops = |entry: Point, exit: Point| {
                before.distance(entry) + after.map_or(0.0, |after| exit.distance(after))
            };
            let entry = all[first][0];
            let exit = all[last][1];
            // One of the two hops must get shorter, which can be told without a square root.
            let is_nearer = |to: Point, new: Point, old: Point| {
                to.distance_squared(new) < to.distance_squared(old)
            };
            let may_help = is_nearer(before, exit, entry)
                || after.is_some_and(|after| is_nearer(after, entry, exit));
            if may_help && hops(exit, entry) < hops(entry, exit) - JOIN {
                is_settled[first.saturating_sub(longest)..count.min(last + 2)].fill(false);
                all[first..=last].reverse();
                trails[first..=last].reverse();
                for (trail, ends) in trails[first..=last].iter_mut().zip(&mut all[first..=last]) {
                    ends.reverse();
                    reverse(trail);
                }
            }
        }
    }
}

/// Moves single trails into hops that pass near them, wherever that shortens the travel (Or-opt).
/// It picks up those that a tour by nearest neighbours leaves behind. The first and last stay.
pub fn relocate(mut trails: Vec<Trail>) -> Vec<Trail> {
    // Trail t has the ends 2t and 2t + 1. `hops` gives, for each end, the end that a hop joins it
    // to.
    let points: Vec<Point> = trails.iter().flat_map(ends).collect();
    let hop = |end: usize| {
        let other = if end.is_multiple_of(2) { end.checked_sub(1)? } else { end + 1 };
        (other < points.len()).then_some(other)
    };
    let mut hops: Vec<Option<usize>> = (0..points.len()).map(hop).collect();
    let all = Unused::new(points.iter().copied());
    let gap = |a: usize, b: usize| points[a].distance(points[b]);
    for a in 0..points.len() {
        let b = a ^ 1;
        let (Some(before), Some(after)) = (hops[a], hops[b]) else { continue };
        let saving = gap(before, a) + gap(b, after) - gap(before, after);
        let places = all.within(points[a], saving, TRIES).into_iter().filter_map(|c| {
            let d = hops[c].filter(|&d| ![c, d].iter().any(|&end| end == a || end == b))?;
            Some((gap(c, a) + gap(b, d) - gap(c, d), c, d))
        });
        let best = places.min_by(|x, y| x.0.total_cmp(&y.0));
        if let Some((_, c, d)) = best.filter(|&(cost, ..)| cost < saving - JOIN) {
            for (from, to) in [(before, after), (c, a), (b, d)] {
                (hops[from], hops[to]) = (Some(to), Some(from));
            }
        }
    }
    let first = (!trails.is_empty()).then_some(0);
    let take = |entry: usize| {
        let mut trail = std::mem::take(&mut trails[entry / 2]);
        if !entry.is_multiple_of(2) {
            reverse(&mut trail);
        }
        trail
    };
    std::iter::successors(first, |&entry| hops[entry ^ 1]).map(take).collect()
}

#[cfg(test)]
mod tests {
    use kurbo::Line;

    use super::*;

    #[test]
    fn a_dash_that_was_left_behind_takes_its_place_in_the_row() {
        let dash = |from: f64, to: f64| vec![PathSeg::from(Line::new((from, 0.0), (to, 0.0)))];
        let row = [0.0, 2.0, 4.0, 6.0, 8.0].map(|from| dash(from, from + 1.0));
        let mut trails = [0, 3, 1, 2, 4].map(|place| row[place].clone()).to_vec();
        reverse(&mut trails[1]);
        assert_eq!(relocate(trails), row);
    }
}
