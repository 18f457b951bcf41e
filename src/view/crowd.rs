//! A zoom into heavy overlap, where the subtrees that reach the view are far too many to follow.
//!
//! Each level then keeps those that hold the view most deeply. They fill it with true tips, though
//! with only a part of them all. The choice is the same for every tile, and for the shadows.

use glam::DAffine3;

use super::volume::Volume;
use crate::scene::Look;
use crate::tree::{Bounds, Disc, Node};

/// A level with more subtrees than the first number is a crowd, and from then on each keeps the second.
const CROWD: usize = 8000;
const KEPT: usize = 256;
/// Above this dimension nearly all tips are in the cores of subtrees. A view is on the rim if it holds
/// the cores of less than this part of the tips that reach it.
const RIM: (f64, f64) = (3.0, 0.02);
/// There the view is drawn from so many subtrees of each level, down to this part of its diagonal.
const KEPT_AT_RIM: (usize, f64) = (12, 0.1);

impl Volume {
    /// The subtrees that stand for a crowd, in the world, if the view is in one.
    pub(super) fn thinned_crowd(&self) -> Option<Vec<Node<DAffine3>>> {
        let rules = &self.model.rules;
        (self.closeness > 0.0 && !rules.is_reactive()).then_some(())?;
        let (map, picture) =
            (self.lens.map(), Bounds { min: glam::DVec2::ZERO, max: self.lens.size });
        let ball = |node: &Node<DAffine3>| {
            self.ball_of(&Node { map: map * node.map, width: 0.0, ..*node })
        };
        let diagonal = picture.size().length();
        let is_over = |node: &Node<DAffine3>, part: f64| {
            ball(node).radius > part * diagonal && !rules.kinds[node.kind].children.is_empty()
        };
        let share = |level: &[Node<DAffine3>]| level.iter().map(|node| node.share).sum::<f64>();
        let middle = self.ball_in_picture().center;
        let remoteness = |node: &Node<DAffine3>| {
            let Disc { center, radius } = ball(node);
            let away = center - middle;
            (if self.look == Look::Lit { away.length() } else { away.truncate().length() }) / radius
        };
        // The next level, in which only the nodes over that `part` of the diagonal have branched.
        let below = |level: &[Node<DAffine3>], part: f64| {
            let (large, small): (Vec<_>, Vec<_>) =
                level.iter().partition(|node| is_over(node, part));
            let children = large
                .iter()
                .flat_map(|node: &Node<DAffine3>| node.children(&rules.kinds[node.kind]));
            children
                .filter(|node| self.reaches(ball(node), &picture))
                .chain(small)
                .collect::<Vec<_>>()
        };
        let keep = |level: &mut Vec<Node<DAffine3>>, count: usize| {
            // Floats that are not negative are in the order of their bits.
            level.sort_by_cached_key(|node| remoteness(node).to_bits());
            level.truncate(count);
        };
        let mut level = vec![Node { width: self.width, hues: self.hues, ..rules.trunk() }];
        let mut is_crowd = false;
        while level.iter().any(|node| is_over(node, 1.0)) {
            level = below(&level, 1.0);
            is_crowd |= level.len() > CROWD;
            if is_crowd {
                keep(&mut level, KEPT);
            }
        }
        let is_held =
            |node: &Node<DAffine3>| self.lens.distance(ball(node).center, &picture) <= 0.0;
        let held: Vec<_> = level.iter().copied().filter(is_held).collect();
        let is_deep = self.model.radius() * self.lens.scale > 3.0 * diagonal;
        if !is_deep || rules.dimension() <= RIM.0 || share(&held) >= RIM.1 * share(&level) {
            return is_crowd.then_some(level);
        }
        // A sample would miss so few tips. Ever smaller subtrees lead to the centre, each as bright as the last.
        let mut rim = Vec::new();
        while level.iter().any(|node| is_over(node, KEPT_AT_RIM.1)) {
            keep(&mut level, KEPT);
            let lit = |node: &Node<DAffine3>| Node {
                share: (ball(node).radius / diagonal).powi(2) / KEPT as f64,
                ..*node
            };
            rim.extend(level.iter().take(KEPT_AT_RIM.0).map(lit));
            level = below(&level, KEPT_AT_RIM.1);
        }
        Some(rim).filter(|rim| !rim.is_empty())
    }

    /// What the picture grows from, in picture space: the trunk, or what stands for a crowd.
    pub fn starts(&self) -> Vec<Node<DAffine3>> {
        let place = |node: &Node<DAffine3>| Node {
            map: self.lens.map() * node.map,
            width: node.width * self.lens.scale,
            ..*node
        };
        self.crowd
            .as_ref()
            .map_or_else(|| vec![self.trunk()], |nodes| nodes.iter().map(place).collect())
    }
}
