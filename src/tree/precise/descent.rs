//! The walk from the trunk down to the anchors. It is separate from [`crate::tree::Walk`], because
//! its numbers have as many digits as the zoom needs.
//!
//! It saves **checkpoints**, each 2¹⁶ times finer than the last. A checkpoint holds the nodes that
//! reach a disc around the camera, and is reused for every later view inside that disc. So a frame
//! of a zoom or a drag recomputes only the last checkpoint or two, however deep it is.

use glam::{DAffine2, DVec2};

use super::crossing::{Ancestor, Crossing};
use super::fixed::Scale;
use super::rules::PreciseRules;
use super::search_disc::{ANCHOR_RADIUS, Anchor, Node, Projection, SearchDisc};
use crate::tree::address::MAX_LETTERS;
use crate::tree::affine::stretch;
use crate::tree::{Bounds, Child, Disc, Rules};

/// The zoom between checkpoints, in bits. Fewer would store more checkpoints, and more would make
/// each frame walk further.
pub(super) const CHECKPOINT_BITS: isize = 16;

/// The radius of a checkpoint's disc, in units in which its nodes have a radius of at most 1.
const CHECKPOINT_REACH: f64 = 1.0 / 64.0;

/// The most nodes that may cover the view at one level. A tree that fills the plane needs about 50.
/// Past this the view is **saturated**: so many subtrees overlap that their density is smooth.
const MAX_NODES: usize = 2000;

/// From this many nodes at one level, their hulls are tested as well as their discs.
const MIN_NODES_FOR_HULLS: usize = 32;

/// The greatest radius of a saturated view's anchors, in pixels. A picture spans about a millionth
/// of that, so their density is uniform across it, and magnifying further would change nothing.
const SATURATED_RADIUS: f64 = (1u64 << 32) as f64;

/// A bound on the error of placing a child with its f64 map, as a fraction of its parent's radius.
const ROUGH_ERROR: f64 = 1e-6;

/// The most nodes that one frame may compute.
const MAX_WORK: usize = 8_000_000;

/// All of a tree that can show in a view.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Anchors {
    /// In the order of the table's children. At a shallow zoom there is just the trunk.
    pub subtrees: Vec<Anchor>,
    /// The visible pieces of the larger branches that were passed on the way down.
    pub crossings: Vec<Crossing>,
}

impl Projection {
    /// The whole tree as one anchor.
    pub fn trunk(&self, rules: &Rules) -> Anchors {
        let scale = DAffine2::from_scale(DVec2::splat(self.scale.ln().exp()));
        let shift = DAffine2::from_translation(-self.center.to_f64(Scale::ONE));
        let map = self.to_picture() * scale * (shift * rules.root);
        let trunk = Anchor { kind: 0, map, ln_width: 0.0, ln_share: 0.0, address: Vec::new() };
        Anchors { subtrees: vec![trunk], crossings: Vec::new() }
    }
}

/// The nodes that reach a [`SearchDisc`], and the branches near it that were passed on the way.
pub(super) struct Checkpoint {
    disc: SearchDisc,
    nodes: Vec<Node>,
    ancestors: Vec<Ancestor>,
    /// Whether the search stopped at `MAX_NODES` before its nodes were small enough. Such a
    /// checkpoint is the last.
    is_saturated: bool,
}

