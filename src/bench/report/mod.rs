//! The benchmark's result, as JSON and as tables.

mod card;
mod demos;
#[cfg(cli)]
mod ranking;
mod scores;
mod table;
mod workloads;

use std::time::Duration;

use serde::{Deserialize, Serialize};

#[cfg(cli)]
pub use self::ranking::{plot, ranking};
use super::demo::Demo;
use super::score::Score;
use super::system::System;
use crate::gpu::Counts;

#[derive(Debug, Serialize, Deserialize)]
pub struct Report {
    /// The program's version.
    pub ramula: String,
    pub adapter: Adapter,
    /// A result of version 0.2.0 or earlier has neither of these.
    pub system: Option<System>,
    #[serde(default)]
    pub conditions: Conditions,
    pub size: [u32; 2],
    /// From opening the device to the end of the first workload's frame, with the building of its pipelines.
    pub first_picture_ms: f64,
    pub workloads: Vec<Row>,
    pub ratios: Vec<Ratio>,
    pub races: Vec<Race>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub demo: Option<Demo>,
    #[serde(flatten)]
    pub score: Score,
}

/// Whether a result can be trusted.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Conditions {
    /// The fraction of all cores' time that other programs took, where that can be known.
    pub other_load: Option<f64>,
    pub busy: bool,
    pub unsteady: bool,
}

/// A report, with what the user calls it: the name of its file, or "this run".
pub struct Named {
    pub name: String,
    pub report: Report,
}

impl Conditions {
    /// A machine is busy above this load from other programs. An idle desktop has a few percent.
    const MAX_OTHER_LOAD: f64 = 0.12;
    /// It is unsteady above this spread of the score's rounds or of the demo's laps.
    const MAX_SPREAD: f64 = 0.05;

    pub fn of(report: &Report, other_load: Option<f64>) -> Self {
        let spreads =
            [report.score.score_spread, report.demo.as_ref().and_then(|demo| demo.spread)];
        Self {
            other_load,
            busy: other_load.is_some_and(|load| load > Self::MAX_OTHER_LOAD),
            unsteady: spreads.into_iter().flatten().any(|spread| spread > Self::MAX_SPREAD),
        }
    }

    /// A sentence for each reason to doubt the result.
    fn warnings(&self) -> impl Iterator<Item = String> {
        let load = 100.0 * self.other_load.unwrap_or(0.0);
        let busy = format!("Busy: other programs took {load:.0}% of the processor.");
        let unsteady =
            format!("Unsteady: the speed varied by over ±{:.0}%.", 100.0 * Self::MAX_SPREAD);
        [(self.busy, busy), (self.unsteady, unsteady)]
            .into_iter()
            .filter_map(|(holds, text)| holds.then_some(text))
    }
}

impl Report {
    /// A report with no results yet.
    pub fn new(adapter: Adapter, system: System, size: [u32; 2]) -> Self {
        let (conditions, first_picture_ms, workloads, ratios, races, demo, score) =
            Default::default();
        let (ramula, system) = (env!("CARGO_PKG_VERSION").into(), Some(system));
        Self {
            ramula,
            adapter,
            system,
            conditions,
            size,
            first_picture_ms,
            workloads,
            ratios,
            races,
            demo,
            score,
        }
    }

    /// The lines that say what machine it is from.
    fn machine(&self) -> Vec<String> {
        let Some(System { os, cpu, cores, memory_gb, date }) = &self.system else {
            return Vec::new();
        };
        let parts = [
            cpu.clone(),
            cores.map(|cores| format!("{cores} cores")),
            memory_gb.map(|memory| format!("{memory} GB")),
        ];
        vec![parts.into_iter().flatten().collect::<Vec<_>>().join(", "), format!("{os}, {date}")]
    }

    /// The report as tables, with the workloads of `saved` beside its own.
    pub fn tables(&self, saved: &[Named]) -> String {
        let heading = format!(
            "ramula {} on {}\n({})",
            self.ramula,
            self.adapter.name,
            self.adapter.details()
        );
        let mut parts = vec![[vec![heading], self.machine()].concat().join("\n")];
        if !self.workloads.is_empty() || !self.races.is_empty() {
            parts[0] += &format!(
                "\n{}, first picture after {:.0} ms",
                self.size_text(),
                self.first_picture_ms
            );
            let line = |(number, Named { name, report }): (String, &Named)| {
                let Report { ramula, adapter, .. } = report;
                format!(
                    "saved{number}: {name}, ramula {ramula} at {} on {}\n({})",
                    report.size_text(),
                    adapter.name,
                    adapter.details()
                )
            };
            parts.push(
                workloads::numbers(saved.len()).zip(saved).map(line).collect::<Vec<_>>().join("\n"),
            );
            let saved: Vec<_> = saved.iter().map(|saved| &saved.report).collect();
            parts.extend(self.workload_tables(&saved));
        }
        parts.extend(self.demo.iter().flat_map(|demo| demos::summary(demo, &self.size_text())));
        parts.push(scores::summary(&self.score));
        parts.push(self.conditions.warnings().collect::<Vec<_>>().join("\n"));
        parts.retain(|part| !part.is_empty());
        parts.join("\n\n")
    }

    fn size_text(&self) -> String {
        format!("{}×{}", self.size[0], self.size[1])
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

    fn details(&self) -> String {
        let kind = if self.software { "software, " } else { "" };
        let comma = if self.driver.is_empty() { "" } else { ", " };
        format!("{kind}{}{comma}{}", self.backend, self.driver)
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
