//! A score as text that fits a forum post, and several side by side.

use super::Named;
use super::table::{aligned, number};
use crate::bench::score::{Clock, Rate, Score};
use crate::error::{Error, Result};
use crate::export::plot::bars::{Bar, BarChart};

/// The score over its loads, or nothing if they were not run.
pub fn summary(score: &Score) -> String {
    let (Some(version), Some(clock)) = (score.score_version, score.clock) else {
        return String::new();
    };
    let clock = if clock == Clock::Timestamps { "GPU timestamps" } else { "the wall clock" };
    let headline = match score.score {
        Some(_) => format!("Score {}  (version {version}, timed by {clock})", with_spread(score)),
        None => "No score: a result was wrong".into(),
    };
    let row = |load: &Rate| {
        vec![
            load.name.clone(),
            format!("{} {:8}", number(Some(load.items_per_second / 1e6)), load.unit),
            percent(load.spread),
            load.widest_dispatch.to_string(),
            format!("{:.2}%", 100.0 * load.host_share),
            if load.verified { "right" } else { "WRONG" }.into(),
        ]
    };
    let head = ["load", "millions a second", "spread", "threads", "host", "result"];
    format!("{headline}\n\n{}", aligned(&head, score.loads.iter().map(row)))
}

fn percent(spread: Option<f64>) -> String {
    spread.map_or("-".into(), |spread| format!("±{:.1}%", 100.0 * spread))
}

fn with_spread(score: &Score) -> String {
    let spread = score.score_spread.map(|spread| format!(" {}", percent(Some(spread))));
    number(score.score) + &spread.unwrap_or_default()
}

/// The reports whose scores have the version of the first that has one, best first, and the others.
fn ranked(reports: &[Named]) -> (Vec<(&Named, f64)>, Vec<&Named>) {
    let scored = |named: &Named| {
        let Score { score, score_version, .. } = named.report.score;
        score.filter(|&score| score > 0.0).zip(score_version)
    };
    let version = reports.iter().find_map(scored).map(|(_, version)| version);
    let (mut ranked, mut others) = (Vec::new(), Vec::new());
    for named in reports {
        match scored(named) {
            Some((score, own)) if Some(own) == version => ranked.push((named, score)),
            _ => others.push(named),
        }
    }
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    (ranked, others)
}

fn label(Named { name, report }: &Named) -> String {
    format!("{name}: {}, {}", report.adapter.name, report.adapter.backend)
}

/// A table of the scores, and a line for each report that cannot be in it.
#[cfg_attr(not(cli), expect(dead_code))]
pub fn ranking(reports: &[Named]) -> String {
    let (ranked, others) = ranked(reports);
    let loads = ranked.first().map_or(&[][..], |(best, _)| &best.report.score.loads);
    let names = || loads.iter().map(|load| &*load.name);
    let row = |&(named, _): &(&Named, f64)| {
        let score = &named.report.score;
        let rate = |name| score.loads.iter().find(|load| load.name == name);
        let rates = names().map(|name| number(rate(name).map(|load| load.items_per_second / 1e6)));
        [label(named), with_spread(score)].into_iter().chain(rates).collect()
    };
    let head: Vec<&str> = ["result", "score"].into_iter().chain(names()).collect();
    let excuse = |named: &&Named| match named.report.score {
        Score { score: Some(_), score_version: Some(version), .. } => {
            format!("{} has a score of version {version}, which is other work", named.name)
        }
        _ => format!("{} has no score", named.name),
    };
    let lines =
        [aligned(&head, ranked.iter().map(row))].into_iter().chain(others.iter().map(excuse));
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

/// A bar for each score in the [`ranking`].
#[cfg_attr(not(cli), expect(dead_code))]
pub fn chart(reports: &[Named]) -> Result<BarChart> {
    let (ranked, _) = ranked(reports);
    let version = ranked.first().and_then(|(best, _)| best.report.score.score_version);
    let none =
        || Error::System("no result has a score to draw; `ramula bench --score` gives one".into());
    let bar = |&(named, value): &(&Named, f64)| Bar {
        name: label(named),
        value,
        error: value * named.report.score.score_spread.unwrap_or(0.0).clamp(0.0, 1.0),
        caption: number(Some(value)),
    };
    Ok(BarChart {
        title: format!("ramula score, version {}", version.ok_or_else(none)?),
        label: "millions of items a second; longer is faster".into(),
        bars: ranked.iter().map(bar).collect(),
    })
}
