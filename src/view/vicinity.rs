//! The subtrees of about one size that lie in and around the picture.
//!
//! A zoom takes its widths and its brightness from averages over them. Those averages must not jump
//! from frame to frame, so a subtree is never simply in or out: it has a weight, which falls to 0 as
//! it leaves the picture or grows large enough to be replaced by its children.

use glam::DVec2;

use super::figure::{Cull, Figure, Viewed};
use crate::tree::{Bounds, Next, Node, Visit, Walk};

/// A soft limit on the subtrees that are expanded at one level. Expansion of the next level fades to
/// none between this number and twice as many. A tree that just fills the plane has about 50.
const MAX_EXPANDED: f64 = 96.0;

/// What a node inherits in the walk.
#[derive(Clone, Copy)]
pub struct Inherited {
    /// The part of the node, from 0 to 1, that no ancestor already stands for.
    weight: f64,
    /// Its level below the figure's starts.
    level: usize,
}

/// A picture, and a margin around it.
#[derive(Clone, Copy)]
pub struct Vicinity {
    /// The picture's size in pixels.
    pub size: DVec2,
    /// A subtree's weight falls to 0 as its gap to the picture grows to this many pixels.
    pub margin: f64,
}

impl Vicinity {
    /// The subtrees of `figure` in the vicinity, each with its weight from 0 to 1.
    ///
    /// `relative_size` gives a subtree's size over the size that is wanted. As that goes from 1 to 2, the
    /// subtree's weight passes to its children, and `on_expand` is shown it with the weight that passed.
    pub fn subtrees<M: Viewed>(
        &self,
        figure: &Figure<M>,
        relative_size: impl Fn(&Node<M>) -> f64,
        mut on_expand: impl FnMut(&Visit<Inherited, M>, f64),
    ) -> Vec<(Node<M>, f64)> {
        let picture = Bounds { min: DVec2::ZERO, max: self.size };
        let nearness =
            |ball| (1.0 - figure.frustum.gap(ball, &picture) / self.margin).clamp(0.0, 1.0);
        // For each level, a weighted count of the subtrees one level up that were large enough to be
        // expanded. The first entry counts the starts.
        let mut expanded_above =
            vec![figure.starts.iter().map(|start| nearness(figure.ball(&start.node))).sum::<f64>()];
        let mut found = Vec::new();
        let mut visits_left = figure.max_visits();
        let (walk, cull) =
            (Walk::new(&figure.rules).breadth_first(), Cull::to(picture, self.margin));
        // A branch on which a field fails is not drawn, and has no children here.
        let _ = figure.walk(walk, cull, Inherited { weight: 1.0, level: 0 }, |at, ball| {
            let (Inherited { weight, level }, nearness) = (at.state, nearness(ball));
            if nearness <= 0.0 {
                return Next::Skip;
            }
            visits_left = visits_left.saturating_sub(1);
            let can_expand = visits_left > 0 && !figure.rules.kinds[at.kind].children.is_empty();
            let oversize = if can_expand { (relative_size(at) - 1.0).clamp(0.0, 1.0) } else { 0.0 };
            if expanded_above.len() == level + 1 {
                expanded_above.push(0.0);
            }
            expanded_above[level + 1] += oversize * nearness;
            let allowed = (2.0 - expanded_above[level] / MAX_EXPANDED).clamp(0.0, 1.0);
            let passed_on = weight * oversize * allowed;
            if passed_on < weight {
                found.push((at.node, (weight - passed_on) * nearness));
            }
            if passed_on > 0.0 {
                on_expand(at, passed_on);
            }
            Next::enter_if(passed_on > 0.0, Inherited { weight: passed_on, level: level + 1 })
        });
        found
    }

    /// The area, in square pixels, of all the places at which a subtree of this `radius` would be in the
    /// vicinity. What the subtree holds, divided by this area, is what it adds to an average pixel.
    /// The weight fades across the margin, so half of the margin counts on each side.
    pub fn catchment(&self, radius: f64) -> f64 {
        (self.size + 2.0 * radius + self.margin).element_product()
    }
}
