//! The part of a shader that is written for one tree, and the uniform that goes with it.
//!
//! The source depends only on the shapes of the expressions. Fields of one shape, such as a left
//! and a right child's, share their code, so that neighbouring threads do not diverge.

use glam::DAffine2;

use crate::tree::smooth::Field;

const VARIABLES: &str = "s: f32, t: f32, x: f32, y: f32, heading: f32";
const ARGUMENTS: &str = "(s, t, x, y, heading)";

pub struct Program {
    /// Defines `FIELDS`, `ROWS` and `rates` for integrate.wgsl.
    pub source: String,
    /// Its `Fields`.
    pub uniform: Vec<[f32; 4]>,
}

impl Program {
    pub fn new(fields: &[Field], to_world: &DAffine2) -> Self {
        let translated: Vec<_> = fields.iter().map(Field::translated).collect();
        let rows =
            translated.iter().map(|(_, values)| values.len().div_ceil(4)).fold(1, usize::max);
        let [xx, xy, yx, yy, x, y] = to_world.to_cols_array();
        let mut uniform = vec![x, y, xx, xy, yx, yy, 0.0, 0.0];
        let mut shapes = Vec::new();
        for (field, (bodies, mut coefficients)) in fields.iter().zip(translated) {
            let known = shapes.iter().position(|shape| *shape == bodies);
            uniform.extend([field.sign, field.interval, known.unwrap_or(shapes.len()) as f64, 0.0]);
            shapes.extend(known.is_none().then_some(bodies));
            coefficients.resize(4 * rows, 0.0);
            uniform.extend(coefficients);
        }

        let mut source = format!("const FIELDS = {};\nconst ROWS = {rows};\n", fields.len());
        let mut cases = String::new();
        for (index, bodies) in shapes.iter().enumerate() {
            let names = ["rho", "kappa", "bend"].map(|name| format!("{name}_{index}"));
            for (name, body) in names.iter().zip(bodies) {
                source += &format!("fn {name}({VARIABLES}) -> f32 {{\n{body}}}\n");
            }
            let calls = names.map(|name| name + ARGUMENTS).join(", ");
            cases += &match index + 1 == shapes.len() {
                true => format!("    return vec3f({calls});\n"),
                false => format!("    if field.shape == {index}.0 {{ return vec3f({calls}); }}\n"),
            };
        }
        source += &format!("fn rates({VARIABLES}) -> vec3f {{\n{cases}}}\n");
        let uniform =
            uniform.as_chunks().0.iter().map(|row| row.map(|value| value as f32)).collect();
        Self { source, uniform }
    }
}
