//! Translation of expressions to WGSL.
//!
//! Every part that is free of variables is evaluated on the host, in f64, and becomes a
//! coefficient in a uniform buffer. The source therefore holds only the shape of an expression.
//! Moving a slider or retyping a number leaves it unchanged, and compiles nothing.

use super::{Expression, Node, Operator};

/// The most coefficients in one field. The fields of 26 children then fit in a 16 KiB uniform.
pub const MAX_COEFFICIENTS: usize = 128;

/// The body of a WGSL function that returns the value of `expression`.
///
/// It reads the variables by their names, and calls maths.wgsl. The constant parts are appended to
/// `coefficients`, and read as `field.coefficients[i / 4][i % 4]`.
pub fn body(expression: &Expression, parameters: &[f64], coefficients: &mut Vec<f64>) -> String {
    let mut writer = Writer { source: String::new(), steps: 0, parameters, coefficients };
    let result = writer.value(expression.root());
    format!("{}    return {result};\n", writer.source)
}

struct Writer<'a> {
    source: String,
    steps: usize,
    parameters: &'a [f64],
    coefficients: &'a mut Vec<f64>,
}

impl Writer<'_> {
    /// Writes one statement for each operation, as compilers limit how deeply brackets nest.
    fn value(&mut self, node: &Node) -> String {
        let step = match node {
            Node::Variable(variable) => return variable.name().into(),
            Node::Unary(function, a) if !node.is_constant() => {
                format!("{}({})", function.wgsl(), self.value(a))
            }
            Node::Binary(operator, a, b) if !node.is_constant() => {
                let a = self.value(a);
                match (operator, &**b) {
                    (Operator::Power, Node::Literal { value: 2.0, .. }) => format!("{a} * {a}"),
                    _ => operator.wgsl(&a, &self.value(b)),
                }
            }
            _ => {
                let index = self.coefficients.len();
                self.coefficients.push(node.evaluate(&[], self.parameters));
                return format!("field.coefficients[{}][{}]", index / 4, index % 4);
            }
        };
        self.steps += 1;
        self.source += &format!("    let v{} = {step};\n", self.steps);
        format!("v{}", self.steps)
    }
}
