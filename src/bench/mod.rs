//! The benchmark. It has three parts: the [`demo`] to watch, the [`score`] that compares GPUs alone, and the
//! `workloads` that compare methods and versions of ramula.

#[cfg(cli)]
mod baselines;
#[cfg(cli)]
mod chaos;
pub mod demo;
#[cfg(cli)]
mod frames;
#[cfg(cli)]
mod integration;
mod loads;
pub mod report;
mod scenes;
mod score;
mod statistics;
mod stopwatch;
mod system;
#[cfg(cli)]
pub mod workloads;

use std::time::Duration;

use demo::Monitor;
#[cfg(cli)]
pub use frames::time_workloads;
use report::{Adapter, Conditions, Report};
pub use scenes::SIZE;
use stopwatch::Stopwatch;
use system::Watch;

use crate::error::Result;
use crate::gpu::Gpu;

/// The usual number of rounds of the score and of the workloads.
pub const ROUNDS: u16 = 5;

/// What to measure, beside any workloads.
#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    /// A part of the adapter's name.
    pub adapter: Option<String>,
    pub size: [u32; 2],
    /// How long the demo plays, if it does.
    pub demo: Option<Duration>,
    /// The rounds of the score, if it is measured.
    pub score: Option<usize>,
}

/// A run that has begun.
struct Session {
    gpu: Gpu,
    watch: Watch,
    report: Report,
}

impl Request {
    /// Plays the demo and then measures the score, as far as they are asked for.
    pub async fn run(&self, monitor: &Monitor) -> Result<Report> {
        let session = self.begin()?;
        monitor.progress.start(self.steps());
        self.finish(session, monitor).await
    }

    /// The steps of progress that the demo and the score take.
    fn steps(&self) -> u64 {
        self.demo.map_or(0, |_| demo::STEPS) + self.score.map_or(0, score::steps)
    }

    fn begin(&self) -> Result<Session> {
        let gpu = Gpu::new(self.adapter.as_deref())?;
        let mut info = gpu.info();
        if info.name.is_empty() {
            // A browser reveals the GPU's vendor and architecture only to the page, which passes them
            // in as the adapter's name.
            info.name = self.adapter.clone().unwrap_or_default();
        }
        let watch = Watch::start();
        let report = Report::new(Adapter::of(&info), watch.system(), self.size);
        Ok(Session { gpu, watch, report })
    }

    async fn finish(
        &self,
        Session { gpu, mut watch, mut report }: Session,
        monitor: &Monitor,
    ) -> Result<Report> {
        let stopwatch = &mut Stopwatch::new(&gpu).await?;
        if let Some(duration) = self.demo {
            report.demo = Some(demo::measure(stopwatch, self.size, duration, monitor).await?);
        }
        if let Some(rounds) = self.score {
            monitor.end_demo();
            report.score = score::measure(stopwatch, rounds, &monitor.progress).await?;
        }
        report.conditions = Conditions::of(&report, watch.other_load());
        Ok(report)
    }
}
