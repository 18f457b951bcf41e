//! The tables of the workloads, their ratios and the races.

use super::table::table;
use super::{Report, Row};

impl Report {
    /// The tables, with the medians and ratios of `saved` beside the report's own.
    pub(super) fn workload_tables(&self, saved: &[&Self]) -> [String; 5] {
        [self.times(saved), self.stages(), self.counts(), self.ratios(saved), self.races()]
    }

    fn times(&self, saved: &[&Self]) -> String {
        let mut head =
            ["workload", "median ms", "p95 ms", "× floor", "M branches/s", "M tips/s", "GPU MB"]
                .map(String::from)
                .to_vec();
        head.extend(
            numbers(saved.len()).flat_map(|n| [format!("saved{n} ms"), format!("speed-up{n}")]),
        );
        table(
            &head,
            self.workloads.iter().map(|row| {
                let millions = |value: Option<f64>| value.map(|value| value / 1e6);
                let mut values = vec![Some(row.median_ms), Some(row.p95_ms), row.floors];
                let bytes = row.work.as_ref().map(|work| work.gpu_memory_bytes as f64);
                values.extend([row.branches_per_second, row.tips_per_second, bytes].map(millions));
                for saved in saved {
                    // A scaled workload's description holds its scale, so the descriptions must match.
                    let same = saved
                        .workloads
                        .iter()
                        .filter(|_| saved.size == self.size)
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
            if !head.contains(&stage.as_str()) {
                head.push(stage.as_str());
            }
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

    fn ratios(&self, saved: &[&Self]) -> String {
        let mut head = vec!["ratio of times".to_owned(), "now".to_owned()];
        head.extend(numbers(saved.len()).map(|number| format!("saved{number}")));
        table(
            &head,
            self.ratios.iter().map(|ratio| {
                let old = |saved: &&Self| {
                    saved.ratios.iter().find(|old| old.name == ratio.name).map(|old| old.value)
                };
                (
                    &*ratio.name,
                    [Some(ratio.value)].into_iter().chain(saved.iter().map(old)).collect(),
                )
            }),
        )
    }
}

/// What follows the word "saved" for each of `count` reports: its number, if there are several.
pub(super) fn numbers(count: usize) -> impl Iterator<Item = String> {
    (1..=count).map(move |number| if count > 1 { format!(" {number}") } else { String::new() })
}
