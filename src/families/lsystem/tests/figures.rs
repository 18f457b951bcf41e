//! The book's figures.

use std::collections::BTreeMap;

use glam::DVec3;
use serde::Deserialize;

use super::{Grammar, Table, from, grown, steps};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Figure {
    name: String,
    axiom: String,
    rules: String,
    depth: f64,
    angle: f64,
    numbers: BTreeMap<String, f64>,
    ignore: String,
    tropism: [f64; 3],
    steps: usize,
    min: [f64; 3],
    max: [f64; 3],
    mean: [f64; 3],
}

#[test]
fn the_figures_have_the_steps_that_another_program_found() {
    let text = include_str!("../../../../tests/data/figures.toml");
    let file: BTreeMap<String, Vec<Figure>> = toml::from_str(text).unwrap();
    assert_eq!(file["figure"].len(), 15);
    for figure in &file["figure"] {
        let grammar = Grammar {
            numbers: figure.numbers.clone().into_iter().collect(),
            ignore: &figure.ignore,
            tropism: figure.tropism.into(),
            ..from(&figure.axiom, figure.angle)
        };
        let name = &figure.name;
        let steps = steps(&figure.rules, &grammar, figure.depth);
        assert_eq!(steps.len(), figure.steps, "{name}");
        let corner = |pick| steps.as_flattened().iter().copied().reduce(pick).unwrap();
        let mean = steps.iter().map(|step| step[1]).sum::<DVec3>() / steps.len() as f64;
        let found = [corner(DVec3::min as fn(_, _) -> _), corner(DVec3::max), mean];
        let expected = [figure.min, figure.max, figure.mean].map(DVec3::from);
        let size = expected[0].distance(expected[1]);
        for (found, expected) in found.into_iter().zip(expected) {
            assert!(found.distance(expected) < 1e-7 * size, "{name}: {found} is not {expected}");
        }
        let table = grown(&figure.rules, &grammar, figure.depth, 0.0).unwrap().unwrap();
        assert_eq!(matches!(table, Table::Planar(_)), figure.min[2] == figure.max[2], "{name}");
    }
}
