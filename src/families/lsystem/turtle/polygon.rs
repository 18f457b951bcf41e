//! Polygons, cut into triangles.
//!
//! A convex one is a fan. Any other loses its ears one by one: an **ear** is a convex corner whose
//! triangle holds no other corner. Only corners that are not convex need be looked for, and a grid
//! finds those, so the time is about linear.

use std::collections::VecDeque;

use glam::{DAffine3, DVec2, DVec3};

use crate::families::lsystem::system::Stop;
use crate::tree::Bounds;

/// Up to this many corners the first ear is always taken, which keeps a bent leaf's folds at its foot.
const FEW: usize = 64;
/// The most corners and cells that are looked at for one polygon, which take a few seconds.
const MAX_WORK: usize = 400_000_000;
/// An area, in a polygon of size 1, that may be only rounding.
const NOISE: f64 = 1e-14;

/// The maps that carry the unit triangle onto those that fill a polygon. It need not be convex or flat.
pub fn triangles(mut corners: Vec<DVec3>) -> Result<Vec<DAffine3>, Stop> {
    let Some(&first) = corners.first() else { return Ok(Vec::new()) };
    let size = corners.iter().map(|corner| corner.distance(first)).fold(0.0, f64::max);
    corners.dedup_by(|a, b| a.distance(*b) <= 1e-9 * size);
    corners.pop_if(|last| last.distance(first) <= 1e-9 * size);
    let area = |[a, b, c]: [DVec3; 3]| ((b - a) / size).cross((c - a) / size);
    let normal: DVec3 = corners.windows(2).map(|pair| area([first, pair[0], pair[1]])).sum();

    let mut triangles = Vec::new();
    let mut rest: Vec<usize> = (0..corners.len()).collect();
    if let Some(normal) = normal.try_normalize().filter(|_| corners.len() > 3) {
        let across = normal.any_orthonormal_vector();
        let flat = |point: DVec3| DVec2::new(point.dot(across), point.dot(normal.cross(across)));
        rest = Ring::new(corners.iter().map(|&c| flat((c - first) / size)).collect())
            .clip(&mut triangles)?;
    }
    triangles.extend(rest.windows(2).skip(1).map(|pair| [rest[0], pair[0], pair[1]]));

    let map = |triangle: [usize; 3]| {
        let [a, b, c] = triangle.map(|index| corners[index]);
        let (across, length) = (area([a, b, c]), a.distance(b).max(a.distance(c)));
        (across.length() > 1e-12)
            .then(|| DAffine3::from_cols(b - a, c - a, across.normalize() * length, a))
    };
    Ok(triangles.into_iter().filter_map(map).collect())
}

/// The corners that are left of an anticlockwise polygon.
struct Ring {
    points: Vec<DVec2>,
    /// The one before each and the one after, unless it is cut off.
    links: Vec<Option<[usize; 2]>>,
    head: usize,
    /// The corners that were not convex at the start, each with its cell, in the cells' order.
    dents: Vec<([usize; 2], usize)>,
    bounds: Bounds,
    cells: f64,
    work: usize,
}

fn turn([a, b, c]: [DVec2; 3]) -> f64 {
    (b - a).perp_dot(c - a)
}

impl Ring {
    fn new(points: Vec<DVec2>) -> Self {
        let count = points.len();
        let links = (0..count).map(|i| Some([(i + count - 1) % count, (i + 1) % count])).collect();
        let (bounds, cells) = (Bounds::around(points.iter().copied()), (count as f64).sqrt());
        let mut ring = Self { points, links, head: 0, dents: Vec::new(), bounds, cells, work: 0 };
        let dents = (0..count).filter(|&index| ring.is_dent(index));
        ring.dents = dents.map(|index| (ring.cell(ring.points[index]), index)).collect();
        ring.dents.sort_unstable();
        ring
    }

    fn cell(&self, point: DVec2) -> [usize; 2] {
        ((point - self.bounds.min) / self.bounds.size() * self.cells).to_array().map(|x| x as usize)
    }

    fn around(&self, index: usize) -> Option<[usize; 3]> {
        self.links[index].map(|[before, after]| [before, index, after])
    }

    fn is_dent(&self, index: usize) -> bool {
        self.around(index).is_some_and(|triangle| turn(triangle.map(|i| self.points[i])) <= NOISE)
    }

    fn corners(&self, from: usize) -> impl Iterator<Item = usize> {
        let next = move |&index: &usize| Some(self.links[index]?[1]).filter(|&next| next != from);
        std::iter::successors(Some(from), next)
    }

