//! What the GPU reports of a pass, once it has done it.

use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::arena::COUNTED_BYTES;
use super::batch::TreeCounts;
use super::device::Gpu;
use super::encoder::Encoder;
use super::plan::{Method, Plan};
use super::records::{Stripe, Totals};
use super::store::Store;

/// The work that the GPU did in one pass. It is the same on every machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// The nodes grown and stored.
    pub nodes: u64,
    /// The branches drawn, as strokes or from point sets.
    pub branches: u64,
    /// The points splatted for tips.
    pub tips: u64,
    /// The points splatted for thin branches.
    pub twig_points: u64,
    /// The atomic operations that put those points in the picture.
    pub additions: u64,
    /// The quads drawn for thick branches and marks.
    pub quads: u64,
    /// The compute dispatches that draw the tree.
    pub dispatches: u64,
    /// The threads that splatted point sets. This alone depends on the adapter.
    #[serde(default)]
    pub threads: u64,
    /// The copies of sprites that were stamped. The branches, tips and twig points of a stamped
    /// picture are those of all the copies, though each sprite was inked only once.
    #[serde(default)]
    pub stamps: u64,
}

/// The counts of a pass that has been submitted.
pub struct Tally(pub(super) Arc<Mutex<Counts>>);

impl Tally {
    /// The counts, once the GPU has reported all that it was asked to. Until then it shares them.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn counts(&self) -> Option<Counts> {
        let is_reported = Arc::strong_count(&self.0) == 1;
        is_reported.then(|| *self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Has `report` called with the counts and the totals of `plan` when `encoder`'s work is done.
/// For a stamped picture, `counters` must be those of its sprites.
pub fn when_done(
    gpu: &Gpu,
    encoder: &mut Encoder,
    counters: &Store,
    plan: &Plan,
    report: impl FnOnce(Counts, Totals) + Send + 'static,
) {
    let staging = gpu.staging.take(&gpu.device, COUNTED_BYTES);
    encoder.copy_buffer_to_buffer(&counters.buffer, 0, &staging, 0, COUNTED_BYTES);
    let levels = plan.batch.levels.len().max(1);
    let mut known = Counts::default();
    let mut stamped = None;
    known.dispatches = match &plan.method {
        Method::Patches { .. } => 1 + plan.batch.given_segments.count.min(1),
        Method::Images(images) => levels + images.steps.len() + 2,
        Method::Enumerated { .. } | Method::Roulette { .. } => levels + 1,
        Method::Stamps(stamps) => {
            known.stamps = stamps.list.len() as u64;
            known.quads = plan.batch.given_segments.count as u64;
            stamped = Some(stamps.counts);
            stamps.sprites.levels.len().max(1) + 2
        }
    } as u64;
    let pool = gpu.staging.clone();
    encoder.map_buffer_on_submit(&staging.clone(), wgpu::MapMode::Read, .., move |_| {
        let Ok((totals, drawn)) = pool.read(staging, read_counters) else { return };
        let TreeCounts { branches, tips, twig_points } = stamped.unwrap_or(drawn);
        let counts = Counts {
            nodes: totals.nodes.into(),
            branches,
            tips,
            twig_points,
            additions: totals.additions.into(),
            quads: known.quads + u64::from(totals.segments + totals.earlier_segments),
            threads: totals.threads.into(),
            ..known
        };
        report(counts, totals);
    });
}

/// The totals, and the sum of the stripes.
fn read_counters(bytes: &[u8]) -> (Totals, TreeCounts) {
    let (totals, stripes) = bytes.split_at(size_of::<Totals>());
    let mut sum = TreeCounts::default();
    for bytes in stripes.chunks_exact(size_of::<Stripe>()) {
        let Stripe { branches, tips, twig_points, .. } = bytemuck::pod_read_unaligned(bytes);
        sum += TreeCounts {
            branches: branches.into(),
            tips: tips.into(),
            twig_points: twig_points.into(),
        };
    }
    (bytemuck::pod_read_unaligned(totals), sum)
}
