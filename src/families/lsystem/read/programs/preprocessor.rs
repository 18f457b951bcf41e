//! The C preprocessor, as far as L-systems use it: comments, macros, conditions and includes.
//!
//! A macro that is a plain number is not expanded. It stays a named number, so that it has a
//! slider.

use std::collections::HashMap;

use super::folder::Folder;
use crate::error::{Error, Result};
use crate::families::lsystem::read::items::Item;
use crate::families::lsystem::read::numbers::{self, MAX_NAMES, words};
use crate::families::lsystem::read::text::{bracketed, outside};
use crate::tree::expression::is_name;

/// The most bytes that includes and macros may add, summed over every expansion.
const MAX_EXPANSION: usize = 1_000_000;
/// The most macros or includes that lie one inside another.
const MAX_NESTING: usize = 32;
const DIRECTIVES: [&str; 11] = [
    "define", "undef", "if", "ifdef", "ifndef", "elif", "else", "endif", "include", "pragma",
    "error",
];

type Numbers = Vec<(String, Item)>;

/// The lines that hold anything, without their comments. A `\` at a line's end joins the next to it.
pub fn lines(text: &str) -> Result<Vec<Item>> {
    let mut items: Vec<Item> = Vec::new();
    let (mut opened, mut goes_on) = (None, false);
    for (line, mut rest) in (1..).zip(text.lines()) {
        // What follows a comment that began on an earlier line starts a line of its own.
        let mut kept = String::new();
        loop {
            if opened.is_some() {
                let Some((_, after)) = rest.split_once("*/") else { break };
                (rest, opened) = (after, None);
            }
            let (code, after) = rest.split_once("/*").map_or((rest, None), |(a, b)| (a, Some(b)));
            let comment_start = comment_start(&kept, code);
            kept.extend([&code[..comment_start.unwrap_or(code.len())], " "]);
            let Some(after) = after.filter(|_| comment_start.is_none()) else { break };
            (rest, opened) = (after, Some(line));
        }
        // An ignore list may end in `\`, which is then the roll symbol and not a continuation.
        let is_list = kept.trim_start_matches(['#', ' ']).to_lowercase().starts_with("ignore");
        let cut = text_before_backslash(&kept).filter(|_| !is_list);
        let text = cut.unwrap_or(kept.trim_end());
        match items.last_mut() {
            Some(last) if goes_on => last.text.push_str(text),
            _ => items.push(Item { line, text: text.into() }),
        }
        goes_on = cut.is_some();
    }
    items.retain(|item| !item.text.trim().is_empty());
    opened.map_or(Ok(items), |line| {
        Err(Error::invalid(format!("line {line}: this `/*` is never closed")))
    })
}

/// The line without its continuation backslash, if it has one. [`lines`] has appended one space to
/// it. A backslash with more spaces after it is the roll symbol.
fn text_before_backslash(line: &str) -> Option<&str> {
    line.strip_suffix("\\ ")
}

/// Where a `//` starts a comment in `code`, which follows `before`. Any other `//` is two rolls.
fn comment_start(before: &str, code: &str) -> Option<usize> {
    let is_directive =
        before.trim_start().starts_with("#def") || code.trim_start().starts_with("#def");
    let is_prose = |text: &str| {
        words(text).any(|word| word.chars().filter(char::is_ascii_lowercase).count() >= 3)
    };
    code.match_indices("//").map(|(at, _)| at).find(|&at| {
        let is_apart = code[..at].ends_with(char::is_whitespace);
        let first_words = code[at..].split(['(', '[']).next().unwrap_or_default();
        let follows_number =
            is_directive && code[..at].trim_end().ends_with(|c: char| c.is_ascii_digit());
        at == 0 && before.is_empty() || follows_number || is_apart && is_prose(first_words)
    })
}

/// Preprocesses `text`, and returns its lines. With `keeps_numbers`, numeric macros are not
/// expanded, and are returned as named numbers.
pub fn expand(
    text: &str,
    folder: &dyn Folder,
    keeps_numbers: bool,
) -> Result<(Vec<Item>, Numbers)> {
    let (macros, lines, numbers) = Default::default();
    let mut state =
        Preprocessor { folder, keeps_numbers, macros, lines, numbers, bytes_left: MAX_EXPANSION };
    state.file(text, None, 0)?;
    Ok((state.lines, state.numbers))
}

