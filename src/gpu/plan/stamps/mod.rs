//! Stamps: the usual way to draw a self-similar planar tree.
//!
//! All small subtrees of one kind, size and shape leave the same ink, but for a rotation. So one of
//! them is inked, as a **sprite**, and the rasteriser adds a copy of that for each: a **stamp**. The
//! cost of the points, and of a wide tip, is then paid once.
//!
//! A picture has only a few thousand stamps, and as many branches above them. The host lists both,
//! because sums of floats repeat only if their order does, and the grow stage appends in any order.

mod atlas;
mod part;
mod shape;
mod sprites;

use glam::{DAffine2, DMat2};

pub use part::{Part, Sum};
use sprites::Sprites;

use super::census;
use super::job::{Job, Subtree};
use super::seeds::add_branch;
use crate::gpu::batch::{Batch, List, Stamps};
use crate::gpu::records::THIN;
use crate::gpu::viewport::Viewport;
use crate::tree::{Next, Node, Walk};

/// The greatest extent of a stamp in a picture 1080 pixels high. Larger stamps are fewer, and their
/// sprites cost more. The sum of the two costs is least if it grows as the root of the picture's side.
const EXTENT_AT_1080: f64 = 48.0;
const MIN_EXTENT: f64 = 12.0;
const MAX_EXTENT: f64 = 128.0;

/// The most pixels that all stamps may cover, for each point that the job may splat. Past that,
/// density images are quicker.
const FILL_PER_SPLAT: f64 = 0.6;

/// The most nodes that the host visits: so many, and one more for every thousand points of the job's.
const BASE_NODES: f64 = 12_000.0;

/// The stamps for all `parts` of `viewport`, unless another method suits them better. The picture's
/// shorter side has so many pixels. The branches above the stamps are added to `batch`.
pub fn plan(parts: &[Part], viewport: &Viewport, side: f64, batch: &mut Batch) -> Option<Stamps> {
    let extent = (EXTENT_AT_1080 * (side / 1080.0).sqrt()).clamp(MIN_EXTENT, MAX_EXTENT);
    if parts.is_empty() || !parts.iter().all(|part| is_affordable(part, extent)) {
        return None;
    }
    let mut sprites = Sprites::default();
    let mut segments = List::default();
    let mut branches = batch.given_branches;
    for (index, Part { job, seeds, .. }) in parts.iter().enumerate() {
        let area = viewport.bounds().grown(job.margin());
        let walked = Walk::new(job.rules).run(seeds.iter().map(|&seed| (seed, ())), |node| {
            let subtree = Subtree::of(node);
            if is_empty(job, &subtree) || !job.reaches(node, &area) {
                return Next::Skip;
            }
            if is_stamp(job, &subtree, extent) {
                sprites.add(index, job, node);
                return Next::Skip;
            }
            let kind = node.branch();
            let width = node.width * job.visibility(node.kind, subtree.scale, node.width);
            if kind.is_drawn() && job.inked(width) > 0.0 {
                add_branch(job, &Node { width, ..node.node }, kind, viewport, &mut segments);
                branches += 1;
            }
            if kind.children.is_empty() && job.tips.is_some() {
                let tip = DAffine2::from_mat2_translation(
                    DMat2::ZERO,
                    node.map.transform_point2(kind.end()),
                );
                sprites.add(index, job, &Node { map: tip, width: 0.0, ..node.node });
            }
            Next::Enter(())
        });
        walked.ok()?;
    }
    let mut stamps = atlas::stamps(parts, &sprites)?;
    stamps.counts.branches += u64::from(branches);
    batch.given_segments.append(segments);
    Some(stamps)
}

/// Whether nothing of a subtree is drawn.
fn is_empty(job: &Job, subtree: &Subtree) -> bool {
    job.tips.is_none() && !job.has_inked_wood(subtree)
}

/// Whether a subtree is small enough to be a stamp. A sprite is a sum of points, and holds no stroke.
fn is_stamp(job: &Job, subtree: &Subtree, max_extent: f64) -> bool {
    job.measures[subtree.kind].extent * subtree.scale <= max_extent
        && (subtree.width <= THIN.into() || !job.has_inked_wood(subtree))
}

/// Whether the nodes above a part's stamps are few enough for the host, and the stamps overlap
/// little enough for the rasteriser. A reactive field's subtrees are not copies of each other.
fn is_affordable(Part { job, seeds, .. }: &Part, max_extent: f64) -> bool {
    if job.rules.is_reactive() {
        return false;
    }
    let mut nodes_left = BASE_NODES + job.max_splats / 1000.0;
    let mut pixels_left = FILL_PER_SPLAT * job.max_splats;
    census::survey(job, seeds, |subtree, count| {
        nodes_left -= count;
        if is_stamp(job, subtree, max_extent) {
            let side = job.measures[subtree.kind].extent * subtree.scale + job.margin();
            pixels_left -= count * side * side;
            return false;
        }
        nodes_left > 0.0 && !is_empty(job, subtree)
    });
    nodes_left > 0.0 && pixels_left > 0.0
}
