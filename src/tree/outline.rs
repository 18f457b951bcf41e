//! The convex outline of a whole tree, and from it the bounding box.
//!
//! A kind's outline is the convex hull of its branch and its children's outlines. Iterating that
//! stays cheap where a search for the farthest tip does not: on the flat top of the 90° tree,
//! exponentially many tips tie.

use glam::{DAffine2, DVec2};

use super::disc::Disc;
use super::rules::Rules;

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The least x and y.
    pub min: DVec2,
    /// The greatest x and y.
    pub max: DVec2,
}

impl Bounds {
    /// The box around some points.
    pub fn around(points: impl IntoIterator<Item = DVec2>) -> Self {
        let empty = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };
        (points.into_iter()).fold(empty, |b, p| Self { min: b.min.min(p), max: b.max.max(p) })
    }

    pub fn center(&self) -> DVec2 {
        self.min.midpoint(self.max)
    }

    pub fn corners(&self) -> [DVec2; 4] {
        let Self { min, max } = *self;
        [min, min.with_x(max.x), max, min.with_y(max.y)]
    }

    pub fn size(&self) -> DVec2 {
        self.max - self.min
    }

    /// How far `point` lies outside the box: 0 if it is inside.
    pub fn distance(&self, point: DVec2) -> f64 {
        point.distance(point.clamp(self.min, self.max))
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.min.cmple(other.min).all() && other.max.cmple(self.max).all()
    }

    pub fn union(&self, other: &Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The part that the two have in common, which has no area if they are apart.
    pub fn intersection(&self, other: &Self) -> Self {
        let min = self.min.max(other.min);
        Self { min, max: self.max.min(other.max).max(min) }
    }

    /// The usual margin, as a fraction of the box's longer side.
    pub(crate) const MARGIN: f64 = 0.04;

    /// The box plus the margin that a picture leaves around a tree whose trunk is `width` wide.
    pub fn with_margin(&self, width: f64) -> Self {
        self.grown((Self::MARGIN * self.size().max_element()).max(0.6 * width))
    }

    /// The box with `margin` added on every side.
    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }
}

impl Rules {
    /// The box around every branch's centre line and every tip, in world units.
    ///
    /// With greatest ratio r, it falls short by at most about `tolerance` / (1 − r) of its size.
    pub(crate) fn bounds(&self, tolerance: f64) -> Bounds {
        self.bounds_about(&self.discs(), tolerance)
    }

    /// [`Rules::bounds`], for a caller that already has each kind's disc.
    pub(crate) fn bounds_about(&self, discs: &[Disc<DVec2>], tolerance: f64) -> Bounds {
        /// A finite table with at least this many kinds tries branch and bound first, and gives up
        /// once that costs more than an outline for each kind would.
        const MIN_SEARCHED_KINDS: usize = 20_000;
        if self.kinds.len() >= MIN_SEARCHED_KINDS && self.is_finite() {
            let max_steps = self.kinds.iter().map(|kind| kind.children.len()).sum();
            if let Some(bounds) = self.searched_bounds(discs, (0, self.root), 0.0, max_steps) {
                return bounds;
            }
        }
        let step = |index: usize, outlines: &[Vec<DVec2>]| {
            let kind = &self.kinds[index];
            let mut points = kind.own_points().to_vec();
            for child in &kind.children {
                points.extend(outlines[child.kind].iter().map(|&p| child.map.transform_point2(p)));
            }
            if points.len() > 2 { convex_hull(points, tolerance) } else { points }
        };
        // Test convergence on the perimeter: the box can stay the same for a sweep while the
        // outline still grows diagonally.
        let reach = |outline: &[DVec2]| -> f64 {
            let next = outline.iter().cycle().skip(1);
            outline.iter().zip(next).map(|(a, b)| a.distance(*b)).sum()
        };
        let settled = |old: &Vec<DVec2>, new: &Vec<DVec2>| {
            reach(new) - reach(old) <= 0.1 * tolerance * reach(new)
        };
        // A kind's mean tip lies within its outline, which can therefore only grow from there.
        let mean_tips = discs.iter().map(|disc| vec![disc.center]).collect();
        let outlines = self.solve(mean_tips, step, settled);
        Bounds::around(outlines[0].iter().map(|&p| self.root.transform_point2(p)))
    }

