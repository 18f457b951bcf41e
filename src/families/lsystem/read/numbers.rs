//! The numbers that the user has named. One may be given in terms of others.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::tree::expression::{Formula, Scope, is_name};

/// The most names. Each has a slider.
pub const MAX_NAMES: usize = 200;

/// Splits a text at each character that cannot be part of a name.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}

/// The value of an expression in the named `numbers`.
pub fn value(text: &str, numbers: &[(String, f64)]) -> Result<f64> {
    let formula = Formula::parse(text, (text, 0), Scope { numbers, ..Scope::default() })?;
    if formula.draws > 0 {
        return Err(Error::invalid("`random` can stand only in an axiom or a rule"));
    }
    formula.value(&[]).map_err(|cause| Error::invalid(format!("{cause} in `{text}`")))
}

/// Each name with its value, or the name that has none and why.
pub fn values(
    texts: &BTreeMap<String, String>,
) -> std::result::Result<Vec<(String, f64)>, (&str, Error)> {
    if let Some(name) = texts.keys().nth(MAX_NAMES) {
        return Err((name, Error::invalid(format!("at most {MAX_NAMES} numbers can have names"))));
    } else if let Some(name) = texts.keys().find(|name| !is_name(name)) {
        return Err((name, Error::invalid("a name is a letter, then letters, digits or `_`")));
    }
    let needs = |text| words(text).filter(|word| texts.contains_key(*word)).collect::<Vec<_>>();
    let mut waiting: Vec<_> = texts.iter().map(|(name, text)| (name, text, needs(text))).collect();
    let mut numbers = Vec::new();
    while let Some(&(first, ..)) = waiting.first() {
        let ready = waiting.iter().position(|(.., needs)| needs.is_empty());
        let ready = ready
            .ok_or_else(|| (first.as_str(), Error::invalid("its value goes round in a circle")))?;
        let (name, text, _) = waiting.remove(ready);
        numbers
            .push((name.clone(), value(text, &numbers).map_err(|error| (name.as_str(), error))?));
        waiting.iter_mut().for_each(|(.., needs)| needs.retain(|needed| needed != name));
    }
    numbers.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(numbers)
}
