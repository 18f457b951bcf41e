//! A demo's result as text.

use super::table::{aligned, number, with_spread};
use crate::bench::demo::{Demo, SceneRate};

/// The most laps that are plotted as rows of text. More are averaged in groups.
const MAX_ROWS: usize = 20;
/// The characters in the longest bar.
const BAR: f64 = 40.0;

/// The headline over the scenes, and the laps if there are several.
pub fn summary(demo: &Demo, size: &str) -> Vec<String> {
    let clock = demo.clock.map_or(String::new(), |clock| format!(", timed by {}", clock.name()));
    let headline =
        format!("Demo {} frames a second  ({size}{clock})", with_spread(demo.fps, demo.spread));
    let row = |scene: &SceneRate| {
        vec![
            scene.name.clone(),
            number(Some(scene.fps)),
            number(Some(scene.low_fps)),
            scene.frames.to_string(),
            scene.branches_per_frame.to_string(),
            format!("{:.1}%", 100.0 * scene.host_share),
        ]
    };
    let head = ["scene", "a second", "1% low", "frames", "branches", "host"];
    let laps = slowdown(demo).map(|sentence| format!("{}\n{sentence}", lap_bars(&demo.laps)));
    [headline, aligned(&head, demo.scenes.iter().map(row))].into_iter().chain(laps).collect()
}

/// How the last lap compares with the first, if there are several.
pub fn slowdown(demo: &Demo) -> Option<String> {
    let part = demo.slowdown?;
    let way = if part < 0.0 { "faster" } else { "slower" };
    Some(format!("Lap {} was {:.1}% {way} than the first.", demo.laps.len(), 100.0 * part.abs()))
}

fn lap_bars(laps: &[f64]) -> String {
    let best = laps.iter().copied().fold(0.0, f64::max);
    let together = laps.len().div_ceil(MAX_ROWS);
    let row = |(index, group): (usize, &[f64])| {
        let fps = group.iter().sum::<f64>() / group.len() as f64;
        let bar = "#".repeat((BAR * fps / best).round() as usize);
        format!("lap {:<5}{:>8}  {bar}", index * together + 1, number(Some(fps)))
    };
    laps.chunks(together).enumerate().map(row).collect::<Vec<_>>().join("\n")
}
