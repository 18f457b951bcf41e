//! The benchmark. A frame's time runs from the scene to the finished picture on the GPU, by the
//! wall clock. Workloads take turns, round after round, so that a machine whose speed drifts
//! still gives true ratios. A fast GPU spends such a frame waiting for the host, so GPUs are compared
//! by the [`score`].

#[cfg(cli)]
mod baselines;
#[cfg(cli)]
mod chaos;
#[cfg(cli)]
mod frames;
#[cfg(cli)]
mod integration;
mod loads;
mod quantile;
pub mod report;
mod scenes;
mod score;
#[cfg(cli)]
pub mod workloads;

#[cfg(cli)]
pub use frames::run;
use report::{Adapter, Report};
use scenes::SIZE;

use crate::error::Result;
use crate::export::progress::Progress;
use crate::gpu::Gpu;

/// Measures the score alone, and gives it as `ramula bench --score` prints it.
pub async fn score_to_post(adapter: Option<&str>, progress: &Progress) -> Result<String> {
    const ROUNDS: usize = 5;
    let gpu = Gpu::new(adapter)?;
    progress.start(score::steps(ROUNDS));
    let score = score::measure(&gpu, ROUNDS, progress).await?;
    let mut info = gpu.info();
    if info.name.is_empty() {
        // A browser reveals the GPU's vendor and architecture only to the page, which passes them
        // in as `adapter`.
        info.name = adapter.unwrap_or_default().into();
    }
    let ramula = env!("CARGO_PKG_VERSION").into();
    let adapter = Adapter::of(&info);
    let (first_picture_ms, workloads, ratios, races) = Default::default();
    Ok(Report { ramula, adapter, size: SIZE, first_picture_ms, workloads, ratios, races, score }
        .tables(&[]))
}
