//! Merging of duplicate and overlapping strokes.

use std::collections::HashSet;
use std::f64::consts::PI;

use kurbo::{Line, ParamCurve, PathSeg, Point, Vec2};

use super::sheet::JOIN;

/// Lines whose directions differ by less than this many radians count as parallel. Across a page
/// they diverge by far less than [`JOIN`].
const PARALLEL: f64 = 1e-7;

/// The angle, in radians, at which directions wrap round (modulo π). It is arbitrary, so that no
/// regular figure has lines along it.
const SEAM: f64 = 0.123_456;

/// A hash key that coincident points share: their cell in a grid of side [`JOIN`]. The grid is
/// shifted so that round numbers lie inside cells.
pub fn cell(point: Point) -> [i64; 2] {
    [point.x, point.y].map(|value| (value / JOIN + 0.371).floor() as i64)
}

/// `strokes` without duplicates. Collinear lines that overlap or touch are merged.
pub fn each_once(strokes: impl Iterator<Item = PathSeg>) -> Vec<PathSeg> {
    let (mut kept, mut lines, mut known) = (Vec::new(), Vec::new(), HashSet::new());
    for stroke in strokes {
        match stroke {
            PathSeg::Line(line) if line.p0 != line.p1 => {
                lines.push((((line.p1 - line.p0).angle() - SEAM).rem_euclid(PI), line));
            }
            _ => {
                let cells = |way: PathSeg| [0.0, 0.25, 0.75, 1.0].map(|t| cell(way.eval(t)));
                if known.insert(cells(stroke).min(cells(stroke.reverse()))) {
                    kept.push(stroke);
                }
            }
        }
    }
    for parallel in clusters(&mut lines, PARALLEL) {
        let direction = Vec2::from_angle(parallel[0].0 + SEAM);
        let along = |point: Point| direction.dot(point.to_vec2());
        for (key, line) in parallel.iter_mut() {
            *key = direction.cross(line.midpoint().to_vec2());
            *line = if along(line.p0) > along(line.p1) { line.reversed() } else { *line };
        }
        for in_line in clusters(parallel, JOIN) {
            in_line.sort_by(|a, b| along(a.1.p0).total_cmp(&along(b.1.p0)));
            let mut run = in_line[0].1;
            for &(_, line) in &in_line[1..] {
                if along(line.p0) > along(run.p1) + JOIN {
                    kept.push(std::mem::replace(&mut run, line).into());
                } else if along(line.p1) > along(run.p1) {
                    run.p1 = line.p1;
                }
            }
            kept.push(run.into());
        }
    }
    kept
}

/// `strokes` in their original order, with each line merged into the previous one if it continues
/// it in a straight line.
pub fn straightened(mut strokes: Vec<PathSeg>) -> Vec<PathSeg> {
    strokes.dedup_by(|next, last| {
        let (PathSeg::Line(next), PathSeg::Line(last)) = (next, last) else { return false };
        let (ahead, behind) = (next.p1 - next.p0, last.p1 - last.p0);
        let goes_on = last.p1.distance(next.p0) <= JOIN
            && behind.cross(ahead).abs() < PARALLEL * behind.dot(ahead);
        last.p1 = if goes_on { next.p1 } else { last.p1 };
        goes_on
    });
    strokes
}

/// Sorts lines by their keys, and cuts the list into runs whose keys span at most `width`.
fn clusters(mut lines: &mut [(f64, Line)], width: f64) -> impl Iterator<Item = &mut [(f64, Line)]> {
    lines.sort_by(|a, b| a.0.total_cmp(&b.0));
    std::iter::from_fn(move || {
        let first = lines.first()?.0;
        let count = lines.partition_point(|line| line.0 <= first + width).max(1);
        lines.split_off_mut(..count)
    })
}

#[cfg(test)]
mod tests {
    use kurbo::CubicBez;

    use super::*;

    #[test]
    fn overlaps_and_runs_become_one_line_and_gaps_stay() {
        let line =
            |from: f64, to: f64| PathSeg::from(Line::new((from, 2.0 * from), (to, 2.0 * to)));
        let curve = PathSeg::from(CubicBez::new((0., 0.), (1., 0.), (2., 1.), (2., 2.)));
        let beside = PathSeg::from(Line::new((0.0, 0.1), (1.0, 2.1)));
        let strokes = [line(3., 1.), curve, line(0., 2.), line(3., 4.), line(5., 6.), beside];
        let found = each_once(strokes.into_iter().chain(strokes.map(|stroke| stroke.reverse())));
        assert_eq!(found, [curve, line(0., 4.), line(5., 6.), beside]);
    }
}
