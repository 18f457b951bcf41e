//! A block of text, cut into its items: each a rule, a setting, or something stray.

use super::split::{AXIOM_LABELS, Parts, at_arrow, unlabelled};
use super::text::{bracketed, outside, plain, uncommented};
use crate::error::{Error, Result};

pub const MAX_BYTES: usize = 200_000;
const MAX_ITEMS: usize = 5000;
/// A longer run of commas and semicolons always separates items.
const MAX_RUN: usize = 64;

/// Each parameter, and the labels that it may have.
pub const LABELS: [(&str, &[&str]); 9] = [
    ("axiom", &AXIOM_LABELS),
    (
        "depth",
        &["n", "derivation length", "dlength", "iterations", "order", "generations", "depth"],
    ),
    ("angle", &["δ", "delta", "angle", "angle increment"]),
    ("ignore", &["ignore"]),
    ("seed", &["seed"]),
    ("tropism", &["tropism"]),
    ("heading", &["heading"]),
    ("draw", &["draw"]),
    ("move", &["move"]),
];

/// Some text, and the line that it starts on, counted from 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub line: usize,
    pub text: String,
}

impl Item {
    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::invalid(format!("line {}: {message}", self.line))
    }

    pub(super) fn with(&self, text: &str) -> Self {
        Self { line: self.line, text: text.trim().into() }
    }
}

pub fn is_rule(text: &str) -> bool {
    let text: String = text.chars().map(plain).collect();
    Parts::of(&text).is_some_and(|parts| {
        at_arrow(&text).is_some()
            || !parts.predecessor.contains(' ')
            || parts.predecessor.contains('(')
    })
}

pub fn unquoted(text: &str) -> &str {
    let inner = text.strip_prefix(['"', '“']).and_then(|rest| rest.strip_suffix(['"', '”']));
    inner.unwrap_or(text)
}

/// The label and the value of an item that has no arrow. A known word needs no `:` or `=`.
pub fn labelled(text: &str) -> Option<(&str, &str)> {
    if at_arrow(&text.chars().map(plain).collect::<String>()).is_some() {
        return None;
    }
    let known = |(key, value): &(&str, &str)| {
        let key = key.trim_start_matches('#').to_lowercase();
        let is_label =
            key.len() > 2 && LABELS.iter().any(|(_, labels)| labels.contains(&key.as_str()));
        key == "define" || is_label && !value.contains([':', '='])
    };
    let (key, value) =
        text.split_once(char::is_whitespace).filter(known).or(text.split_once([':', '=']))?;
    Some((key.trim(), value.trim()))
}

pub fn check_length(text: &str) -> Result<()> {
    match text.len() {
        ..=MAX_BYTES => Ok(()),
        _ => Err(Error::invalid(format!(
            "the text of an L-system may have at most {MAX_BYTES} bytes"
        ))),
    }
}

/// How many more square and curly brackets a text opens than it closes.
pub fn opened(text: &str) -> isize {
    text.matches(['[', '{']).count() as isize - text.matches([']', '}']).count() as isize
}

/// The rules and settings of a text, without comments, labels of rules, and brackets around them.
pub fn items(text: &str) -> Result<Vec<Item>> {
    check_length(text)?;
    let mut items = Vec::new();
    for (line, text) in (1..).zip(without_long_comments(text)?.lines()) {
        let text = uncommented(text.trim_matches(|c| plain(c).is_whitespace()));
        if text.starts_with("//") || text.starts_with(';') || text.trim_matches('#').is_empty() {
            continue;
        }
        // A comma or a semicolon separates items only if what follows it is an item.
        let text = text.trim_end_matches(|c: char| c.is_whitespace() || ",;".contains(c));
        let text = Some(unquoted(text)).filter(|inner| !inner.contains('"')).unwrap_or(text);
        // It separates nothing inside a list or a table, which another program's setting may be.
        let (mut open, is_closed) = (0, opened(text) == 0);
        let is_mark = |&(_, c): &(usize, char)| {
            open += opened(c.encode_utf8(&mut [0; 4]));
            ",;".contains(c) && (open == 0 || !is_closed && !text.contains('{'))
        };
        let marks: Vec<usize> = outside(text).filter(is_mark).map(|(at, _)| at).collect();
        let mut starts = vec![0];
        for (index, &mark) in marks.iter().enumerate() {
            // In a run of marks, what counts is the text after the last.
            let ends = marks[index + 1..].iter().copied().chain([text.len()]);
            let pieces =
                marks[index..].iter().zip(ends).map(|(&mark, end)| bare(&text[mark + 1..end]));
            let next = pieces.take(MAX_RUN).find(|piece| !piece.is_empty()).unwrap_or_default();
            if next.is_empty() || labelled(next).is_some() || is_rule(next) {
                starts.push(mark + 1);
            }
        }
        let ends = starts[1..].iter().map(|start| start - 1).chain([text.len()]);
        let pieces = starts.iter().zip(ends).map(|(&start, end)| bare(&text[start..end]));
        items.extend(
            pieces.filter(|piece| !piece.is_empty()).map(|piece| Item { line, text: piece.into() }),
        );
        if items.len() > MAX_ITEMS {
            return Err(Error::invalid(format!(
                "line {line}: there may be at most {MAX_ITEMS} rules and settings"
            )));
        }
    }
    Ok(items)
}

/// An item without a rule's label, and without brackets around it.
fn bare(item: &str) -> &str {
    let item = unlabelled(item.trim());
    bracketed(item)
        .filter(|(_, rest)| ["", "."].contains(rest))
        .map_or(item, |(inner, _)| inner.trim())
}

/// A text whose `/* */` comments have become spaces. Its lines keep their numbers.
fn without_long_comments(text: &str) -> Result<String> {
    let mut kept = String::new();
    let mut opened = None;
    for (line, mut rest) in (1..).zip(text.split('\n')) {
        loop {
            let mark = if opened.is_some() { "*/" } else { "/*" };
            let (before, after) = rest.split_once(mark).map_or((rest, None), |(b, a)| (b, Some(a)));
            if opened.is_none() {
                kept.extend([before, " "]);
            }
            let is_comment = opened.is_none()
                && (before.contains("# ") || before.trim_start().starts_with("//"));
            let Some(after) = after.filter(|_| !is_comment) else { break };
            (rest, opened) = (after, opened.xor(Some(line)));
        }
        kept.push('\n');
    }
    opened.map_or(Ok(kept), |line| {
        Err(Error::invalid(format!("line {line}: this `/*` is never closed")))
    })
}
