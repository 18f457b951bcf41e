//! Tables: the last levels of a small subtree, as points in its own frame.
//!
//! A subtree under a grain in extent is one point. A little above the grain it fades into its
//! children, so that nothing pops in a zoom or a sweep.

use glam::{DAffine2, DVec2};

use super::{Source, Subtree};
use crate::gpu::records::{Entry, SPACING};
use crate::tree::Node;

/// The most entries in a table. More means fewer nodes on the GPU, and more work for the host.
const MOST_ENTRIES: usize = 384;

/// A subtree has turned wholly into its children at this many grains.
const OPEN: f64 = 1.2;

/// A table that stands for a subtree's tips, or `None` if it would be too long.
pub fn tips(source: &Source, top: &Subtree) -> Option<Vec<Entry>> {
    let is_tip = |node: &Node| source.rules.kinds[node.kind].children.is_empty();
    let grain =
        |node: &Node| if is_tip(node) || node.share == 0.0 { f64::INFINITY } else { source.grain };
    cut(source, top, grain, |node, _, [whole, _], entries| {
        entries.extend(entry(node, source.measures[node.kind].disc.center, node.share * whole, 0));
    })
}

/// A table that stands for a subtree's wood, with the number of branches in it. The weights are
/// areas in pixels, over the top's scale and width.
pub fn twigs(source: &Source, top: &Subtree) -> Option<(Vec<Entry>, u32)> {
    let mut branches = 0;
    let unit = top.scale * top.width;
    let grain = |node: &Node| source.twig_grain(node.width);
    let entries = cut(source, top, grain, |node, scale, [whole, opened], entries| {
        let (kind, measure) = (&source.rules.kinds[node.kind], &source.measures[node.kind]);
        let colour = source.colour(node.kind);
        let presence = source.presence(node.kind, scale, node.width);
        let wood = presence * source.wood(node.kind, scale, node.width);
        entries.extend(entry(node, measure.wood_center, whole * wood / unit, colour));
        branches += u32::from(wood > 0.0 && (kind.is_drawn() || whole > 0.0));
        if opened * presence > 0.0 {
            let length = measure.length * scale;
            let points = (length / f64::from(SPACING)).ceil();
            entries.extend((0..points as usize).filter_map(|point| {
                let t = (point as f64 + 0.5) / points;
                let area =
                    source.inked(node.width * (1.0 + (kind.taper - 1.0) * t)) * length / points;
                entry(node, kind.generator.at(t), opened * presence * area / unit, colour)
            }));
        }
    })?;
    Some((entries, branches))
}

/// Walks down to the grain. `visit` gets each node with its scale in pixels, and with how much of
/// it is drawn whole and how much as its own branch and children.
fn cut(
    source: &Source,
    top: &Subtree,
    grain: impl Fn(&Node) -> f64,
    mut visit: impl FnMut(&Node, f64, [f64; 2], &mut Vec<Entry>),
) -> Option<Vec<Entry>> {
    let mut entries = Vec::new();
    let mut pending = vec![(top.node(), 1.0)];
    for _ in 0..8 * MOST_ENTRIES {
        let Some((node, part)) = pending.pop() else { return Some(entries) };
        let scale = top.scale * node.scale();
        let grains = source.measures[node.kind].extent * scale / grain(&node);
        let opened = part * ((grains - 1.0) / (OPEN - 1.0)).clamp(0.0, 1.0);
        visit(&node, scale, [part - opened, opened], &mut entries);
        if entries.len() > MOST_ENTRIES {
            break;
        }
        if opened > 0.0 {
            let children = &source.rules.kinds[node.kind].children;
            pending.extend(children.iter().map(|child| (node.child(child), opened)));
        }
    }
    None
}

fn entry(node: &Node, point: DVec2, weight: f64, colour: u32) -> Option<Entry> {
    let position = node.map.transform_point2(point).as_vec2();
    (weight > 0.0).then_some(Entry { position, weight: weight as f32, colour })
}

impl Subtree {
    /// The top of a walk in this subtree's own frame, with widths in pixels.
    pub(super) fn node(&self) -> Node {
        Node { kind: self.kind, map: DAffine2::IDENTITY, width: self.width, share: 1.0 }
    }
}
