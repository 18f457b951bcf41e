//! The part of a tree that is near the picture, for what must suit the place of a zoom.

use glam::DVec2;

use super::drawing::{Drawing, Figure, Flat};
use crate::scene::layers::Layer;
use crate::tree::outline::distance_to_segment;
use crate::tree::{Bounds, Disc, Next, Node, Rules, Visit, Walk};

/// Past this many nodes a walk opens no more. Only heavy overlap comes near it.
const MAX_STEPS: usize = 8000;

/// As the subtrees to open at one level go from this number to twice as many, those of the next are
/// left closed. So many stand well for their children. A tree that fills the plane has about 50.
const CROWD: f64 = 96.0;

/// A node's weight, and its level below the starts.
pub type Weight = (f64, usize);

/// The subtrees below `starts` that are within `margin` pixels of a picture of `size`, each with a
/// weight from 0 to 1. The nodes above them are shown to `opened`, with their own weights.
///
/// A subtree turns into its children as its `excess` goes from 1 to 2, and fades out with its
/// distance. So a weighted mean over them is continuous in the view.
pub fn subtrees(
    rules: &Rules,
    starts: impl Iterator<Item = Node>,
    (size, margin): (DVec2, f64),
    disc: impl Fn(usize) -> Disc,
    excess: impl Fn(&Node) -> f64,
    mut opened: impl FnMut(&Visit<Weight>, f64),
) -> Vec<(Node, f64)> {
    let picture = Bounds { min: DVec2::ZERO, max: size };
    let nearness = |node: &Node| {
        let disc = rules.tight_disc(node.kind, disc(node.kind)).mapped(&node.map);
        (1.0 - (picture.distance(disc.center) - disc.radius) / margin).clamp(0.0, 1.0)
    };
    let starts: Vec<_> = starts.map(|node| (node, (1.0, 0))).collect();
    // For each level, how many subtrees were to be opened at the one above.
    let mut crowds = vec![starts.iter().map(|(node, _)| nearness(node)).sum::<f64>()];
    let mut found = Vec::new();
    let mut steps = 0;
    // A branch on which a field fails is not drawn, and has no children here.
    let _ = Walk::new(rules).breadth_first().run(starts, |at| {
        let (node, (weight, level)) = (at.node, at.state);
        let nearness = nearness(&node);
        if nearness <= 0.0 {
            return Next::Skip;
        }
        steps += 1;
        let can_open = steps <= MAX_STEPS && !rules.kinds[node.kind].children.is_empty();
        let wish = if can_open { (excess(&node) - 1.0).clamp(0.0, 1.0) } else { 0.0 };
        crowds.resize(level + 2, 0.0);
        crowds[level + 1] += wish * nearness;
        let part = weight * wish * (2.0 - crowds[level] / CROWD).clamp(0.0, 1.0);
        found.extend((part < weight).then_some((node, (weight - part) * nearness)));
        if part > 0.0 {
            opened(at, part);
        }
        Next::enter_if(part > 0.0, (part, level + 1))
    });
    found
}

/// The area within which a node, whose kind has this `disc`, counts as near. What the node holds
/// over that area is what it adds, on average, to each pixel of the picture.
pub fn area_near(rules: &Rules, node: &Node, disc: Disc, (size, margin): (DVec2, f64)) -> f64 {
    (size + 2.0 * rules.tight_disc(node.kind, disc).radius * node.scale() + margin)
        .element_product()
}

impl Drawing<Flat> {
    /// Whether it is certain that nothing is drawn in the picture.
    pub(super) fn is_blank(&self) -> bool {
        let Flat { tree, curves, marks, .. } = &self.subject;
        let has_wood = self.layers.has(Layer::Branches) || self.layers.has(Layer::Hull);
        marks.is_empty()
            && curves.iter().all(|curve| curve.figure.misses(self.picture(), false))
            && tree.misses(self.picture(), has_wood)
    }
}

impl Figure {
    /// Whether it is certain that no tip, and no branch that `has_wood` shows, reaches `picture`.
    fn misses(&self, picture: Bounds, has_wood: bool) -> bool {
        /// A subtree of this radius in pixels is taken to fill its disc.
        const SMALL: f64 = 4.0;
        const MAX_STEPS: usize = 2000;
        if has_wood && !self.crossings.is_empty() || self.rules.is_reactive() {
            return false;
        }
        let middle = picture.center();
        let (mut misses, mut steps) = (true, 0);
        let walked = Walk::new(&self.rules).run(self.starts.iter().map(|s| (s.node, ())), |node| {
            steps += 1;
            let kind = node.branch();
            let disc = self.rules.discs()[node.kind].mapped(&node.map);
            let width = node.width.min(self.max_width);
            if picture.distance(disc.center) > disc.radius + width {
                return Next::Skip;
            }
            let reach = 0.5 * picture.size().length() + width + kind.bend() * node.scale();
            let ends = [DVec2::ZERO, kind.end()].map(|end| node.map.transform_point2(end));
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
