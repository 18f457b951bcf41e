//! SWC skeletons of neurons, vessels and trees: a row `id type x y z radius parent` for each point.
//!
//! `#` starts a comment, and a root's parent is −1. Rows may come in any order, and columns past the
//! seventh are not used.

use std::collections::HashMap;
use std::fmt::Display;

use glam::DVec3;

use super::numbers;
use crate::error::{Error, Result};
use crate::scene::family::listed::Listed;

const COLUMNS: [&str; 7] = ["id", "type", "x", "y", "z", "radius", "parent"];
/// The type of a point in a neuron's cell body.
const SOMA: f64 = 1.0;
/// The most ids of a cycle that a message lists.
const SHOWN: usize = 8;

/// Points of which each leads to a root, and at least one has a parent.
pub struct Skeleton {
    pub points: Vec<Point>,
}

/// One row.
pub struct Point {
    /// Counted from 1.
    pub line: usize,
    id: i64,
    pub is_soma: bool,
    position: DVec3,
    /// It is 0 where it was not measured.
    pub radius: f64,
    /// An index into the points.
    pub parent: Option<usize>,
}

fn at(line: usize, message: impl Display) -> Error {
    Error::invalid(format!("line {line}: {message}"))
}

impl Skeleton {
    pub fn parse(text: &str) -> Result<Self> {
        let (mut points, mut parents) = (Vec::new(), Vec::new());
        for (text, line) in text.lines().zip(1..) {
            let fields = fields(text.split('#').next().unwrap_or_default());
            let is_blank = fields.iter().all(|field| field.is_empty());
            if is_blank || points.is_empty() && is_heading(&fields).map_err(|e| at(line, e))? {
                continue;
            }
            let (point, parent) = row(&fields, line).map_err(|error| at(line, error))?;
            points.push(point);
            parents.push(parent);
        }
        link(&mut points, &parents)?;
        refuse_cycles(&points)?;
        if points.iter().all(|point| point.parent.is_none()) {
            return Err(Error::invalid(format!(
                "it has no branches: a skeleton needs a row `{}` that has a parent",
                COLUMNS.join(" ")
            )));
        }
        Ok(Self { points })
    }

    /// The tree with a branch to each point, as wide as that point, and what the user should know.
    pub fn tree(&self) -> (Listed, Vec<String>) {
        let ends = || self.points.iter().filter(|point| point.parent.is_some());
        let least = ends().map(|point| point.radius).filter(|&r| r > 0.0).reduce(f64::min);
        let width =
            |point: &Point, least| 2.0 * if point.radius > 0.0 { point.radius } else { least };
        let widths = least.map(|least| self.points.iter().map(|p| width(p, least)).collect());
        let note = ends().find(|point| point.radius == 0.0).map(|first| match least {
            None => "every radius is 0, so the widths follow the diameter law".into(),
            Some(least) => format!(
                "a radius of 0, as on line {}, is taken for the least of the others, {least}",
                first.line
            ),
        });
        let nodes = self.points.iter().map(|point| (point.position, point.parent));
        (Listed::of_nodes(nodes, widths), Vec::from_iter(note))
    }
}

/// The cells of a line. Commas part them only where nothing else does, as they may mark decimals.
fn fields(line: &str) -> Vec<&str> {
    let spaced: Vec<&str> = line.split_whitespace().collect();
    let cells = match [';', '|'].into_iter().find(|&mark| line.contains(mark)) {
        Some(mark) => line.split(mark).collect(),
        None if spaced.len() < COLUMNS.len() && line.matches(',').count() >= spaced.len() => {
            line.split(',').collect()
        }
        None => spaced,
    };
    cells.into_iter().map(|cell| cell.trim().trim_end_matches(',').trim_matches('"')).collect()
}

/// Whether a line above the rows is a title, or names the columns.
fn is_heading(fields: &[&str]) -> Result<bool> {
    let place = |name: &str| fields.iter().position(|field| field.eq_ignore_ascii_case(name));
    let places = ["x", "y", "z"].map(place);
    if places.iter().all(Option::is_some) && places != [2, 3, 4].map(Some) {
        return Err(Error::invalid(format!("the columns must be `{}`", COLUMNS.join(" "))));
    }
    let count = fields.iter().filter(|field| numbers::is_number(field)).count();
    Ok(count < 3 && !numbers::is_number(fields[0]))
}

