//! Exposure: the density of a typical pixel, worked out from the rules and not from the picture.
//!
//! A histogram would need a readback, would differ from tile to tile, and would flicker in a sweep.
//! A subtree with a share m of the tips that spreads over s pixels has m / s^D of them in each pixel
//! that it touches, where D is its dimension, or 2 if that is less.

use std::f64::consts::LN_2;

use glam::DVec2;

use super::constants::*;
use crate::scene::Layer;
use crate::tree::{Geometry, Node, Table, Vector};
use crate::view::drawing::Drawing;
use crate::view::figure::{Figure, Viewed};
use crate::view::vicinity::Vicinity;

/// The share of the tips in a typical pixel of a picture of `size`, on the scale of the figure's shares.
///
/// It is the geometric mean over the subtrees in view, weighted by their shares, times the number of
/// them that lie on each other.
pub fn typical_share<M: Viewed>(figure: &Figure<M>, size: DVec2) -> f64 {
    /// The least size of those subtrees, over the picture's diagonal.
    const MIN_SIZE: f64 = 0.125;
    let dimension = figure.rules.dimension();
    let ln_bias = LN_2 * (THIN_SET_LIFT * (2.0 - dimension).clamp(0.0, 1.0) - SOLID_BIAS);
    let spread = |node: &Node<M>| figure.rules.measures()[node.kind].spread * node.scale();
    let ln_density = |node: &Node<M>| {
        node.share.ln() - dimension.min(2.0) * spread(node).max(1.0).ln() - ln_bias
    };
    let starts = || figure.starts.iter().map(|start| &start.node).filter(|node| node.share > 0.0);

    // The subtrees are as large as the picture while the tree fits. In a zoom they are smaller, so that
    // dense parts just out of view do not set the exposure.
    let diagonal = size.length();
    let largest = starts().map(spread).fold(0.0, f64::max);
    let wanted_spread = diagonal * (diagonal / largest).clamp(MIN_SIZE, 1.0);
    let vicinity = Vicinity { size, margin: 0.5 * wanted_spread };
    let subtrees = vicinity.subtrees(figure, |node| spread(node) / wanted_spread, |_, _| {});

    let (mut ln_sum, mut total_share, mut layers) = (0.0, 0.0, 0.0);
    for (node, weight) in subtrees.iter().filter(|(node, _)| node.share > 0.0) {
        ln_sum += weight * node.share * ln_density(node);
        total_share += weight * node.share;
        layers += weight * spread(node).powi(2) / vicinity.catchment(figure.ball(node).radius);
    }
    // The starts of a crowd all lie on each other, at the picture's centre.
    let is_crowd = M::Vector::IN_SPACE && figure.starts.len() > 1;
    if total_share == 0.0 || is_crowd {
        return starts().map(|node| ln_density(node).exp()).sum();
    }
    (ln_sum / total_share).exp() * layers.max(1.0)
}

/// The damping of the twigs' opacity among tips: see [`TWIG_DAMPING`].
pub fn twig_damping<M: Geometry>(drawing: &Drawing, tree: &Table<M>) -> f64 {
    let excess_dimension = (apparent_dimension(drawing, tree) - 2.0).clamp(0.0, 3.0);
    let overlap = (TWIG_DAMPING_PER_DIMENSION * (tree.dimension() - 2.0)).clamp(0.0, 1.0);
    let zoom = strength(drawing.view.ln_magnification());
    let damping = TWIG_DAMPING
        + TWIG_DAMPING_PER_DIMENSION * excess_dimension
        + TWIG_DAMPING_IN_A_ZOOM * zoom * overlap;
    damping * (TWIG_DAMPING_IN_HAZE / damping).powf(haze(drawing, tree))
}

/// The stops that are added to the exposure of tips that would hide the whole tree behind a haze.
pub fn haze_exposure<M: Geometry>(drawing: &Drawing, tree: &Table<M>) -> f64 {
    -HAZE_STOPS * haze(drawing, tree)
}

/// How far the tips are a haze over the branches, from 0 to 1.
fn haze<M: Geometry>(drawing: &Drawing, tree: &Table<M>) -> f64 {
    if !drawing.layers.has(Layer::Branches) || tree.measures()[0].wood == 0.0 {
        return 0.0;
    }
    let [from, to] = HAZE_DIMENSIONS;
    let part = ((apparent_dimension(drawing, tree) - from) / (to - from)).clamp(0.0, 1.0);
    part * (1.0 - strength(drawing.view.ln_magnification()))
}

/// The dimension of a tree's twigs as far as `drawing` shows it. For a finite tree that is at most the
/// one at which its tips would be a pixel apart, however slowly its branches shrink.
fn apparent_dimension<M: Geometry>(drawing: &Drawing, tree: &Table<M>) -> f64 {
    /// What is added because twigs are lines, where tips are points.
    const TWIG_DIMENSION: f64 = 0.6;
    let trunk = &tree.measures()[0];
    let ln_spread = (trunk.spread * tree.trunk().scale()).ln() + drawing.view.ln_scale();
    tree.dimension().min(TWIG_DIMENSION + trunk.ln_tips / ln_spread.max(1.0))
}

/// How far the tips of a tree in space fill the view, whose `closeness` runs from 0 for the whole tree to 1.
/// It rises from 0 to 1 with the closeness, and as the tips' dimension rises from 2 to 3.
pub fn fullness<M: Geometry>(rules: &Table<M>, closeness: f64) -> f64 {
    if closeness == 0.0 || rules.is_finite() {
        return 0.0;
    }
    closeness * (rules.dimension() - 2.0).clamp(0.0, 1.0).powi(2)
}

/// The factor on the fill light of a lit picture. Tips that fill the view shade it from both sun and sky.
pub fn fill_light<M: Geometry>(rules: &Table<M>, closeness: f64) -> f64 {
    1.0 + (MAX_FILL_LIGHT - 1.0) * fullness(rules, closeness)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::families::Binary;

    #[test]
    fn only_a_haze_over_branches_is_dimmed() {
        let stops = |settings: &str| {
            let drawing = crate::Scene::from_toml(settings).unwrap().drawing().unwrap();
            haze_exposure(&drawing, &drawing.flat().unwrap().tree.rules)
        };
        assert_eq!(stops("ratio = 0.95"), -HAZE_STOPS);
        for other in ["ratio = 0.8", "ratio = 0.95\nlayers = 'density'", "ratio = 0.95\nzoom = 5"] {
            assert_eq!(stops(other), 0.0, "{other}");
        }
    }

    #[test]
    fn only_a_zoom_into_tips_of_dimension_over_2_gets_more_fill_light() {
        // Two children of ratio 2^(−1/D) have tips of dimension D.
        let tree = |dimension: f64| Binary::symmetric(60.0, (-1.0 / dimension).exp2()).rules(2.0);
        let light = |dimension, closeness| fill_light(&Table::new(tree(dimension)), closeness);
        assert_eq!([light(1.9, 1.0), light(4.0, 0.0), light(4.0, 1.0)], [1.0, 1.0, MAX_FILL_LIGHT]);
        assert!(1.0 < light(2.5, 1.0) && light(2.5, 1.0) < light(2.8, 1.0));
        assert_eq!(fill_light(&Table::new(tree(4.0).to_depth(9.0)), 1.0), 1.0);
    }
}
