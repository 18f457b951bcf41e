//! Scanned trees as tables of cylinders: those of TreeQSM, and those with headings, as from rTwig.

use glam::DVec3;

use super::points::{self, Cell, Point, at};
use crate::error::{Error, Result};
use crate::formats::numbers;

/// Which column holds what.
#[derive(Clone, Copy)]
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
    };

    /// The layout that these headings name, if they are those of cylinders.
    pub fn of_headings(line: usize, headings: &[&str]) -> Option<Self> {
        let plain = |heading: &&str| -> String {
            let name = heading.split(['(', '[']).next().unwrap_or_default().to_lowercase();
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
        Some(Self {
            line,
            id: find(&["id", "cylid", "cylinderid"]),
            parent: find(&["parentid", "parent"])?,
            radius: find(&["radius", "radiuscyl"])?,
            start: vector(&["start"])?,
            end: end.or_else(|| Some((vector(&["axis"])?, Some(find(&["length"])?))))?,
        })
    }

    /// TreeQSM's, if the first `rows` of numbers have a unit vector and an earlier parent where it does.
    pub fn of_rows(rows: &[&[&str]]) -> Option<Self> {
        let fits = |(before, row): (i32, &&[&str])| {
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
    pub fn read(&self, text: &str) -> Result<(Vec<Point>, Vec<DVec3>)> {
        let (mut points, mut starts, mut parents) = (Vec::new(), Vec::new(), Vec::new());
        let mut headings = None;
        for (line, fields) in points::rows(text).filter(|row| row.0 >= self.line) {
            if line == self.line {
                headings = Some(fields.len());
                continue;
            } else if self.line == 0 && points.is_empty() && !is_numbers(&fields) {
                continue;
            }
            // R writes each row's name before it, and no heading for that.
            let named = usize::from(
                headings
                    .is_some_and(|count| fields.len() == count + 1 && fields.last() != Some(&"")),
            );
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

    fn row(&self, fields: &[&str], line: usize, before: usize) -> Result<(Point, DVec3, i64)> {
        let cell = |column: usize, name| {
            let missing = || Error::invalid(format!("the row ends before its {name}"));
            fields.get(column).map(|text| Cell(text, name)).ok_or_else(missing)
        };
        let vector = |columns: [usize; 3], name| {
            let [x, y, z] = columns.map(|column| cell(column, name)?.number());
            Ok::<_, Error>(DVec3::new(x?, y?, z?))
        };
        let start = vector(self.start, "start")?;
        let position = match self.end {
            (end, None) => vector(end, "end")?,
            (axis, Some(length)) => {
                start
                    + vector(axis, "axis")?.normalize_or_zero()
                        * cell(length, "length")?.number()?
            }
        };
        let id = self.id.map_or(Ok(before as i64 + 1), |id| cell(id, "id")?.whole())?;
        let (radius, parent) =
            (cell(self.radius, "radius")?.radius()?, cell(self.parent, "parent")?);
        let parent = if numbers::is_missing(parent.0) { -1 } else { parent.whole()? };
        Ok((Point { line, id, is_soma: false, position, radius, parent: None }, start, parent))
    }
}

/// Whether a row is data, and no title.
pub fn is_numbers(fields: &[&str]) -> bool {
    fields.iter().filter(|field| numbers::is_number(field)).count() >= points::COLUMNS - 1
}
