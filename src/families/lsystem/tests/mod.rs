//! L-systems, from their text to their tables.

mod figures;
mod plain;
mod plants;
mod random;
mod text;

use glam::{DAffine3, DVec3};

use super::{Grammar, Table};
use crate::error::Result;
use crate::tree::{Generator, Node, Rules};

/// A plant's rules, with semicolons between, and the rest of its grammar.
fn grown(rules: &str, grammar: &Grammar<'_>, depth: f64, smooth: f64) -> Result<Option<Table>> {
    let rules: Vec<String> = rules.split(';').map(String::from).collect();
    let system = Grammar { rules: &rules, ..grammar.clone() }.parse()?;
    Ok(system.grow(depth, 2.0, smooth)?.map(|grown| grown.table))
}

fn from(axiom: &str, angle: f64) -> Grammar<'_> {
    Grammar { axiom, angle, ..Grammar::default() }
}

fn in_space(table: Table) -> Rules<DAffine3> {
    match table {
        Table::Planar(rules) => rules.lifted(),
        Table::InSpace(rules) => rules,
    }
}

/// The steps and triangles, in the turtle's order.
fn leaves(rules: &Rules<DAffine3>) -> Vec<Node<DAffine3>> {
    let mut leaves = Vec::new();
    let mut waiting = vec![rules.trunk()];
    while let Some(node) = waiting.pop() {
        let kind = &rules.kinds[node.kind];
        waiting.extend(kind.children.iter().rev().map(|child| node.child(child)));
        if kind.generator != Generator::None {
            leaves.push(node);
        }
    }
    leaves
}

fn ends(step: &Node<DAffine3>) -> [DVec3; 2] {
    [DVec3::ZERO, DVec3::Y].map(|end| step.map.transform_point3(end))
}

/// The ends of each step of a plant without polygons.
fn steps(rules: &str, grammar: &Grammar<'_>, depth: f64) -> Vec<[DVec3; 2]> {
    let table =
        grown(rules, grammar, depth, 0.0).unwrap_or_else(|error| panic!("{rules}: {error}"));
    table.map_or(Vec::new(), |table| leaves(&in_space(table)).iter().map(ends).collect())
}

#[track_caller]
fn assert_same(found: &[[DVec3; 2]], expected: &[[DVec3; 2]], what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    let size = expected.as_flattened().iter().map(|point| point.length()).fold(1.0, f64::max);
    for (found, expected) in found.as_flattened().iter().zip(expected.as_flattened()) {
        assert!(found.distance(*expected) < 1e-7 * size, "{what}: {found} is not {expected}");
    }
}
