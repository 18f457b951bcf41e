//! Expressions that users type: numbers such as `1/sqrt(2)`, and fields such as `0.88^t`.
//!
//! The text is parsed once into a tree of [`Node`]s. All else works on that tree: evaluation in
//! f64 here, and translation to WGSL in [`wgsl`], so no typed text ever reaches a shader.

mod function;
mod parse;
mod rule;
#[cfg(test)]
pub(crate) mod tests;
pub mod wgsl;

use std::f64::consts::{E, GOLDEN_RATIO, PI, TAU};

pub use function::{Function, Operator};
pub use parse::Scope;
pub use rule::{Formula, is_name};

use crate::error::{Error, Result};

/// The longest expression, in characters: room for a coordinate of a very deep zoom.
pub const MAX_LENGTH: usize = 2000;
/// The most brackets, signs and powers that may lie one inside another.
pub const MAX_NESTING: usize = 32;

/// A quantity that changes along a branch, by its index in [`Variable::NAMES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable(usize);

/// The values of the variables, by their indices. Those past its end are NaN.
pub type Variables = [f64];

impl Variable {
    /// The phase since the branch began.
    pub const S: Self = Self(0);
    /// The phase since the trunk began.
    pub const T: Self = Self(1);
    /// The phases, x, y, and the heading in radians, anticlockwise from the x axis.
    pub const PLANAR: [Self; 5] = [Self::S, Self::T, Self(2), Self(3), Self(4)];
    /// z, and the heading as a unit vector. A parameter of the same name shadows one of these.
    pub const SPATIAL: [Self; 4] = [Self(5), Self(6), Self(7), Self(8)];
    /// The index of the first user-defined state variable.
    const FIRST_STATE: usize = 9;
    /// The most state variables.
    pub const MAX_STATE: usize = 8;
    /// The names in WGSL, by index. `q0` to `q7` stand for the state variables, whatever the user
    /// calls them.
    pub const NAMES: [&str; Self::FIRST_STATE + Self::MAX_STATE] = [
        "s", "t", "x", "y", "heading", "z", "hx", "hy", "hz", "q0", "q1", "q2", "q3", "q4", "q5",
        "q6", "q7",
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self.0]
    }
}

/// A number with a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constant {
    Pi,
    Tau,
    E,
    /// The golden ratio.
    Phi,
}

impl Constant {
    const NAMED: [(&str, Self); 4] =
        [("pi", Self::Pi), ("tau", Self::Tau), ("e", Self::E), ("phi", Self::Phi)];

    pub fn value(self) -> f64 {
        [PI, TAU, E, GOLDEN_RATIO][self as usize]
    }
}

/// A part of an expression.
#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    /// An unsigned decimal. Its `text`, such as `1.5e-3`, keeps the digits that f64 drops.
    Literal {
        value: f64,
        text: Box<str>,
    },
    Constant(Constant),
    Variable(Variable),
    /// An index into the names that the expression was parsed with.
    Parameter(usize),
    Unary(Function, Box<Node>),
    Binary(Operator, Box<Node>, Box<Node>),
}

impl Node {
    /// The value, which may be infinite or NaN.
    pub fn evaluate(&self, variables: &Variables, parameters: &[f64]) -> f64 {
        match self {
            Self::Literal { value, .. } => *value,
            Self::Constant(constant) => constant.value(),
            Self::Variable(Variable(index)) => variables.get(*index).copied().unwrap_or(f64::NAN),
            Self::Parameter(index) => parameters.get(*index).copied().unwrap_or(f64::NAN),
            Self::Unary(function, a) => function.apply(a.evaluate(variables, parameters)),
            Self::Binary(Operator::Test(function::Test::Choice), test, sides)
                if let Self::Binary(_, a, b) = &**sides =>
            {
                match test.evaluate(variables, parameters) {
                    0.0 => b.evaluate(variables, parameters),
                    test if test.is_nan() => test,
                    _ => a.evaluate(variables, parameters),
                }
            }
            Self::Binary(operator, a, b) => {
                operator.apply(a.evaluate(variables, parameters), b.evaluate(variables, parameters))
            }
        }
    }

    /// Whether `test` holds for this node or any below it.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Unary(_, a) => a.any(test),
                Self::Binary(_, a, b) => a.any(test) || b.any(test),
                _ => false,
            }
    }

    /// Whether its value is the same all over the tree.
    pub fn is_constant(&self) -> bool {
        !self.any(&|node| matches!(node, Self::Variable(_)))
    }
}

/// A parsed expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    root: Node,
}

