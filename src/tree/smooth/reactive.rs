//! Reactive fields: those that depend on position or heading, so that no two branches are alike.
//!
//! The table of such a tree has a kind for each level, with a **nominal** branch that gives sizes
//! and counts. A true branch is integrated from the pose that it inherits: by [`crate::tree::Walk`]
//! on the host, and by `gpu::field` on the GPU. No other code needs to know how.

use glam::{DVec2, DVec3};

use super::field::Equation;
use super::pose::{Inherits, Pose, PoseOf, Sprout};
use crate::error::Result;
use crate::tree::generator::{Curve, Generates};
use crate::tree::{Affine, Bounds, Child, Kind, Rules};

/// How many branches of each level are followed in the search for the tree's box.
const EXPLORERS: usize = 256;

/// A kind whose every branch is integrated from its own inherited state.
#[derive(Clone, Debug, PartialEq)]
pub struct ReactiveField<V: Generates = DVec2> {
    pub equation: Equation,
    /// One such branch. The maps of the kind's children are those on this curve.
    pub nominal: Curve<V>,
    /// For each child, how it leaves the branch.
    pub events: Vec<Sprout>,
    /// All that grows from any such branch lies within this distance of its start, in its frame.
    pub reach: f64,
    /// The greatest [`Curve::bend`] of the branches that were tried.
    pub bend: f64,
}

impl ReactiveField {
    /// The same field for a table in space.
    pub(crate) fn lifted(&self) -> ReactiveField<DVec3> {
        let Self { equation, nominal, events, reach, bend } = self.clone();
        ReactiveField { equation, nominal: nominal.lifted(), events, reach, bend }
    }
}

impl<M: Affine> Kind<M> {
    /// This kind as it grows from `pose`, with a plain curve and its children on that, and the
    /// children's own poses. A kind whose branches are all alike comes back as it is.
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

impl<M: Affine> Rules<M> {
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
    /// Level by level, it follows the branches whose reach goes furthest past each side of the box
    /// so far. That is a beam search, which must rank a whole level and so cannot be a walk. It is
    /// no proof, so the box may fall a little short.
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
                    below.iter().take(EXPLORERS / 4).take_while(|b| past(b) > slack).count();
                level.extend(below.drain(..count));
            }
        }
        Ok(Some(bounds))
    }
}
