//! The benchmark's result, as JSON and as tables.

use std::time::Duration;

use serde::{Deserialize, Serialize};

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
}

/// One job, done by the engine and by plain code on one CPU thread.
#[derive(Debug, Serialize, Deserialize)]
pub struct Race {
    pub name: String,
    pub about: String,
    pub ramula_ms: f64,
    pub one_thread_ms: f64,
    pub speed_up: f64,
    /// The engine's, and then the thread's.
    pub branches_per_second: Option<[f64; 2]>,
}

impl Race {
    /// `times` are the engine's and the thread's.
    pub fn new(name: &str, about: String, times: [Duration; 2], branches: Option<u64>) -> Self {
        let [ramula_ms, one_thread_ms] = times.map(super::milliseconds);
        let rates = |branches: u64| times.map(|time| branches as f64 / time.as_secs_f64());
        let (speed_up, branches_per_second) = (one_thread_ms / ramula_ms, branches.map(rates));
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
    /// The median over the floor's.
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
        format!("{} ({kind}{}, {})", self.name, self.backend, self.driver)
    }
}

impl Work {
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
            // A node and a quad each take a place in a list.
            atomics_per_pixel: mean(|c| c.additions + c.nodes + c.quads) / pixels,
            bytes_per_pixel: bytes as f64 / pixels,
            gpu_memory_bytes: bytes,
        })
    }
}

impl Report {
    /// The report as tables, with the medians and ratios of `saved` beside its own.
    pub fn tables(&self, saved: Option<&Self>) -> String {
        let [width, height] = self.size;
        let mut parts = vec![format!(
            "ramula {} on {}\n{width}×{height}, first picture after {:.0} ms",
            self.ramula,
            self.adapter.line(),
            self.first_picture_ms
        )];
        parts
            .extend(saved.map(|saved| {
                format!("saved: ramula {} on {}", saved.ramula, saved.adapter.line())
            }));
        parts.extend([
            self.times(saved),
            self.stages(),
            self.counts(),
            self.ratios(saved),
            self.races(),
        ]);
        parts.retain(|part| !part.is_empty());
        parts.join("\n\n")
    }

    fn times(&self, saved: Option<&Self>) -> String {
        let mut head = vec![
            "workload",
            "median ms",
            "p95 ms",
            "× floor",
            "M branches/s",
            "M tips/s",
            "GPU MB",
        ];
        head.extend(saved.map(|_| ["saved ms", "speed-up"]).into_iter().flatten());
        table(
            &head,
            self.workloads.iter().map(|row| {
                let millions = |value: Option<f64>| value.map(|value| value / 1e6);
                let mut values = vec![Some(row.median_ms), Some(row.p95_ms), row.floors];
                let bytes = row.work.as_ref().map(|work| work.gpu_memory_bytes as f64);
                values.extend([row.branches_per_second, row.tips_per_second, bytes].map(millions));
                if let Some(saved) = saved {
                    // A scaled workload's description holds its scale, and only like can be compared.
                    let same = saved
                        .workloads
                        .iter()
                        .find(|other| (&other.name, &other.about) == (&row.name, &row.about));
                    values.extend([
                        same.map(|same| same.median_ms),
                        same.map(|same| same.median_ms / row.median_ms),
                    ]);
                }
                (&*row.name, values)
            }),
        )
    }

    fn stages(&self) -> String {
        let mut head = vec!["stage ms"];
        for stage in self.workloads.iter().flat_map(|row| row.stages_ms.keys()) {
            head.extend((!head.contains(&stage.as_str())).then_some(stage.as_str()));
        }
        let rows = self.workloads.iter().filter(|row| !row.stages_ms.is_empty());
        let time = |row: &Row, stage: &str| row.stages_ms.get(stage)?.as_f64();
        table(
            &head,
            rows.map(|row| (&*row.name, head[1..].iter().map(|stage| time(row, stage)).collect())),
        )
    }

    fn counts(&self) -> String {
        let head = ["counts", "nodes/pixel", "atomics/pixel", "bytes/pixel", "quads", "dispatches"];
        table(
            &head,
            self.workloads.iter().filter_map(|row| {
                let w = row.work.as_ref()?;
                let values = [
                    w.nodes_per_pixel,
                    w.atomics_per_pixel,
                    w.bytes_per_pixel,
                    w.quads,
                    w.dispatches,
                ];
                Some((&*row.name, values.map(Some).to_vec()))
            }),
        )
    }

    fn races(&self) -> String {
        let head = ["race", "ms", "one thread", "speed-up", "M branches/s", "one thread"];
        let rows = self.races.iter().map(|race| {
            let times = [race.ramula_ms, race.one_thread_ms, race.speed_up].map(Some);
            let rates = [0, 1].map(|side| race.branches_per_second.map(|rates| rates[side] / 1e6));
            (&*race.name, [&times[..], &rates].concat())
        });
        let notes = self.races.iter().map(|race| format!("\n{}: {}", race.name, race.about));
        table(&head, rows) + &notes.collect::<String>()
    }

    fn ratios(&self, saved: Option<&Self>) -> String {
        let head = &["ratio of times", "now", "saved"][..2 + usize::from(saved.is_some())];
        table(
            head,
            self.ratios.iter().map(|ratio| {
                let old = |saved: &Self| {
                    saved.ratios.iter().find(|old| old.name == ratio.name).map(|old| old.value)
                };
                (&*ratio.name, [Some(ratio.value)].into_iter().chain(saved.map(old)).collect())
            }),
        )
    }
}

/// Aligned columns of numbers with three digits or more, or nothing if there is no row.
fn table<'a>(head: &[&str], rows: impl Iterator<Item = (&'a str, Vec<Option<f64>>)>) -> String {
    let number = |value: Option<f64>| match value {
        None => "-".to_owned(),
        Some(value) if value.fract() == 0.0 => value.to_string(),
        Some(value) => {
            format!("{value:.0$}", (2.0 - value.log10().floor()).clamp(0.0, 5.0) as usize)
        }
    };
    let mut lines: Vec<Vec<String>> = vec![head.iter().map(|&cell| cell.to_owned()).collect()];
    lines.extend(rows.map(|(name, values)| {
        [name.to_owned()].into_iter().chain(values.into_iter().map(number)).collect()
    }));
    let width =
        |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let line = |cells: &Vec<String>| -> String {
        let cell = |(column, cell): (usize, &String)| match column {
            0 => format!("{cell:<0$}", width(0)),
            _ => format!("{cell:>0$}", width(column) + 2),
        };
        cells.iter().enumerate().map(cell).collect()
    };
    if lines.len() == 1 {
        String::new()
    } else {
        lines.iter().map(line).collect::<Vec<_>>().join("\n")
    }
}
