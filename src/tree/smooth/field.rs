//! Generator fields, and the state that a branch inherits.
//!
//! A branch follows x′ = ρ cos heading, y′ = ρ sin heading, heading′ = σκ + bend, for s from 0 to
//! the interval S. It is solved in its own frame, and a [`Pose`] says where that lies in the world.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use glam::{DAffine2, DVec2};

use crate::tree::binary::rotation;
use crate::tree::expression::{Expression, Function, Node, Operator, Variable, wgsl};
use crate::tree::generator::Curve;

/// The field of the trunk, or of one of the children.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub rho: Expression,
    pub kappa: Expression,
    pub bend: Expression,
    /// The values of the names that the expressions were parsed with.
    pub parameters: Vec<f64>,
    /// σ: 1 turns left and −1 right.
    pub sign: f64,
    /// S, which all the fields of a tree share.
    pub interval: f64,
}

/// What one kind of branch solves.
#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    /// All the tree's fields, which share one shader.
    pub fields: Arc<[Field]>,
    pub index: usize,
    /// t where the branch starts.
    pub phase: f64,
    /// Multiplies ρ, so that a deep branch still has about unit length in its own frame.
    pub gain: f64,
    /// The steps that resolve it: a power of two.
    pub steps: usize,
}

/// Where a branch's frame lies in the world: the state that it inherits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub position: DVec2,
    /// Radians anticlockwise from the x axis, whole turns included.
    pub heading: f64,
    /// World units in one unit of the frame.
    pub scale: f64,
}

impl Pose {
    pub fn trunk(scale: f64) -> Self {
        Self { position: DVec2::ZERO, heading: FRAC_PI_2, scale }
    }

    /// The world's image of the frame's x axis, as a complex number.
    pub fn across(&self) -> DVec2 {
        DVec2::from_angle(self.heading - FRAC_PI_2) * self.scale
    }

    /// The state at `fraction` of a branch that starts in this one and follows `curve`.
    pub fn along(&self, curve: &Curve, fraction: f64) -> Self {
        let position = self.position + self.across().rotate(curve.at(fraction).position);
        Self { position, heading: self.heading + curve.turn(fraction), ..*self }
    }
}

/// The map of a child that inherits the state at `fraction` of `curve`, and is `scale` times as big.
pub fn inheritance(curve: &Curve, fraction: f64, scale: f64) -> DAffine2 {
    let turn = rotation(turn_in_degrees(curve, fraction));
    DAffine2::from_mat2_translation(turn * scale, curve.at(fraction).position)
}

/// The turn by `fraction`, less its rounding errors: the trees at 90° and 135° are special.
pub fn turn_in_degrees(curve: &Curve, fraction: f64) -> f64 {
    let turn = curve.turn(fraction).to_degrees();
    let round = (turn * 1e6).round() / 1e6;
    if (turn - round).abs() < 1e-10 { round } else { turn }
}

impl Field {
    pub fn expressions(&self) -> [&Expression; 3] {
        [&self.rho, &self.kappa, &self.bend]
    }

    /// The bodies of WGSL functions for ρ, κ and the bend, and the coefficients that they read.
    pub fn translated(&self) -> ([String; 3], Vec<f64>) {
        let mut coefficients = Vec::new();
        let bodies = self.expressions().map(|e| wgsl::body(e, &self.parameters, &mut coefficients));
        (bodies, coefficients)
    }

    /// Whether the field depends on position or heading, so that no two branches need be alike.
    pub fn depends_on_pose(&self) -> bool {
        self.expressions().into_iter().any(depends_on_pose)
    }

    /// The factor by which each level is larger than the last, if that is all that changes.
    ///
    /// This is read from the form of the expressions. Sampling could not see a change at level 50.
    pub fn growth(&self) -> Option<f64> {
        let [rho, kappa, bend] = self.expressions().map(|e| self.change(e.root()));
        let turns_alike =
            (self.sign == 0.0 || kappa == Some(Change::NONE)) && bend == Some(Change::NONE);
        let rho = rho.filter(|rho| rho.offset == 0.0 && rho.factor.is_normal() && rho.factor > 0.0);
        rho.filter(|_| turns_alike).map(|rho| rho.factor)
    }

