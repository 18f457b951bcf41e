//! Numbers as the text that a user types.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::tree::expression;

/// Reads a number or an expression, which must lie in `range`.
pub fn number_in(text: &str, range: RangeInclusive<f64>) -> Result<f64> {
    let value = expression::number(text)?;
    let least = *range.start();
    let most = *range.end();
    range.contains(&value).then_some(value).ok_or_else(|| {
        let [value, least, most] = [value, least, most].map(to_text);
        Error::invalid(format!("must be from {least} to {most}, not {value}"))
    })
}

/// The shortest text that reads back as `value`.
pub fn to_text(value: f64) -> String {
    let plain = value == 0.0 || (1e-5..1e9).contains(&value.abs());
    if plain { value.to_string() } else { format!("{value:e}") }
}
