//! The text of a caption, with the names of numbers in braces.

use crate::error::{Error, Result};

const MAX_CHARACTERS: usize = 2000;

/// A part of a caption: text, or a number's name with the decimal places that are asked for.
pub enum Part<'a> {
    Text(&'a str),
    Number(&'a str, Option<usize>),
}

/// Fails if a caption is too long, or has unmatched braces or a bad number of decimal places.
pub fn check(caption: &str) -> Result<()> {
    parts(caption).map(drop)
}

pub fn parts(mut rest: &str) -> Result<Vec<Part<'_>>> {
    if rest.chars().count() > MAX_CHARACTERS {
        return Err(Error::invalid(format!("a caption has at most {MAX_CHARACTERS} characters")));
    }
    let mut parts = Vec::new();
    while let Some(brace) = rest.find(['{', '}']) {
        let (text, field) = rest.split_at(brace);
        let is_doubled = field.starts_with("{{") || field.starts_with("}}");
        let name = field.strip_prefix('{').and_then(|field| field.split_once('}'));
        let (part, after) = match name {
            _ if is_doubled => (Part::Text(&field[..1]), &field[2..]),
            None => {
                return Err(Error::invalid(
                    "a brace has no partner; write {{ or }} for the brace itself",
                ));
            }
            Some((name, after)) => match name.split_once(":.") {
                None => (Part::Number(name.trim(), None), after),
                Some((name, places)) => match places.parse() {
                    Ok(places @ ..=12) => (Part::Number(name.trim(), Some(places)), after),
                    _ => {
                        return Err(Error::invalid(format!(
                            "{{{name}:.N}} takes 0 to 12 places, not `{places}`"
                        )));
                    }
                },
            },
        };
        parts.extend([Part::Text(text), part]);
        rest = after;
    }
    parts.push(Part::Text(rest));
    Ok(parts)
}
