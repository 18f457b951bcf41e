//! The plots of Mandelbrot and Frame's figures 9, 10 and 11.

use super::{Axis, COLOURS, Mark, Plot, Series};
use crate::error::Result;
use crate::families::{Binary, Fork};
use crate::theory::contact::{auto_ratio, contact_ratio, has_mirror, ratio_in_space};
use crate::theory::curves::Moran;
use crate::theory::mix::Mix;

/// The contact ratio against θ.
pub fn contact() -> Plot {
    let least = 0.375f64.sqrt();
    let level = vec![[0.0, least], [180.0, least]];
    let filling = [90.0, 135.0].map(|theta| [theta, contact_ratio(theta)]).to_vec();
    Plot {
        title: "The ratio at which the symmetric tree touches itself".into(),
        x: angle_axis("branching angle θ (degrees)"),
        y: Axis { step: Some(0.05), ..Axis::linear("ratio r", [0.5, 0.725]) },
        series: vec![
            Series::new("contact ratio", Mark::Line, COLOURS[0], graph(0.0, 180.0, contact_ratio)),
            Series::new(
                "r = √(3/8): four angles above, two below",
                Mark::Dashed,
                COLOURS[2],
                level,
            ),
            Series::new("fills the plane", Mark::Points, COLOURS[1], filling),
        ],
        backdrop: None,
    }
}

/// The contact ratio against θ for forks of `children` branches with a `twist` in degrees. Without
/// a mirror plane the line is an estimate, and `searches` adds the true ratio at every fifth
/// degree.
pub fn contact_of(children: usize, twist: f64, searches: bool) -> Result<Plot> {
    if children == 2 && twist == 0.0 {
        return Ok(contact());
    }
    let fork = |theta| Fork { binary: Binary::symmetric(theta, 0.5), children, twist };
    let sampled = |step: usize, ratio: fn(&Fork) -> Result<f64>| -> Result<Vec<_>> {
        (0..=180)
            .step_by(step)
            .map(f64::from)
            .map(|theta| Ok([theta, ratio(&fork(theta))?]))
            .collect()
    };
    let is_exact = has_mirror(&fork(90.0));
    let points = sampled(1, auto_ratio)?;
    let found = if searches && !is_exact { sampled(5, ratio_in_space)? } else { Vec::new() };
    let ratios = || points.iter().chain(&found).map(|point| point[1]);
    let [least, most] = [f64::min, f64::max].map(|pick| 20.0 * ratios().fold(points[0][1], pick));
    let range = [(least - 0.1).floor() / 20.0, (most + 0.1).ceil() / 20.0];
    let (name, mark) =
        if is_exact { ("contact ratio", Mark::Line) } else { ("auto: an estimate", Mark::Dashed) };
    let mut series = vec![Series::new(name, mark, COLOURS[0], points)];
    if !found.is_empty() {
        series.push(Series::new("contact ratio", Mark::Points, COLOURS[0], found));
    }
    for (name, dimension, colour) in
        [("tips of dimension 2", 2.0, COLOURS[2]), ("of dimension 3", 3.0, COLOURS[1])]
    {
        let level = (children as f64).powf(-1.0 / dimension);
        let line = vec![[0.0, level], [180.0, level]];
        if (range[0]..range[1]).contains(&level) {
            series.push(Series::new(name, Mark::Dashed, colour, line));
        }
    }
    Ok(Plot {
        title: format!("The ratio at which {children} children with a twist of {twist}° touch"),
        y: Axis { step: Some(0.05), ..Axis::linear("ratio r", range) },
        series,
        ..contact()
    })
}

