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

pub use atlas::FINER_GRAIN;
pub use part::{Part, Sum};
use sprites::Sprites;

use super::census;
use super::job::{Job, Subtree};
use super::segments::add_branch;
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

/// The host may visit this many nodes in any picture, which takes it about a millisecond, and one more
/// for so many points that the job may splat.
const BASE_NODES: f64 = 12_000.0;
const SPLATS_PER_NODE: f64 = 1000.0;
/// The walk may take this many times those nodes. It also draws the curves, and enters the subtrees
/// that turn out to be too rare for a sprite, which the census does not count.
const WALK_ALLOWANCE: f64 = 2.0;

/// The stamps for all `parts` of `viewport`, unless another method suits them better. The picture's
/// shorter side has so many pixels. The branches above the stamps are added to `batch`.
pub fn plan(parts: &[Part], viewport: &Viewport, side: f64, batch: &mut Batch) -> Option<Stamps> {
    let extent = (EXTENT_AT_1080 * (side / 1080.0).sqrt()).clamp(MIN_EXTENT, MAX_EXTENT);
    if parts.is_empty() || !parts.iter().all(|part| is_affordable(part, extent)) {
        return None;
    }
    let mut walker = Walker {
        parts,
        viewport,
        extent,
        sprites: Sprites::default(),
        segments: List::default(),
        branches: 0,
        nodes_left: WALK_ALLOWANCE * max_nodes(&parts[0].job),
    };
    for (index, part) in parts.iter().enumerate() {
        walker.walk(index, &part.seeds)?;
    }
    while let Some((part, nodes)) = walker.sprites.withdraw_rare() {
        walker.walk(part, &nodes)?;
    }
    let mut stamps = atlas::stamps(parts, &walker.sprites.finish())?;
    stamps.counts.branches += walker.branches + u64::from(batch.given_branches);
    batch.given_segments.append(walker.segments);
    Some(stamps)
}

/// Walks down from the seeds to the stamps, and lists the branches on the way.
struct Walker<'a> {
    parts: &'a [Part<'a>],
    viewport: &'a Viewport,
    /// The greatest extent of a stamp, in pixels.
    extent: f64,
    sprites: Sprites,
    segments: List,
    branches: u64,
    nodes_left: f64,
}

impl Walker<'_> {
    /// Walks from some `starts` of the part with this index. It fails if that takes too many nodes.
    fn walk(&mut self, part: usize, starts: &[Node]) -> Option<()> {
        let job = &self.parts[part].job;
        let area = self.viewport.bounds().grown(job.margin());
        let walked = Walk::new(job.rules).run(starts.iter().map(|&start| (start, ())), |node| {
            self.nodes_left -= 1.0;
            if self.nodes_left < 0.0 {
                return Next::Stop;
            }
            let subtree = Subtree::of(node);
            if is_empty(job, &subtree) || !job.reaches(node, &area) {
                return Next::Skip;
            }
            if is_stamp(job, &subtree, self.extent) && self.sprites.add(part, job, node) {
                return Next::Skip;
            }
            let kind = node.branch();
            let width = node.width * job.visibility(node.kind, subtree.scale, node.width);
            if kind.is_drawn() && job.inked(width) > 0.0 {
                add_branch(
                    job,
                    &Node { width, ..node.node },
                    kind,
                    self.viewport,
                    &mut self.segments,
                );
                self.branches += 1;
            }
            if kind.children.is_empty() && job.tips.is_some() {
                let tip = DAffine2::from_mat2_translation(
                    DMat2::ZERO,
                    node.map.transform_point2(kind.end()),
                );
                self.sprites.add(part, job, &Node { map: tip, width: 0.0, ..node.node });
            }
            Next::Enter(())
        });
        (walked.is_ok() && self.nodes_left >= 0.0).then_some(())
    }
}

/// The most nodes that the host may visit for a job, by the census's estimate.
fn max_nodes(job: &Job) -> f64 {
    BASE_NODES + job.max_splats / SPLATS_PER_NODE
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
    let mut nodes_left = max_nodes(job);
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
