//! A zoom into heavy overlap, where the subtrees that reach the view are far too many to follow.
//!
//! Each level then keeps those that hold the view most deeply. They fill it with true tips, though
//! with only a part of them all. The choice is the same for every tile, and for the shadows.

use glam::DAffine3;

use super::Volume;
use crate::scene::Look;
use crate::tree::{Bounds, Disc, Node};

/// A level with more subtrees than the first number is a crowd, and from then on each keeps the second.
const CROWD: usize = 8000;
const KEPT: usize = 256;

impl Volume {
    /// The subtrees that stand for a crowd, in the world, if the view is in one.
    pub(in crate::scene) fn thinned_crowd(&self) -> Option<Vec<Node<DAffine3>>> {
        let rules = &self.model.rules;
        (self.closeness > 0.0 && !rules.is_reactive()).then_some(())?;
        let (map, picture) =
            (self.lens.map(), Bounds { min: glam::DVec2::ZERO, max: self.lens.size });
        let ball = |node: &Node<DAffine3>| {
            self.ball_of(&Node { map: map * node.map, width: 0.0, ..*node })
        };
        let is_large = |node: &Node<DAffine3>| {
            ball(node).radius > picture.size().length()
                && !rules.kinds[node.kind].children.is_empty()
        };
        let middle = self.ball_in_picture().center;
        let remoteness = |node: &Node<DAffine3>| {
            let Disc { center, radius } = ball(node);
            let away = center - middle;
            (if self.look == Look::Lit { away.length() } else { away.truncate().length() }) / radius
        };
        let mut level = vec![Node { width: self.width, hues: self.hues, ..rules.trunk() }];
        let mut is_crowd = false;
        while level.iter().any(is_large) {
            let (large, small): (Vec<_>, Vec<_>) = level.into_iter().partition(is_large);
            let children = large.iter().flat_map(|node| node.children(&rules.kinds[node.kind]));
            level =
                children.filter(|node| self.reaches(ball(node), &picture)).chain(small).collect();
            is_crowd |= level.len() > CROWD;
            if is_crowd {
                // Floats that are not negative are in the order of their bits.
                level.sort_by_cached_key(|node| remoteness(node).to_bits());
                // Those that are kept stand for all, or an X-ray would fade with each level.
                let share =
                    |level: &[Node<DAffine3>]| level.iter().map(|node| node.share).sum::<f64>();
                let all = share(&level);
                level.truncate(KEPT);
                let gain = all / share(&level).max(f64::MIN_POSITIVE);
                level.iter_mut().for_each(|node| node.share *= gain);
            }
        }
        is_crowd.then_some(level)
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
