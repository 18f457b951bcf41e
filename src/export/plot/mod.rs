//! Plots. A [`Plot`] is only data, so that a file and the window show the same one.
//!
//! It is drawn as SVG, and a PNG or a PDF is made from that, with the window's embedded font.

mod axis;
pub mod bars;
pub mod figures;
pub mod grid;
pub mod map;
#[cfg(not(target_family = "wasm"))]
mod pdf;
#[cfg(not(target_family = "wasm"))]
mod raster;
mod svg;

use std::path::Path;

pub use axis::Axis;

use crate::error::{Error, Result};
use crate::formats::atomic;
use crate::formats::extension::has_extension;

/// Colours for series, which differ in print and to the colour-blind (Okabe and Ito).
pub const COLOURS: [[u8; 3]; 5] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0]];

/// The most pixels along a side of a plot.
const MAX_SIDE: u32 = 8192;

#[derive(Clone, Debug, PartialEq)]
pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// Drawn in order. The legend lists those with a name.
    pub series: Vec<Series>,
    pub backdrop: Option<Backdrop>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    pub name: String,
    pub mark: Mark,
    pub colour: [u8; 3],
    /// Runs of points. A line is broken between one run and the next.
    pub pieces: Vec<Vec<[f64; 2]>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Line,
    Dashed,
    Points,
    Rings,
}

/// A picture that fills the axes.
#[derive(Clone, Debug, PartialEq)]
pub struct Backdrop {
    pub width: usize,
    /// Each pixel's index in `shades`, top row first.
    pub pixels: Vec<u8>,
    /// Colours, each with a name for the legend or an empty one.
    pub shades: Vec<([u8; 3], String)>,
    /// The values that the shades after the first span in equal steps, if they are a colour scale.
    pub scale: Option<Axis>,
}

impl Series {
    /// A series of one unbroken run.
    pub fn new(name: impl Into<String>, mark: Mark, colour: [u8; 3], run: Vec<[f64; 2]>) -> Self {
        Self { name: name.into(), mark, colour, pieces: vec![run] }
    }
}

impl Plot {
    /// Writes SVG, PNG, PDF or CSV, as the extension says. `-` is SVG on standard output.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn save(&self, path: &Path, size: [u32; 2]) -> Result<()> {
        if has_extension(path, &["csv"]) {
            atomic::write(path, self.table().map_err(|error| Error::System(error.to_string()))?)
        } else {
            save(path, size, &svg::draw(self, size))
        }
    }

    /// A row for each point, and for each pixel of the backdrop. A line is broken where `piece` changes.
    fn table(&self) -> csv::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut table = csv::Writer::from_writer(&mut bytes);
        table.write_record(["series", "piece", "x", "y"])?;
        for Series { name, pieces, .. } in &self.series {
            for (piece, points) in pieces.iter().enumerate() {
                points.iter().try_for_each(|[x, y]| table.serialize((name, piece, x, y)))?;
            }
        }
        if let Some(Backdrop { width, pixels, .. }) = &self.backdrop {
            let at =
                |axis: &Axis, part: f64| axis.range[0] + (axis.range[1] - axis.range[0]) * part;
            for (index, shade) in pixels.iter().enumerate() {
                let x = at(&self.x, ((index % width) as f64 + 0.5) / *width as f64);
                let y = at(
                    &self.y,
                    1.0 - ((index / width) as f64 + 0.5) / (pixels.len() / width) as f64,
                );
                table.serialize(("gap", shade, x, y))?;
            }
        }
        drop(table);
        Ok(bytes)
    }

    /// Refuses a name or a size that [`save`](Self::save) would refuse.
    pub fn check(path: &Path, [width, height]: [u32; 2]) -> Result<()> {
        if ![width, height].iter().all(|side| (64..=MAX_SIDE).contains(side)) {
            return Err(Error::invalid(format!(
                "a plot's sides are from 64 to {MAX_SIDE} pixels, not {width}x{height}"
            )));
        }
        let known = has_extension(path, &["svg", "png", "pdf", "csv"]);
        if known || atomic::is_standard_output(path) {
            Ok(())
        } else {
            Err(Error::invalid(format!(
                "{}: a plot is written as .svg, .png, .pdf or .csv",
                path.display()
            )))
        }
    }
}

fn save(path: &Path, size: [u32; 2], svg: &str) -> Result<()> {
    Plot::check(path, size)?;
    if has_extension(path, &["csv"]) {
        return Err(Error::invalid(format!(
            "{}: a chart is written as .svg, .png or .pdf",
            path.display()
        )));
    }
    #[cfg(not(target_family = "wasm"))]
    if has_extension(path, &["png"]) {
        return raster::save(path, size, svg);
    } else if has_extension(path, &["pdf"]) {
        return atomic::write(path, pdf::encode(&raster::parse(svg)?, size)?);
    }
    atomic::write(path, svg)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plot(title: &str, series: Vec<Series>) -> Plot {
        let (x, y) = (Axis::log("x", [1.0, 100.0]), Axis::linear("y", [0.0, 1.0]));
        Plot { title: title.into(), x, y, series, backdrop: None }
    }

    fn pixels(plot: &Plot) -> tiny_skia::Pixmap {
        raster::rasterise(&svg::draw(plot, [480, 300]), [480, 300]).unwrap()
    }

    #[test]
    fn markup_in_a_title_is_drawn_as_text() {
        assert_ne!(pixels(&plot("</text><a & \u{1}θ", vec![])), pixels(&plot("", vec![])));
    }

    #[test]
    fn decades_are_evenly_spaced_on_a_log_axis() {
        let centre = |x: f64| {
            let points = vec![[x, 0.5], [0.0, 0.5], [f64::NAN, 0.5]];
            let pixmap =
                pixels(&plot("", vec![Series::new("", Mark::Points, [255, 0, 0], points)]));
            let red = pixmap.pixels().iter().enumerate().filter(|(_, p)| p.red() / 2 > p.green());
            let columns: Vec<f64> = red.map(|(index, _)| (index % 480) as f64).collect();
            columns.iter().sum::<f64>() / columns.len() as f64
        };
        let [a, b, c] = [2.0, 10.0, 50.0].map(centre);
        assert!(b - a > 100.0 && ((b - a) - (c - b)).abs() < 1.5, "{a} {b} {c}");
    }
}
