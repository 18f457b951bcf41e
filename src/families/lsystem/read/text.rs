//! Typed text: the plain forms of its signs, its comments, and errors that point into it.

use crate::error::{Error, Result, with_caret};
use crate::tree::expression::{Formula, Scope};

/// The most brackets open at once in one rule.
const MAX_NESTING: usize = 1000;

/// Maps a typographic sign, such as a true minus or a curly quote, to the one that the parser
/// reads.
pub fn plain(c: char) -> char {
    match c {
        '−' | '–' | '‐' | '‑' | '‒' | '－' => '-',
        '＋' => '+',
        '∧' | 'ˆ' => '^',
        '∖' => '\\',
        '∣' => '|',
        '∗' => '*',
        '◦' | '˚' => '°',
        '’' | '‘' | '′' | '´' | '`' => '\'',
        '“' | '”' | '″' => '"',
        '\u{200B}'..='\u{200D}' | '\u{2060}' | '\u{FEFF}' => ' ',
        other => other,
    }
}

/// The characters of `text` that are not inside round brackets, with their offsets.
pub fn outside(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut open = 0usize;
    text.char_indices().filter(move |&(_, c)| {
        let was_open = open > 0;
        open = (open + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
        !was_open && open == 0
    })
}

/// What stands between the `(` that `text` starts with and its `)`, and what follows that.
pub fn bracketed(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('(')?;
    let mut open = 1;
    let end = inner.find(|c| {
        open += i32::from(c == '(') - i32::from(c == ')');
        open == 0
    })?;
    Some((&inner[..end], &inner[end + 1..]))
}

/// A line without its comment. A `#` starts one if a space follows it, or if a space precedes it
/// and no `(` follows.
pub fn uncommented(line: &str) -> &str {
    let starts_comment = |&(at, _): &(usize, &str)| {
        let follows_space = line[..at].ends_with(char::is_whitespace);
        let rest = &line[at + 1..];
        rest.starts_with(char::is_whitespace) || follows_space && !rest.starts_with('(')
    };
    line.match_indices('#').find(starts_comment).map_or(line, |(at, _)| &line[..at]).trim()
}

/// An axiom or a rule. Its parts are passed around as slices of `plain`, whose addresses give the
/// column for an error.
pub struct Typed<'a> {
    typed: &'a str,
    pub plain: String,
}

impl<'a> Typed<'a> {
    pub fn new(text: &'a str) -> Self {
        Self::verbatim(uncommented(text.trim()))
    }

    /// A text in which `#` starts no comment.
    pub fn verbatim(text: &'a str) -> Self {
        let typed = text.trim();
        Self { typed, plain: typed.chars().map(plain).collect() }
    }

    fn column(&self, part: &str) -> usize {
        let offset = part.as_ptr().addr().wrapping_sub(self.plain.as_ptr().addr());
        self.plain.get(..offset).map_or(0, |before| before.chars().count())
    }

    /// An error with a caret under the start of `part`.
    pub fn error(&self, part: &str, message: impl AsRef<str>) -> Error {
        Error::invalid(with_caret(message.as_ref(), self.typed, self.column(part)))
    }

    pub fn formula(&self, part: &str, scope: Scope<'_>) -> Result<Formula> {
        Formula::parse(part, (self.typed, self.column(part)), scope)
    }
}

/// The places of the square brackets that are open.
#[derive(Default)]
pub struct Brackets<T> {
    pub open: Vec<T>,
}

pub const UNCLOSED: &str = "this `[` is never closed";

impl<T> Brackets<T> {
    pub fn pass(&mut self, sign: char, place: T) -> std::result::Result<(), String> {
        match sign {
            '[' if self.open.len() == MAX_NESTING => {
                return Err(format!("brackets may nest at most {MAX_NESTING} deep"));
            }
            '[' => self.open.push(place),
            ']' => drop(self.open.pop().ok_or("this `]` has no `[`")?),
            _ => {}
        }
        Ok(())
    }
}
