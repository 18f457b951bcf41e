//! The statements and expressions of cpfg: assignments, `if`, `else` and `while`, as in C.

use super::modules::Reader;
use crate::error::Result;
use crate::families::lsystem::notation::Statement;
use crate::families::lsystem::read::numbers::words;
use crate::families::lsystem::read::text::{Typed, bracketed};
use crate::tree::expression::{Formula, MAX_NESTING, Scope, is_name};

/// The functions that are drawn in an editor, and kept in other files.
const EDITOR_FUNCTIONS: [&str; 9] =
    ["func", "pfunc", "tfunc", "curveX", "curveY", "curveZ", "curveXY", "curveScale", "curveReset"];
/// The calls that have no effect on the plant.
const IGNORED_CALLS: [&str; 6] = ["printf", "fprintf", "fflush", "fclose", "srand", "display"];

/// What stands between the `{` that `text` starts with and its `}`, and what follows that.
pub fn braced(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('{')?;
    let mut open = 1;
    let end = inner.find(|c| {
        open += i32::from(c == '{') - i32::from(c == '}');
        open == 0
    })?;
    Some((&inner[..end], &inner[end + 1..]))
}

/// Adds to `names` the variables that the statements in `text` assign to.
pub fn add_assigned<'t>(text: &'t str, names: &mut Vec<&'t str>) {
    for (at, _) in text.match_indices('=').filter(|(at, _)| !text[at + 1..].starts_with('=')) {
        let name = words(text[..at].trim_end()).last().unwrap_or_default();
        if is_name(name) && !names.contains(&name) {
            names.push(name);
        }
    }
}

/// Reads the expressions and statements of one line, with `variables` in scope.
pub struct Code<'a> {
    pub source: &'a Typed<'a>,
    pub variables: &'a [&'a str],
}

impl Code<'_> {
    pub fn formula(&self, reader: &Reader<'_>, text: &str) -> Result<Formula> {
        let is_called = |word: &str| {
            let end = word.as_ptr().addr() - text.as_ptr().addr() + word.len();
            text[end..].trim_start().starts_with('(')
        };
        let program = reader.notation.name();
        if let Some(name) =
            words(text).find(|word| EDITOR_FUNCTIONS.contains(word) && is_called(word))
        {
            let message = format!(
                "{program}'s `{name}` needs a drawn function, which the file does not hold"
            );
            return Err(self.source.error(name, message));
        } else if let Some(at) = text.find('[') {
            let message = format!("{program}'s arrays are not something that ramula has");
            return Err(self.source.error(&text[at..], message));
        }
        self.source.formula(text, Scope { formals: self.variables, ..reader.scope })
    }

    pub fn block(
        &self,
        reader: &mut Reader<'_>,
        mut text: &str,
        nesting: usize,
    ) -> Result<Vec<Statement>> {
        let mut statements = Vec::new();
        while !text.trim().is_empty() {
            text = self.statement(reader, text.trim_start(), nesting, &mut statements)?;
        }
        Ok(statements)
    }

    /// Adds the statement that `text` starts with to `out`, and returns what follows it.
    fn statement<'t>(
        &self,
        reader: &mut Reader<'_>,
        text: &'t str,
        nesting: usize,
        out: &mut Vec<Statement>,
    ) -> Result<&'t str> {
        let word = words(text).next().unwrap_or_default();
        let after = text[word.len()..].trim_start();
        if nesting > MAX_NESTING {
            return Err(self.source.error(text, format!("statements may nest {MAX_NESTING} deep")));
        } else if let Some((inner, rest)) = braced(text) {
            out.extend(self.block(reader, inner, nesting + 1)?);
            return Ok(rest);
        } else if let Some(rest) = text.strip_prefix(';') {
            return Ok(rest);
        }
        match (word, bracketed(after)) {
            ("if" | "while", Some((test, rest))) => {
                let test = self.formula(reader, test)?;
                let [mut then, mut otherwise] = [Vec::new(), Vec::new()];
                let mut rest = self.statement(reader, rest.trim_start(), nesting + 1, &mut then)?;
                if let Some(other) = rest.trim_start().strip_prefix("else")
                    && word == "if"
                    && words(rest.trim_start()).next() == Some("else")
                {
                    rest =
                        self.statement(reader, other.trim_start(), nesting + 1, &mut otherwise)?;
                }
                out.push(if word == "if" {
                    Statement::If(test, then, otherwise)
                } else {
                    Statement::While(test, then)
                });
                Ok(rest)
            }
            (_, Some((_, rest))) if IGNORED_CALLS.contains(&word) => {
                reader.skipped.insert(format!("`{word}`"));
                Ok(rest)
            }
            _ => {
                let index = self.variables.iter().position(|name| *name == word);
                let Some((index, value)) = index.zip(after.strip_prefix('=')) else {
                    let what = if after.starts_with('[') {
                        "arrays are".into()
                    } else {
                        format!("statement `{word}` is")
                    };
                    return Err(self
                        .source
                        .error(text, format!("cpfg's {what} not something that ramula has")));
                };
                let (value, rest) = value.split_once(';').unwrap_or((value, &value[value.len()..]));
                out.push(Statement::Assign(index, self.formula(reader, value)?));
                Ok(rest)
            }
        }
    }
}