    /// How `node` changes when t grows by S, if that is by a constant factor or a constant offset.
    fn change(&self, node: &Node) -> Option<Change> {
        let value =
            |node: &Node| node.is_constant().then(|| node.evaluate(&[0.0; 5], &self.parameters));
        match node {
            Node::Variable(Variable::T) => Change::plus(self.interval),
            Node::Variable(Variable::X | Variable::Y | Variable::Heading) => None,
            Node::Unary(function, a) => self.change(a)?.through(*function),
            Node::Binary(operator, a, b) => {
                // A slider at zero switches its term off.
                if *operator == Operator::Multiply && [value(a), value(b)].contains(&Some(0.0)) {
                    return Some(Change::NONE);
                }
                Change::combine(*operator, [self.change(a)?, self.change(b)?], [value(a), value(b)])
            }
            _ => Some(Change::NONE),
        }
    }
}

pub fn depends_on_pose(expression: &Expression) -> bool {
    [Variable::X, Variable::Y, Variable::Heading].into_iter().any(|v| expression.uses(v))
}

/// f(s, t + S) = factor · f(s, t) + offset, where the factor is 1 or the offset is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Change {
    factor: f64,
    offset: f64,
}

impl Change {
    const NONE: Self = Self { factor: 1.0, offset: 0.0 };

    fn times(factor: f64) -> Option<Self> {
        Some(Self { factor, offset: 0.0 })
    }

    fn plus(offset: f64) -> Option<Self> {
        Some(Self { factor: 1.0, offset })
    }

    fn through(self, function: Function) -> Option<Self> {
        let Self { factor, offset } = self;
        let whole_turns = (offset / TAU - (offset / TAU).round()).abs() < 1e-14;
        match function {
            _ if self == Self::NONE => Some(self),
            Function::Negate => Some(Self { factor, offset: -offset }),
            Function::Exp if factor == 1.0 => Self::times(offset.exp()),
            Function::Sin | Function::Cos if factor == 1.0 && whole_turns => Some(Self::NONE),
            Function::Sqrt | Function::Cbrt | Function::Abs if offset == 0.0 => {
                Self::times(function.apply(factor))
            }
            _ => None,
        }
    }

    /// `values` holds each operand that is a constant.
    fn combine(operator: Operator, [a, b]: [Self; 2], values: [Option<f64>; 2]) -> Option<Self> {
        use Operator::{Add, Divide, Multiply, Power, Subtract};
        let (shifts, scales) =
            (a.factor == 1.0 && b.factor == 1.0, a.offset == 0.0 && b.offset == 0.0);
        match (operator, values) {
            _ if shifts && scales => Some(Self::NONE),
            (Add | Subtract, _) if shifts => Self::plus(operator.apply(a.offset, b.offset)),
            (Add | Subtract, _) if scales && a == b => Some(a),
            (Multiply | Divide, _) if scales => Self::times(operator.apply(a.factor, b.factor)),
            (Multiply | Divide, [_, Some(by)]) => Self::plus(operator.apply(a.offset, by)),
            (Multiply, [Some(by), _]) => Self::plus(by * b.offset),
            (Power, [Some(base), _]) if shifts => Self::times(base.powf(b.offset)),
            (Power, [_, Some(exponent)]) if scales => Self::times(a.factor.powf(exponent)),
            _ => None,
        }
    }
}

#[cfg(test)]
impl Field {
    /// A field without parameters.
    pub fn of([rho, kappa, bend]: [&str; 3], sign: f64, interval: f64) -> Self {
        let [rho, kappa, bend] =
            [rho, kappa, bend].map(|text| Expression::parse(text, &[]).unwrap());
        Self { rho, kappa, bend, parameters: Vec::new(), sign, interval }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn self_similarity_is_read_from_the_form() {
        for (rho, kappa, growth) in [
            ("1 + s", "sin(6*s)", Some(1.0)),
            ("0.5^t", "1", Some(0.125)),
            ("2 * exp(-t/3) * (1 + s)", "t - s - t", Some((-1f64).exp())),
            ("sqrt(0.5^(2*t + 1)) + 0.5^t", "cos(2*pi*t) + 0*t", Some(0.125)),
            ("1/2^t", "1", Some(0.125)),
            ("1", "sin(t)", None),
            ("1", "0.5^t", None),
            ("1 + 0.5^t", "1", None),
            ("1/(1 + t)", "1", None),
            ("0.5^(t*s)", "1", None),
            ("1 + step(t - 50)", "1", None),
            ("1", "heading", None),
        ] {
            let found = Field::of([rho, kappa, "0"], 1.0, 3.0).growth();
            assert_eq!(found.is_some(), growth.is_some(), "{rho}, {kappa}");
            assert!((found.unwrap_or(0.0) - growth.unwrap_or(0.0)).abs() < 1e-15, "{rho}");
        }
    }
}
