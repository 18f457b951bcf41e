//! The walk from the trunk down to the anchors. It is apart from [`crate::tree::Walk`], because
//! its numbers have as many digits as the zoom needs.
//!
//! It goes in **checkpoints**, each 2¹⁶ times finer than the last. A checkpoint holds the nodes that reach a
//! disc about the camera, and serves every later view inside that disc. So a frame of a zoom or a
//! drag repeats only the last checkpoint or two, however deep it is.

use std::f64::consts::{LN_2, LN_10};

use glam::{DAffine2, DVec2};

use super::crossing::{Ancestor, Crossing};
use super::exact::Exact;
use super::fixed::{Map, Point, Scale};
use super::rules::{PreciseRules, with_kept};
use crate::error::{Error, Result};
use crate::tree::Disc;
use crate::tree::address::MAX_LETTERS;
use crate::tree::rules::stretch;
use crate::tree::{Child, Rules};

/// The greatest radius of an anchor, in pixels. f64 places what is below it to about 10⁻⁸ pixels.
pub(super) const ANCHOR_RADIUS: f64 = (1 << 23) as f64;

/// The radius in pixels up to which f64 alone is right to a hundredth of a pixel.
const F64_RADIUS: f64 = 1e12;

/// Fewer bits to a checkpoint keep more checkpoints, and more make each frame walk further.
const STAGE_BITS: isize = 16;

/// The radius of a checkpoint's disc, where its nodes have a radius of at most 1.
const STAGE_REACH: f64 = 1.0 / 64.0;

/// The most nodes that may cover the view at one level. A tree that fills the plane needs about 50.
const MAX_NODES: usize = 2000;

/// The most nodes that one frame may compute.
const MAX_WORK: usize = 2_000_000;

/// A subtree that reaches the view, and is small enough to walk in f64.
#[derive(Clone, Debug, PartialEq)]
pub struct Anchor {
    /// Its index in [`Rules::kinds`].
    pub kind: usize,
    /// Carries the kind's frame to pixels, from the picture's top left corner with y down.
    pub map: DAffine2,
    /// The logarithm of its first width over the trunk's.
    pub ln_width: f64,
    /// The logarithm of the part of all tips that it carries.
    pub ln_share: f64,
    /// The letters that lead to it from the trunk.
    pub address: Vec<u8>,
}

/// All of a tree that can show in a view.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Anchors {
    /// In the order of the table's children. At a shallow zoom there is just the trunk.
    pub subtrees: Vec<Anchor>,
    /// What shows of the branches that lead to them, or past them.
    pub crossings: Vec<Crossing>,
}

/// How the world lies on a picture.
#[derive(Clone, Debug)]
pub struct Projection {
    /// The point of the world in the middle of the picture.
    pub center: Point,
    /// Pixels per world unit.
    pub scale: Scale,
    /// In pixels.
    pub size: DVec2,
}

impl Projection {
    /// From pixels about the centre with y up, to pixels from the top left corner with y down.
    pub fn to_picture(&self) -> DAffine2 {
        DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, 0.5 * self.size)
    }

    /// The radius of a disc around the picture and the strokes just outside it, in pixels.
    pub(super) fn reach(&self) -> f64 {
        0.51 * self.size.length() + 16.0
    }

    /// The whole tree as one anchor.
    pub fn trunk(&self, rules: &Rules) -> Anchors {
        let scale = DAffine2::from_scale(DVec2::splat(self.scale.ln().exp()));
        let shift = DAffine2::from_translation(-self.center.to_f64(Scale::ONE));
        let map = self.to_picture() * scale * (shift * rules.root);
        let trunk = Anchor { kind: 0, map, ln_width: 0.0, ln_share: 0.0, address: Vec::new() };
        Anchors { subtrees: vec![trunk], crossings: Vec::new() }
    }
}

/// An [`Anchor`] in fixed-point world units.
#[derive(Clone)]
pub(super) struct Node {
    pub kind: usize,
    pub map: Map,
    pub ln_width: f64,
    ln_share: f64,
    pub address: Vec<u8>,
}

/// A disc of the world to look for nodes in. Its lengths are world units times `scale`.
#[derive(Clone)]
pub(super) struct Sight {
    pub center: Point,
    pub scale: Scale,
    pub reach: f64,
    /// The radius down to which nodes are opened.
    finest: f64,
    ln_trunk_half_width: f64,
}

/// The nodes that reach a [`Sight`], and the branches near it that were passed on the way.
pub(super) struct Checkpoint {
    sight: Sight,
    nodes: Vec<Node>,
    ancestors: Vec<Ancestor>,
}

/// The anchors of `rules` in a picture where the trunk's half width is e^`ln_half_width` pixels.
pub fn anchors(
    rules: &Rules,
    exact: &Exact,
    projection: &Projection,
    ln_half_width: f64,
) -> Result<Anchors> {
    with_kept(rules, exact, projection.center.x.bits, |kept| {
        let ln_radius = kept.table.discs[0].mapped(&rules.root).radius.ln();
        if !ln_radius.is_finite() {
            return Ok(projection.trunk(rules));
        }
        let first = (-ln_radius / LN_2).ceil() as isize + STAGE_BITS;
        match descend(&kept.table, &mut kept.checkpoints, first, projection, ln_half_width) {
            Some(anchors) => Ok(anchors),
            None if ln_radius + projection.scale.ln() <= F64_RADIUS.ln() => {
                Ok(projection.trunk(rules))
            }
            None => {
                let limit = (ln_radius + (projection.size.y / F64_RADIUS).ln()) / LN_10;
                Err(Error::invalid(format!(
                    "too many branches overlap here to zoom in exactly; zoom out to a view \
                     height of 1e{:.0} or more",
                    limit.ceil()
                )))
            }
        }
    })
}

