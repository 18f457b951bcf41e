//! Trees in which every branch differs, because its field depends on position or heading.
//!
//! The GPU integrates each branch from the state that it inherits. The host does the same on
//! demand: [`Rules::realised`] turns the part of the tree that a walk needs into plain curves.

use std::borrow::Cow;

use glam::DVec2;

use super::field::{Equation, Pose, inheritance};
use crate::error::{Error, Result};
use crate::tree::generator::Curve;
use crate::tree::walk::Node;
use crate::tree::{Bounds, Child, Kind, Rules};

/// The most branches that the host integrates for one walk. Each takes about a kilobyte.
const MAX_REALISED: usize = 400_000;
/// How many branches of each level are followed in the search for the tree's box.
const EXPLORERS: usize = 256;

/// A kind whose every branch is integrated from its own inherited state.
#[derive(Clone, Debug, PartialEq)]
pub struct Inherited {
    pub equation: Equation,
    /// One such branch. The maps of the kind's children are those on this curve.
    pub nominal: Curve,
    /// For each child, the fraction of the interval at which it starts.
    pub events: Vec<f64>,
    /// All that grows from any such branch lies within this distance of its start, in its frame.
    pub reach: f64,
    /// The greatest [`Curve::bend`] of the branches that were tried.
    pub bend: f64,
}

impl Kind {
    /// This kind as it grows from `pose`, with a plain curve and its children on that, and the
    /// children's own poses. A kind whose branches are all alike comes back as it is.
    pub(crate) fn grown(&self, pose: &Pose) -> Result<(Self, Vec<Pose>)> {
        let Some(field) = self.generator.inherited() else { return Ok((self.clone(), Vec::new())) };
        let curve = field.equation.follow(pose)?;
        let place = |(child, &at): (&Child, &f64)| {
            let ratio = child.ratio();
            let pose = Pose { scale: pose.scale * ratio, ..pose.along(&curve, at) };
            (Child { map: inheritance(&curve, at, ratio), ..*child }, pose)
        };
        let (children, poses) = self.children.iter().zip(&field.events).map(place).unzip();
        Ok((Self { generator: curve.into(), children, ..*self }, poses))
    }
}

impl Rules {
    /// The trunk's pose, if this tree is integrated branch by branch.
    pub(crate) fn trunk_pose(&self) -> Option<Pose> {
        self.kinds[0].generator.inherited().map(|_| Pose::trunk(self.root.matrix2.y_axis.length()))
    }

    /// A table that any walk can take at its word, as far as it is `wanted`.
    ///
    /// Most tables are that already. In one that is integrated branch by branch, each wanted branch
    /// becomes a kind with its true curve, and the others keep their nominal ones. `wanted` is shown
    /// each node in the world, with its address, and is not asked about those below one it refuses.
    pub(crate) fn realised(
        &self,
        mut wanted: impl FnMut(&Node, &[u8]) -> bool,
    ) -> Result<Cow<'_, Self>> {
        let Some(pose) = self.trunk_pose() else { return Ok(Cow::Borrowed(self)) };
        let mut kinds: Vec<Kind> = Vec::new();
        // The child that each new kind after the first stands for, as (parent, index).
        let mut links = Vec::new();
        let mut address = Vec::new();
        let mut pending = vec![(self.trunk(), pose, 0, None)];
        while let Some((node, pose, length, link)) = pending.pop() {
            address.truncate(length);
            address.extend(
                link.map(|(parent, index): (usize, usize)| kinds[parent].children[index].letter),
            );
            if !wanted(&node, &address) {
                continue;
            }
            if kinds.len() == MAX_REALISED {
                return Err(Error::invalid(format!(
                    "every branch of this tree differs, and more than {MAX_REALISED} are needed; \
                     lower the depth or the detail"
                )));
            }
            let (kind, poses) = self.kinds[node.kind].grown(&pose)?;
            let children = kind.children.iter().zip(poses).enumerate().rev();
            pending.extend(children.map(|(index, (child, pose))| {
                (node.child(child), pose, address.len(), Some((kinds.len(), index)))
            }));
            links.extend(link);
            kinds.push(kind);
        }
        let count = kinds.len();
        kinds.extend_from_slice(&self.kinds);
        for child in kinds.iter_mut().flat_map(|kind| &mut kind.children) {
            child.kind += count;
        }
        for (kind, (parent, index)) in (1..).zip(links) {
            kinds[parent].children[index].kind = kind;
        }
        Ok(Cow::Owned(Self { kinds, root: self.root }))
    }

    /// The box around a tree that is integrated branch by branch, or `None` for any other.
    ///
    /// Level by level, it follows the branches whose reach goes furthest past each side of the box
    /// so far. That is a search and not a proof, so the box may fall a little short.
    pub(crate) fn explored_bounds(&self) -> Result<Option<Bounds>> {
        let Some(pose) = self.trunk_pose() else { return Ok(None) };
        let mut bounds = Bounds::around([pose.position]);
        let mut level = vec![(0, pose)];
        while !level.is_empty() {
            let mut below = Vec::new();
            for (kind, pose) in level.drain(..) {
                let (kind, poses) = self.kinds[kind].grown(&pose)?;
                let across = pose.across();
                let points =
                    kind.generator.points().iter().map(|&p| pose.position + across.rotate(p));
                bounds = Bounds::around(points.chain([bounds.min, bounds.max]));
                below.extend(kind.children.iter().map(|child| child.kind).zip(poses));
            }
            let slack = 1e-4 * bounds.size().max_element();
            for side in [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y] {
                let edge = side.dot(bounds.min).max(side.dot(bounds.max));
                let past = |(kind, pose): &(usize, Pose)| {
                    let reach = self.kinds[*kind].generator.inherited().map_or(0.0, |f| f.reach);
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
