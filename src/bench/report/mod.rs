//! The benchmark's result, as JSON and as tables.

mod scores;
mod table;
mod workloads;

use std::time::Duration;

use serde::{Deserialize, Serialize};

#[cfg(cli)]
pub use self::scores::{chart, ranking};
use super::score::Score;
use crate::gpu::Counts;

#[derive(Debug, Serialize, Deserialize)]
pub struct Report {
    /// The program's version.
    pub ramula: String,
    pub adapter: Adapter,
    pub size: [u32; 2],
    /// From opening the device to the end of the first frame, with the building of its pipelines.
    pub first_picture_ms: f64,
    pub workloads: Vec<Row>,
    pub ratios: Vec<Ratio>,
    pub races: Vec<Race>,
    #[serde(flatten)]
    pub score: Score,
}

/// A report, with what the user calls it: the name of its file, or "this run".
pub struct Named {
    pub name: String,
    pub report: Report,
}

impl Report {
    /// The report as tables, with the workloads of `saved` beside its own.
    pub fn tables(&self, saved: &[Named]) -> String {
        let mut parts = vec![format!("ramula {} on {}", self.ramula, self.adapter.line())];
        if !self.workloads.is_empty() || !self.races.is_empty() {
            let [width, height] = self.size;
            parts[0] +=
                &format!("\n{width}×{height}, first picture after {:.0} ms", self.first_picture_ms);
            let line = |(number, Named { name, report }): (String, &Named)| {
                format!(
                    "saved{number}: {name}, ramula {} on {}",
                    report.ramula,
                    report.adapter.line()
                )
            };
            parts.push(
                workloads::numbers(saved.len()).zip(saved).map(line).collect::<Vec<_>>().join("\n"),
            );
            let saved: Vec<_> = saved.iter().map(|saved| &saved.report).collect();
            parts.extend(self.workload_tables(&saved));
        }
        parts.push(scores::summary(&self.score));
        parts.retain(|part| !part.is_empty());
        parts.join("\n\n")
    }
}

/// One job, done by the engine and by plain code on one CPU thread.
#[derive(Debug, Serialize, Deserialize)]
pub struct Race {
    pub name: String,
    pub about: String,
    pub ramula_ms: f64,
    pub one_thread_ms: f64,
    pub speed_up: f64,
    /// The engine's rate, and then the CPU thread's.
    pub branches_per_second: Option<[f64; 2]>,
}

impl Race {
    /// `times` are the engine's and the thread's.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn new(name: &str, about: String, times: [Duration; 2], branches: Option<u64>) -> Self {
        let [ramula_ms, one_thread_ms] = times.map(|time| 1e3 * time.as_secs_f64());
        let rates = |branches: u64| times.map(|time| branches as f64 / time.as_secs_f64());
        let speed_up = one_thread_ms / ramula_ms;
        let branches_per_second = branches.map(rates);
        Self { name: name.into(), about, ramula_ms, one_thread_ms, speed_up, branches_per_second }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Adapter {
    pub name: String,
    pub backend: String,
    pub driver: String,
    pub software: bool,
}

/// One workload's figures. What does not apply to it is `None`.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Row {
    pub name: String,
    pub about: String,
    pub frames: usize,
    pub median_ms: f64,
    pub p95_ms: f64,
    /// The mean over its different frames of each one's median.
    pub mean_ms: f64,
    /// The median time as a multiple of the `floor` workload's.
    pub floors: Option<f64>,
    pub stages_ms: serde_json::Map<String, serde_json::Value>,
    pub branches_per_second: Option<f64>,
    pub tips_per_second: Option<f64>,
    pub work: Option<Work>,
}

/// What the GPU counted in a mean frame. None of it depends on the machine.
#[derive(Debug, Serialize, Deserialize)]
pub struct Work {
    pub branches: f64,
    pub tips: f64,
    pub quads: f64,
    pub dispatches: f64,
    pub nodes_per_pixel: f64,
    pub atomics_per_pixel: f64,
    pub bytes_per_pixel: f64,
    pub gpu_memory_bytes: u64,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Ratio {
    pub name: String,
    pub value: f64,
}

impl Adapter {
    pub fn of(info: &wgpu::AdapterInfo) -> Self {
        Self {
            name: info.name.clone(),
            backend: info.backend.to_string(),
            driver: format!("{} {}", info.driver, info.driver_info).trim().into(),
            software: info.device_type == wgpu::DeviceType::Cpu,
        }
    }

    fn line(&self) -> String {
        let kind = if self.software { "software, " } else { "" };
        let comma = if self.driver.is_empty() { "" } else { ", " };
        format!("{}\n({kind}{}{comma}{})", self.name, self.backend, self.driver)
    }
}

impl Work {
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn mean(frames: &[Counts], bytes: u64, size: [u32; 2]) -> Option<Self> {
        let pixels = f64::from(size[0] * size[1]);
        let mean = |count: fn(&Counts) -> u64| {
            frames.iter().map(count).sum::<u64>() as f64 / frames.len() as f64
        };
        (!frames.is_empty()).then(|| Self {
            branches: mean(|c| c.branches),
            tips: mean(|c| c.tips),
            quads: mean(|c| c.quads),
            dispatches: mean(|c| c.dispatches),
            nodes_per_pixel: mean(|c| c.nodes) / pixels,
            // Each node and each quad takes one atomic add, to append it to a list.
            atomics_per_pixel: mean(|c| c.additions + c.nodes + c.quads) / pixels,
            bytes_per_pixel: bytes as f64 / pixels,
            gpu_memory_bytes: bytes,
        })
    }
}
