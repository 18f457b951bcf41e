//! The part of a tree that is near the picture, for what must suit the place of a zoom.

use glam::DVec2;

use super::camera::view::View;
use super::drawing::{Drawing, Figure};
use super::layers::Layer;
use crate::error::Result;
use crate::tree::outline::distance_to_segment;
use crate::tree::{Bounds, Disc, Next, Node, Rules, Walk};

/// Past this many nodes a walk opens no more. Only heavy overlap comes near it.
const MAX_STEPS: usize = 2000;

/// The subtrees below `starts` that are within `margin` pixels of a picture of `size`, each with a
/// weight from 0 to 1.
///
/// A subtree turns into its children as its `excess` goes from 1 to 2, and fades out with its
/// distance. So a weighted mean over them is continuous in the view.
pub fn subtrees(
    rules: &Rules,
    starts: impl Iterator<Item = Node>,
    (size, margin): (DVec2, f64),
    disc: impl Fn(usize) -> Disc,
    excess: impl Fn(&Node) -> f64,
) -> Vec<(Node, f64)> {
    let (mut found, mut steps) = (Vec::new(), 0);
    let walk = Walk::new(rules).nominal().breadth_first();
    let _cannot_fail = walk.run(starts.map(|node| (node, 1.0)), |at| {
        let (node, weight) = (at.node, at.state);
        let disc = disc(node.kind).mapped(&node.map);
        let gap =
            (Bounds { min: DVec2::ZERO, max: size }.distance(disc.center) - disc.radius).max(0.0);
        let nearness = 1.0 - gap / margin;
        if nearness <= 0.0 {
            return Next::Skip;
        }
        steps += 1;
        let can_open = steps <= MAX_STEPS && !at.branch().children.is_empty();
        let opened = if can_open { weight * (excess(&node) - 1.0).clamp(0.0, 1.0) } else { 0.0 };
        found.extend((opened < weight).then_some((node, (weight - opened) * nearness)));
        Next::enter_if(opened > 0.0, opened)
    });
    found
}

/// The logarithm of how much stouter than the trunk the branches in `view` are.
///
/// It is measured on those that look as long as the trunk does when the whole tree fits.
pub fn ln_stoutness(rules: &Rules, view: &View, size: DVec2) -> Result<f64> {
    let anchors = view.anchors(rules, f64::NEG_INFINITY)?.subtrees;
    let widths = anchors.iter().map(|anchor| anchor.ln_width).filter(|width| width.is_finite());
    let Some(ln_widest) = widths.reduce(f64::max) else { return Ok(0.0) };
    let starts = anchors.iter().map(|anchor| {
        let width = (anchor.ln_width - ln_widest).exp();
        Node { kind: anchor.kind, map: anchor.map, width, share: 1.0 }
    });
    let fitted = rules.trunk().scale() * (view.ln_scale() - view.ln_magnification()).exp();
    let discs = rules.discs();
    let near =
        subtrees(rules, starts, (size, size.y), |kind| discs[kind], |node| node.scale() / fitted);
    let (mut sum, mut total) = (0.0, 0.0);
    for (node, weight) in near.iter().filter(|(node, _)| node.width * node.scale() > 0.0) {
        let length = node.scale() / fitted;
        sum += weight * length * (node.width / length).ln();
        total += weight * length;
    }
    // Beside a bare branch there is nothing that small, and the anchors themselves must serve.
    Ok(view.ln_magnification() + ln_widest + if total > 0.0 { sum / total } else { 0.0 })
}

impl Drawing {
    /// Whether it is certain that nothing is drawn in the picture.
    pub(super) fn is_blank(&self) -> bool {
        let has_wood = self.layers.has(Layer::Branches) || self.layers.has(Layer::Hull);
        self.marks.is_empty()
            && self.curves.iter().all(|curve| curve.figure.misses(self.picture(), false))
            && self.tree.misses(self.picture(), has_wood)
    }
}

impl Figure {
    /// Whether it is certain that no tip, and no branch that `has_wood` shows, reaches `picture`.
    fn misses(&self, picture: Bounds, has_wood: bool) -> bool {
        /// A subtree of this radius in pixels is taken to fill its disc.
        const SMALL: f64 = 4.0;
        if has_wood && !self.crossings.is_empty() || self.rules.is_reactive() {
            return false;
        }
        let (discs, middle) = (self.rules.discs(), picture.center());
        let (mut misses, mut steps) = (true, 0);
        let walked = Walk::new(&self.rules).run(self.starts.iter().map(|s| (s.node, ())), |node| {
            steps += 1;
            let (kind, disc) = (node.branch(), discs[node.kind].mapped(&node.map));
            if picture.distance(disc.center) > disc.radius + node.width {
                return Next::Skip;
            }
            let reach =
                0.5 * picture.size().length() + node.width + kind.generator.bend() * node.scale();
            let ends =
                [DVec2::ZERO, kind.generator.end()].map(|end| node.map.transform_point2(end));
            if has_wood && kind.is_drawn() && distance_to_segment(middle, ends[0], ends[1]) <= reach
                || kind.children.is_empty() && picture.distance(ends[1]) <= SMALL
                || disc.radius <= SMALL
                || steps > MAX_STEPS
            {
                misses = false;
                return Next::Stop;
            }
            Next::Enter(())
        });
        walked.is_ok() && misses
    }
}
