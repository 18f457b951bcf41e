//! Lparser's rules, which rewrite plain characters.
//!
//! Lparser treats a bracketed number as ordinary characters. So the number after a rewritten letter
//! ends up on the last symbol of the successor. To imitate this, each rule gets a second form that
//! takes one argument and passes it on.

use super::modules::Reader;
use crate::error::{Error, Result};
use crate::families::lsystem::notation::Widths;
use crate::families::lsystem::read::text::Typed;
use crate::families::lsystem::system::{Production, Template};
use crate::tree::expression::{Formula, Scope, number};

/// The signs that ignore a number after them.
const BARE: &str = "[]{.}|%$";

/// A character, and the number after it.
type Call<'t> = (&'t str, Option<Formula>);

/// Reads the rules and a line `thickness: PERCENT`, and returns the axiom.
pub fn read(
    reader: &mut Reader<'_>,
    axiom: &str,
    lines: &[String],
) -> std::result::Result<Vec<Template>, (Option<usize>, Error)> {
    let extras = &mut reader.extras;
    (extras.widths, extras.first_width, extras.first_colour) = (Widths::Steps, Some(0.1), 2);
    for (index, line) in lines.iter().enumerate() {
        rule(reader, &Typed::verbatim(line), index).map_err(|error| (Some(index), error))?;
    }
    let source = Typed::verbatim(axiom);
    calls(reader, &source, &source.plain)
        .and_then(|calls| word(reader, calls))
        .map_err(|e| (None, e))
}

fn rule(reader: &mut Reader<'_>, source: &Typed<'_>, index: usize) -> Result<()> {
    let text = source.plain.as_str();
    if let Some(percent) = text.strip_prefix("thickness:") {
        reader.extras.first_width = Some(number(percent)? / 100.0);
        return Ok(());
    }
    let name = reader.name(text);
    let Some(successor) = text[name.len()..].strip_prefix('=') else {
        return Err(source.error(text, "a rule of Lparser is one character, `=` and a successor"));
    };
    if "().0123456789".contains(name) {
        let message = format!(
            "Lparser's rule for `{name}` would rewrite its numbers, which ramula cannot do"
        );
        return Err(source.error(text, message));
    }
    let mut calls = calls(reader, source, successor)?;
    for count in 0..=u8::from(!BARE.contains(name)) {
        if let (1, Some((last, argument @ None))) = (count, calls.last_mut()) {
            let passed =
                Formula::parse("x", ("x", 0), Scope { formals: &["x"], ..Scope::default() })?;
            *argument = (!BARE.contains(*last)).then_some(passed);
        }
        let successor = word(reader, calls.clone())?;
        let symbol = reader.symbol(name, count.into()).map_err(Error::invalid)?;
        let formals = count.into();
        let rule =
            Production { index, group: index, count, formals, successor, ..Production::default() };
        reader.alphabet.symbols[usize::from(symbol)].rules.push(rule);
    }
    Ok(())
}

fn calls<'t>(reader: &Reader<'_>, source: &Typed<'_>, mut text: &'t str) -> Result<Vec<Call<'t>>> {
    let mut calls: Vec<Call<'t>> = Vec::new();
    while !text.is_empty() {
        let Some(inner) = text.strip_prefix('(') else {
            let (name, rest) = text.split_at(reader.name(text).len());
            calls.push((name, None));
            text = rest;
            continue;
        };
        let (digits, rest) =
            inner.split_once(')').ok_or_else(|| source.error(text, "this `(` is never closed"))?;
        let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
        let value =
            value.ok_or_else(|| source.error(inner, "Lparser takes a plain number in brackets"))?;
        match calls.last_mut() {
            Some((name, argument @ None)) if !BARE.contains(*name) => {
                *argument = Some(Formula::of(value))
            }
            Some(_) => {}
            None => {
                return Err(source.error(
                    text,
                    "Lparser would give this number to an earlier symbol, which ramula cannot do",
                ));
            }
        }
        text = rest;
    }
    Ok(calls)
}

fn word(reader: &mut Reader<'_>, calls: Vec<Call<'_>>) -> Result<Vec<Template>> {
    let template = |(name, argument): Call<'_>| {
        let arguments = Vec::from_iter(argument);
        Ok(Template {
            symbol: reader.symbol(name, arguments.len()).map_err(Error::invalid)?,
            arguments,
        })
    };
    calls.into_iter().map(template).collect()
}
