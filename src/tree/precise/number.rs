//! Numbers kept as the user wrote them, so that they can be evaluated to any precision.
//!
//! Arithmetic, powers, roots, `exp`, `ln`, `sin`, `cos`, `tan` and the constants are computed to
//! full precision. Any other function has only f64 precision.

use dashu_float::ops::Abs;
use dashu_float::round::mode::Zero;
use dashu_float::{Context, FBig, FpResult};

use super::decimal::Decimal;
use super::fixed::Fixed;
use crate::error::{Error, Result};
use crate::tree::expression::{Constant, Expression, Function, Node, Operator};

/// The largest magnitude of any intermediate value's binary exponent, which bounds the work.
const MAX_EXPONENT: isize = 40_000;

/// The precision at which an expression is checked and its logarithm is taken.
const CHECK_BITS: usize = 256;

/// A decimal of any length, or an expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    text: String,
    form: Form,
    /// The value to [`CHECK_BITS`].
    rough: FBig,
}

#[derive(Clone, Debug, PartialEq)]
enum Form {
    Decimal(Decimal),
    Expression(Expression),
}

impl Number {
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        let form = match Decimal::parse(text) {
            Some(decimal) => Form::Decimal(decimal),
            None => Form::Expression(Expression::constant(text)?),
        };
        let rough = (form.evaluate(CHECK_BITS))
            .ok_or_else(|| Error::invalid(format!("`{text:.60}` is undefined or out of range")))?;
        Ok(Self { text: text.into(), form, rough })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn is_positive(&self) -> bool {
        self.rough > FBig::<Zero>::ZERO
    }

    /// The natural logarithm of the magnitude.
    pub fn ln(&self) -> f64 {
        let repr = self.rough.repr();
        let significand = repr.significand().to_f64().value().abs();
        let exponent = significand.log2().floor().max(0.0);
        (significand / exponent.exp2()).ln()
            + (exponent + repr.exponent() as f64) * std::f64::consts::LN_2
    }

    pub fn to_fixed(&self, bits: usize) -> Fixed {
        let precision = bits + 64 + magnitude(&self.rough).max(0).unsigned_abs();
        Fixed::from_float(self.form.evaluate(precision).as_ref().unwrap_or(&self.rough), 0, bits)
    }
}

impl From<Decimal> for Number {
    fn from(decimal: Decimal) -> Self {
        let text = decimal.to_string();
        // Reparse to drop trailing zeros, so that this equals the result of parsing its own text.
        let decimal = Decimal::parse(&text).unwrap_or(decimal);
        let rough = decimal.to_float(CHECK_BITS);
        Self { text, form: Form::Decimal(decimal), rough }
    }
}

impl Form {
    fn evaluate(&self, precision: usize) -> Option<FBig> {
        match self {
            Self::Decimal(decimal) => Some(decimal.to_float(precision)),
            Self::Expression(expression) => evaluate(expression.root(), precision),
        }
    }
}

/// About the binary logarithm of the magnitude.
fn magnitude(value: &FBig) -> isize {
    value.repr().exponent().saturating_add_unsigned(value.repr().digits())
}