    /// Where the outline touches itself, a corner may lie on one of the triangle's own.
    fn is_ear(&mut self, triangle: [usize; 3], may_touch: bool) -> bool {
        let own @ [a, b, c] = triangle.map(|index| self.points[index]);
        if turn(own) <= NOISE {
            // A corner in a straight side goes without a triangle.
            return turn(own) >= -NOISE && self.points.len() > FEW;
        }
        let Bounds { min, max } = Bounds::around(own).grown(1e-9);
        let ([left, low], [right, high]) = (self.cell(min), self.cell(max));
        for column in left..=right {
            let first = self.dents.partition_point(|dent| dent.0 < [column, low]);
            self.work += 8;
            for &(_, index) in
                self.dents[first..].iter().take_while(|dent| dent.0 <= [column, high])
            {
                let p = self.points[index];
                self.work += 1;
                if [[a, b, p], [b, c, p], [c, a, p]].into_iter().all(|side| turn(side) > -NOISE)
                    && !triangle.contains(&index)
                    && self.is_dent(index)
                    && !(may_touch && own.iter().any(|corner| corner.distance(p) < 1e-9))
                {
                    return false;
                }
            }
        }
        true
    }

    /// Cuts off ears, and returns the corners that are left. Those are a fan, unless the outline crosses itself.
    fn clip(mut self, triangles: &mut Vec<[usize; 3]>) -> Result<Vec<usize>, Stop> {
        let mut count = if self.dents.is_empty() { 0 } else { self.points.len() };
        let mut stuck = 0;
        let mut waiting = VecDeque::new();
        while count > 3 && stuck <= 2 {
            let Some((index, triangle)) = waiting.pop_front() else {
                let corners = self.corners(self.head).skip(1).chain([self.head]);
                waiting.extend(corners.map(|index| (index, self.around(index))));
                (stuck, self.work) = (stuck + 1, self.work + count);
                continue;
            };
            if self.work > MAX_WORK {
                return Err(Stop::Limit(format!(
                    "a polygon needs over {MAX_WORK} operations to fill"
                )));
            }
            // A corner whose neighbour has gone waits for its later turn, so that triangles stay small.
            let triangle = triangle.filter(|&triangle| Some(triangle) == self.around(index));
            let Some([before, _, after]) = triangle.filter(|&t| self.is_ear(t, stuck == 2)) else {
                continue;
            };
            triangles.extend(triangle);
            self.links[index] = None;
            self.links[before] = self.links[before].map(|[own, _]| [own, after]);
            self.links[after] = self.links[after].map(|[_, own]| [before, own]);
            self.head = if self.head == index { after } else { self.head };
            (count, stuck) = (count - 1, 0);
            match self.points.len() {
                ..=FEW => waiting.clear(),
                _ => waiting.extend([before, after].map(|index| (index, self.around(index)))),
            }
        }
        Ok(self.corners(self.head).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(corners: Vec<DVec3>) -> f64 {
        triangles(corners).unwrap().iter().map(|t| 0.5 * t.x_axis.cross(t.y_axis).length()).sum()
    }

    #[test]
    fn a_concave_polygon_is_covered_once_from_any_corner() {
        let u = [[0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2], [0, 1]];
        let mut corners = u.map(|[x, y]| DVec3::new(x.into(), 0.0, y.into()));
        for _ in 0..u.len() {
            corners.rotate_left(1);
            assert!((area(corners.into()) - 5.0).abs() < 1e-12, "{corners:?}");
        }
    }

    #[test]
    fn a_snowflake_and_a_comb_of_many_corners_are_covered_once() {
        let mut corners: Vec<_> =
            (0..3).map(|i| DVec2::from_angle(f64::from(i) * 120f64.to_radians())).collect();
        for order in 1..=5 {
            let sides = corners.iter().zip(corners.iter().cycle().skip(1));
            let bump = |(&a, &b): (&DVec2, &DVec2)| {
                let peak = a.midpoint(b) - (b - a).perp() * 3f64.sqrt() / 6.0;
                [a, a.lerp(b, 1.0 / 3.0), peak, a.lerp(b, 2.0 / 3.0)]
            };
            corners = sides.flat_map(bump).collect();
            let expected = 0.75 * 3f64.sqrt() * (8.0 - 3.0 * (4.0f64 / 9.0).powi(order)) / 5.0;
            let found = area(corners.iter().map(|corner| corner.extend(0.0)).collect());
            assert!((found - expected).abs() < 1e-9, "{order}: {found}");
        }
        // A back of 1000 × 1 with 500 teeth of 1 × 9, each with a corner in a straight side.
        let tooth = |x: i32| [[x, 1], [x, 5], [x, 10], [x + 1, 10], [x + 1, 1]];
        let comb = (0..500).flat_map(|i| tooth(2 * i)).chain([[1000, 1], [1000, 0], [0, 0]]);
        let found = area(comb.map(|[x, y]| DVec3::new(x.into(), y.into(), 0.0)).collect());
        assert!((found - 5500.0).abs() < 1e-6, "{found}");
    }
}
