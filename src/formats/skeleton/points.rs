//! What the rows of every skeleton have in common: their cells, and their links to their parents.

use std::fmt::Display;

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::formats::numbers;

/// The most ids of a cycle that a message lists.
const SHOWN: usize = 8;

/// One row.
#[derive(Clone, Copy)]
pub struct Point {
    /// Counted from 1.
    pub line: usize,
    pub id: i64,
    pub is_soma: bool,
    pub position: DVec3,
    /// It is 0 where it was not measured.
    pub radius: f64,
    /// An index into the points.
    pub parent: Option<usize>,
}

pub fn at(line: usize, message: impl Display) -> Error {
    Error::invalid(format!("line {line}: {message}"))
}

/// A cell, and what a message calls its column.
#[derive(Clone, Copy)]
pub struct Cell<'a>(pub &'a str, pub &'a str);

impl Cell<'_> {
    pub fn wrong(self, why: &str) -> Error {
        Error::invalid(format!("the {} is `{}`, which is {why}", self.1, self.0))
    }

    pub fn number(self) -> Result<f64> {
        numbers::read(self.0).ok_or_else(|| self.wrong("not a number"))
    }

    /// Ids may be too long for an f64, or be written with decimals.
    pub fn whole(self) -> Result<i64> {
        self.0.parse().or_else(|_| match self.number()? {
            value if value.fract() == 0.0 && value.abs() < 1e15 => Ok(value as i64),
            _ => Err(self.wrong("not a whole number")),
        })
    }

    /// Programs write a negative radius or `NA` for one that was not measured.
    pub fn radius(self) -> Result<f64> {
        if numbers::is_missing(self.0) {
            Ok(0.0)
        } else {
            self.number().map(|radius| radius.max(0.0))
        }
    }
}

/// Gives each point the index of the parent whose id stands in `parents`.
pub fn link(points: &mut [Point], parents: &[i64]) -> Result<()> {
    let mut indices = FxHashMap::with_capacity_and_hasher(points.len(), Default::default());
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
    refuse_cycles(points)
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
