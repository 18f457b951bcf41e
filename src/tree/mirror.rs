//! Whether a planar tree is symmetric about its trunk, so that only half of it need be drawn.
//!
//! The test is conservative: it looks only at the table and the form of its fields. Missing a less
//! obvious symmetry only costs time.

use glam::{DAffine2, DVec2};
use rustc_hash::FxHashSet;

use super::expression::{Expression, Function, Node, Operator};
use super::generator::{Field, Knot};
use super::rules::{Child, Kind, MAX_DEPTH, Rules};

const MIRROR: DVec2 = DVec2::new(-1.0, 1.0);

/// The relative tolerance for equality. Integrated curves need this much.
const TOLERANCE: f64 = 1e-9;

impl Rules {
    /// Whether the first child of each fork mirrors the last, the second the last but one, and so on.
    pub(crate) fn is_symmetric(&self) -> bool {
        // A table this large has a kind for nearly every branch, and is not worth searching.
        if self.kinds.len() > 2 * MAX_DEPTH as usize + 2 {
            return false;
        }
        let (mut waiting, mut seen) = (vec![[0, 0]], FxHashSet::default());
        while let Some(pair) = waiting.pop() {
            let [a, b] = pair.map(|kind| &self.kinds[kind]);
            let children = || a.children.iter().zip(b.children.iter().rev());
            // Under a reactive field, the nominal branches and their children's maps need not be
            // mirror images, so compare only the ratios.
            let is_placed = |(c, d): (&Child, &Child)| {
                if a.reactive().is_some() {
                    is_near(c.ratio(), d.ratio())
                } else {
                    maps_mirror(c, d)
                }
            };
            let is_like = |(c, d): (&Child, &Child)| {
                is_placed((c, d)) && is_near(c.width, d.width) && is_near(c.share, d.share)
            };
            if !branches_mirror(a, b)
                || a.children.len() != b.children.len()
                || !children().all(is_like)
            {
                return false;
            }
            waiting.extend(
                children().map(|(a, b)| [a.kind, b.kind]).filter(|&pair| seen.insert(pair)),
            );
        }
        true
    }
}

fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= TOLERANCE * a.abs()
}

fn branches_mirror(a: &Kind, b: &Kind) -> bool {
    let knots_mirror = |(a, b): (&Knot, &Knot)| {
        let miss =
            a.position.distance(b.position * MIRROR) + a.velocity.distance(b.velocity * MIRROR);
        miss <= TOLERANCE * a.velocity.length()
    };
    let shapes_mirror = match (a.reactive().zip(b.reactive()), a.curve().zip(b.curve())) {
        (Some((a, b)), _) => {
            let starts = a.events.iter().zip(b.events.iter().rev());
            fields_mirror(a.equation.field(), b.equation.field())
                && a.equation.phase == b.equation.phase
                && starts.into_iter().all(|(a, b)| a.at == b.at)
        }
        (_, Some((a, b))) => {
            a.knots().len() == b.knots().len() && a.knots().iter().zip(b.knots()).all(knots_mirror)
        }
        _ => a.generator == b.generator,
    };
    shapes_mirror && is_near(a.taper, b.taper) && a.colour == b.colour
}

fn maps_mirror(a: &Child, b: &Child) -> bool {
    let mirror = DAffine2::from_scale(MIRROR);
    let size = a.ratio() + a.map.translation.length();
    a.map.abs_diff_eq(mirror * b.map * mirror, TOLERANCE * size)
}

fn fields_mirror(a: &Field, b: &Field) -> bool {
    let mut opposite = Field { sign: -b.sign, ..b.clone() };
    // The last parameter is the sign.
    let sign = opposite.parameters.len().wrapping_sub(1);
    if let Some(value) = opposite.parameters.last_mut() {
        *value = -*value;
    }
    let is = |expression: &Expression, wanted| {
        a.is_zero(expression) || parity(expression.root(), sign) == Some(wanted)
    };
    *a == opposite
        && a.spatial.is_none()
        && is(&a.rho, Parity::Even)
        && is(&a.kappa, Parity::Even)
        && is(&a.bend, Parity::Odd)
}

/// What becomes of a value in the mirror, where x turns to −x and a heading h to π − h.
#[derive(Clone, Copy, PartialEq)]
enum Parity {
    Even,
    Odd,
    Heading,
}

/// `sign` is the index of the parameter that differs between the two sides.
fn parity(node: &Node, sign: usize) -> Option<Parity> {
    use Parity::{Even, Heading, Odd};
    Some(match node {
        Node::Variable(variable) => match variable.name() {
            "x" => Odd,
            "heading" => Heading,
            "s" | "t" | "y" => Even,
            _ => return None,
        },
        Node::Unary(function, inner) => match (function, parity(inner, sign)?) {
            (_, Even) | (Function::Sin, Heading) | (Function::Cos | Function::Abs, Odd) => Even,
            (Function::Cos, Heading) | (Function::Negate | Function::Sin | Function::Tanh, Odd) => {
                Odd
            }
            _ => return None,
        },
        Node::Binary(operator, a, b) => match (operator, parity(a, sign)?, parity(b, sign)?) {
            (_, Even, Even) | (Operator::Multiply | Operator::Divide, Odd, Odd) => Even,
            (Operator::Add | Operator::Subtract, Odd, Odd) => Odd,
            (Operator::Multiply | Operator::Divide, Even, Odd)
            | (Operator::Multiply | Operator::Divide, Odd, Even) => Odd,
            _ => return None,
        },
        Node::Parameter(index) if *index == sign => Odd,
        Node::Literal { .. } | Node::Constant(_) | Node::Parameter(_) => Even,
    })
}

#[cfg(test)]
mod tests {
    use crate::Scene;

    #[test]
    fn only_a_tree_that_mirrors_itself_is_symmetric() {
        for (scene, is_symmetric) in [
            ("theta = 80", true),
            ("theta = 135\ndepth = 6.5\nsmooth = 0.7", true),
            ("kappa = 'theta + sin(t)'\nratio = 0.6", true),
            ("bend = '-0.2*t*cos(heading) + 0.1*x*y'\nratio = 0.6", true),
            ("theta-left = 80\ntheta-right = 80.001", false),
            ("shift = 0.99", false),
            ("bend = '0.1*sigma'\nratio = 0.6", true),
            ("kappa = 'sigma'\nbend = '0.1*x'\nratio = 0.6", false),
            ("ratio-left = 0.6\nratio-right = 0.61", false),
            ("bend = '0.1'\nratio = 0.6", false),
            ("bend = '0.1*sin(heading)'\nratio = 0.6", false),
            ("bend = '-0.1*cos(heading) + step(x - 50)'\nratio = 0.6", false),
        ] {
            let model = Scene::from_toml(scene).unwrap().model().unwrap();
            assert_eq!(model.planar().rules.is_symmetric(), is_symmetric, "{scene}");
        }
    }
}
