//! A bar chart. Each bar lies under its name, so that a long name has room.

use std::path::Path;

use glam::DVec2;

use super::svg::{self, INK, hex, text};
use super::{Axis, COLOURS};
use crate::error::Result;

/// Lengths are in page units, each of which is two pixels in the file.
const WIDTH: f64 = 720.0;
const MARGIN: f64 = 28.0;
const ROW: f64 = 56.0;
const THICKNESS: f64 = 20.0;
/// The room above the bars, below them, and to the right of the longest.
const TOP: f64 = 54.0;
const BOTTOM: f64 = 64.0;
const RIGHT: f64 = 64.0;

pub struct BarChart {
    pub title: String,
    /// What the bars' lengths mean.
    pub label: String,
    pub bars: Vec<Bar>,
}

pub struct Bar {
    pub name: String,
    pub value: f64,
    /// The half length of its error bar.
    pub error: f64,
    /// What is written at its end.
    pub caption: String,
}

impl BarChart {
    /// Writes SVG, PNG or PDF, as the extension says. The chart is as high as its bars need.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn save(&self, path: &Path) -> Result<()> {
        let page = DVec2::new(WIDTH, TOP + ROW * self.bars.len() as f64 + BOTTOM);
        let size = (2.0 * page).as_uvec2().into();
        super::save(path, size, &(svg::page(size, page) + &self.contents(page) + "</svg>\n"))
    }

    fn contents(&self, page: DVec2) -> String {
        let most = self.bars.iter().map(|bar| bar.value + bar.error).fold(1e-9, f64::max);
        let axis = Axis::linear(&self.label, [0.0, most]);
        let x = |value: f64| MARGIN + axis.place(value) * (WIDTH - 2.0 * MARGIN - RIGHT);
        let base = page.y - BOTTOM + 4.0;
        let centred = r#"text-anchor="middle""#;
        let line = |path: String| format!(r#"<path d="{path}" fill="none" stroke="{INK}"/>"#);

        let mut svg = text(DVec2::new(MARGIN, 36.0), r#"font-size="20""#, &self.title);
        svg += &line(format!("M{MARGIN} {base}H{:.2}", x(most)));
        for (value, name) in axis.ticks() {
            svg += &line(format!("M{:.2} {base}v5", x(value)));
            svg += &text(DVec2::new(x(value), base + 21.0), centred, &name);
        }
        svg += &text(DVec2::new(x(0.5 * most), base + 45.0), centred, &axis.label);
        for (row, bar) in self.bars.iter().enumerate() {
            let top = TOP + ROW * row as f64 + 24.0;
            let middle = top + 0.5 * THICKNESS;
            let length = x(bar.value) - MARGIN;
            let [low, high] = [bar.value - bar.error, bar.value + bar.error].map(|v| x(v.max(0.0)));
            svg += &text(DVec2::new(MARGIN, top - 7.0), "", &bar.name);
            svg += &format!(
                r#"<rect x="{MARGIN}" y="{top}" width="{length:.2}" height="{THICKNESS}" fill="{}"/>"#,
                hex(COLOURS[0])
            );
            if bar.error > 0.0 {
                svg += &line(format!("M{low:.2} {}v10v-5H{high:.2}v-5v10", middle - 5.0));
            }
            svg += &text(DVec2::new(high + 8.0, middle + 5.0), "", &bar.caption);
        }
        svg
    }
}