    /// A box around the subtree `top`, a kind and its map, at most `slack` too large on each side.
    /// Branch and bound expands only the subtrees whose discs stick out of the box so far. Returns
    /// `None` after `max_steps` nodes.
    pub(crate) fn searched_bounds(
        &self,
        discs: &[Disc<DVec2>],
        top: (usize, DAffine2),
        slack: f64,
        max_steps: usize,
    ) -> Option<Bounds> {
        let mut bounds = Bounds::around([]);
        let mut waiting = vec![top];
        for _ in 0..max_steps {
            let Some((index, map)) = waiting.pop() else { return Some(bounds.grown(slack)) };
            let center = map.transform_point2(discs[index].center);
            // The map takes the disc to an ellipse, which reaches this far along each axis.
            let rows = map.matrix2.transpose();
            let reach =
                discs[index].radius * DVec2::new(rows.x_axis.length(), rows.y_axis.length());
            if !bounds.grown(slack).contains(&Bounds { min: center - reach, max: center + reach }) {
                let kind = &self.kinds[index];
                // The centre is the mean of the tips, so it lies within the true box.
                let points = kind.own_points().iter().map(|&point| map.transform_point2(point));
                bounds = bounds.union(&Bounds::around(points.chain([center])));
                waiting.extend(kind.children.iter().map(|child| (child.kind, map * child.map)));
            }
        }
        None
    }
}

/// The convex hull by Andrew's monotone chain. Corners that stick out by less than `tolerance`
/// times its size are dropped.
pub fn convex_hull(mut points: Vec<DVec2>, tolerance: f64) -> Vec<DVec2> {
    let slack = tolerance * Bounds::around(points.iter().copied()).size().max_element();
    points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut hull = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for &point in &points {
            while let [.., a, b] = hull[start..]
                && DVec2::perp_dot(b - a, point - a) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        points.reverse();
    }
    let mut kept: Vec<DVec2> = Vec::with_capacity(hull.len());
    let mut dropped_last = false;
    for (index, &corner) in hull.iter().enumerate() {
        // Never drop two adjacent corners, so that the error of one pass stays within `slack`.
        dropped_last = !dropped_last
            && (kept.last().zip(hull.get(index + 1))).is_some_and(|(&before, &after)| {
                distance_to_segment(corner, before, after) <= slack
            });
        if !dropped_last {
            kept.push(corner);
        }
    }
    kept
}

/// The fraction of the way from `a` to `b` at which that segment comes nearest to `point`.
pub fn nearest_on_segment(point: DVec2, a: DVec2, b: DVec2) -> f64 {
    ((point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

pub fn distance_to_segment(point: DVec2, a: DVec2, b: DVec2) -> f64 {
    point.distance(a.lerp(b, nearest_on_segment(point, a, b)))
}

/// Simplifies a polyline by dropping points that lie within `tolerance` of the segment that
/// replaces them.
pub fn simplified(points: &[DVec2], tolerance: f64) -> Vec<DVec2> {
    /// Bounds the work for each corner that is kept.
    const MAX_SKIPPED: usize = 64;
    let mut kept = Vec::from_iter(points.first().copied());
    let mut from = 0;
    while from + 1 < points.len() {
        let is_straight = |&to: &usize| {
            let is_near = |&p: &DVec2| distance_to_segment(p, points[from], points[to]) < tolerance;
            points[from..to].iter().all(is_near)
        };
        let reached = (from + 1..points.len()).take(MAX_SKIPPED).take_while(is_straight).last();
        from = reached.unwrap_or(from + 1);
        kept.push(points[from]);
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::families::Binary;

    #[test]
    fn the_right_angle_tree_fills_a_rectangle_of_known_size() {
        let bounds = Binary::symmetric(90.0, 0.5f64.sqrt()).rules(2.0).bounds(1e-13);
        assert!(bounds.min.distance(DVec2::new(-(2f64.sqrt()), 0.0)) < 1e-10, "{bounds:?}");
        assert!(bounds.max.distance(DVec2::new(2f64.sqrt(), 2.0)) < 1e-10, "{bounds:?}");
    }

    #[test]
    fn the_height_is_that_of_the_alternating_tip() {
        for (theta, r) in [(0.0, 0.5), (20.0, 0.53), (60.0, 0.6), (77.0, 0.9), (120.0, 0.6)] {
            let height = (1.0 + r * f64::to_radians(theta).cos()) / (1.0 - r * r);
            let bounds = Binary::symmetric(theta, r).rules(2.0).bounds(1e-13);
            assert!((bounds.max.y - height).abs() < 1e-10 * height, "θ = {theta}: {bounds:?}");
        }
    }
}
