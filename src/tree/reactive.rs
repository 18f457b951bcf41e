//! Reactive fields: those that depend on position or heading, so that no two branches are alike.
//!
//! The table of such a tree has a kind for each level, with a **nominal** branch that gives sizes
//! and counts. A true branch is integrated from the pose that it inherits: by [`crate::tree::Walk`]
//! on the host, and by `gpu::field` on the GPU. Other code asks only whether a table is reactive.

use glam::DVec2;

use super::generator::pose::Sprout;
use super::generator::{Geometry, Inherits, Pose, PoseOf};
use crate::error::Result;
use crate::tree::{Bounds, Child, Kind, Rules};

/// The beam width: how many branches of each level are followed in the search for the tree's box.
const BEAM_WIDTH: usize = 256;

impl<M: Geometry> Kind<M> {
    /// Integrates this kind's branch from `pose`. Returns a kind with that plain curve and its
    /// children placed on it, and the children's poses. A kind that is not reactive is returned
    /// unchanged, with no poses.
    pub(crate) fn integrated(&self, pose: &PoseOf<M>) -> Result<(Self, Vec<PoseOf<M>>)> {
        let Some(field) = self.reactive() else { return Ok((self.clone(), Vec::new())) };
        let curve = field.equation.follow(pose)?;
        let place = |(child, &sprout): (&Child<M>, &Sprout)| {
            let ratio = child.ratio();
            let map = PoseOf::<M>::inheritance(&curve, sprout, ratio);
            (Child { map, ..*child }, pose.along(&curve, sprout).with_scale(pose.scale() * ratio))
        };
        let (children, poses) = self.children.iter().zip(&field.events).map(place).unzip();
        Ok((Self { generator: curve.into(), children, ..*self }, poses))
    }
}

impl<M: Geometry> Rules<M> {
    /// Whether the tree has a reactive field. Its table's maps then say nothing exact.
    pub(crate) fn is_reactive(&self) -> bool {
        self.kinds[0].reactive().is_some()
    }

    /// The trunk's pose, if this tree has a reactive field.
    pub(crate) fn trunk_pose(&self) -> Option<PoseOf<M>> {
        let field = self.kinds[0].reactive()?.equation.field();
        Some(Inherits::start(field, self.root.stretch()))
    }
}

impl Rules {
    /// The box around a tree with a reactive field, or `None` for any other.
    ///
    /// Level by level, it follows the branches that could reach furthest past each side of the box
    /// so far. This beam search ranks a whole level at once, so it cannot use `Walk`. It is a
    /// heuristic, so the box may fall a little short.
    pub(crate) fn explored_bounds(&self) -> Result<Option<Bounds>> {
        let Some(pose) = self.trunk_pose() else { return Ok(None) };
        let mut bounds = Bounds::around([pose.position]);
        let mut level = vec![(0, pose)];
        while !level.is_empty() {
            let mut below = Vec::new();
            for (kind, pose) in level.drain(..) {
                let (kind, poses) = self.kinds[kind].integrated(&pose)?;
                let across = pose.across();
                let points = kind.points().iter().map(|&p| pose.position + across.rotate(p));
                bounds = Bounds::around(points.chain([bounds.min, bounds.max]));
                below.extend(kind.children.iter().map(|child| child.kind).zip(poses));
            }
            let slack = 1e-4 * bounds.size().max_element();
            for side in [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y] {
                let edge = side.dot(bounds.min).max(side.dot(bounds.max));
                let past = |(kind, pose): &(usize, Pose)| {
                    let reach = self.kinds[*kind].reach().unwrap_or(0.0);
                    side.dot(pose.position) + reach * pose.scale - edge
                };
                below.sort_by(|a, b| past(b).total_cmp(&past(a)));
                let count =
                    below.iter().take(BEAM_WIDTH / 4).take_while(|b| past(b) > slack).count();
                level.extend(below.drain(..count));
            }
        }
        Ok(Some(bounds))
    }
}
