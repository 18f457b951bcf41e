//! The book's notation, split into modules.

use super::fractint;
use super::letters::{Letters, is_sign, meaning_elsewhere, refusal};
use super::split::Parts;
use super::text::{Brackets, Typed, UNCLOSED, bracketed};
use crate::error::Result;
use crate::families::lsystem::command::Command;
use crate::families::lsystem::system::{Alphabet, Pattern, Production, Template};
use crate::families::lsystem::word::MAX_ARGUMENTS;
use crate::tree::expression::{Formula, Scope, is_name, split_list};

/// Reads the axiom and the rules of one L-system.
pub struct Reader<'a> {
    pub letters: Letters<'a>,
    pub alphabet: Alphabet,
    /// The named numbers.
    pub scope: Scope<'a>,
    /// Whether `{` occurs anywhere. If not, a `.` can only be a full stop.
    pub has_polygons: bool,
    pub notes: Vec<String>,
}

/// A module as it is typed: its name, its arguments, and the text after it.
type Call<'t> = (&'t str, Vec<&'t str>, &'t str);

impl Reader<'_> {
    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub fn symbol(&mut self, name: &str) -> u16 {
        self.alphabet.symbol(name, self.letters.command(name))
    }

    /// If no symbol draws, makes each letter that has a rule draw a step.
    pub fn draw_by_default(&mut self) {
        let symbols = &mut self.alphabet.symbols;
        let marks = |command: Command| command.draws() || command == Command::Open;
        if symbols.iter().filter_map(|symbol| symbol.command).any(marks) {
            return;
        }
        let step = Letters { draw: vec!["F"], ..Letters::default() }.command("F");
        let mut names = Vec::new();
        for symbol in
            symbols.iter_mut().filter(|symbol| !symbol.rules.is_empty() && !is_sign(&symbol.name))
        {
            symbol.command = step;
            names.push(format!("`{}`", symbol.name));
        }
        if !names.is_empty() {
            let names = names.join(" and ");
            self.note(format!("no F or G draws, so {names} will; `--draw` chooses the letters"));
        }
    }

    /// The symbol that a rule rewrites, and the rule.
    pub fn rule(&mut self, source: &Typed<'_>, parts: &Parts<'_>) -> Result<(u16, Production)> {
        let mut formals = Vec::new();
        let [own] = self.patterns(source, parts.predecessor, &mut formals)?[..] else {
            let message =
                format!("a rule rewrites one letter or name, not `{}`", parts.predecessor);
            return Err(source.error(parts.predecessor, message));
        };
        if parts.predecessor.starts_with(['[', ']', '{', '.', '}', '%']) {
            let message = format!("`{}` cannot have a rule", parts.predecessor);
            return Err(source.error(parts.predecessor, message));
        } else if let Some(at) = parts.left.find(['[', ']']) {
            let message = "a left context has no brackets, as it lies on the way to the root";
            return Err(source.error(&parts.left[at..], message));
        }
        let left = self.patterns(source, parts.left, &mut formals)?;
        let right = self.patterns(source, parts.right, &mut formals)?;
        let scope = Scope { formals: &formals, ..self.scope };
        let formula =
            |part: &str| (!part.is_empty()).then(|| source.formula(part, scope)).transpose();
        let rule = Production {
            count: own.count,
            left,
            right,
            formals: formals.len(),
            condition: formula(parts.condition)?,
            successor: self.word(source, parts.successor, &formals)?,
            weight: formula(parts.weight)?,
            ..Production::default()
        };
        Ok((own.symbol, rule))
    }

    /// The modules of a predecessor or a context. Their parameters are added to `formals`.
    fn patterns<'t>(
        &mut self,
        source: &Typed<'_>,
        mut text: &'t str,
        formals: &mut Vec<&'t str>,
    ) -> Result<Vec<Pattern>> {
        let mut patterns = Vec::new();
        while !text.is_empty() {
            if text.starts_with(['<', '>', '(', ')']) {
                return Err(
                    source.error(text, "a left side is written `left < A(x) > right : condition`")
                );
            }
            let (name, parameters, rest) = self.module(source, text)?;
            let symbol = self.symbol(name);
            let count = parameters.len() as u8;
            patterns.push(Pattern { symbol, count, first: formals.len() });
            for parameter in parameters {
                if !is_name(parameter) {
                    let message = "a parameter is a name; test its value in a condition, as in `A(x) : x = 1 -> B`";
                    return Err(source.error(parameter, message));
                } else if formals.contains(&parameter) {
                    return Err(
                        source.error(parameter, format!("`{parameter}` names two parameters"))
                    );
                }
                formals.push(parameter);
            }
            text = rest.trim_start();
        }
        Ok(patterns)
    }

    fn module<'t>(&self, source: &Typed<'_>, text: &'t str) -> Result<Call<'t>> {
        let (name, rest) = text.split_at(self.letters.first(text).len());
        let open = rest.trim_start();
        if !open.starts_with('(') {
            return Ok((name, Vec::new(), rest));
        }
        let (inner, rest) =
            bracketed(open).ok_or_else(|| source.error(open, "this `(` is never closed"))?;
        let arguments: Vec<&str> = split_list(inner).filter(|_| !inner.trim().is_empty()).collect();
        match arguments.len() {
            1.. if "[]{.}|$%".contains(name) => {
                Err(source.error(open, format!("`{name}` takes no arguments")))
            }
            ..=MAX_ARGUMENTS => Ok((name, arguments, rest)),
            _ => Err(source.error(open, format!("a module has at most {MAX_ARGUMENTS} arguments"))),
        }
    }

    /// The modules of an axiom or a successor.
    pub fn word(
        &mut self,
        source: &Typed<'_>,
        whole: &str,
        formals: &[&str],
    ) -> Result<Vec<Template>> {
        let whole = whole.strip_suffix('.').filter(|_| !self.has_polygons).unwrap_or(whole);
        let mut word = Vec::new();
        let mut brackets = Brackets::default();
        let mut text = whole.trim_start();
        while let Some(sign) = text.chars().next() {
            let before = &whole[..whole.len() - text.len()];
            if let Some(rest) = self.foreign(source, (before, text), &mut word)? {
                text = rest.trim_start();
                continue;
            }
            let (name, arguments, rest) = self.module(source, text)?;
            // cpfg's width and colour. A `;` that may have been meant to part two rules is refused below.
            let is_colour = before.ends_with(';') || rest.starts_with([';', '[']);
            let name = match name {
                _ if self.letters.is_used(name) => name,
                "#" if !arguments.is_empty() => "!",
                ";" if !arguments.is_empty() || is_colour => "'",
                _ => name,
            };
            let is_letter =
                sign.is_alphanumeric() || self.letters.is_used(name) && !"<>()".contains(sign);
            if !(is_letter || is_sign(name)) || name == "\"" && arguments.is_empty() {
                return Err(source.error(text, refusal(text)));
            } else if name == "." && !self.has_polygons && !self.scope.is_lenient {
                let message = "`.` is a corner of a polygon, but no `{` starts one; \
                     a number goes in brackets, as in `F(0.5)`, and a weight after `:`";
                return Err(source.error(text, message));
            }
            if let Some(meaning) = meaning_elsewhere(name).filter(|_| !self.letters.is_used(name)) {
                self.note(format!("`{name}` has no rule, and does nothing here. It {meaning}"));
            }
            brackets.pass(sign, text).map_err(|message| source.error(text, message))?;
            let scope = Scope { formals, ..self.scope };
            let arguments =
                arguments.iter().map(|part| source.formula(part, scope)).collect::<Result<_>>()?;
            word.push(Template { symbol: self.symbol(name), arguments });
            text = rest.trim_start();
        }
        brackets.open.pop().map_or(Ok(word), |place| Err(source.error(place, UNCLOSED)))
    }

    /// Reads syntax borrowed from another program, if `text` starts with any, and returns the rest.
    fn foreign<'t>(
        &mut self,
        source: &Typed<'_>,
        (before, text): (&str, &'t str),
        word: &mut Vec<Template>,
    ) -> Result<Option<&'t str>> {
        let mut write = |reader: &mut Self, name, argument: Option<f64>| {
            let arguments = Vec::from_iter(argument.map(Formula::of));
            word.push(Template { symbol: reader.symbol(name), arguments });
        };
        if self.is_comment(before, text) {
            return Err(source.error(text, "`//` rolls twice; put `#` before a comment"));
        } else if self.letters.is_used(self.letters.first(text)) {
            return Ok(None);
        } else if let Some(rest) = text.strip_prefix('—') {
            self.note("an em dash is read as two minus signs");
            ["-"; 2].into_iter().for_each(|name| write(self, name, None));
            return Ok(Some(rest));
        } else if let Some(rest) = text.strip_prefix("@v") {
            write(self, "$", None);
            return Ok(Some(rest));
        } else if let Some(factor) = text.strip_prefix('@')
            && factor
                .trim_start_matches(['i', 'I', 'q', 'Q'])
                .starts_with(|c: char| c.is_ascii_digit() || c == '.')
        {
            let characters: Vec<char> =
                factor.chars().take_while(char::is_ascii).take(200).collect();
            let mut rest = characters.as_slice();
            let number =
                fractint::number(&mut rest).map_err(|e| source.error(text, e.to_string()))?;
            self.note("`@` scales the step, as in Fractint");
            write(self, "\"", Some(number.value()));
            return Ok(Some(&factor[characters.len() - rest.len()..]));
        }

        let is_idle =
            |c: char| c.is_ascii_digit() && !self.letters.is_used(c.encode_utf8(&mut [0; 4]));
        let (digits, rest) = text.split_at(text.len() - text.trim_start_matches(is_idle).len());
        if digits.is_empty() || rest.starts_with('(') || self.scope.is_lenient {
            return Ok(None);
        }
        let next = self.letters.first(rest);
        match (self.letters.command(next), digits.parse::<u8>()) {
            _ if before.ends_with(['C', 'c']) => {
                self.note("`C` with a number is a colour in Fractint, and does nothing here; write `'(2)`");
            }
            (Some(Command::Turn(_)), Ok(count)) if next != "|" && !rest[1..].starts_with('(') => {
                self.note(format!("a number before a turn repeats it, as in `{digits}{next}`"));
                (0..count).for_each(|_| write(self, next, None));
                return Ok(Some(&rest[1..]));
            }
            _ if before.ends_with(['\\', '/'])
                || digits.len() > 1 && before.ends_with(['+', '-']) =>
            {
                let message = format!(
                    "an angle goes in brackets, as in `+({digits})`; Fractint writes it without"
                );
                return Err(source.error(text, message));
            }
            _ => self.note(format!(
                "`{digits}` has no rule, and does nothing; an argument goes in brackets"
            )),
        }
        Ok(None)
    }

    /// Whether `text` starts with a comment: `//`, and a word that the grammar does not have.
    fn is_comment(&self, before: &str, text: &str) -> bool {
        let Some(rest) = text.strip_prefix("//").map(str::trim_start) else { return false };
        let letters = rest.chars().take_while(|c| c.is_alphabetic());
        let lowercase =
            letters.filter(|c| c.is_lowercase() && !self.letters.is_used(&c.to_string()));
        before.ends_with(char::is_whitespace)
            && self.letters.first(rest).len() == 1
            && lowercase.count() >= 2
    }
}