/// The parser bounds the depth of this recursion.
fn evaluate(node: &Node, precision: usize) -> Option<FBig> {
    let context = Context::<Zero>::new(precision);
    let rounded = |result: FpResult<FBig>| Some(result.ok()?.value());
    let float = |value: f64| FBig::try_from(value).ok();
    let short = |value: &FBig| value.to_f64().value();
    let value = match node {
        Node::Literal { text, .. } => Decimal::parse(text)?.to_float(precision),
        Node::Constant(Constant::Pi) => FBig::pi(precision),
        Node::Constant(Constant::Tau) => FBig::pi(precision) * 2,
        Node::Constant(Constant::E) => FBig::e(precision),
        Node::Constant(Constant::Phi) => (rounded(context.sqrt(float(5.0)?.repr()))? + 1) / 2,
        Node::Variable(_) | Node::Parameter(_) => return None,
        Node::Unary(function, a) => {
            let a = evaluate(a, precision)?;
            let moderate = magnitude(&a) < 20;
            match function {
                Function::Negate => -a,
                Function::Abs => a.abs(),
                Function::Sqrt => rounded(context.sqrt(a.repr()))?,
                Function::Cbrt => rounded(context.cbrt(a.repr()))?,
                Function::Ln if a > FBig::<Zero>::ZERO => rounded(context.ln(a.repr(), None))?,
                Function::Exp if moderate => rounded(context.exp(a.repr(), None))?,
                Function::Sin if moderate => rounded(context.sin(a.repr(), None))?,
                Function::Cos if moderate => rounded(context.cos(a.repr(), None))?,
                Function::Tan if moderate => rounded(context.tan(a.repr(), None))?,
                _ => float(function.apply(short(&a)))?,
            }
        }
        Node::Binary(operator, a, b) => {
            let (a, b) = (evaluate(a, precision)?, evaluate(b, precision)?);
            let moderate = magnitude(&b) < 24;
            match operator {
                Operator::Add => a + b,
                Operator::Subtract => a - b,
                Operator::Multiply => a * b,
                Operator::Divide if b.repr().significand().is_zero() => return None,
                Operator::Divide => a / b,
                Operator::Power if moderate && b.repr().is_int() => {
                    rounded(context.powi(a.repr(), b.to_int().value()))?
                }
                Operator::Power if moderate => rounded(context.powf(a.repr(), b.repr(), None))?,
                _ => float(operator.apply(short(&a), short(&b)))?,
            }
        }
    };
    if value.repr().is_infinite() {
        return None;
    }
    let value = if value.repr().significand().is_zero() { FBig::ZERO } else { value };
    (magnitude(&value).abs() <= MAX_EXPONENT).then(|| value.with_precision(precision).value())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::LN_10;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;
    use crate::tree::expression::tests::texts;

    #[test]
    fn identities_hold_to_a_thousand_digits() {
        let value = |text| Number::parse(text).unwrap().to_fixed(3400);
        for (left, right) in [
            ("(sqrt(5)-1)/2", "1/phi"),
            ("2*cos(pi/5)", "phi"),
            ("exp(ln(3)/2)", "tan(tau/6)"),
            ("3^0.5 - 1e-900", "sqrt(3) - 10^-900"),
        ] {
            assert!((&value(left) - &value(right)).magnitude() < -3395, "{left}");
        }
    }

    #[test]
    fn the_logarithm_reaches_beyond_f64() {
        let ln = |text| Number::parse(text).unwrap().ln();
        assert!((ln("2.5E-1000") - (2.5f64.ln() - 1000.0 * LN_10)).abs() < 1e-11);
        assert!((ln("3 * 0.6^2000") - (3f64.ln() + 2000.0 * 0.6f64.ln())).abs() < 1e-11);
    }

    #[test]
    fn what_has_no_value_is_refused() {
        for text in ["1/0", "0/0", "sqrt(-1)", "ln(0)", "(-2)^0.5", "0^-1", "9^9^9", "exp(1e50)"] {
            assert!(Number::parse(text).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(cases(300, 1))]

        #[test]
        fn an_expression_keeps_its_text_or_is_refused(text in texts()) {
            let constant: String = (text.split_inclusive(|c: char| !c.is_alphanumeric()))
                .map(|word| match word.trim_end_matches(|c: char| !c.is_alphanumeric()) {
                    name @ ("s" | "t" | "x" | "y" | "heading") => word.replacen(name, "0", 1),
                    _ => word.into(),
                })
                .collect();
            if let Ok(number) = Number::parse(&constant) {
                prop_assert_eq!(number.text(), constant.trim());
                prop_assert!(!number.ln().is_nan());
            }
        }
    }
}
