//! Several results side by side. Only those that measure the same work are in one table, and of those only
//! the ones whose ranges are apart have different ranks.

use std::path::Path;

use super::table::{aligned, number, with_spread};
use super::{Named, Report};
use crate::error::{Error, Result};
use crate::export::plot::bars::{Bar, BarChart};
use crate::export::plot::{Axis, COLOURS, Mark, Plot, Series};

/// No result is surer than this fraction of itself, even if it has one round and so no spread.
const MIN_SPREAD: f64 = 0.02;

/// What results are compared by.
#[derive(Clone, Copy)]
enum Measure {
    Demo,
    Score,
}

/// A result's value by one measure.
struct Entry<'a> {
    named: &'a Named,
    value: f64,
    spread: Option<f64>,
    /// Says what work was measured. Results are compared only where this is the same.
    work: String,
    /// The name and the rate of each scene or load.
    parts: Vec<(&'a str, f64)>,
}

impl Measure {
    fn name(self) -> &'static str {
        match self {
            Self::Demo => "demo",
            Self::Score => "score",
        }
    }

    fn entry(self, named: &Named) -> Option<Entry<'_>> {
        let Report { demo, score, ramula, .. } = &named.report;
        let (value, spread, work, parts) = match self {
            // The demo runs the whole engine, which changes with each version.
            Self::Demo => {
                let demo = demo.as_ref()?;
                let scenes = demo.scenes.iter().map(|scene| (&*scene.name, scene.fps));
                (
                    demo.fps,
                    demo.spread,
                    format!("ramula {ramula} at {}", named.report.size_text()),
                    scenes.collect(),
                )
            }
            Self::Score => {
                let loads =
                    score.loads.iter().map(|load| (&*load.name, load.items_per_second / 1e6));
                (
                    score.score?,
                    score.score_spread,
                    format!("version {}", score.score_version?),
                    loads.collect(),
                )
            }
        };
        (value > 0.0).then_some(Entry { named, value, spread, work, parts })
    }

    /// The entries that measure the same work as the first, best first.
    fn comparable(self, results: &[Named]) -> Vec<Entry<'_>> {
        let mut entries: Vec<_> = results.iter().filter_map(|named| self.entry(named)).collect();
        let work = entries.first().map(|first| first.work.clone());
        entries.retain(|entry| Some(&entry.work) == work.as_ref());
        entries.sort_by(|a, b| b.value.total_cmp(&a.value));
        entries
    }

    /// A table of the comparable results, and a line for each other. It is empty if no result has this measure.
    fn table(self, results: &[Named]) -> String {
        let entries = self.comparable(results);
        let Some(best) = entries.first() else { return String::new() };
        let names = || best.parts.iter().map(|part| part.0);
        let row = |(entry, rank): (&Entry, String)| {
            let rate =
                |name| number(entry.parts.iter().find(|part| part.0 == name).map(|part| part.1));
            [entry.label(), rank, with_spread(entry.value, entry.spread)]
                .into_iter()
                .chain(names().map(rate))
                .collect()
        };
        let head: Vec<&str> = ["result", "rank", self.name()].into_iter().chain(names()).collect();
        let excuse = |named: &Named| match self.entry(named) {
            Some(entry) if entry.work == best.work => None,
            Some(entry) => Some(format!(
                "{} has a {} of {}, which is other work",
                named.name,
                self.name(),
                entry.work
            )),
            None => Some(format!("{} has no {}", named.name, self.name())),
        };
        let table = aligned(&head, entries.iter().zip(ranks(&entries)).map(row));
        [table].into_iter().chain(results.iter().filter_map(excuse)).collect::<Vec<_>>().join("\n")
    }
}