/// A point without its parent, and that parent's id.
fn row(fields: &[&str], line: usize) -> Result<(Point, i64)> {
    if fields.len() < COLUMNS.len() {
        let form = COLUMNS.join(" ");
        let count = fields.len();
        return Err(Error::invalid(format!(
            "a row is the 7 numbers `{form}`, but this has {count}"
        )));
    }
    let wrong = |column: usize, why: &str| {
        Error::invalid(format!("the {} is `{}`, which is {why}", COLUMNS[column], fields[column]))
    };
    let number =
        |column| numbers::read(fields[column]).ok_or_else(|| wrong(column, "not a number"));
    // Ids may be too long for an f64, or be written with decimals.
    let whole = |column: usize| {
        fields[column].parse().or_else(|_| match number(column)? {
            value if value.fract() == 0.0 && value.abs() < 1e15 => Ok(value as i64),
            _ => Err(wrong(column, "not a whole number")),
        })
    };
    let id = whole(0)?;
    let is_soma = number(1)? == SOMA;
    let position = DVec3::new(number(2)?, number(3)?, number(4)?);
    let radius = number(5)?;
    match (id < 0, radius < 0.0) {
        (true, _) => Err(wrong(0, "negative")),
        (_, true) => Err(wrong(5, "negative")),
        _ => Ok((Point { line, id, is_soma, position, radius, parent: None }, whole(6)?)),
    }
}

/// Gives each point the index of the parent whose id stands in `parents`.
fn link(points: &mut [Point], parents: &[i64]) -> Result<()> {
    let mut indices = HashMap::new();
    for (index, point) in points.iter().enumerate() {
        if let Some(first) = indices.insert(point.id, index) {
            let first = points[first].line;
            return Err(at(point.line, format!("the id {} is taken by line {first}", point.id)));
        }
    }
    // Some programs count from 1, and give a root the parent 0.
    let none = if parents.contains(&-1) || indices.contains_key(&0) { -1 } else { 0 };
    for (point, parent) in points.iter_mut().zip(parents).filter(|(_, parent)| **parent != none) {
        let missing =
            || at(point.line, format!("the parent {parent} is missing: no row has that id"));
        point.parent = Some(*indices.get(parent).ok_or_else(missing)?);
    }
    Ok(())
}

fn refuse_cycles(points: &[Point]) -> Result<()> {
    // For each point, the start from which it was first reached.
    let mut reached = vec![None; points.len()];
    let ancestors = |from| std::iter::successors(Some(from), |&index: &usize| points[index].parent);
    for start in 0..points.len() {
        let met = ancestors(start).find_map(|index| {
            let earlier = reached[index];
            reached[index].get_or_insert(start);
            earlier.map(|earlier| (index, earlier))
        });
        if let Some((first, _)) = met.filter(|&(_, earlier)| earlier == start) {
            let others = ancestors(first).skip(1).take_while(|&index| index != first);
            let mut ids: Vec<_> =
                others.take(SHOWN).map(|i| format!("{} → ", points[i].id)).collect();
            if let Some(last) = ids.get_mut(SHOWN - 1) {
                *last = "… → ".into();
            }
            let Point { id, line, .. } = points[first];
            let cycle = format!("{id} → {}{id}", ids.concat());
            return Err(at(line, format!("the parents form a cycle, and reach no root: {cycle}")));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_dialect_gives_the_same_tree() {
        let nodes = [(DVec3::ZERO, None), (DVec3::new(0.5, 2.0, -3.0), Some(0))];
        let expected = Listed::of_nodes(nodes.into_iter(), Some(vec![2.0, 0.5]));
        for text in [
            "# a cell\n1 1 0 0 0 1 -1\n\n  2\t3\t.5 2 -3e0 0.25 1 # a twig",
            "Cell 7\nid,type,x,y,z,r,parent\n1,1,0,0,0,1,-1\n,,,,,,\n2,3,0.5,2,-3,0.25,1",
            "1, 1, 0, 0, 0, 1, 0\n2, 3, 0.5, 2, -3, 0.25, 1",
            "0;1;0;0;0;1;−1\n9;3;0,5;2;-3;0,25;0",
            "1.0 1.0 0 0 0 1 -1.0 more\n2.0 3.0 0,5 2 -3 0,25 1.0 8",
            "9007199254740992 1 0 0 0 1 -1\n9007199254740993 3 .5 2 -3 .25 9007199254740992",
        ] {
            assert_eq!(Skeleton::parse(text).unwrap().tree(), (expected.clone(), vec![]), "{text}");
        }
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        for (rows, expected) in [
            ("2 3 0 1 0 1", "line 3: a row is the 7 numbers"),
            ("2 3 0 nan 0 1 1", "line 3: the y is `nan`, which is not a number"),
            ("2 3 0 1 0 -1 1", "line 3: the radius is `-1`, which is negative"),
            ("2 3 0 1 0 1 1.5", "line 3: the parent is `1.5`, which is not a whole"),
            ("1 3 0 1 0 1 1", "line 3: the id 1 is taken by line 2"),
            ("2 3 0 1 0 1 0", "line 3: the parent 0 is missing"),
            ("2 3 0 1 0 1 2", "line 3: the parents form a cycle, and reach no root: 2 → 2"),
            (
                "5 3 0 1 0 1 3\n3 3 0 2 0 1 4\n4 3 0 3 0 1 3",
                "line 4: the parents form a cycle, and reach no root: 3 → 4 → 3",
            ),
            ("", "it has no branches"),
        ] {
            let error = Skeleton::parse(&format!("#\n1 1 0 0 0 1 -1\n{rows}")).err().unwrap();
            assert!(error.to_string().starts_with(expected), "{error}");
        }
    }
}
