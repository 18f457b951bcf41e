//! Expressions in an L-system's rules. They are those of a field, with these additions:
//!
//! ```text
//! whole      = both {"||" both} ["?" whole ":" whole]
//! both       = comparison {"&&" comparison}
//! comparison = sum {("<" | "<=" | "=" | "==" | "!=" | ">=" | ">") sum}
//! ```
//!
//! They also have `!`, `%` and `random()`, and their trigonometry is in degrees, as the turtle's is.

use super::Node;
use super::function::{self, Function, Operator, Test};
use super::parse::{self, Dialect, Parser, Scope, binary, literal, to_degrees};
use crate::error::Result;

/// An expression in a rule, with named constants replaced by their values.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    /// Its parameters are the rule's formal parameters, and then one for each random draw.
    root: Node,
    pub draws: usize,
    /// The length of its text, which bounds the cost of evaluating it.
    pub length: usize,
}

impl Formula {
    /// Parses `text`. `place` is the whole rule and the column where `text` starts, for error
    /// messages.
    pub fn parse(text: &str, place: (&str, usize), scope: Scope<'_>) -> Result<Self> {
        let numbers = scope.numbers.iter().map(|(name, _)| name.as_str());
        let names: Vec<&str> = scope.formals.iter().copied().chain(numbers).collect();
        let root = parse::parse(text, &[], &names, Some(Dialect { place, scope, draws: 0 }))?.root;
        if !root.any(&|node| matches!(node, Node::Parameter(_)))
            && root.evaluate(&[], &[]).is_finite()
        {
            return Ok(Self::of(root.evaluate(&[], &[])));
        }
        let has = |index| root.any(&|node| *node == Node::Parameter(index));
        let draws = (scope.formals.len()..).take_while(|&index| has(index)).count();
        Ok(Self { root, draws, length: text.len() })
    }

    pub fn of(value: f64) -> Self {
        Self { root: literal(value), draws: 0, length: 1 }
    }

    /// Its value, if that is always the same.
    pub fn constant(&self) -> Option<f64> {
        if let Node::Literal { value, .. } = self.root { Some(value) } else { None }
    }

    /// The finite value, or why there is none. `values` are the formals', and then the draws.
    pub fn value(&self, values: &[f64]) -> std::result::Result<f64, &'static str> {
        let value = self.root.evaluate(&[], values);
        let divides_by_zero = |node: &Node| {
            matches!(node, Node::Binary(Operator::Divide | Operator::Modulo, _, divisor)
                if divisor.evaluate(&[], values) == 0.0)
        };
        if value.is_finite() {
            Ok(value)
        } else if self.root.any(&divides_by_zero) {
            Err("division by zero")
        } else if value.is_nan() {
            Err("a value that is not a number")
        } else {
            Err("an infinite value")
        }
    }
}

/// Whether an expression can use `text` as a name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(parse::starts_name) && text.chars().all(parse::continues_name)
}

/// Converts a trigonometric call to take or return degrees.
fn in_degrees(call: Node) -> Node {
    match call {
        Node::Unary(function @ (Function::Sin | Function::Cos | Function::Tan), degrees) => {
            let radians = binary(Operator::Multiply, *degrees, literal(1f64.to_radians()));
            Node::Unary(function, Box::new(radians))
        }
        Node::Unary(Function::Asin | Function::Acos | Function::Atan, _)
        | Node::Binary(Operator::Atan2, ..) => to_degrees(call),
        other => other,
    }
}

