//! The point of a tree in space that lies farthest in a direction.
//!
//! Level by level, a beam search follows the subtrees whose bounding spheres reach farthest. It
//! ranks a whole level at once, so it cannot use `Walk`. It is a heuristic: too narrow a beam can
//! fall a little short. For an irregular tree, branch and bound finds what it misses.

use glam::{DAffine3, DVec3};

use super::disc::Disc;
use super::node::Node;
use super::rules::{MAX_DEPTH, Rules};
use crate::error::Result;

/// How hard to search.
#[derive(Clone, Copy)]
pub struct Beam {
    /// The subtrees that are followed at each level.
    pub width: usize,
    /// Improvements smaller than this fraction of the tree's radius are ignored.
    pub tolerance: f64,
    /// Whether the branches count, or only the tips.
    pub has_wood: bool,
}

impl Rules<DAffine3> {
    /// Branch and bound: for each unit vector in `directions`, the farthest point of a finite tree,
    /// if it lies more than `slack` past all the `known` points. The search is exhaustive unless it
    /// runs out of its budget of nodes, which grows with the number of kinds.
    pub(crate) fn beyond(
        &self,
        discs: &[Disc<DVec3>],
        known: &[DVec3],
        directions: &[DVec3],
        slack: f64,
    ) -> Vec<DVec3> {
        let height = |direction: &DVec3| {
            known.iter().map(|point| point.dot(*direction)).fold(f64::MIN, f64::max)
        };
        let mut best: Vec<_> =
            directions.iter().map(|direction| (height(direction) + slack, None)).collect();
        let mut budget = 100_000 + 30 * self.kinds.len();
        let mut waiting = vec![self.trunk()];
        while let Some(node) = waiting.pop().filter(|_| budget > 0) {
            budget -= 1;
            let ball = discs[node.kind].mapped(&node.map);
            let kind = &self.kinds[node.kind];
            let mut reaches = false;
            for (direction, (height, found)) in directions.iter().zip(&mut best) {
                if ball.center.dot(*direction) + ball.radius <= *height {
                    continue;
                }
                reaches = true;
                for point in kind.own_points().iter().map(|&point| node.map.transform_point3(point))
                {
                    if point.dot(*direction) > *height {
                        (*height, *found) = (point.dot(*direction) + 0.1 * slack, Some(point));
                    }
                }
            }
            if reaches {
                waiting.extend(kind.children.iter().map(|child| node.child(child)));
            }
        }
        best.into_iter().filter_map(|(_, found)| found).collect()
    }

    /// The farthest point along the unit vector `direction`, in the world. `discs` are the table's.
    pub(crate) fn farthest(
        &self,
        discs: &[Disc<DVec3>],
        direction: DVec3,
        beam: Beam,
    ) -> Result<DVec3> {
        let slack = beam.tolerance * discs[0].mapped(&self.root).radius;
        let mut best = (f64::NEG_INFINITY, self.root.translation);
        let mut level = vec![(0.0, self.trunk(), self.trunk_pose())];
        for _ in 0..=4 * MAX_DEPTH {
            let mut below = Vec::new();
            for (_, node, pose) in level {
                let nominal = &self.kinds[node.kind];
                let integrated = pose.map(|pose| nominal.integrated(&pose)).transpose()?;
                let (kind, poses) = integrated.as_ref().map_or((nominal, &[][..]), |(k, p)| (k, p));
                // The centroid of the tips is a lower bound on the farthest tip.
                let mean = pose.is_none().then_some(&discs[node.kind].center);
                let wood = if beam.has_wood { kind.own_points() } else { &[] };
                for point in wood.iter().chain(mean).map(|&point| node.map.transform_point3(point))
                {
                    if point.dot(direction) > best.0 {
                        best = (point.dot(direction), point);
                    }
                }
                below.extend(kind.children.iter().enumerate().map(|(index, child)| {
                    let child = node.child(child);
                    let ball = self.tight_disc(child.kind, discs[child.kind]).mapped(&child.map);
                    (ball.center.dot(direction) + ball.radius, child, poses.get(index).copied())
                }));
            }
            below.retain(|(reach, ..)| *reach > best.0 + slack);
            below.sort_by(|a, b| b.0.total_cmp(&a.0));
            // On a flat face exponentially many subtrees tie and would fill the beam, so drop the
            // duplicates.
            let seen = |node: &Node<DAffine3>| node.map.matrix3.transpose() * direction;
            below.dedup_by(|(_, a, pose), (_, b, _)| {
                let is_alike = seen(a).distance(seen(b)) <= 1e-9 * seen(a).length();
                pose.is_none() && a.kind == b.kind && is_alike
            });
            below.truncate(beam.width);
            if below.is_empty() {
                break;
            }
            level = below;
        }
        Ok(best.1)
    }
}
