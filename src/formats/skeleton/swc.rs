//! SWC skeletons of neurons, vessels and trees: a row `id type x y z radius parent` for each point.
//!
//! `#` starts a comment, and a root's parent is −1. Rows may come in any order, and columns past the
//! seventh are not used.

use glam::DVec3;

use super::points::{self, Cell, Point, at};
use super::rows::{self, Field, Rows};
use crate::error::{Error, Result};
use crate::formats::numbers;

const COLUMNS: [&str; rows::COLUMNS] = ["id", "type", "x", "y", "z", "radius", "parent"];
/// The type of a point in a neuron's cell body.
const SOMA: f64 = 1.0;

/// Whether the first `rows` of numbers have ids and parents where a skeleton has them.
pub fn is_known(rows: &[&[Field]]) -> bool {
    let read: Option<Vec<_>> = rows.iter().map(|fields| row(fields, 0).ok()).collect();
    read.is_some_and(|read| {
        let count = |id: i64| read.iter().filter(|(point, _)| point.id == id).count();
        read.iter().all(|(point, parent)| count(point.id) == 1 && point.id != *parent)
            && read.iter().any(|(_, parent)| count(*parent) == 1)
            && read.iter().any(|(_, parent)| (-1..=0).contains(parent))
    })
}

pub fn read(rows: Rows) -> Result<Vec<Point>> {
    let (mut points, mut parents) = (Vec::new(), Vec::new());
    for (line, fields) in rows.data() {
        if points.is_empty() && is_heading(&fields).map_err(|e| at(line, e))? {
            continue;
        }
        let (point, parent) = row(&fields, line).map_err(|error| at(line, error))?;
        points.push(point);
        parents.push(parent);
    }
    points::link(&mut points, &parents)?;
    if points.iter().all(|point| point.parent.is_none()) {
        return Err(Error::invalid(format!(
            "it has no branches: a skeleton needs a row `{}` that has a parent",
            COLUMNS.join(" ")
        )));
    }
    Ok(points)
}

/// Whether a line above the rows is a title, or names the columns.
fn is_heading(fields: &[Field]) -> Result<bool> {
    let place = |name: &str| fields.iter().position(|field| field.eq_ignore_ascii_case(name));
    let places = ["x", "y", "z"].map(place);
    if places.iter().all(Option::is_some) && places != [2, 3, 4].map(Some) {
        return Err(Error::invalid(format!("the columns must be `{}`", COLUMNS.join(" "))));
    }
    let count = fields.iter().filter(|field| numbers::is_number(field)).count();
    Ok(count < 3 && !numbers::is_number(&fields[0]))
}

/// A point without its parent, and that parent's id.
fn row(fields: &[Field], line: usize) -> Result<(Point, i64)> {
    if fields.len() < COLUMNS.len() {
        let form = COLUMNS.join(" ");
        let count = fields.len();
        return Err(Error::invalid(format!(
            "a row is the 7 numbers `{form}`, but this has {count}"
        )));
    }
    let [id, kind, x, y, z, radius, parent] = std::array::from_fn(|i| Cell(&fields[i], COLUMNS[i]));
    let point = Point {
        line,
        id: id.whole()?,
        is_soma: kind.number()? == SOMA,
        position: DVec3::new(x.number()?, y.number()?, z.number()?),
        radius: radius.radius()?,
        parent: None,
    };
    if point.id < 0 { Err(id.wrong("negative")) } else { Ok((point, parent.whole()?)) }
}
