//! Divides any cell's area in a given ratio, however the cell winds.
//!
//! The route walks through the cell's constrained Delaunay triangulation, which is built lazily. It
//! enters each triangle through one side, the **gate**, and leaves by the side beyond which it must
//! end. It crosses each gate at a point from which both parts can still reach their target areas,
//! so when the gate is an edge of the cell, the ratio is exact.

use glam::DVec2;

use super::cell::{Cell, edges, nearest, turn};

/// A polyline from the stem to the boundary.
pub struct Route {
    pub points: Vec<DVec2>,
    /// The edge of the cell on which it ends.
    pub edge: usize,
}

impl Route {
    /// The route with `share` of `cell` on its right, unless the cell is degenerate.
    pub fn new(cell: &Cell, share: f64) -> Option<Self> {
        let stem = cell.stem();
        let count = cell.ring.len();
        let mut swept = vec![0.0];
        for index in 0..count {
            swept.push(swept[index] + cell.swept(index));
        }
        // The area between the gate from vertex i to vertex j and the boundary between them.
        let beyond = |i: usize, j: usize| {
            swept[j] - swept[i] - 0.5 * turn(stem, cell.vertex(i), cell.vertex(j))
        };

        let mut points = vec![stem];
        // What the right part still lacks, with the last point joined to the gate's right end.
        let mut lack = share * cell.area;
        // The first gate is the edge that leaves the stem, seen from behind.
        let (mut right, mut left) = (1, count);
        while left > right + 1 {
            let apex = apex(cell, right, left)?;
            let here = points[points.len() - 1];
            let corner = |i: usize, j: usize| 0.5 * turn(here, cell.vertex(i), cell.vertex(j));
            let right_of_apex = corner(right, apex) + beyond(right, apex);
            if lack < right_of_apex {
                left = apex;
            } else {
                lack -= right_of_apex;
                right = apex;
            }
            if left == count {
                // This gate ends at the stem, so the route has yet to set out.
                continue;
            }
            let (ahead, behind) = (corner(right, left), beyond(right, left));
            let [least, most] = [lack - behind, lack].map(|part| (part / ahead).clamp(0.0, 1.0));
            let across = 0.5 * (least + most);
            lack -= across * ahead;
            points.push(cell.vertex(right).lerp(cell.vertex(left), across));
        }
        let sound = points.len() > 1 && points.iter().all(|point| point.is_finite());
        sound.then_some(Self { points, edge: right })
    }

    /// The route simplified by Douglas and Peucker's method, where each point's tolerance is
    /// `slack` times its distance from the boundary. At least one bend is kept.
    pub fn straightened(&self, cell: &Cell, slack: f64) -> Vec<DVec2> {
        let mut points = self.points.clone();
        if let [start, end] = points[..] {
            points.insert(1, start.midpoint(end));
        }
        let room: Vec<f64> = points.iter().map(|&point| cell.clearance(point)).collect();
        let last = points.len() - 1;
        let mut kept = vec![points[0]];
        let mut pending = vec![(0, last)];
        while let Some((from, to)) = pending.pop() {
            let stray =
                |i: usize| points[i].distance(nearest([points[from], points[to]], points[i]));
            let strays = (from + 1..to).any(|i| stray(i) > slack * room[i]);
            match (from + 1..to).max_by(|&a, &b| stray(a).total_cmp(&stray(b))) {
                Some(worst) if strays || to - from == last => {
                    pending.extend([(worst, to), (from, worst)]);
                }
                _ => kept.push(points[to]),
            }
        }
        kept
    }
}

/// The third corner of the Delaunay triangle behind a gate. Of the vertices between the gate's ends
/// that see the whole gate, it is the one at which the gate subtends the greatest angle.
fn apex(cell: &Cell, right: usize, left: usize) -> Option<usize> {
    /// Angles below this many radians count as none, so that a slit's two sides never cross.
    const FLAT: f64 = 1e-10;
    let (a, b) = (cell.vertex(left), cell.vertex(right));
    let side = |from: DVec2, to: DVec2, point: DVec2| {
        let turn = turn(from, to, point);
        let scale = from.distance_squared(to);
        i8::from(turn > FLAT * scale) - i8::from(turn < -FLAT * scale)
    };
    let cotangent = |c: DVec2| (a - c).dot(b - c) / turn(a, b, c);
    let mut candidates: Vec<(f64, usize)> = (right + 1..left)
        .filter(|&index| side(a, b, cell.ring[index]) > 0)
        .map(|index| (cotangent(cell.ring[index]), index))
        .collect();
    candidates.sort_by(|x, y| x.0.total_cmp(&y.0));

    let chain: Vec<DVec2> = (right..=left).map(|index| cell.vertex(index)).collect();
    candidates.into_iter().map(|(_, index)| index).find(|&index| {
        let c = cell.ring[index];
        let blocks = |[p, q]: [DVec2; 2]| {
            let crosses =
                |end| side(end, c, p) * side(end, c, q) < 0 && side(p, q, end) * side(p, q, c) < 0;
            crosses(a)
                || crosses(b)
                || (side(a, b, p) > 0 && side(b, c, p) > 0 && side(c, a, p) > 0)
        };
        cell.opens(index, a.midpoint(b) - c) && !edges(&chain).any(blocks)
    })
}
