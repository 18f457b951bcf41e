//! Resident kinds: a tree with a kind for each branch is uploaded once, and needs no census.
//!
//! The host only finds the seeds, and bounds each level below them. `shaders/resident.wgsl` decides
//! the rest node by node.

use std::any::Any;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::job;
use crate::gpu::batch::{Batch, ResidentKinds};
use crate::gpu::pen::Pen;
use crate::gpu::records::{MAX_CUTS, Recorded, ResidentKind, TRIANGLE, space, split};
use crate::tree::{Node, Table, Vector};

/// With fewer kinds the census is quick, and its point sets are cheaper to draw than nodes.
const MIN_KINDS: usize = 1000;

/// The bytes that every device can bind at once.
const MAX_BYTES: usize = 128 << 20;

/// The most quads: 64 MB. A picture with more has several in each pixel.
const MAX_SEGMENTS: usize = 1 << 21;

#[derive(Debug)]
pub struct Resident {
    kinds: Arc<ResidentKinds>,
    subtrees: Vec<Subtree>,
    /// The kinds at each depth.
    widths: Vec<u32>,
}

/// What grows from one kind.
#[derive(Clone, Copy, Debug, Default)]
struct Subtree {
    /// Its own depth, and that of its deepest descendant.
    depth: u32,
    deepest: u32,
    nodes: u32,
    leaves: u32,
}

/// The last table that was asked about, with its resident kinds.
#[derive(Debug, Default)]
pub struct Residence(Option<(Arc<dyn Any + Send + Sync>, Option<Resident>)>);

impl Residence {
    pub(super) fn of<M: Recorded>(&mut self, table: &Arc<Table<M>>) -> Option<&Resident> {
        self.0.take_if(|(known, _)| !std::ptr::addr_eq(Arc::as_ptr(known), Arc::as_ptr(table)));
        self.0.get_or_insert_with(|| (table.clone(), Resident::new(table))).1.as_ref()
    }
}

impl Resident {
    /// `None` unless the table is large, fits the GPU, and has each kind as a child only once.
    fn new<M: Recorded>(rules: &Table<M>) -> Option<Self> {
        let measures = rules.measures();
        let count = rules.kinds.len();
        let children = || rules.kinds.iter().flat_map(|kind| &kind.children);
        let largest =
            if M::Vector::IN_SPACE { size_of::<space::Node>() } else { size_of::<ResidentKind>() };
        if count < MIN_KINDS
            || count * largest > MAX_BYTES
            || children().count() >= count
            || !rules.is_finite()
            || rules.is_reactive()
        {
            return None;
        }
        let (mut subtrees, mut widths) = (vec![Subtree::default(); count], Vec::new());
        let mut kinds = ResidentKinds::default();

        for (index, (kind, measure)) in rules.kinds.iter().zip(measures).enumerate() {
            let depth = subtrees[index].depth;
            widths.resize(widths.len().max(depth as usize + 1), 0);
            widths[depth as usize] += 1;
            let knots = kind.curve().map_or(&[][..], |curve| curve.knots());
            let [center, wood_center, end] =
                [measure.disc.center, measure.wood_center, kind.end()].map(split);
            let bulge = job::bulge(rules, measures, index) as f32;
            kinds.spatial.extend(M::Vector::IN_SPACE.then_some([
                center.1,
                wood_center.1,
                end.1,
                bulge,
            ]));

            kinds.kinds.push(ResidentKind {
                center: center.0,
                wood_center: wood_center.0,
                end: end.0,
                radius: measure.disc.radius as f32,
                extent: measure.extent as f32,
                wood: measure.wood as f32,
                taper: kind.taper as f32,
                bend: if kind.is_drawn() || kind.is_leaf() { kind.bend() as f32 } else { -1.0 },
                first_edge: kinds.lists.edges.count as u32,
                edges: kind.children.len() as u32,
                first_knot: kinds.lists.knots.count as u32,
                knots: if kind.is_leaf() { TRIANGLE } else { knots.len() as u32 },
                colour: job::colour(measure),
            });
            kinds.lists.add_given_knots::<M>(knots);
            for child in &kind.children {
                let is_shared = std::mem::replace(&mut subtrees[child.kind].depth, depth + 1) != 0;
                if is_shared || 4 * kinds.lists.knots.words.len() > MAX_BYTES {
                    return None;
                }
                kinds.lists.add_edge(child, child.kind);
            }
        }
        for (index, kind) in rules.kinds.iter().enumerate().rev() {
            let depth = subtrees[index].depth;
            let leaves = kind.children.is_empty().into();
            let own = Subtree { depth, deepest: depth, nodes: 1, leaves };
            subtrees[index] =
                kind.children.iter().map(|c| subtrees[c.kind]).fold(own, |sum, child| Subtree {
                    deepest: sum.deepest.max(child.deepest),
                    nodes: sum.nodes + child.nodes,
                    leaves: sum.leaves + child.leaves,
                    ..sum
                });
        }
        Some(Self { kinds: Arc::new(kinds), subtrees, widths })
    }

    /// Makes room in `batch` for all that grows from `seeds`, and returns each seed's kind.
    pub fn count<M: Recorded>(&self, seeds: &[Node<M>], batch: &mut Batch) -> Vec<u32> {
        let subtrees = || seeds.iter().map(|seed| self.subtrees[seed.kind]);
        let depths: BTreeSet<u32> = subtrees().map(|subtree| subtree.depth).collect();
        let (nodes, leaves) = subtrees().fold((0, 0), |sum, s| (sum.0 + s.nodes, sum.1 + s.leaves));
        let levels =
            subtrees().map(|subtree| subtree.deepest - subtree.depth + 1).max().unwrap_or(0);
        // No node of a level descends from another, so a level has no more nodes than leaves.
        let bound = |level: u32| {
            let widths =
                depths.iter().filter_map(|depth| self.widths.get((depth + level) as usize));
            widths.sum::<u32>().min(leaves)
        };
        batch.levels = (0..levels).map(bound).collect();
        batch.max_nodes = Some(nodes);
        // Only branches hundreds of pixels long are cut finely, and few of those fit in a picture.
        let cuts = if self.kinds.lists.knots.count == 0 {
            0
        } else {
            256 * MAX_CUTS as usize + nodes as usize
        };
        let buds = if matches!(batch.pen, Pen::Lit(_)) { leaves } else { 0 };
        batch.segments = ((nodes + buds) as usize + cuts).min(MAX_SEGMENTS);
        batch.resident = Some(self.kinds.clone());
        seeds.iter().map(|seed| seed.kind as u32).collect()
    }
}