/// Updates `checkpoints` for this view, and returns its anchors, or `None` if that takes too much
/// work. The first checkpoint has the scale 2^`first`.
pub(super) fn descend(
    table: &PreciseRules,
    checkpoints: &mut Vec<Checkpoint>,
    first: isize,
    projection: &Projection,
    ln_half_width: f64,
) -> Option<Anchors> {
    let trunk =
        [Node { kind: 0, map: table.root.clone(), ln_width: 0.0, ln_share: 0.0, address: vec![] }];
    let mut work = 0;
    let mut next = |checkpoints: &[Checkpoint], disc: SearchDisc| {
        let start = checkpoints.last().map_or(&trunk[..], |checkpoint| &checkpoint.nodes);
        disc.search(table, start, &mut work)
    };
    let saturated = |checkpoints: &[Checkpoint]| checkpoints.last().is_some_and(|c| c.is_saturated);
    let is_reusable = |disc: &SearchDisc| {
        let pixel = (disc.scale.ln() - projection.scale.ln()).exp();
        let offset = (&projection.center - &disc.center).to_f64(disc.scale).length();
        ANCHOR_RADIUS * pixel <= disc.finest && offset + projection.reach() * pixel <= disc.reach
    };
    checkpoints.truncate(
        checkpoints.iter().take_while(|checkpoint| is_reusable(&checkpoint.disc)).count(),
    );
    while !saturated(checkpoints) {
        let disc = SearchDisc {
            center: projection.center.clone(),
            scale: Scale::power_of_two(first + CHECKPOINT_BITS * checkpoints.len() as isize),
            reach: CHECKPOINT_REACH,
            finest: 1.0,
            ln_trunk_half_width: f64::NEG_INFINITY,
        };
        if !is_reusable(&disc) {
            break;
        }
        checkpoints.push(next(checkpoints, disc)?);
    }
    let disc = SearchDisc {
        center: projection.center.clone(),
        scale: projection.scale,
        reach: projection.reach(),
        finest: ANCHOR_RADIUS,
        ln_trunk_half_width: ln_half_width,
    };
    let last = if saturated(checkpoints) { None } else { Some(next(checkpoints, disc)?) };
    let ancestors = checkpoints.iter().chain(&last).flat_map(|checkpoint| &checkpoint.ancestors);
    let crossings = ancestors.flat_map(|a| a.crossings(table, projection, ln_half_width)).collect();
    let subtrees = last.as_ref().or(checkpoints.last())?.anchors(table, projection);
    Some(Anchors { subtrees, crossings })
}

impl Checkpoint {
    /// Its nodes as anchors, in pixels.
    fn anchors(&self, table: &PreciseRules, projection: &Projection) -> Vec<Anchor> {
        let radius = |node: &Node| {
            let seen = node.map.seen_from(&self.disc.center, self.disc.scale);
            table.discs[node.kind].mapped(&seen).radius
        };
        let ln_shrink = if self.is_saturated {
            let largest = self.nodes.iter().map(radius).fold(0.0, f64::max);
            let ln_scale = (SATURATED_RADIUS / largest).ln() + self.disc.scale.ln();
            (ln_scale - projection.scale.ln()).min(0.0)
        } else {
            0.0
        };
        let shrunk = (ln_shrink < 0.0).then(|| Scale::from_ln(projection.scale.ln() + ln_shrink));
        let anchor = |node: &Node| {
            let seen = node.map.seen_from(&projection.center, shrunk.unwrap_or(projection.scale));
            Anchor {
                kind: node.kind,
                map: projection.to_picture() * seen,
                ln_width: node.ln_width + ln_shrink,
                // A shrunk subtree keeps its share of each pixel.
                ln_share: node.ln_share + 2.0 * ln_shrink,
                address: node.address.clone(),
            }
        };
        self.nodes.iter().map(anchor).collect()
    }
}

