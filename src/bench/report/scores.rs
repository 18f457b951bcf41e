//! A score as text that fits a forum post.

use super::table::{aligned, number, percent, with_spread};
use crate::bench::score::{Rate, Score};

/// The score over its loads, or nothing if they were not run.
pub fn summary(score: &Score) -> String {
    let (Some(version), Some(clock)) = (score.score_version, score.clock) else {
        return String::new();
    };
    let headline = match score.score {
        Some(value) => format!(
            "Score {}  (version {version}, timed by {})",
            with_spread(value, score.score_spread),
            clock.name()
        ),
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
