//! Exposure: the density of a typical pixel, worked out from the rules and not from the picture.
//!
//! A histogram would need a readback, would differ from tile to tile, and would flicker in a
//! sweep. A subtree with share m that spreads over s pixels has m / s^D in each pixel that it
//! touches, where D is its dimension.

use std::f64::consts::LN_2;

use glam::DVec2;

use crate::scene::close_up::closeness;
use crate::tree::generator::Geometry;
use crate::tree::{Measure, Node, Table};
use crate::view::drawing::Figure;
use crate::view::{Drawing, vicinity};

/// The doublings of brightness that a set of dimension 2 loses, and that one of dimension 1 gains
/// on that.
pub const SOLID_DROP: f64 = 0.45;
const LIFT: f64 = 2.0;

/// The logarithm of the pixels among which tips of a `dimension` and a `spread` count as shared.
pub fn ln_pixels(spread: f64, dimension: f64) -> f64 {
    // A thin set looks darker than a solid one of the same density.
    let lift = LN_2 * (LIFT * (2.0 - dimension).clamp(0.0, 1.0) - SOLID_DROP);
    dimension.min(2.0) * spread.max(1.0).ln() + lift
}

/// The share, on the figure's own scale, in a typical pixel of a picture of `size`.
pub fn typical_share(figure: &Figure, measures: &[Measure], dimension: f64, size: DVec2) -> f64 {
    let spread = |node: &Node| measures[node.kind].spread * node.scale();
    let ln_typical = |node: &Node| node.share.ln() - ln_pixels(spread(node), dimension);
    let starts = || figure.starts.iter().map(|start| start.node).filter(|node| node.share > 0.0);

    // Uneven shares make some parts denser than others, so take the mean over the subtrees about
    // as large as the picture. In a zoom they are smaller, lest dense ones out of view decide it.
    let largest = starts().map(|node| spread(&node)).fold(0.0, f64::max);
    let reach = size.length() * (size.length() / largest).clamp(0.125, 1.0);
    let disc = |kind: usize| measures[kind].disc;
    let around = (size, 0.5 * reach);
    let excess = |node: &Node| spread(node) / reach;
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

/// The d by which compose turns a coverage c of twigs into an opacity c / (1 + d·c), at most 1 / d.
/// Past a dimension of 2, twigs lie many deep all over the tips, and must be ever fainter.
pub fn twig_damping<M: Geometry>(drawing: &Drawing, tree: &Table<M>) -> f64 {
    /// One layer of twigs is then 77% opaque, so dense tips show through it.
    const ONE_LAYER: f64 = 0.3;
    /// Twigs then hide at most half of the tips at r = 0.75, and a twelfth from r = 0.87 up.
    const PER_DIMENSION: f64 = 4.0;
    /// In a zoom such twigs fill the whole picture, and then hide at most a third of it.
    const IN_A_ZOOM: f64 = 2.0;
    let dimension = tree.dimension();
    let excess = (apparent_dimension(drawing, tree) - 2.0).clamp(0.0, 3.0);
    let crowded = (PER_DIMENSION * (dimension - 2.0)).clamp(0.0, 1.0);
    let zoomed = closeness(drawing.view.ln_magnification());
    ONE_LAYER + PER_DIMENSION * excess + IN_A_ZOOM * zoomed * crowded
}

/// The dimension of a tree's tips as far as `drawing` shows it. A finite tree cannot crowd more
/// pixels than it has tips, however slowly its branches shrink.
fn apparent_dimension<M: Geometry>(drawing: &Drawing, tree: &Table<M>) -> f64 {
    /// What the twigs add, as they are lines where the tips are points.
    const TWIGS: f64 = 0.6;
    let trunk = &tree.measures()[0];
    let spread = trunk.spread * tree.trunk().scale();
    tree.dimension().min(TWIGS + trunk.ln_tips / (spread.ln() + drawing.view.ln_scale()).max(1.0))
}