/// Brings `checkpoints`, the first of which has the scale 2^`first`, down to the view.
fn descend(
    table: &PreciseRules,
    checkpoints: &mut Vec<Checkpoint>,
    first: isize,
    projection: &Projection,
    ln_half_width: f64,
) -> Option<Anchors> {
    let trunk =
        [Node { kind: 0, map: table.root.clone(), ln_width: 0.0, ln_share: 0.0, address: vec![] }];
    let mut work = 0;
    let mut next = |checkpoints: &[Checkpoint], sight: Sight| {
        sight.search(
            table,
            checkpoints.last().map_or(&trunk[..], |checkpoint| &checkpoint.nodes),
            &mut work,
        )
    };
    let serves = |sight: &Sight| {
        let pixel = (sight.scale.ln() - projection.scale.ln()).exp();
        let offset = (&projection.center - &sight.center).to_f64(sight.scale).length();
        ANCHOR_RADIUS * pixel <= sight.finest && offset + projection.reach() * pixel <= sight.reach
    };
    checkpoints
        .truncate(checkpoints.iter().take_while(|checkpoint| serves(&checkpoint.sight)).count());
    loop {
        let sight = Sight {
            center: projection.center.clone(),
            scale: Scale::power_of_two(first + STAGE_BITS * checkpoints.len() as isize),
            reach: STAGE_REACH,
            finest: 1.0,
            ln_trunk_half_width: f64::NEG_INFINITY,
        };
        if !serves(&sight) {
            break;
        }
        checkpoints.push(next(checkpoints, sight)?);
    }
    let sight = Sight {
        center: projection.center.clone(),
        scale: projection.scale,
        reach: projection.reach(),
        finest: ANCHOR_RADIUS,
        ln_trunk_half_width: ln_half_width,
    };
    let last = next(checkpoints, sight)?;
    let ancestors = checkpoints.iter().chain([&last]).flat_map(|checkpoint| &checkpoint.ancestors);
    let crossings = ancestors.flat_map(|a| a.crossings(table, projection, ln_half_width)).collect();
    let anchor = |Node { kind, map, ln_width, ln_share, address }| {
        let map = projection.to_picture() * map.seen_from(&projection.center, projection.scale);
        Anchor { kind, map, ln_width, ln_share, address }
    };
    Some(Anchors { subtrees: last.nodes.into_iter().map(anchor).collect(), crossings })
}

impl Sight {
    /// Opens `start` level by level, keeping the order. Gives up when the bounds on work are met.
    fn search(self, table: &PreciseRules, start: &[Node], work: &mut usize) -> Option<Checkpoint> {
        let mut ancestors = Vec::new();
        let mut level: Vec<_> = start.iter().filter_map(|n| self.see(table, n.clone())).collect();
        let is_large = |(node, seen): &(Node, DAffine2)| {
            table.discs[node.kind].radius * stretch(seen.matrix2) > self.finest
        };
        while level.iter().any(is_large) {
            for entry in std::mem::take(&mut level) {
                if !is_large(&entry) {
                    level.push(entry);
                    continue;
                }
                let (node, seen) = entry;
                let children = &table.rules.kinds[node.kind].children;
                *work += children.len();
                if level.len() > MAX_NODES || *work > MAX_WORK || node.address.len() > MAX_LETTERS {
                    return None;
                }
                let children =
                    children.iter().zip(table.maps(node.kind)).map(|(child, map)| Node {
                        kind: child.kind,
                        map: &node.map * map,
                        ln_width: node.ln_width + child.width.ln(),
                        ln_share: node.ln_share + child.share.ln(),
                        address: match child.letter {
                            Child::SAME_BRANCH => node.address.clone(),
                            letter => [&node.address[..], &[letter]].concat(),
                        },
                    });
                level.extend(children.filter_map(|child| self.see(table, child)));
                ancestors.extend(Ancestor::near(table, node, &seen, &self));
            }
        }
        let nodes = level.into_iter().map(|(node, _)| node).collect();
        Some(Checkpoint { sight: self, nodes, ancestors })
    }

    /// The node with its map into this sight's units, if it or its strokes may reach the disc.
    fn see(&self, table: &PreciseRules, node: Node) -> Option<(Node, DAffine2)> {
        /// Room for the round end of a stroke that lies on the rim of its disc.
        const SWELL: f64 = 1.1;
        let seen = node.map.seen_from(&self.center, self.scale);
        let Disc { center, radius } = table.discs[node.kind];
        let (center, linear) = (seen.transform_point2(center), seen.matrix2);
        let size = radius * stretch(linear);
        let half_width = (self.ln_trunk_half_width + node.ln_width).exp().min(size);
        let margin = self.reach + half_width + 1e-12 * size;
        // The disc's image is an ellipse, perhaps a needle. Try a line that faces its centre, and
        // one along its length.
        let longer = if linear.x_axis.length() > linear.y_axis.length() { 0 } else { 1 };
        let separates = |normal: DVec2| {
            normal.dot(center).abs()
                > SWELL * radius * (linear.transpose() * normal).length() + margin
        };
        let normals = [center, linear.col(longer).perp()];
        let hidden = normals.into_iter().filter_map(DVec2::try_normalize).any(separates);
        (!hidden).then_some((node, seen))
    }
}
