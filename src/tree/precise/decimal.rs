//! Decimals of any length.

use std::fmt;

use dashu_float::FBig;
use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, Sign};

use super::fixed::Fixed;

/// `digits` · 10^`exponent`.
#[derive(Clone, Debug, PartialEq)]
pub struct Decimal {
    digits: IBig,
    exponent: isize,
}

fn power_of_ten(exponent: usize) -> IBig {
    IBig::from(10).pow(exponent)
}

impl Decimal {
    /// Reads `-12.5` or `1e-1000`. An exponent has at most five digits.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent = exponent.parse::<isize>().ok().filter(|e| e.unsigned_abs() < 100_000)?;
        let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = [whole, fraction].concat();
        let digits: IBig =
            digits.bytes().all(|c| c.is_ascii_digit()).then(|| digits.parse())?.ok()?;
        let digits = if number.starts_with('-') { -digits } else { digits };
        Some(Self { digits, exponent: exponent - fraction.len() as isize })
    }

    /// The nearest decimal with `places` digits after the point.
    pub fn rounded(value: &Fixed, places: usize) -> Self {
        let halves = (&value.units * power_of_ten(places)) >> (value.bits - 1);
        Self { digits: (halves + IBig::ONE) >> 1, exponent: -(places as isize) }
    }

    /// The value to `precision` significant bits.
    pub fn to_float(&self, precision: usize) -> FBig {
        let float = |value: IBig| FBig::from(value).with_precision(precision).value();
        let power = float(power_of_ten(self.exponent.unsigned_abs()));
        let digits = float(self.digits.clone());
        if self.exponent < 0 { digits / power } else { digits * power }
    }
}

impl fmt::Display for Decimal {
    /// Writes every digit, without an exponent or trailing zeros.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = (-self.exponent).max(0).unsigned_abs();
        let digits = &self.digits * power_of_ten(self.exponent.max(0).unsigned_abs());
        let sign = if digits.sign() == Sign::Negative { "-" } else { "" };
        let digits = digits.unsigned_abs().to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        match fraction.trim_end_matches('0') {
            "" => write!(f, "{sign}{whole}"),
            fraction => write!(f, "{sign}{whole}.{fraction}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_decimal_survives_fixed_point() {
        let text = format!("-0.00{}", "1234567".repeat(200));
        let fixed = Fixed::from_float(&Decimal::parse(&text).unwrap().to_float(5000), 0, 5000);
        assert_eq!(Decimal::rounded(&fixed, 1450).to_string(), text);
    }

    #[test]
    fn only_plain_numbers_are_decimals() {
        for text in ["", ".", "-", "1e", "1.2.3", "--1", "1.-2", "1_0", "1/3", "1e999999999"] {
            assert_eq!(Decimal::parse(text), None, "{text}");
        }
    }
}
