//! A column of a table over two parameters, as a map in colour.

use serde_json::Value;

use super::{Axis, Backdrop, COLOURS, Plot};
use crate::error::{Error, Result};
use crate::export::table::{Grid, Steps};

/// The first shade, for a tree that has no value.
const NO_VALUE: [u8; 3] = [214, 217, 221];

/// The map of the column `key`, which has these `cells`. The first axis of `grid` runs across.
pub fn plot(grid: &Grid, key: &str, cells: &[Value]) -> Result<Plot> {
    let [across, up] = axes(grid)?;
    if cells.iter().all(Value::is_null) {
        return Err(Error::invalid(format!("none of these trees has a {key}")));
    }
    let name = key.replace('_', " ");
    let (indices, colours, scale) =
        if cells.iter().any(Value::is_number) { by_number(cells, &name) } else { by_word(cells) };
    let blank = if indices.contains(&0) { "none" } else { "" };
    let shades = [(NO_VALUE, blank.into())].into_iter().chain(colours).collect();
    // Values grow to the right and upwards, whichever way the table runs.
    let step = |axis: &Steps, at: usize| {
        if axis.ends[0] < axis.ends[1] { at } else { axis.count - 1 - at }
    };
    let shade = |x, y| indices[step(across, x) * up.count + step(up, y)];
    let pixels = (0..up.count).rev().flat_map(|y| (0..across.count).map(move |x| shade(x, y)));
    let title = match key {
        "contact_ratio" => "The ratio at which tips first meet".into(),
        "branch_contact_ratio" => "The ratio at which any two parts first meet".into(),
        _ => format!("A map of {name}"),
    };
    Ok(Plot {
        title,
        x: axis(across),
        y: axis(up),
        series: Vec::new(),
        backdrop: Some(Backdrop { width: across.count, pixels: pixels.collect(), shades, scale }),
    })
}

/// The two axes of `grid`, if it makes a map.
pub fn axes(grid: &Grid) -> Result<[&Steps; 2]> {
    let has_length = |axis: &Steps| axis.count > 1 && axis.ends[0] != axis.ends[1];
    match &grid.axes[..] {
        [across, up] if has_length(across) && has_length(up) => Ok([across, up]),
        _ => {
            Err(Error::invalid("a map needs --param twice, each with two different values or more"))
        }
    }
}

/// Each cell's shade, the shades after the first, and the values that they span.
type Shading = (Vec<u8>, Vec<([u8; 3], String)>, Option<Axis>);

fn by_number(cells: &[Value], name: &str) -> Shading {
    /// Fewer would show as bands, and more only make a larger file.
    const SHADES: usize = 128;
    let numbers = || cells.iter().filter_map(Value::as_f64);
    let mut low = numbers().fold(f64::INFINITY, f64::min);
    let mut high = numbers().fold(low, f64::max);
    if high - low < 1e-8 {
        (low, high) = (low - 0.5, high + 0.5);
    }
    let shade =
        |value: f64| 1 + (((value - low) / (high - low) * SHADES as f64) as usize).min(SHADES - 1);
    let colour =
        |index| (colorous::VIRIDIS.eval_rational(index, SHADES).into_array(), String::new());
    let indices = cells.iter().map(|cell| cell.as_f64().map_or(0, shade) as u8).collect();
    (indices, (0..SHADES).map(colour).collect(), Some(Axis::linear(name, [low, high])))
}

/// The commonest words each have a colour, and the rest share one.
fn by_word(cells: &[Value]) -> Shading {
    let word = |cell: &Value| cell.as_str().map_or_else(|| cell.to_string(), String::from);
    let mut words: Vec<String> = cells.iter().filter(|cell| !cell.is_null()).map(word).collect();
    words.sort();
    let mut runs: Vec<&[String]> = words.chunk_by(String::eq).collect();
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    let mut names: Vec<String> =
        runs.iter().take(COLOURS.len()).map(|run| run[0].clone()).collect();
    names.sort();
    let shade = |cell| 1 + names.iter().position(|name| *name == word(cell)).unwrap_or(names.len());
    let indices =
        cells.iter().map(|cell| if cell.is_null() { 0 } else { shade(cell) as u8 }).collect();
    let others = (runs.len() > names.len()).then(|| ([70; 3], "others".into()));
    (indices, COLOURS.into_iter().zip(names).chain(others).collect(), None)
}

/// An axis on which each step is the middle of a cell.
fn axis(Steps { name, ends: [from, to], count }: &Steps) -> Axis {
    let span = (to - from).abs();
    let half_cell = 0.5 * span / (count - 1) as f64;
    let range = [from.min(*to) - half_cell, from.max(*to) + half_cell];
    let angle = match name.as_str() {
        "theta" => "branching angle θ",
        "theta-left" => "θ left",
        "theta-right" => "θ right",
        "twist" => "twist",
        _ => return Axis::linear(name, range),
    };
    let step = (90.0..=360.0).contains(&span).then_some(30.0);
    Axis { step, ..Axis::linear(format!("{angle} (degrees)"), range) }
}
