//! Tables: the last levels of a small subtree, as points in its own frame.
//!
//! A subtree under a grain in extent is one point. A little above the grain it turns into its
//! children by degrees, so that nothing pops in a zoom or a sweep: tips move apart from that point,
//! and twigs fade in.

use glam::{DAffine2, DVec2};

use super::{Source, Subtree};
use crate::gpu::records::{Entry, SPACING};
use crate::tree::Node;

/// The most entries in a table. More means fewer nodes on the GPU, and more work for the host.
const MAX_ENTRIES: usize = 384;

/// A subtree has turned wholly into its children at this many grains.
const OPEN: f64 = 1.2;

/// A table that stands for a subtree's tips, or `None` if it would be too long.
pub fn tips(source: &Source, top: &Subtree) -> Option<Vec<Entry>> {
    table(top.node(), |node, entries, pending| {
        let (children, measure) =
            (&source.rules.kinds[node.kind].children, &source.measures[node.kind]);
        let opened = openness(measure.extent * top.scale * node.scale() / source.grain);
        if opened == 0.0 || children.is_empty() || node.share == 0.0 {
            return entries.extend(entry(&node, measure.disc.center, node.share, 0));
        }
        let toward = measure.disc.center * (1.0 - opened);
        let gathered = DAffine2::from_scale_angle_translation(DVec2::splat(opened), 0.0, toward);
        let node = Node { map: node.map * gathered, ..node };
        pending.extend(children.iter().map(|child| node.child(child)));
    })
}

/// A table that stands for a subtree's wood, with the number of branches in it. The weights are
/// areas in pixels, over the top's scale and width.
pub fn twigs(source: &Source, top: &Subtree) -> Option<(Vec<Entry>, u32)> {
    let mut branches = 0;
    let unit = top.scale * top.width;
    // With each node goes the part of it that its parent has not drawn whole.
    let entries = table((top.node(), 1.0), |(ref node, part), entries, pending| {
        let (kind, measure) = (&source.rules.kinds[node.kind], &source.measures[node.kind]);
        let scale = top.scale * node.scale();
        let opened = part * openness(measure.extent * scale / source.twig_grain(node.width));
        let whole = part - opened;
        pending.extend(
            kind.children.iter().filter(|_| opened > 0.0).map(|child| (node.child(child), opened)),
        );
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

/// How far a subtree of so many grains has turned into its children.
fn openness(grains: f64) -> f64 {
    ((grains - 1.0) / (OPEN - 1.0)).clamp(0.0, 1.0)
}

/// The entries of a walk from `top`, unless they are too many. `visit` adds entries, and further
/// things to visit.
fn table<T>(top: T, mut visit: impl FnMut(T, &mut Vec<Entry>, &mut Vec<T>)) -> Option<Vec<Entry>> {
    let (mut entries, mut pending) = (Vec::new(), vec![top]);
    for _ in 0..8 * MAX_ENTRIES {
        let Some(next) = pending.pop() else { return Some(entries) };
        visit(next, &mut entries, &mut pending);
        if entries.len() > MAX_ENTRIES {
            break;
        }
    }
    None
}

fn entry(node: &Node, point: DVec2, weight: f64, colour: u32) -> Option<Entry> {
    let position = node.map.transform_point2(point).as_vec2();
    (weight > 0.0).then_some(Entry { position, weight: weight as f32, colour: colour as f32 })
}

impl Subtree {
    /// The top of a walk in this subtree's own frame, with widths in pixels.
    pub(super) fn node(&self) -> Node {
        Node { kind: self.kind, map: DAffine2::IDENTITY, width: self.width, share: 1.0 }
    }
}
