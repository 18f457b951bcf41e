//! Exposure: the density of a typical pixel, worked out from the rules and not from the picture.
//!
//! A histogram would need a readback, would differ from tile to tile, and would flicker in a
//! sweep. A subtree with share m that spreads over s pixels has m / s^D in each pixel that it
//! touches, where D is its dimension.

use std::f64::consts::LN_2;

use glam::DVec2;

use crate::scene::drawing::Figure;
use crate::tree::{Measure, Node};

/// Past this many nodes the tree overlaps so much that the trunk's own figure serves.
const MOST_STEPS: usize = 4000;

/// The doublings of brightness that a set of dimension 2 loses, and that one of dimension 1 gains
/// on that.
const SOLID_DROP: f64 = 0.45;
const LIFT: f64 = 2.0;

/// The share, on the figure's own scale, in a typical pixel of a picture of `size`.
pub fn typical_share(figure: &Figure, measures: &[Measure], dimension: f64, size: DVec2) -> f64 {
    let spread = |node: &Node| measures[node.kind].spread * node.scale();
    // A thin set looks darker than a solid one of the same density.
    let lift = LN_2 * (LIFT * (2.0 - dimension).clamp(0.0, 1.0) - SOLID_DROP);
    let ln_typical =
        |node: &Node| node.share.ln() - dimension.min(2.0) * spread(node).max(1.0).ln() - lift;
    let starts = || figure.starts.iter().map(|start| start.node).filter(|node| node.share > 0.0);

    // Uneven shares make some parts denser than others, so take the mean over the subtrees about
    // as large as the picture. Every weight is continuous in the view.
    let reach = size.length();
    let (mut sum, mut total) = (0.0, 0.0);
    let mut pending: Vec<(Node, f64)> = starts().map(|node| (node, 1.0)).collect();
    for _ in 0..if dimension < 2.0 { MOST_STEPS } else { 0 } {
        let Some((node, presence)) = pending.pop() else { break };
        let disc = measures[node.kind].disc.mapped(&node.map);
        let nearness =
            1.0 - (disc.center.distance(0.5 * size) - disc.radius).max(0.0) / (0.5 * reach);
        if nearness <= 0.0 || node.share == 0.0 {
            continue;
        }
        let opened = presence * (spread(&node) / reach - 1.0).clamp(0.0, 1.0);
        let weight = (presence - opened) * nearness * node.share;
        (sum, total) = (sum + weight * ln_typical(&node), total + weight);
        let children = figure.rules.kinds[node.kind].children.iter().filter(|_| opened > 0.0);
        pending.extend(children.map(|child| (node.child(child), opened)));
    }
    if pending.is_empty() && total > 0.0 {
        return (sum / total).exp();
    }
    starts().map(|node| ln_typical(&node).exp()).sum()
}
