//! Patches: how a **written tree** is drawn. That is one whose subtrees hardly repeat, such as a
//! plant under tropism, a skeleton or a window tree.
//!
//! Its branches never move, so they are not grown in every frame. They are written out once, as
//! pieces in their final places, which the GPU keeps. The host culls the patches and picks a detail
//! for each, and one dispatch draws those, however deep the tree is.

mod flattened;
mod pieces;

use std::any::Any;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use crate::tree::ColourBy;
pub use flattened::FlattenedTree;

use super::common::{Method, Plan, TIP_UNITS};
use super::job::Job;
use crate::gpu::records::{self, BUD, FLATNESS, HEART, MAX_CUTS, Recorded, THIN, space};
use crate::tree::{Affine, Disc, Node, Table, Vector};

/// Up to this radius in pixels, f32 places the pieces of a patch within a twentieth of a pixel.
const MAX_RADIUS: f64 = 5e5;

/// The greatest length of line, in pixels, that one node stands for. A few threads share a node, and a
/// shader's loops must stay short.
const NODE_PIXELS: f64 = 8192.0;

/// The most segments that one node lists, so that those of a whole workgroup fit in one round.
const NODE_SEGMENTS: f64 = 4096.0;

/// A tip's normal leans outwards from the tree and from its patch. These are the two weights, at their rims.
const TREE_BULGE: f64 = 3.0;
const PATCH_BULGE: f64 = 2.0;

/// The last table that was drawn, and its flattened form if it is a written tree.
#[derive(Debug, Default)]
pub struct PatchCache(Option<(Arc<dyn Any + Send + Sync>, Option<FlattenedTree>)>);

impl PatchCache {
    pub(super) fn of<M: Recorded>(
        &mut self,
        table: &Arc<Table<M>>,
        has_tips: bool,
        by: ColourBy,
    ) -> Option<&FlattenedTree> {
        self.0.take_if(|(known, written)| {
            !std::ptr::addr_eq(Arc::as_ptr(known), Arc::as_ptr(table))
                || written
                    .as_ref()
                    .is_some_and(|written| has_tips && !written.has_tips || written.by != by)
        });
        self.0
            .get_or_insert_with(|| (table.clone(), FlattenedTree::new(table, has_tips, by)))
            .1
            .as_ref()
    }
}

impl Plan {
    /// Draws the tree from its `trunk` in the viewport's pixels, unless the zoom is too deep for that.
    ///
    /// Pieces are clipped to the box with the corners `clip`. `seen` says how much the nearest part of a ball is magnified, if any of it shows.
    pub(super) fn add_patches<M: Recorded>(
        &mut self,
        written: &FlattenedTree,
        job: &Job<M>,
        (trunk, clip): (Node<M>, [DVec3; 2]),
        seen: impl Fn(Disc<DVec3>) -> Option<f64>,
    ) -> bool {
        let map = trunk.map.lifted();
        let scale = trunk.scale();
        let wanted = written
            .patches
            .iter()
            .filter(|patch| if patch.is_tips { job.tips.is_some() } else { job.has_wood });
        let shown = wanted.filter_map(|patch| {
            let ball =
                Disc { center: map.place(patch.ball.center), radius: patch.ball.radius * scale };
            let width = (patch.widest * trunk.width).min(job.max_width)
                * if patch.is_tips { BUD.into() } else { 1.0 };
            Some((patch, ball, width, seen(Disc { radius: ball.radius + width, ..ball })?))
        });
        let shown: Vec<_> = shown.collect();
        if shown.iter().any(|(_, ball, ..)| ball.radius > MAX_RADIUS) {
            return false;
        }
        let share: f64 = shown.iter().map(|(patch, ..)| patch.share).sum();
        self.tone.share_per_unit = (share * trunk.share).max(1e-300) / TIP_UNITS;
        let whole = job.measures[0].disc;
        let heart = map.place(whole.center.lifted() * f64::from(HEART));
        let tree_bulge = TREE_BULGE / (whole.radius * scale).max(1.0);

        for (patch, ball, width, nearer) in shown {
            let serves = |detail: &&flattened::Detail| {
                detail.cell * scale * nearer <= job.grain
                    && detail.gathered * trunk.width * nearer <= THIN.into()
            };
            let detail = patch.details.iter().rfind(serves).unwrap_or(&patch.details[0]);
            let placed = Node::new(0, DAffine3 { translation: ball.center, ..map }, trunk.width);
            let node = space::Node {
                outward: (tree_bulge * (ball.center - heart)).as_vec3(),
                gradient: (tree_bulge + PATCH_BULGE / ball.radius.max(8.0)) as f32,
                ..space::Node::seed(&placed, 0, trunk.share / self.tone.share_per_unit)
            };
            let cuts = (patch.bend * scale * nearer / f64::from(8.0 * FLATNESS))
                .sqrt()
                .ceil()
                .clamp(1.0, MAX_CUTS.into());
            let step = (NODE_PIXELS / (detail.longest * scale * nearer))
                .clamp(1.0, NODE_SEGMENTS / cuts) as u32;
            let firsts = detail.records.clone().step_by(step as usize);
            let part = |parent: u32| space::Node {
                parent,
                edge: detail.records.end.min(parent + step),
                ..node
            };
            self.batch.seeds.extend(firsts.map(part).map(M::Node::from));
            let count = detail.records.len() as f64;
            let has_quads = width * nearer > 0.999 * f64::from(THIN) || job.measures[0].has_leaves;
            if has_quads {
                self.batch.segments += (count * cuts) as usize;
                let per_node = count.min(step.into()) * cuts;
                self.batch.segments_per_node = self.batch.segments_per_node.max(per_node as u32);
            }
            self.batch.splats += count;
            self.batch.finished_points += count;
        }
        self.method = Method::Patches { max_width: job.max_width, clip };
        if written.pieces.knots.count > 0 {
            self.features |= records::WITH_BENT_PIECES;
        }

        self.batch.finished_nodes = self.batch.seeds.count as f64;
        self.batch.levels = vec![self.batch.seeds.count as u32];
        self.batch.pieces = Some(written.pieces.clone());
        true
    }
}
