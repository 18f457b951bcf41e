//! Generator fields.
//!
//! A branch follows x′ = ρ cos heading, y′ = ρ sin heading, heading′ = σκ + bend, for s from 0 to
//! the interval S. It is solved in its own frame, and a [`super::Pose`] says where that lies in the world.

use std::f64::consts::TAU;
use std::sync::Arc;

use crate::tree::expression::{Expression, Function, Node, Operator, Variable, wgsl};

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
    pub spatial: Option<Spatial>,
}

/// What a field may have beyond the planar one. The frame then spins with the angular velocity
/// (σκ + bend)·U + torsion·H + H × tropism, where H is the heading and U the normal.
#[derive(Clone, Debug, PartialEq)]
pub struct Spatial {
    pub torsion: Expression,
    pub tropism: [Expression; 3],
    pub state: Vec<StateVariable>,
}

/// A variable of the user's, which children inherit.
#[derive(Clone, Debug, PartialEq)]
pub struct StateVariable {
    pub name: String,
    /// Its value at the foot of the trunk.
    pub start: f64,
    /// Its derivative with respect to s.
    pub rate: Expression,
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
    /// The number of integration steps that it needs: a power of two.
    pub steps: usize,
}

impl Field {
    /// ρ, κ and the bend, then any torsion, tropism and rates of state variables.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        let spatial = self.spatial.iter().flat_map(|spatial| {
            let rates = spatial.state.iter().map(|variable| &variable.rate);
            [&spatial.torsion].into_iter().chain(&spatial.tropism).chain(rates)
        });
        [&self.rho, &self.kappa, &self.bend].into_iter().chain(spatial)
    }

    pub fn state(&self) -> &[StateVariable] {
        self.spatial.as_ref().map_or(&[], |spatial| &spatial.state)
    }

    /// The body of a WGSL function for each expression, and the coefficients that they read.
    pub fn translated(&self) -> (Vec<String>, Vec<f64>) {
        let mut coefficients = Vec::new();
        let body = |expression| wgsl::body(expression, &self.parameters, &mut coefficients);
        (self.expressions().map(body).collect(), coefficients)
    }

    /// Whether `expression` is zero all over the tree.
    pub fn is_zero(&self, expression: &Expression) -> bool {
        expression.root().is_constant() && expression.evaluate(&[], &self.parameters) == 0.0
    }

    /// Whether the field depends on what a branch inherits, so that no two need be alike.
    pub fn depends_on_pose(&self) -> bool {
        let mut tropism = self.spatial.iter().flat_map(|spatial| &spatial.tropism);
        self.expressions().any(depends_on_pose)
            || tropism.any(|pull| !self.is_zero(pull))
            || !self.state().is_empty()
    }

    /// The factor by which each level is larger than the last, if that is all that changes.
    ///
    /// This is found symbolically, because sampling could miss a change that begins only at level
    /// 50.
    pub fn growth(&self) -> Option<f64> {
        let [rho, kappa, bend] =
            [&self.rho, &self.kappa, &self.bend].map(|e| self.change(e.root()));
        let torsion = self.spatial.as_ref().map(|spatial| self.change(spatial.torsion.root()));
        let turns_alike = (self.sign == 0.0 || kappa == Some(Change::NONE))
            && bend == Some(Change::NONE)
            && torsion.is_none_or(|torsion| torsion == Some(Change::NONE));
        let rho = rho.filter(|rho| rho.offset == 0.0 && rho.factor.is_normal() && rho.factor > 0.0);
        rho.filter(|_| turns_alike).map(|rho| rho.factor)
    }

    /// How `node` changes when t grows by S, if that is by a constant factor or a constant offset.
    fn change(&self, node: &Node) -> Option<Change> {
        let value = |node: &Node| node.is_constant().then(|| node.evaluate(&[], &self.parameters));
        match node {
            Node::Variable(Variable::T) => Change::plus(self.interval),
            Node::Variable(variable) if *variable != Variable::S => None,
            Node::Unary(function, a) => self.change(a)?.through(*function),
            Node::Binary(operator, a, b) => {
                // A factor of zero, such as a parameter set to 0, makes the product constant.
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
    expression.uses(|variable| !matches!(variable, Variable::S | Variable::T))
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
        Self { rho, kappa, bend, parameters: Vec::new(), sign, interval, spatial: None }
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
