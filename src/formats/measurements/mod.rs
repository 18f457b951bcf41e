//! Measured diameters: a list of numbers, a column of a table, the branches of a skeleton, or
//! strokes traced in an SVG file.
//!
//! Nothing is dropped in silence. Each value that is left out is counted under its reason.

mod table;
#[cfg(test)]
mod tests;

use std::path::Path;

use kurbo::Shape;

use super::outline::document::Document;
use super::outline::element::{Group, is_closed};
use super::skeleton::Skeleton;
use crate::error::{Error, Result};
use crate::formats::extension::has_extension;

/// The diameters in a file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measurements {
    /// All positive and finite.
    pub values: Vec<f64>,
    /// Where in the file they stand: "column `width`".
    pub source: String,
    pub left_out: Vec<LeftOut>,
}

/// Entries that were left out for one reason.
#[derive(Clone, Debug, PartialEq)]
pub struct LeftOut {
    pub reason: &'static str,
    pub count: usize,
    /// Where the first of them is.
    pub first: String,
}

/// Reads the diameters in the `text` of the file at `path`. `column` is a table's heading or a
/// number from 1, or the id of an SVG group or layer.
pub fn parse(text: &str, path: &Path, column: Option<&str>) -> Result<Measurements> {
    let is_skeleton = has_extension(path, &["swc"]);
    let found = if text.trim_start().starts_with('<') && text.contains("svg") {
        Document::parse(text).and_then(|document| strokes(&document, column))
    } else if column.is_none() && (is_skeleton || Skeleton::is_in(text)) {
        Skeleton::parse(text).map(|s| branches(&s))
    } else {
        table::column(text, column)
    };
    found.map_err(|error| Error::file(path, error))
}

impl Measurements {
    fn push(&mut self, value: f64, place: impl FnOnce() -> String) {
        if value > 0.0 {
            self.values.push(value)
        } else {
            self.leave_out("zero or negative", place)
        }
    }

    fn leave_out(&mut self, reason: &'static str, place: impl FnOnce() -> String) {
        match self.left_out.iter_mut().find(|known| known.reason == reason) {
            Some(known) => known.count += 1,
            None => self.left_out.push(LeftOut { reason, count: 1, first: place() }),
        }
    }
}

/// The diameter at the first point of each branch. A skeleton has many points from one fork to the
/// next, and to count them all would weigh each branch by its length.
fn branches(skeleton: &Skeleton) -> Measurements {
    let source = "twice the radius at the first point of each branch".into();
    let mut found = Measurements { source, ..Default::default() };
    let points = &skeleton.points;
    let mut children = vec![0; points.len()];
    points.iter().filter_map(|point| point.parent).for_each(|parent| children[parent] += 1);
    let (has_soma, has_cylinders) = (skeleton.has_soma(), skeleton.has_cylinders());
    let is_body = |index: usize| has_soma && points[index].is_soma;
    let ends_branch =
        |i: usize| children[i] > 1 || points[i].parent.is_none() && !has_cylinders || is_body(i);
    for (index, point) in points.iter().enumerate() {
        let place = || format!("line {}", point.line);
        match point.parent {
            None if has_cylinders => found.push(2.0 * point.radius, place),
            None => found.leave_out("at a root", place),
            Some(_) if is_body(index) => found.leave_out("in the soma", place),
            Some(parent) if ends_branch(parent) => found.push(2.0 * point.radius, place),
            Some(_) => found.leave_out("further along a branch", place),
        }
    }
    found
}

/// The length of every open path, in viewBox units.
fn strokes(document: &Document, group: Option<&str>) -> Result<Measurements> {
    let mut found =
        Measurements { source: "the lengths of the strokes".into(), ..Default::default() };
    let is_wanted = |index: usize, id: &str| {
        let holds = |group: &Group| group.id == id && group.elements.contains(&index);
        document.elements[index].id == id || document.groups.iter().any(holds)
    };
    for (index, element) in document.elements.iter().enumerate() {
        if group.is_some_and(|id| !is_wanted(index, id)) {
            continue;
        }
        let place = || match element.id.as_str() {
            "" => format!("path {}", index + 1),
            id => format!("`{id}`"),
        };
        for stroke in &element.subpaths {
            let length = stroke.perimeter(1e-9 * document.page.area.width());
            if !element.is_visible() {
                found.leave_out("hidden", place);
            } else if length > 0.0 && is_closed(stroke) {
                found.leave_out("closed, so not a stroke", place);
            } else {
                found.push(length, place);
            }
        }
    }
    match (found.values.is_empty(), group) {
        (false, _) => Ok(found),
        (true, Some(id)) => {
            Err(Error::invalid(format!("no group with the id `{id}` holds a stroke")))
        }
        (true, None) => {
            Err(Error::invalid("it has no strokes; draw one short open path across each branch"))
        }
    }
}