impl SearchDisc {
    /// Expands `start` level by level, in order, until all nodes are small enough or there are more
    /// than `MAX_NODES`. Returns `None` past `MAX_WORK` nodes or `MAX_LETTERS` letters.
    fn search(self, table: &PreciseRules, start: &[Node], work: &mut usize) -> Option<Checkpoint> {
        let mut ancestors = Vec::new();
        let mut level: Vec<_> =
            start.iter().filter_map(|n| self.place_if_near(table, n.clone())).collect();
        let is_large =
            |(node, seen): &(Node, DAffine2)| radius(table, node.kind, seen) > self.finest;
        while level.len() <= MAX_NODES && level.iter().any(is_large) {
            for entry in std::mem::take(&mut level) {
                if !is_large(&entry) {
                    level.push(entry);
                    continue;
                }
                let (node, seen) = entry;
                let children = &table.rules.kinds[node.kind].children;
                *work += children.len();
                if *work > MAX_WORK || node.address.len() > MAX_LETTERS {
                    return None;
                }
                for (child, map) in children.iter().zip(table.maps(node.kind)) {
                    let ln_width = node.ln_width + child.width.ln();
                    // Most children are far from the disc. Reject them in f64, before the costly
                    // fixed-point product.
                    let rough = seen * child.map;
                    let margin = self.margin(table, child.kind, ln_width, &rough);
                    let error_bound = ROUGH_ERROR * radius(table, node.kind, &seen);
                    if is_beyond(table.discs[child.kind], &rough, margin + error_bound) {
                        continue;
                    }
                    let child = Node {
                        kind: child.kind,
                        map: &node.map * map,
                        ln_width,
                        ln_share: node.ln_share + child.share.ln(),
                        address: match child.letter {
                            Child::SAME_BRANCH => node.address.clone(),
                            letter => [&node.address[..], &[letter]].concat(),
                        },
                    };
                    level.extend(self.place_if_near(table, child));
                }
                ancestors.extend(Ancestor::near(table, node, &seen, &self));
            }
            if level.len() >= MIN_NODES_FOR_HULLS {
                level.retain(|(node, seen)| {
                    let margin = self.margin(table, node.kind, node.ln_width, seen);
                    let area = Bounds::around([DVec2::ZERO]).grown(margin);
                    !table.hulls()[node.kind].misses(seen, &area)
                });
            }
        }
        let is_saturated = level.iter().any(is_large);
        let nodes = level.into_iter().map(|(node, _)| node).collect();
        Some(Checkpoint { disc: self, nodes, ancestors, is_saturated })
    }

    /// How near the centre a node's centre lines must come for its strokes to reach the disc.
    fn margin(&self, table: &PreciseRules, kind: usize, ln_width: f64, seen: &DAffine2) -> f64 {
        let size = radius(table, kind, seen);
        let half_width = (self.ln_trunk_half_width + ln_width).exp().min(size);
        self.reach + half_width + 1e-12 * size
    }

    /// The node and its map into this disc's units, unless it and its strokes certainly miss the
    /// disc.
    fn place_if_near(&self, table: &PreciseRules, node: Node) -> Option<(Node, DAffine2)> {
        let seen = node.map.seen_from(&self.center, self.scale);
        let margin = self.margin(table, node.kind, node.ln_width, &seen);
        (!is_beyond(table.discs[node.kind], &seen, margin)).then_some((node, seen))
    }
}

/// The radius of a subtree of `kind`, in the units that `seen` carries it into.
fn radius(table: &PreciseRules, kind: usize, seen: &DAffine2) -> f64 {
    table.discs[kind].radius * stretch(seen.matrix2)
}

/// Whether the image of a subtree's disc under `seen` is surely over `margin` from the origin.
fn is_beyond(Disc { center, radius }: Disc, seen: &DAffine2, margin: f64) -> bool {
    /// Enlarges the radius, for the round cap of a stroke that ends on the rim of its disc.
    const SWELL: f64 = 1.1;
    let center = seen.transform_point2(center);
    let linear = seen.matrix2;
    // The disc's image is an ellipse, perhaps a very thin one. Try two separating axes: towards its
    // centre, and across its length.
    let longer = if linear.x_axis.length() > linear.y_axis.length() { 0 } else { 1 };
    let separates = |normal: DVec2| {
        normal.dot(center).abs() > SWELL * radius * (linear.transpose() * normal).length() + margin
    };
    let normals = [center, linear.col(longer).perp()];
    normals.into_iter().filter_map(DVec2::try_normalize).any(separates)
}