impl Expression {
    /// Parses a field, which may use the built-in variables and the named `parameters`.
    pub fn parse(text: &str, parameters: &[&str]) -> Result<Self> {
        Self::with_state(text, parameters, &[])
    }

    /// As [`Expression::parse`], for a field that also has `state` variables of these names.
    pub fn with_state(text: &str, parameters: &[&str], state: &[&str]) -> Result<Self> {
        let spatial = Variable::SPATIAL.into_iter().filter(|v| !parameters.contains(&v.name()));
        let built_in = Variable::PLANAR.into_iter().chain(spatial).map(|v| (v.name(), v));
        let own =
            state.iter().copied().zip((Variable::FIRST_STATE..Variable::NAMES.len()).map(Variable));
        let variables: Vec<_> = own.chain(built_in).collect();
        parse::parse(text, &variables, parameters, None).map(|parsed| Self { root: parsed.root })
    }

    /// Parses an expression without variables or parameters.
    pub fn constant(text: &str) -> Result<Self> {
        parse::parse(text, &[], &[], None).map(|parsed| Self { root: parsed.root })
    }

    pub fn root(&self) -> &Node {
        &self.root
    }

    /// The value, which may be infinite or NaN. `parameters` go with the names given to `parse`.
    pub fn evaluate(&self, variables: &Variables, parameters: &[f64]) -> f64 {
        self.root.evaluate(variables, parameters)
    }

    /// Whether it has a variable for which `test` holds.
    pub fn uses(&self, test: impl Fn(Variable) -> bool) -> bool {
        self.root.any(&|node| matches!(node, Node::Variable(variable) if test(*variable)))
    }
}

/// The items of a list, between the commas or semicolons that lie outside all brackets.
pub fn split_list(text: &str) -> impl Iterator<Item = &str> {
    let mut brackets = 0;
    let separates = move |c| {
        match c {
            '(' => brackets += 1,
            ')' => brackets -= 1,
            _ => {}
        }
        brackets == 0 && matches!(c, ',' | ';')
    };
    text.split(separates).map(str::trim)
}

/// The finite value of a text such as `0.6` or `1/sqrt(2)`.
pub fn number(text: &str) -> Result<f64> {
    finite(Expression::constant(text)?.evaluate(&[], &[]), text)
}

/// An angle in degrees, from a text such as `60`, `60°`, `60deg`, `1.05rad` or `pi/3`.
///
/// A single unit at the end applies to the whole, so `180/7°` is a seventh of a half turn. Without
/// a unit, the text is in radians if it holds `pi`, `tau` or an inverse such as `acos`.
pub fn degrees(text: &str) -> Result<f64> {
    let whole = parse::parse(text, &[], &[], None)?;
    let before = |unit: &&str| text.trim_end().strip_suffix(unit);
    if whole.units == 1
        && let Some(bare) = parse::DEGREES.iter().find_map(before)
    {
        return number(bare);
    }
    let value = finite(whole.root.evaluate(&[], &[]), text)?;
    let in_radians = whole.root.any(&|node| match node {
        Node::Constant(constant) => matches!(constant, Constant::Pi | Constant::Tau),
        Node::Unary(function, _) => {
            matches!(function, Function::Asin | Function::Acos | Function::Atan)
        }
        Node::Binary(operator, ..) => *operator == Operator::Atan2,
        _ => false,
    });
    if whole.units == 0 && !in_radians {
        return Ok(value);
    }
    // The trees at 90° and 135° are special, so the rounding of π must not move an angle off them.
    let angle = value.to_degrees();
    let round = (angle * 1e6).round() / 1e6;
    let is_round = (angle - round).abs() <= 8.0 * f64::EPSILON * angle.abs();
    finite(if is_round { round } else { angle }, text)
}

fn finite(value: f64, text: &str) -> Result<f64> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(Error::invalid(format!("`{}` is not a finite number", text.trim())))
    }
}

/// Refuses a name that an expression could not use as a parameter.
///
/// A parameter may hide `e`, `phi` or `tau`, which are natural names for one.
pub fn check_parameter_name(name: &str) -> Result<()> {
    if !is_name(name) {
        return Err(Error::invalid(format!(
            "`{name}` cannot name a parameter: use a letter, then letters, digits or `_`"
        )));
    }
    let variables = Variable::PLANAR.into_iter().map(Variable::name);
    let others = ["pi", "π", "theta", "θ", "deg", "rad"];
    if variables.chain(function::names()).chain(others).any(|taken| taken == name) {
        return Err(Error::invalid(format!(
            "`{name}` cannot name a parameter, because it has a meaning in expressions"
        )));
    }
    Ok(())
}