impl Parser<'_> {
    /// Parses a complete expression: the grammar's `whole` in a rule, and `sum` elsewhere.
    pub fn whole(&mut self) -> Result<Node> {
        if self.rule.is_none() {
            return self.sum();
        }
        let test =
            self.chain(&["||", "|"].map(|sign| (sign, Operator::Test(Test::Or))), Self::both)?;
        if !self.take("?") {
            return Ok(test);
        }
        let then = self.nested(Self::whole)?;
        if !self.take(":") {
            return Err(self.error(self.at, "expected the `:` of `condition ? a : b`"));
        }
        let sides = binary(Operator::Test(Test::Either), then, self.nested(Self::whole)?);
        Ok(binary(Operator::Test(Test::Choice), test, sides))
    }

    fn both(&mut self) -> Result<Node> {
        self.chain(&["&&", "&"].map(|sign| (sign, Operator::Test(Test::And))), Self::comparison)
    }

    fn comparison(&mut self) -> Result<Node> {
        let signs = [
            ("<=", Test::AtMost),
            ("≤", Test::AtMost),
            (">=", Test::AtLeast),
            ("≥", Test::AtLeast),
            ("!=", Test::Unequal),
            ("≠", Test::Unequal),
            ("==", Test::Equal),
            ("=", Test::Equal),
            ("<", Test::Less),
            (">", Test::Greater),
        ];
        self.chain(&signs.map(|(sign, test)| (sign, Operator::Test(test))), Self::sum)
    }

    /// What a name means in a rule, where that is not what it would mean in a field.
    pub fn named_in_rule(&mut self, name: &str, typed: &str, start: usize) -> Result<Option<Node>> {
        let Some(scope) = self.rule.as_ref().map(|rule| rule.scope) else { return Ok(None) };
        let known = self.parameters.iter().position(|known| [name, typed].contains(known));
        let is_called = self.peek() == Some('(');
        Ok(match known {
            _ if is_called && ["random", "ran", "rand"].contains(&name) => {
                Some(self.random(start)?)
            }
            _ if is_called && name == "nran" => Some(self.normal(start)?),
            _ if is_called && name == "fabs" => Some(self.call("abs", start)?),
            // A call names a function even if a constant has the same name, as `min` does in The
            // Algorithmic Beauty of Plants.
            _ if is_called && function::names().any(|known| known == name) => {
                Some(in_degrees(self.call(name, start)?))
            }
            Some(index) => Some(match index.checked_sub(scope.formals.len()) {
                Some(number) => literal(scope.numbers[number].1),
                None => Node::Parameter(index),
            }),
            None => (scope.is_lenient && !is_called).then(|| literal(1.0)),
        })
    }

    /// A normal draw with a mean and a standard deviation, by the method of Box and Muller.
    fn normal(&mut self, start: usize) -> Result<Node> {
        let Ok([mean, deviation]) = <[Node; 2]>::try_from(self.arguments("nran")?) else {
            return Err(self.error(start, "`nran` takes 2 arguments"));
        };
        let of = |function, factor, node| {
            Node::Unary(function, Box::new(binary(Operator::Multiply, literal(factor), node)))
        };
        let radius = of(Function::Sqrt, -2.0, of(Function::Ln, 1.0, self.draw()));
        let unit = binary(
            Operator::Multiply,
            radius,
            of(Function::Cos, std::f64::consts::TAU, self.draw()),
        );
        Ok(binary(Operator::Add, mean, binary(Operator::Multiply, deviation, unit)))
    }

    /// The next uniform random number from 0 to 1.
    fn draw(&mut self) -> Node {
        let Some(rule) = &mut self.rule else { return literal(0.0) };
        rule.draws += 1;
        Node::Parameter(rule.scope.formals.len() + rule.draws - 1)
    }

    /// A uniform random number from 0 to 1, from 0 to one argument, or between two.
    fn random(&mut self, start: usize) -> Result<Node> {
        let open = self.at;
        let bounds = if self.take("(") && self.take(")") {
            Vec::new()
        } else {
            self.at = open;
            self.arguments("random")?
        };
        let draw = self.draw();
        let times = |bound: &Node, part| binary(Operator::Multiply, bound.clone(), part);
        match &bounds[..] {
            [] => Ok(draw),
            [most] => Ok(times(most, draw)),
            [least, most] => {
                let rest = binary(Operator::Subtract, literal(1.0), draw.clone());
                Ok(binary(Operator::Add, times(least, rest), times(most, draw)))
            }
            _ => Err(self.error(start, "`random` takes at most 2 arguments")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::expression::Expression;

    fn value(text: &str) -> std::result::Result<f64, &'static str> {
        let numbers = [("min".to_owned(), 4.0), ("x".to_owned(), 9.0)];
        let scope = Scope { formals: &["x", "t"], numbers: &numbers, is_lenient: false };
        Formula::parse(text, (text, 0), scope).unwrap().value(&[0.0, 3.0, 0.25, 0.5])
    }

    #[test]
    fn a_rule_has_conditions_degrees_and_chance() {
        for (text, expected) in [
            ("t = 3 && x < 1 || 0", 1.0),
            ("1 || 0 && 0", 1.0),
            ("!(t >= min) + !t + (t != 3)", 1.0),
            ("x != 0 && 1/x > 2", 0.0),
            ("min(min, 7) % t", 1.0),
            ("sin(30) + cos(60°) + atan2(1, 1) + acos(x)", 136.0),
            ("random() + random(2, 6)", 4.25),
            ("x ? 1/x : t > 2 ? 5 : 6", 5.0),
            ("nran(7, 2)", 7.0 - 2.0 * 16f64.ln().sqrt()),
        ] {
            assert!((value(text).unwrap() - expected).abs() < 1e-12, "{text}");
        }
        assert_eq!(value("t/x > 1"), Err("division by zero"));
    }

    #[test]
    fn a_field_has_none_of_them() {
        for text in ["s < 1", "s % 2", "!s", "random()", "(s && 1)"] {
            assert!(Expression::parse(text, &[]).is_err(), "{text}");
        }
    }
}
