//! A cut through a cell. Its first part is a branch, and ends at its fork.

use glam::DVec2;

use super::Line;
use super::spline::Cubic;

/// How a cut is drawn.
#[derive(Clone, Copy)]
pub enum Manner {
    Straight,
    /// As a curve that leaves along `heading`, flattened to within `tolerance`.
    Curved {
        heading: DVec2,
        tolerance: f64,
    },
}

/// A cut through a cell.
pub struct Cut {
    /// From the stem to the boundary.
    pub points: Vec<DVec2>,
    /// The edge of the cell on which it ends.
    pub edge: usize,
    /// The index of the point at which the branch ends.
    pub fork: usize,
    pub branch: Line,
}

impl Cut {
    pub fn length(&self) -> f64 {
        self.points.windows(2).map(|step| step[0].distance(step[1])).sum()
    }

    /// A polyline cut, with the fork about half way along.
    pub fn bent(mut points: Vec<DVec2>, edge: usize) -> Self {
        let length = |step: &[DVec2]| step[0].distance(step[1]);
        let mut left = 0.5 * points.windows(2).map(length).sum::<f64>();
        let mut fork = 1;
        while fork + 1 < points.len() && left > length(&points[fork - 1..]) {
            left -= length(&points[fork - 1..]);
            fork += 1;
        }
        // Use a nearby bend as the fork, to avoid a very short segment.
        match left / length(&points[fork - 1..]) {
            ..0.3 if fork > 1 => fork -= 1,
            0.7.. if fork + 1 < points.len() => {}
            part => points.insert(fork, points[fork - 1].lerp(points[fork], part)),
        }
        Self { branch: Line::Straight(points[..=fork].to_vec()), points, edge, fork }
    }

    /// A curve whose first `spans` are the branch.
    pub fn curved(mut curve: Vec<Cubic>, spans: usize, edge: usize, tolerance: f64) -> Self {
        let mut points = Vec::with_capacity(16);
        points.push(curve[0].0[0]);
        curve[..spans].iter().for_each(|span| span.flatten(tolerance, &mut points));
        let fork = points.len() - 1;
        // The children leave at a tangent, so add a point just past the fork to keep the polyline
        // close to the curve there.
        points.push(curve[spans].at(0.02));
        curve[spans..].iter().for_each(|span| span.flatten(tolerance, &mut points));
        curve.truncate(spans);
        Self { points, edge, fork, branch: Line::Curved(curve) }
    }
}