#[derive(Clone)]
struct Macro {
    parameters: Option<Vec<String>>,
    body: String,
    is_kept: bool,
}

struct Preprocessor<'a> {
    folder: &'a dyn Folder,
    keeps_numbers: bool,
    macros: HashMap<String, Macro>,
    lines: Vec<Item>,
    numbers: Numbers,
    bytes_left: usize,
}

/// The first name or number of `text`, or else its first character, and the rest.
fn token(text: &str) -> Option<(&str, &str)> {
    let word = words(text).next().filter(|word| !word.is_empty());
    Some(text.split_at(word.map_or(text.chars().next()?.len_utf8(), str::len)))
}

impl Preprocessor<'_> {
    fn spend(&mut self, bytes: usize, nesting: usize) -> Result<()> {
        let full = || {
            Error::invalid(format!(
                "macros and includes may bring in at most {MAX_EXPANSION} bytes"
            ))
        };
        self.bytes_left = self.bytes_left.checked_sub(bytes + 1).ok_or_else(full)?;
        match nesting {
            ..=MAX_NESTING => Ok(()),
            _ => Err(Error::invalid(format!(
                "macros and includes may nest at most {MAX_NESTING} deep"
            ))),
        }
    }

    /// Preprocesses one file. An included file's lines all take the number of the including `line`.
    fn file(&mut self, text: &str, line: Option<usize>, nesting: usize) -> Result<()> {
        // For each open `#if`: its line, whether the current branch holds, and whether any branch
        // has.
        let mut open: Vec<(Item, bool, bool)> = Vec::new();
        let mut failing = 0;
        for own in lines(text)? {
            let item = Item { line: line.unwrap_or(own.line), text: own.text.clone() };
            let directive =
                own.text.trim().strip_prefix('#').and_then(|rest| token(rest.trim_start()));
            let directive = directive.filter(|(name, _)| DIRECTIVES.contains(name));
            let (name, rest) = directive.map_or(("", ""), |(name, rest)| (name, rest.trim()));
            let mut was_met = false;
            if ["elif", "else", "endif"].contains(&name) {
                let (_, holds, is_met) =
                    open.pop().ok_or_else(|| own.error(format!("this `#{name}` has no `#if`")))?;
                (failing, was_met) = (failing - usize::from(!holds), is_met);
            }
            let done = match name {
                "if" | "ifdef" | "ifndef" | "elif" | "else" => {
                    let holds =
                        if failing > 0 || was_met { Ok(false) } else { self.holds(name, rest) };
                    holds.map(|holds| {
                        failing += usize::from(!holds);
                        open.push((own.clone(), holds, holds || was_met));
                    })
                }
                _ if failing > 0 => Ok(()),
                "define" => self.define(&item, rest),
                "undef" => {
                    self.macros.remove(rest);
                    Ok(())
                }
                "include" => {
                    self.include(rest.trim_matches(['"', '<', '>']), item.line, nesting + 1)
                }
                "error" => Err(Error::invalid(format!("the file says `#error {rest}`"))),
                "" => self
                    .expanded(&own.text, &mut Vec::new(), false)
                    .map(|text| self.lines.push(Item { text, ..item })),
                _ => Ok(()),
            };
            done.map_err(|error| own.error(error))?;
        }
        open.pop().map_or(Ok(()), |(item, ..)| Err(item.error("this condition has no `#endif`")))
    }

    fn include(&mut self, name: &str, line: usize, nesting: usize) -> Result<()> {
        let text = self
            .folder
            .include(name)
            .map_err(|error| Error::invalid(format!("`#include` of `{name}`: {error}")))?;
        self.spend(text.len(), nesting)?;
        self.file(&text, Some(line), nesting).map_err(|error| match nesting {
            1 => Error::invalid(format!("{name}: {error}")),
            _ => error,
        })
    }

    fn define(&mut self, item: &Item, text: &str) -> Result<()> {
        let (name, rest) = token(text)
            .filter(|(name, _)| is_name(name))
            .ok_or_else(|| Error::invalid("`#define` needs a name"))?;
        let (parameters, body) =
            bracketed(rest).map_or((None, rest), |(list, body)| (Some(list), body));
        let parameters =
            parameters.map(|list| list.split(',').map(|name| name.trim().to_owned()).collect());
        let body = body.trim();
        let is_kept = self.keeps_numbers
            && parameters.is_none()
            && body.starts_with(|c: char| c.is_ascii_digit() || c == '.')
            && body.parse().is_ok_and(f64::is_finite)
            && self.numbers.len() < MAX_NAMES
            && self.numbers.iter().all(|number| number.0 != name);
        if is_kept {
            self.numbers.push((name.into(), item.with(body)));
        }
        self.macros.insert(name.into(), Macro { parameters, body: body.into(), is_kept });
        Ok(())
    }

    fn holds(&mut self, directive: &str, mut text: &str) -> Result<bool> {
        if directive != "if" && directive != "elif" {
            return Ok(
                directive == "else" || self.macros.contains_key(text) == (directive == "ifdef")
            );
        }
        let mut test = String::new();
        while let Some((word, rest)) = token(text) {
            text = rest;
            if word != "defined" {
                test.push_str(word);
            } else if let Some((name, rest)) =
                bracketed(rest.trim_start()).or(token(rest.trim_start()))
            {
                test.push(if self.macros.contains_key(name.trim()) { '1' } else { '0' });
                text = rest;
            }
        }
        let test = self.expanded(&test, &mut Vec::new(), true)?;
        let unknown: Vec<_> =
            words(&test).filter(|word| is_name(word)).map(|word| (word.to_owned(), 0.0)).collect();
        Ok(numbers::value(&test, &unknown)? != 0.0)
    }

    /// `text` with its macros expanded, except the `active` ones, which are already being expanded.
    fn expanded(
        &mut self,
        mut text: &str,
        active: &mut Vec<String>,
        expands_numbers: bool,
    ) -> Result<String> {
        let mut out = String::new();
        while let Some((name, rest)) = token(text) {
            text = rest;
            let known = self.macros.get(name).filter(|known| expands_numbers || !known.is_kept);
            let known = known.filter(|_| active.iter().all(|other| other != name));
            let call = known
                .and_then(|known| known.parameters.as_ref())
                .map(|_| bracketed(rest.trim_start()));
            let Some(known) = known.filter(|_| call != Some(None)).cloned() else {
                out.push_str(name);
                continue;
            };
            self.spend(known.body.len(), active.len())?;
            let mut body = known.body;
            if let Some((parameters, (list, rest))) = known.parameters.zip(call.flatten()) {
                text = rest;
                let commas = outside(list).filter(|&(_, c)| c == ',').map(|(at, _)| at);
                let mut start = 0;
                let mut arguments = Vec::new();
                self.spend(list.len(), active.len())?;
                // An argument may call the same macro, so push an empty name, which only counts as
                // nesting.
                active.push(String::new());
                for end in commas.chain([list.len()]) {
                    arguments.push(self.expanded(
                        list[start..end].trim(),
                        active,
                        expands_numbers,
                    )?);
                    start = end + 1;
                }
                active.pop();
                if arguments.len() != parameters.len() {
                    let (wanted, given) = (parameters.len(), arguments.len());
                    return Err(Error::invalid(format!(
                        "the macro `{name}` takes {wanted} arguments, not {given}"
                    )));
                }
                body = self.filled(&body, &parameters, &arguments)?;
            }
            active.push(name.into());
            out += &self.expanded(&body, active, expands_numbers)?;
            active.pop();
        }
        Ok(out)
    }

    /// A macro's body with its arguments in the places of its parameters.
    fn filled(
        &mut self,
        mut body: &str,
        parameters: &[String],
        arguments: &[String],
    ) -> Result<String> {
        let mut out = String::new();
        while let Some((word, rest)) = token(body) {
            let word = parameters
                .iter()
                .position(|name| name == word)
                .map_or(word, |index| &arguments[index]);
            self.spend(word.len(), 0)?;
            out.push_str(word);
            body = rest.trim_start().strip_prefix("##").map_or(rest, str::trim_start);
        }
        Ok(out)
    }
}