/// The dimensions of the tips, the canopy and the shortest path against θ, at contact.
pub fn dimensions() -> Plot {
    /// The jumps at 90°/N are too small to see past this N.
    const LAST_JUMP: u8 = 16;
    /// Jumps at this angle, in degrees, or above have their two ends marked.
    const MARKED: f64 = 22.0;
    let mut jumps: Vec<f64> = (1..=LAST_JUMP).rev().map(|n| 90.0 / f64::from(n)).collect();
    jumps.push(135.0);
    let ends = [&[0.0], &jumps[..], &[180.0]].concat();
    // Each piece uses the Moran equation of its midpoint right up to its ends, and so shows the
    // one-sided limits at the jumps.
    let piece = |equation: fn(f64) -> Moran, from: f64, to: f64| {
        let moran = equation(from.midpoint(to));
        graph(from, to, |theta| moran.dimension(contact_ratio(theta)))
    };
    let canopy: Vec<_> = ends.windows(2).map(|e| piece(Moran::canopy, e[0], e[1])).collect();
    let path = piece(Moran::shortest_path, 90.0, 135.0);

    let value = |theta: f64| [theta, Moran::canopy(theta).dimension(contact_ratio(theta))];
    let marked = |point: &[f64; 2]| (MARKED..180.0).contains(&point[0]);
    let values: Vec<_> = jumps.iter().copied().map(value).filter(marked).collect();
    let limits = canopy.iter().flat_map(|piece| [piece[0], piece[piece.len() - 1]]).filter(marked);
    let path_limits = vec![path[0], path[path.len() - 1], [135.0, 2.0]];
    let paths = ends.windows(2).map(|e| piece(Moran::shortest_path, e[0], e[1])).collect();
    let line =
        |name, mark, colour, pieces| Series { pieces, ..Series::new(name, mark, colour, vec![]) };
    let tips = graph(0.0, 180.0, |theta| 0.5f64.log(contact_ratio(theta)));
    Plot {
        title: "Dimensions of the self-contacting tree".into(),
        x: angle_axis("branching angle θ (degrees)"),
        y: Axis { step: Some(0.25), ..Axis::linear("dimension", [0.45, 2.05]) },
        series: vec![
            Series::new("tips", Mark::Line, COLOURS[0], tips),
            line("canopy", Mark::Line, COLOURS[4], canopy.clone()),
            line("shortest path", Mark::Dashed, PATH, paths),
            Series::new("", Mark::Rings, PATH, path_limits),
            Series::new("limit at a jump", Mark::Rings, COLOURS[1], limits.collect()),
            Series::new("value at a jump", Mark::Points, COLOURS[1], values),
        ],
        backdrop: None,
    }
}

/// The colour of the shortest path, which must show on top of the other two lines.
const PATH: [u8; 3] = [150, 20, 90];

/// The graph of a mix map, with its jumps, and their `q`-th variation in the title.
pub fn mix(map: &Mix, q: f64) -> Plot {
    /// The least number of binary digits of x that the graph resolves, and the number for which
    /// jumps are drawn.
    const PLACES: u32 = 10;
    const JUMP_PLACES: u32 = 6;
    let blocks = PLACES.div_ceil(map.block());
    let places = blocks * map.block();
    let point = |cell: u32, end: u32| {
        [f64::from(cell + end) / f64::from(1 << places), map.ends(cell, blocks)[end as usize]]
    };
    let specks = (0..1 << places).map(|cell| vec![point(cell, 0), point(cell, 1)]);
    let jumps = (1..1 << JUMP_PLACES)
        .map(|k| k << (places - JUMP_PLACES))
        .map(|cell| vec![point(cell - 1, 1), point(cell, 0)]);
    let variation = map.variation(q).map_or("infinite".into(), |sum| format!("{sum:.6}"));
    let axis = |label| Axis { step: Some(0.25), ..Axis::linear(label, [0.0, 1.0]) };
    let series =
        |name, mark, colour, pieces| Series { pieces, ..Series::new(name, mark, colour, vec![]) };
    Plot {
        title: format!("The mix map, whose variation for q = {q} is {variation}"),
        x: axis("an address as a binary fraction x"),
        y: axis("m(x)"),
        series: vec![
            series("jumps", Mark::Dashed, COLOURS[4], jumps.collect()),
            series("m(x)", Mark::Line, COLOURS[0], specks.collect()),
        ],
        backdrop: None,
    }
}

pub(super) fn angle_axis(label: &str) -> Axis {
    Axis { step: Some(15.0), ..Axis::linear(label, [0.0, 180.0]) }
}

/// Points about a quarter of a degree apart, both ends included.
pub(super) fn graph(from: f64, to: f64, value: impl Fn(f64) -> f64) -> Vec<[f64; 2]> {
    let steps = (4.0 * (to - from)).ceil();
    let angles = (0..=steps as u32).map(|step| from + (to - from) * f64::from(step) / steps);
    angles.map(|theta| [theta, value(theta)]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_line_joins_the_two_sides_of_a_jump() {
        let plot = dimensions();
        for series in &plot.series[1..3] {
            for pair in series.pieces.iter().flat_map(|piece| piece.windows(2)) {
                assert!((pair[1][1] - pair[0][1]).abs() < 0.03, "{}: {pair:?}", series.name);
            }
        }
        assert!(
            plot.series[5].pieces[0].iter().any(|p| p[0] == 90.0 && (p[1] - 1.0).abs() < 1e-12)
        );
    }

    #[test]
    fn the_mix_maps_longest_jump_is_from_one_sixth_to_five_sixths() {
        let plot = mix(&Mix::default(), 2.0);
        let jump = plot.series[0].pieces.iter().find(|jump| jump[0][0] == 0.5).unwrap();
        assert!((jump[0][1] - 1.0 / 6.0).abs() < 1e-12 && (jump[1][1] - 5.0 / 6.0).abs() < 1e-12);
    }
}