impl Entry<'_> {
    /// The half width of its range.
    fn error(&self) -> f64 {
        self.value * self.spread.unwrap_or(0.0).clamp(MIN_SPREAD, 1.0)
    }

    fn is_busy(&self) -> bool {
        self.named.report.conditions.busy
    }

    /// Its file's name, its card without the driver's remarks in brackets, and any doubt about it.
    fn label(&self) -> String {
        let Named { name, report: Report { adapter, conditions, .. } } = self.named;
        let file = Path::new(name).file_name().map_or(name.into(), |file| file.to_string_lossy());
        let card = adapter.name.split(" (").next().unwrap_or_default();
        let doubt = if conditions.busy {
            " (busy)"
        } else if conditions.unsteady {
            " (unsteady)"
        } else {
            ""
        };
        format!("{file}: {card}, {}{doubt}", adapter.backend)
    }
}

/// The rank of each of `entries`, which are sorted. Those whose ranges overlap share one, which has a `=`. The
/// result of a busy machine has none.
fn ranks(entries: &[Entry]) -> Vec<String> {
    let ranked: Vec<&Entry> = entries.iter().filter(|entry| !entry.is_busy()).collect();
    let is_clear_cut = |cut: usize| {
        let (above, below) = ranked.split_at(cut);
        above.iter().all(|a| below.iter().all(|b| a.value - a.error() > b.value + b.error()))
    };
    let cuts: Vec<usize> = (0..=ranked.len()).filter(|&cut| is_clear_cut(cut)).collect();
    let mut ranks = cuts.array_windows().flat_map(|&[first, end]| {
        std::iter::repeat_n(
            format!("{}{}", if end - first > 1 { "=" } else { "" }, first + 1),
            end - first,
        )
    });
    entries
        .iter()
        .map(|entry| if entry.is_busy() { "-".into() } else { ranks.next().unwrap_or_default() })
        .collect()
}

/// The demos of `results` side by side, and then their scores.
pub fn ranking(results: &[Named]) -> String {
    let mut tables =
        Vec::from([Measure::Demo, Measure::Score].map(|measure| measure.table(results)));
    tables.retain(|table| !table.is_empty());
    if tables.is_empty() { "no result has a score or a demo".into() } else { tables.join("\n\n") }
}

/// Draws the laps of a stress test that stands alone, or else a bar for each demo, or else for each score.
pub fn plot(results: &[Named], path: &Path) -> Result<()> {
    let demos = Measure::Demo.comparable(results);
    if let [only] = &demos[..]
        && let Some(demo) = only.named.report.demo.as_ref().filter(|demo| demo.laps.len() > 1)
    {
        return laps(only, &demo.laps).save(path, [1440, 900]);
    }
    let scores = Measure::Score.comparable(results);
    let (measure, entries, unit) = if demos.len() >= scores.len() {
        (Measure::Demo, demos, "frames a second")
    } else {
        (Measure::Score, scores, "millions of items a second")
    };
    let none = || {
        Error::System(
            "no result has a score or a demo to draw; `ramula bench --score` gives one".into(),
        )
    };
    let bar = |(entry, rank): (&Entry, String)| Bar {
        name: if entries.len() > 1 { format!("{rank}   {}", entry.label()) } else { entry.label() },
        value: entry.value,
        error: entry.spread.map_or(0.0, |_| entry.error()),
        caption: number(Some(entry.value)),
    };
    let chart = BarChart {
        title: format!("The {}, {}", measure.name(), entries.first().ok_or_else(none)?.work),
        label: format!("{unit}; longer is faster"),
        bars: entries.iter().zip(ranks(&entries)).map(bar).collect(),
    };
    chart.save(path)
}

fn laps(entry: &Entry, laps: &[f64]) -> Plot {
    let points: Vec<[f64; 2]> = (1..).zip(laps).map(|(lap, &fps)| [f64::from(lap), fps]).collect();
    let (count, best) = (laps.len() as f64, laps.iter().copied().fold(0.0, f64::max));
    Plot {
        title: entry.label(),
        x: Axis { step: (count <= 10.0).then_some(1.0), ..Axis::linear("lap", [0.5, count + 0.5]) },
        y: Axis::linear(format!("frames a second, {}", entry.work), [0.0, 1.15 * best]),
        series: [Mark::Line, Mark::Points]
            .map(|mark| Series::new("", mark, COLOURS[0], points.clone()))
            .into(),
        backdrop: None,
    }
}
