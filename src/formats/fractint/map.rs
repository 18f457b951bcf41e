//! One line of an `.ifs` file: numbers, or a map as two formulas such as `0.5*x + 0.1, 0.5*y`.

use crate::error::{Error, Result};
use crate::formats::numbers;
use crate::tree::expression::{self, Expression};

/// The numbers on a line. Formulas give their coefficients `a b c d e f`, then any weight.
pub fn numbers(line: &str) -> Result<Vec<f64>> {
    let line = numbers::to_ascii(line).to_lowercase().replace(['[', ']', '|', '"'], " ");
    if line.contains(['x', 'y']) && !line.contains("exp") {
        return coefficients(&line);
    }
    let mut words: Vec<&str> = line.split_whitespace().collect();
    // Commas part the numbers, unless spaces already part a whole map.
    if words.len() < 6 || !words.iter().all(|word| numbers::is_number(word)) {
        words = words.iter().flat_map(|word| word.split(',')).filter(|w| !w.is_empty()).collect();
    }
    let labelled = words.len() > 6 && is_label(words[0]);
    words[usize::from(labelled)..].iter().map(|word| number(word)).collect()
}

/// Whether a word names its row, as `f1`, `w2:` and `stem:` do.
fn is_label(word: &str) -> bool {
    let numbered = word.starts_with(char::is_alphabetic) && word.ends_with(char::is_numeric);
    word.ends_with(':') || numbered && word.chars().all(char::is_alphanumeric)
}

/// A number, a percentage, or arithmetic such as `1/3` or `sqrt(3)/4`.
fn number(word: &str) -> Result<f64> {
    let (digits, whole) = word.strip_suffix('%').map_or((word, 1.0), |digits| (digits, 100.0));
    let value = numbers::read(digits).or_else(|| expression::number(digits).ok());
    value.map(|value| value / whole).ok_or_else(|| {
        Error::invalid(format!(
            "`{word}` is not a number; a map is `a b c d e f`, then perhaps its probability"
        ))
    })
}

fn coefficients(line: &str) -> Result<Vec<f64>> {
    // `f(x, y) = (…, …)` and `x' = …, y' = …` both come down to what follows each `=`.
    let line = line.replace("->", "=").replace(['→', '↦'], "=");
    let body = line.split_once('=').map_or(&*line, |(_, body)| body).trim();
    let mut fields: Vec<&str> = body.split(',').map(after_equals).collect();
    fields.retain(|field| !field.is_empty());
    let unclosed = |text: &str| text.matches('(').count() > text.matches(')').count();
    if let [x, y, ..] = &mut fields[..]
        && unclosed(x)
        && let (Some(first), Some(second)) = (x.strip_prefix('('), y.strip_suffix(')'))
    {
        (*x, *y) = (first, second);
    }
    let ([x, y, weight @ ..], 2..=3) = (&fields[..], fields.len()) else {
        return Err(Error::invalid(
            "a map in x and y is two formulas with a comma between, such as `0.5*x + 1, 0.5*y`, \
             then perhaps a comma and its probability",
        ));
    };
    let ([a, b, e], [c, d, f]) = (affine(x)?, affine(y)?);
    [a, b, c, d, e, f].into_iter().map(Ok).chain(weight.iter().map(|word| number(word))).collect()
}

fn after_equals(field: &str) -> &str {
    field.rsplit('=').next().unwrap_or_default().trim()
}

/// The a, b and e of a formula that equals ax + by + e.
fn affine(formula: &str) -> Result<[f64; 3]> {
    // On paper `0.5x` needs no `*`.
    let mut explicit = String::new();
    for c in formula.chars() {
        let follows_factor = || explicit.trim_end().ends_with(|c: char| c.is_numeric() || c == ')');
        if "xy".contains(c) && follows_factor() {
            explicit.push('*');
        }
        explicit.push(c);
    }
    let expression = Expression::parse(&explicit, &[])?;
    let at = |x, y| expression.evaluate(&[f64::NAN, f64::NAN, x, y, f64::NAN], &[]);
    let e = at(0.0, 0.0);
    // The subtraction leaves noise in the last digits.
    let slope = |value: f64| format!("{:.13e}", value - e).parse().unwrap_or(f64::NAN);
    let (a, b) = (slope(at(1.0, 0.0)), slope(at(0.0, 1.0)));
    let agrees = |(x, y): (f64, f64)| {
        (at(x, y) - (a * x + b * y + e)).abs() <= 1e-9 * (a.abs() + b.abs() + e.abs())
    };
    if [(-2.3, 0.7), (1.9, -3.1)].into_iter().all(agrees) {
        Ok([a, b, e])
    } else {
        Err(Error::invalid(format!("`{formula}` is not of the form a*x + b*y + e")))
    }
}
