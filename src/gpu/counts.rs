//! What the GPU reports of a pass, once it has done it.

use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};
use wgpu::CommandEncoder;

use super::device::Gpu;
use super::plan::{Method, Plan};
use super::records::Totals;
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
    /// The compute dispatches of the images, grow, cut and finish stages.
    pub dispatches: u64,
    /// The threads that splatted point sets. This alone depends on the adapter.
    #[serde(default)]
    pub threads: u64,
}

/// The counts of a pass that has been submitted.
pub struct Tally(pub(super) Arc<Mutex<Counts>>);

impl Tally {
    /// The counts, once the GPU has reported all that it was asked to. Until then it shares them.
    pub fn counts(&self) -> Option<Counts> {
        let is_reported = Arc::strong_count(&self.0) == 1;
        is_reported.then(|| *self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// Has `report` called with the counts and the totals of `plan` when `encoder`'s work is done.
pub fn when_done(
    gpu: &Gpu,
    encoder: &mut CommandEncoder,
    counters: &Store,
    plan: &Plan,
    report: impl FnOnce(Counts, Totals) + Send + 'static,
) {
    let staging = gpu.staging.take(&gpu.device, size_of::<Totals>() as u64);
    encoder.copy_buffer_to_buffer(&counters.buffer, 0, &staging, 0, staging.size());
    let images = if let Method::Images(images) = &plan.method { images.steps.len() + 1 } else { 0 };
    let pool = gpu.staging.clone();
    let dispatches = match plan.method {
        Method::Patches => 1 + plan.batch.given_segments.count.min(1),
        _ => plan.batch.levels.len().max(1) + 1 + images,
    } as u64;
    encoder.map_buffer_on_submit(&staging.clone(), wgpu::MapMode::Read, .., move |_| {
        let Ok(totals) = pool.read(staging, bytemuck::pod_read_unaligned::<Totals>) else { return };
        let counts = Counts {
            nodes: totals.nodes.into(),
            branches: totals.branches.into(),
            tips: totals.tips.into(),
            twig_points: totals.twigs.into(),
            additions: totals.additions.into(),
            quads: totals.segments.into(),
            dispatches,
            threads: totals.threads.into(),
        };
        report(counts, totals);
    });
}
