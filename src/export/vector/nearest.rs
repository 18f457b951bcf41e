//! The nearest of a set of points that only ever shrinks: a k-d tree, stored in one array.

use std::ops::Range;

use kurbo::Point;

/// Each range of the array is a subtree with its root in the middle. The axes alternate.
#[derive(Clone)]
pub struct Nearest {
    /// Each point with its index in the list that it came from.
    nodes: Vec<(Point, usize)>,
    /// The place in `nodes` of each index.
    places: Vec<usize>,
    is_removed: Vec<bool>,
    /// How many points are left in the subtree whose root is here.
    left: Vec<usize>,
}

fn along(point: Point, axis: bool) -> f64 {
    if axis { point.y } else { point.x }
}

impl Nearest {
    pub fn new(points: impl IntoIterator<Item = Point>) -> Self {
        let mut nodes: Vec<(Point, usize)> = points.into_iter().zip(0..).collect();
        let count = nodes.len();
        let (mut places, mut left, mut pending) =
            (vec![0; count], vec![0; count], vec![(0..count, false)]);
        while let Some((range, axis)) = pending.pop() {
            if !range.is_empty() {
                let root = range.start.midpoint(range.end);
                nodes[range.clone()].select_nth_unstable_by(root - range.start, |a, b| {
                    along(a.0, axis).total_cmp(&along(b.0, axis))
                });
                (places[nodes[root].1], left[root]) = (root, range.len());
                pending.extend([(range.start..root, !axis), (root + 1..range.end, !axis)]);
            }
        }
        Self { nodes, places, is_removed: vec![false; count], left }
    }

    pub fn contains(&self, index: usize) -> bool {
        !self.is_removed[index]
    }

    pub fn remove(&mut self, index: usize) {
        if std::mem::replace(&mut self.is_removed[index], true) {
            return;
        }
        let (place, mut range) = (self.places[index], 0..self.nodes.len());
        while range.contains(&place) {
            let root = range.start.midpoint(range.end);
            self.left[root] -= 1;
            range = if place < root { range.start..root } else { root + 1..range.end };
        }
    }

    /// The index of the point that is nearest to `point`, of those that are left but for `except`.
    pub fn to(&self, point: Point, except: Option<usize>) -> Option<usize> {
        let (mut best, mut reach) = (None, f64::INFINITY);
        self.search(
            0..self.nodes.len(),
            false,
            point,
            &mut reach,
            &mut |index, distance, reach| {
                if Some(index) != except {
                    (best, *reach) = (Some(index), distance);
                }
            },
        );
        best
    }

    /// The indices of up to `most` points that are left within `radius` of `point`, near ones by
    /// preference.
    pub fn within(&self, point: Point, radius: f64, most: usize) -> Vec<usize> {
        let (mut found, mut reach) = (Vec::new(), radius * radius);
        self.search(0..self.nodes.len(), false, point, &mut reach, &mut |index, _, reach| {
            found.push(index);
            *reach = if found.len() < most { *reach } else { 0.0 };
        });
        found
    }

    /// Shows `visit` the index and squared distance of each point within `reach`, which is squared
    /// too, and which `visit` may lower. This recurses once for each halving.
    fn search(
        &self,
        range: Range<usize>,
        axis: bool,
        center: Point,
        reach: &mut f64,
        visit: &mut impl FnMut(usize, f64, &mut f64),
    ) {
        let root = range.start.midpoint(range.end);
        if range.is_empty() || self.left[root] == 0 {
            return;
        }
        let (point, index) = self.nodes[root];
        let gap = along(center, axis) - along(point, axis);
        let (below, above) = (range.start..root, root + 1..range.end);
        let (near, far) = if gap < 0.0 { (below, above) } else { (above, below) };
        self.search(near, !axis, center, reach, visit);
        if point.distance_squared(center) < *reach && self.contains(index) {
            visit(index, point.distance_squared(center), reach);
        }
        if gap * gap < *reach {
            self.search(far, !axis, center, reach, visit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_search_of_every_point_as_they_are_removed() {
        let point = |n: u32| Point::new((n * n % 101).into(), (n * 37 % 53).into());
        let mut tree = Nearest::new((0..200).map(point));
        let mut left: Vec<u32> = (0..200).collect();
        for from in (300..500).map(point) {
            let found = tree.to(from, None).unwrap();
            let least = left.iter().map(|&n| point(n).distance(from)).fold(f64::MAX, f64::min);
            assert_eq!(point(found as u32).distance(from), least);
            left.retain(|&n| n as usize != found);
            tree.remove(found);
        }
        assert_eq!(tree.to(Point::ZERO, None), None);
    }
}
