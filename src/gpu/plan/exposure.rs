//! Exposure: the density of a typical pixel, worked out from the rules and not from the picture.
//!
//! A histogram would need a readback, would differ from tile to tile, and would flicker in a
//! sweep. A subtree with share m that spreads over s pixels has m / s^D in each pixel that it
//! touches, where D is its dimension.

use std::f64::consts::LN_2;

use glam::DVec2;

use crate::scene::drawing::Figure;
use crate::scene::{Drawing, vicinity};
use crate::tree::{Measure, Node};

/// The doublings of brightness that a set of dimension 2 loses, and that one of dimension 1 gains
/// on that.
pub const SOLID_DROP: f64 = 0.45;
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
    // as large as the picture. In a zoom they are smaller, lest dense ones out of view decide it.
    let largest = starts().map(|node| spread(&node)).fold(0.0, f64::max);
    let reach = size.length() * (size.length() / largest).clamp(0.125, 1.0);
    let disc = |kind: usize| measures[kind].disc;
    let (around, excess) = ((size, 0.5 * reach), |node: &Node| spread(node) / reach);
    let near = vicinity::subtrees(&figure.rules, starts(), around, disc, excess, |_, _| {});
    let (mut sum, mut total, mut layers) = (0.0, 0.0, 0.0);
    for (node, weight) in near.iter().filter(|(node, _)| node.share > 0.0) {
        sum += weight * node.share * ln_typical(node);
        total += weight * node.share;
        let area = vicinity::area_near(&figure.rules, node, disc(node.kind), around);
        layers += weight * spread(node).powi(2) / area;
    }
    match total > 0.0 {
        true => (sum / total).exp() * layers.max(1.0),
        false => starts().map(|node| ln_typical(&node).exp()).sum(),
    }
}

/// The `dimension` of a tree's tips as far as `drawing` shows it. A finite tree cannot crowd more
/// pixels than it has tips, however slowly its branches shrink.
pub fn apparent_dimension(drawing: &Drawing, trunk: &Measure, dimension: f64) -> f64 {
    /// What the twigs add, as they are lines where the tips are points.
    const TWIGS: f64 = 0.6;
    let spread = trunk.spread * drawing.tree.rules.trunk().scale();
    dimension.min(TWIGS + trunk.ln_tips / (spread.ln() + drawing.view.ln_scale()).max(1.0))
}
