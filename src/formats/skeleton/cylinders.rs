//! Scanned trees as tables of cylinders: those of TreeQSM, and those with headings, as from rTwig.

use glam::DVec3;

use super::points::{self, Cell, Point, at};
use super::rows::{self, Field, Rows};
use crate::error::{Error, Result};
use crate::formats::numbers;

/// Which column holds what.
pub struct Layout {
    /// The line of the headings, or 0.
    line: usize,
    /// Without one, the rows count from 1.
    id: Option<usize>,
    parent: usize,
    radius: usize,
    start: [usize; 3],
    /// The end, or else the axis and the length.
    end: ([usize; 3], Option<usize>),
    /// What each column is multiplied by, to bring it to the unit of the start's x.
    scales: Vec<f64>,
}

/// The length in metres of the unit that a heading such as `radius (cm)` names.
fn unit(heading: &str) -> Option<f64> {
    let name = heading.split(['(', ')', '[', ']']).nth(1)?;
    match name.trim().to_lowercase().as_str() {
        "m" => Some(1.0),
        "dm" => Some(0.1),
        "cm" => Some(0.01),
        "mm" => Some(1e-3),
        "um" | "µm" | "μm" => Some(1e-6),
        "in" => Some(0.0254),
        "ft" => Some(0.3048),
        _ => None,
    }
}

impl Layout {
    /// What TreeQSM saves as text. One of its headings stands over three columns.
    const TREEQSM: Self = Self {
        line: 0,
        id: None,
        radius: 0,
        start: [2, 3, 4],
        end: ([5, 6, 7], Some(1)),
        parent: 8,
        scales: Vec::new(),
    };

    /// The layout that these headings name, if they are those of cylinders.
    pub fn of_headings(line: usize, headings: &[Field]) -> Option<Self> {
        let plain = |heading: &Field| -> String {
            let name = heading.split(['(', '[', '#']).next().unwrap_or_default().to_lowercase();
            name.chars().filter(char::is_ascii_alphanumeric).collect()
        };
        let names: Vec<String> = headings.iter().map(plain).collect();
        let find = |wanted: &[&str]| {
            wanted.iter().find_map(|wanted| names.iter().position(|name| name == wanted))
        };
        let vector = |stems: &[&str]| {
            stems.iter().find_map(|stem| {
                let [x, y, z] = ["x", "y", "z"].map(|axis| find(&[&format!("{stem}{axis}")]));
                Some([x?, y?, z?])
            })
        };
        let end = vector(&["end"]).map(|end| (end, None));
        let start = vector(&["start"])?;
        let scale = |heading: &Field| Some(unit(heading)? / unit(&headings[start[0]])?);
        Some(Self {
            line,
            id: find(&["id", "cylid", "cylinderid"]),
            parent: find(&["parentid", "parent"])?,
            radius: find(&["radius", "radiuscyl"])?,
            start,
            scales: headings.iter().map(|heading| scale(heading).unwrap_or(1.0)).collect(),
            end: end.or_else(|| Some((vector(&["axis"])?, Some(find(&["length"])?))))?,
        })
    }

    /// TreeQSM's, if the first `rows` of numbers have a unit vector and an earlier parent where it does.
    pub fn of_rows(rows: &[&[Field]]) -> Option<Self> {
        let fits = |(before, row): (i32, &&[Field])| {
            let number = |column: usize| numbers::read(row.get(column)?);
            let (axis, parent) = (DVec3::new(number(5)?, number(6)?, number(7)?), number(8)?);
            Some(
                (axis.length() - 1.0).abs() < 0.02
                    && parent.fract() == 0.0
                    && (parent == 0.0 || before > 0 && parent > 0.0),
            )
        };
        (!rows.is_empty() && (0..).zip(rows).all(|row| fits(row) == Some(true)))
            .then_some(Self::TREEQSM)
    }

    /// The point at each cylinder's end, and where each starts.
    pub fn read(&self, rows: Rows) -> Result<(Vec<Point>, Vec<DVec3>)> {
        let (mut points, mut starts, mut parents) = (Vec::new(), Vec::new(), Vec::new());
        let mut has_row_names = None;
        for (line, fields) in rows.with_comments().filter(|row| row.0 > self.line) {
            let is_title = self.line == 0 && points.is_empty() && !rows::is_numbers(&fields);
            if is_title || self.is_comment(&fields) {
                continue;
            }
            let mut named = 0;
            if self.line > 0 {
                let headings = self.scales.len();
                let filled =
                    fields.iter().rposition(|field| !field.is_empty()).map_or(0, |i| i + 1);
                // R writes each row's name before it, and no heading for that.
                named = usize::from(*has_row_names.get_or_insert(filled == headings + 1));
                if filled > headings + named || named == 1 && fields.len() <= headings {
                    let message = "the rows and the headings differ in their number of cells; \
                                   put quotes round any text that holds the delimiter";
                    return Err(at(line, message));
                }
            }
            let (point, start, parent) =
                self.row(&fields[named..], line, points.len()).map_err(|e| at(line, e))?;
            points.push(point);
            starts.push(start);
            parents.push(parent);
        }
        if points.is_empty() {
            return Err(Error::invalid("the table has no cylinders"));
        }
        points::link(&mut points, &parents).map(|()| (points, starts))
    }

    /// A row that starts with `#` is still data if it is complete, and its first column holds names.
    fn is_comment(&self, fields: &[Field]) -> bool {
        if !rows::is_comment(fields) {
            return false;
        }
        let (end, length) = self.end;
        let mut used = (self.start.into_iter().chain(end).chain(length).chain(self.id))
            .chain([self.parent, self.radius]);
        used.any(|column| column == 0)
            || fields.len() != self.scales.len()
            || !rows::is_numbers(fields)
    }

    fn row(&self, fields: &[Field], line: usize, before: usize) -> Result<(Point, DVec3, i64)> {
        let cell = |column: usize, name| {
            let missing = || Error::invalid(format!("the row ends before its {name}"));
            fields.get(column).map(|text| Cell(text, name)).ok_or_else(missing)
        };
        let scale = |column: usize| self.scales.get(column).copied().unwrap_or(1.0);
        let number = |column, name| Ok::<_, Error>(cell(column, name)?.number()? * scale(column));
        let vector = |columns: [usize; 3], name| {
            let [x, y, z] = columns.map(|column| number(column, name));
            Ok::<_, Error>(DVec3::new(x?, y?, z?))
        };
        let start = vector(self.start, "start")?;
        let position = match self.end {
            (end, None) => vector(end, "end")?,
            (axis, Some(length)) => {
                start + vector(axis, "axis")?.normalize_or_zero() * number(length, "length")?
            }
        };
        let id = self.id.map_or(Ok(before as i64 + 1), |id| cell(id, "id")?.whole())?;
        let radius = cell(self.radius, "radius")?.radius()? * scale(self.radius);
        let parent = cell(self.parent, "parent")?;
        let parent = if numbers::is_missing(parent.0) { -1 } else { parent.whole()? };
        Ok((Point { line, id, is_soma: false, position, radius, parent: None }, start, parent))
    }
}
