//! Skeletons: neurons and vessels as SWC, and scanned trees as tables of cylinders.

mod cylinders;
mod points;
mod rows;
mod soma;
mod swc;
#[cfg(test)]
mod tests;

use cylinders::Layout;
use glam::DVec3;
use points::Point;
use rows::Rows;

use crate::error::{Error, Result};
use crate::families::listed::MAX_BRANCHES;
use crate::scene::family::listed::{Listed, Nodes, Up};

/// A fibre's diameter over the cell body's radius, where that is the only radius given.
const FIBRE: f64 = 0.1;

/// A forest of points, each linked to its parent.
pub struct Skeleton {
    pub points: Vec<Point>,
    /// Where the branch to each point starts, if they are cylinders.
    starts: Vec<DVec3>,
}

/// The layout of a text's cylinders, or `Some(None)` if it is SWC.
fn layout(rows: Rows) -> Option<Option<Layout>> {
    let sample: Vec<_> = rows.data().take(rows::SAMPLE_ROWS).collect();
    let body = sample.iter().map(|row| &row.1[..]).skip_while(|row| !rows::is_numbers(row));
    let body: Vec<_> = body.collect();
    match sample.iter().find_map(|(line, fields)| Layout::of_headings(*line, fields)) {
        None if swc::is_known(&body) => Some(None),
        named => named.or_else(|| Layout::of_rows(&body)).map(Some),
    }
}

impl Skeleton {
    /// Whether a text holds one, to judge by its first rows.
    pub fn is_in(text: &str) -> bool {
        layout(Rows::of(text)).is_some()
    }

    /// A text that holds no cylinders is taken for SWC.
    pub fn parse(text: &str) -> Result<Self> {
        // Counting the rows is far quicker than reading them.
        let mut lines = text
            .lines()
            .filter(|line| line.trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '-'));
        if lines.nth(MAX_BRANCHES).is_some() {
            return Err(Error::invalid(format!("a skeleton has at most {MAX_BRANCHES} rows")));
        }
        let rows = Rows::of(text);
        let (points, starts) = match layout(rows).flatten() {
            Some(layout) => layout.read(rows)?,
            None => (swc::read(rows)?, Vec::new()),
        };
        Ok(Self { points, starts })
    }

    /// Whether each point, and so a root too, is the end of a cylinder.
    pub fn has_cylinders(&self) -> bool {
        !self.starts.is_empty()
    }

    /// Whether a point of the soma's type is in a cell body.
    #[cfg(feature = "app")]
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn has_soma(&self) -> bool {
        soma::is_marked(&self.points)
    }

    /// The tree with a branch to each point, as wide as that point, and what the user should know.
    pub fn tree(mut self) -> (Listed, Vec<String>) {
        let balls = soma::gather(&mut self.points);
        let is_scan = self.has_cylinders();
        let ends = || self.points.iter().filter(|point| is_scan || point.parent.is_some());
        let least = ends().map(|point| point.radius).filter(|&r| r > 0.0).reduce(f64::min);
        let thin = least.or_else(|| Some(0.5 * FIBRE * balls.first()?.1));
        let note = ends().find(|point| point.radius == 0.0).map(|first| match (least, thin) {
            (None, None) => "no radius is known, so the widths follow the diameter law".into(),
            (None, Some(thin)) => format!("only the cell body has a radius, so the others are taken for {thin}"),
            (Some(least), _) => format!(
                "a radius that is 0 or not known, as on line {}, is taken for the least of the others, {least}",
                first.line
            ),
        });
        let width =
            |point: &Point, thin| 2.0 * if point.radius > 0.0 { point.radius } else { thin };
        let nodes = Nodes {
            nodes: self.points.iter().map(|point| (point.position, point.parent)),
            widths: thin.map(|thin| self.points.iter().map(|point| width(point, thin)).collect()),
            starts: self.starts,
            balls,
            up: if is_scan { Up::Z } else { Up::Y },
        };
        (nodes.into(), Vec::from_iter(note))
    }
}
