//! The part of a shader that is written for one tree, and the uniform that goes with it.
//!
//! The source depends only on the shapes of the expressions. Fields of one shape, such as a left
//! and a right child's, share their code, so that neighbouring threads do not diverge.

use glam::{DAffine3, DMat4};

use crate::tree::expression::Variable;
use crate::tree::generator::Field;

pub struct Program {
    /// Defines `FIELDS`, `ROWS` and `rates` for integrate.wgsl.
    pub source: String,
    /// Its `Fields`.
    pub uniform: Vec<[f32; 4]>,
}

impl Program {
    pub fn new(fields: &[Field], to_world: &DAffine3, in_space: bool) -> Self {
        let translated: Vec<_> = fields.iter().map(Field::translated).collect();
        let rows =
            translated.iter().map(|(_, values)| values.len().div_ceil(4)).fold(1, usize::max);
        let whole @ [xx, xy, _, _, yx, yy, .., x, y, _, _] = DMat4::from(*to_world).to_cols_array();
        let mut uniform =
            if in_space { whole.to_vec() } else { vec![x, y, xx, xy, yx, yy, 0.0, 0.0] };
        let mut shapes = Vec::new();
        for (field, (bodies, mut coefficients)) in fields.iter().zip(translated) {
            let known = shapes.iter().position(|shape| *shape == bodies);
            uniform.extend([field.sign, field.interval, known.unwrap_or(shapes.len()) as f64, 0.0]);
            if known.is_none() {
                shapes.push(bodies);
            }
            coefficients.resize(4 * rows, 0.0);
            uniform.extend(coefficients);
        }

        let mut source = format!("const FIELDS = {};\nconst ROWS = {rows};\n", fields.len());
        let names = &Variable::NAMES
            [..if in_space { Variable::NAMES.len() } else { Variable::PLANAR.len() }];
        let (arguments, variables) = (names.join(", "), names.join(": f32, ") + ": f32");
        let result = if in_space { "mat4x4f" } else { "vec3f" };
        let mut cases = String::new();
        for (index, bodies) in shapes.iter().enumerate() {
            let mut calls = Vec::new();
            for (part, body) in bodies.iter().enumerate() {
                source += &format!("fn rate_{index}_{part}({variables}) -> f32 {{\n{body}}}\n");
                calls.push(format!("rate_{index}_{part}({arguments})"));
            }
            if in_space {
                // The tropism's column has a gap at its end.
                calls.resize(15, "0.0".into());
                calls.insert(7, "0.0".into());
            }
            let value = format!("{result}({})", calls.join(", "));
            cases += &if index + 1 == shapes.len() {
                format!("    return {value};\n")
            } else {
                format!("    if field.shape == {index}.0 {{ return {value}; }}\n")
            };
        }
        source += &format!("fn rates({variables}) -> {result} {{\n{cases}}}\n");
        let uniform =
            uniform.as_chunks().0.iter().map(|row| row.map(|value| value as f32)).collect();
        Self { source, uniform }
    }
}
