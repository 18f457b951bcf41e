//! The two ways to write an L-system, and how each is split into commands.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::LSystem;
use super::command::{Angle, Command, Heading, Number, Paint, Step};
use crate::error::{Error, Result, with_caret};

/// The most characters in an axiom and its rules together.
const MAX_CHARACTERS: usize = 20_000;
/// The most brackets open at once in one rule.
const MAX_NESTING: usize = 1000;

/// Whose turtle reads the rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Notation {
    /// The Algorithmic Beauty of Plants: the turtle starts upwards, and `f` moves without drawing.
    #[default]
    Book,
    /// Fractint: the turtle starts east, case does not matter, and `G` moves without drawing.
    Fractint,
}

/// An L-system as it is written.
#[derive(Clone, Copy, Debug)]
pub struct Grammar<'a> {
    pub notation: Notation,
    /// What `+` turns by, in degrees.
    pub angle: f64,
    pub axiom: &'a str,
    /// One rule each, such as `F -> F[+F]F`.
    pub rules: &'a [String],
    /// The letters that draw a step in the book's notation.
    pub draw: &'a str,
}

/// What is wrong with a [`Grammar`].
#[derive(Debug)]
pub struct Mistake {
    /// The index of the rule at fault, or `None` for the axiom.
    pub rule: Option<usize>,
    pub cause: Error,
}

impl From<Mistake> for Error {
    fn from(Mistake { rule, cause }: Mistake) -> Self {
        let place = rule.map_or("the axiom".into(), |index| format!("rule {}", index + 1));
        Self::invalid(format!("{place}: {cause}"))
    }
}

impl Grammar<'_> {
    pub fn parse(&self) -> std::result::Result<LSystem, Mistake> {
        let at = |rule: Option<usize>| move |cause: Error| Mistake { rule, cause };
        let mut room = MAX_CHARACTERS;
        let mut take_room = |text: &str| {
            let left = room.checked_sub(text.chars().count());
            left.map(|left| room = left).ok_or_else(|| {
                Error::invalid(format!("an L-system may have at most {MAX_CHARACTERS} characters"))
            })
        };
        take_room(self.axiom).map_err(at(None))?;
        if self.axiom.trim().is_empty() {
            return Err(at(None)(Error::invalid("it is empty")));
        }
        let axiom = self.commands(self.axiom).map_err(at(None))?;

        // Fractint joins a symbol's rules end to end, and even a number may span the join.
        let mut joined: Vec<(char, usize, String)> = Vec::new();
        for (index, rule) in self.rules.iter().enumerate().filter(|(_, r)| !r.trim().is_empty()) {
            let split = match self.notation {
                Notation::Book => split_book_rule,
                Notation::Fractint => split_fractint_rule,
            };
            let (symbol, successor) =
                take_room(rule).and_then(|()| split(rule.trim())).map_err(at(Some(index)))?;
            match joined.iter_mut().find(|known| known.0 == symbol) {
                None => joined.push((symbol, index, successor.into())),
                Some(known) if self.notation == Notation::Fractint => known.2.push_str(successor),
                Some(_) => {
                    let what = format!("stochastic rules (`{symbol}` has more than one)");
                    return Err(at(Some(index))(unsupported(&what)));
                }
            }
        }
        let mut rules = HashMap::new();
        for (symbol, index, successor) in joined {
            rules.insert(symbol, self.commands(&successor).map_err(at(Some(index)))?);
        }
        Ok(LSystem { notation: self.notation, axiom, rules })
    }

    fn commands(&self, text: &str) -> Result<Vec<Command>> {
        let characters: Vec<char> = text.trim().chars().collect();
        let mut rest = characters.as_slice();
        let (mut commands, mut open) = (Vec::new(), Vec::new());
        let at =
            |column: usize, message: &str| Error::invalid(with_caret(message, text.trim(), column));
        while let Some(&first) = rest.split_off_first() {
            let column = characters.len() - rest.len() - 1;
            let command = match (first, self.notation) {
                ('[', _) if open.len() == MAX_NESTING => {
                    Err(Error::invalid(format!("brackets may nest at most {MAX_NESTING} deep")))
                }
                ('[', _) => {
                    open.push(column);
                    Ok(Command::Push)
                }
                // Fractint returns from the rule here.
                (']', Notation::Fractint) if open.is_empty() => break,
                (']', _) => (open.pop().map(|_| Command::Pop))
                    .ok_or_else(|| Error::invalid("this `]` has no `[`")),
                (_, Notation::Book) if first.is_whitespace() => continue,
                (_, Notation::Book) => self.book_command(first, rest),
                (_, Notation::Fractint) => self.fractint_command(first, &mut rest),
            };
            commands.push(command.map_err(|error| at(column, &error.to_string()))?);
        }
        open.pop().map_or(Ok(commands), |column| Err(at(column, "this `[` is never closed")))
    }

    fn book_command(&self, first: char, rest: &[char]) -> Result<Command> {
        let step = |drawn| Some(Step { along: Heading::Main, drawn });
        let refused = match first {
            '+' => return Ok(Command::Turn(Heading::Main, Angle::from_degrees(self.angle))),
            '-' | '−' | '–' => {
                return Ok(Command::Turn(Heading::Main, -Angle::from_degrees(self.angle)));
            }
            '|' => return Ok(Command::TurnBack(Angle::parts(1, 2))),
            '(' if starts_with_probability(rest) => "stochastic or parametric rules",
            '(' | ')' => "parametric rules",
            ':' => "stochastic rules",
            '.' if rest.first().is_some_and(char::is_ascii_digit) => "stochastic rules",
            '<' | '>' => "context-sensitive rules",
            '&' | '^' | '∧' | '\\' | '/' | '$' => "3D turns",
            '{' | '}' | '.' | '~' => "polygons and surfaces",
            '!' | '\'' | '%' => "the commands for diameter, colour and cutting",
            ',' | ';' | '=' | '→' => return Err(Error::invalid("give each rule on its own")),
            _ if self.draw.contains(first) => return Ok(Command::Symbol(first, step(true))),
            'f' => return Ok(Command::Symbol(first, step(false))),
            _ => return Ok(Command::Symbol(first, None)),
        };
        Err(unsupported(refused))
    }

    fn fractint_command(&self, first: char, rest: &mut &[char]) -> Result<Command> {
        let symbol = first.to_ascii_lowercase();
        let step = |along, drawn| Command::Symbol(symbol, Some(Step { along, drawn }));
        let index = |number: Number| (number.value() % 256.0) as u8;
        let unit = Angle::from_degrees(self.angle);
        Ok(match symbol {
            'f' | 'g' => step(Heading::Main, symbol == 'f'),
            'd' | 'm' => step(Heading::Second, symbol == 'd'),
            '+' => Command::Turn(Heading::Main, unit),
            '-' => Command::Turn(Heading::Main, -unit),
            // As many whole units as fit in half a turn, which is less than that if n is odd.
            '|' => Command::TurnBack(-Angle::parts(1, 2).rounded_down_to(unit)),
            '\\' => Command::Turn(Heading::Second, Angle::from_degrees(number(rest)?.value())),
            '/' => Command::Turn(Heading::Second, -Angle::from_degrees(number(rest)?.value())),
            '!' => Command::Reverse,
            '@' => Command::Scale(number(rest)?),
            'c' => Command::Paint(Paint::Set(index(number(rest)?))),
            '<' => Command::Paint(Paint::Add(index(number(rest)?))),
            '>' => Command::Paint(Paint::Subtract(index(number(rest)?))),
            _ if symbol.is_whitespace() => return Err(Error::invalid("extra text after a space")),
            _ => Command::Symbol(symbol, None),
        })
    }
}

fn unsupported(what: &str) -> Error {
    Error::invalid(format!("{what} are not supported"))
}

/// Whether `text` starts as 0.33 or .33 does.
fn starts_with_probability(text: &[char]) -> bool {
    matches!(text, ['0', '.', ..] | ['.', ..])
}

/// Takes from the front of `rest` up to two of the letters I and Q, then digits and dots.
fn number(rest: &mut &[char]) -> Result<Number> {
    let mut number = Number::default();
    for _ in 0..2 {
        match rest.first() {
            Some('i' | 'I') => number.reciprocal = true,
            Some('q' | 'Q') => number.root = true,
            _ => break,
        }
        *rest = &rest[1..];
    }
    let text: String = rest.iter().take_while(|c| c.is_ascii_digit() || **c == '.').collect();
    *rest = &rest[text.len()..];
    // Like C's atof, stop at a second dot, and take no digits as zero.
    let end = text.match_indices('.').nth(1).map_or(text.len(), |(index, _)| index);
    number.digits = text[..end].parse().unwrap_or(0.0);
    if number.digits == 0.0 || (1e-100..1e100).contains(&number.digits) {
        Ok(number)
    } else {
        Err(Error::invalid("a number must be 0, or between 1e-100 and 1e100"))
    }
}

fn split_book_rule(rule: &str) -> Result<(char, &str)> {
    let arrow = ["->", "→", "−>", "="].iter().find_map(|arrow| rule.split_once(arrow));
    let Some((predecessor, successor)) = arrow else {
        let weighted = rule.split_once('(').is_some_and(|(_, rest)| rest.contains(")>"));
        return Err(match weighted {
            true => unsupported("stochastic rules"),
            false => Error::invalid("a rule is written `F -> F[+F]F`"),
        });
    };
    // The book labels its rules "p1:".
    let is_label =
        |text: &str| text.strip_prefix('p').is_some_and(|n| n.trim().parse::<u32>().is_ok());
    let unlabelled = predecessor.split_once(':').filter(|(label, _)| is_label(label));
    let predecessor = unlabelled.map_or(predecessor, |(_, rest)| rest).trim_end_matches('-');
    let characters: Vec<char> = predecessor.chars().filter(|c| !c.is_whitespace()).collect();
    let has = |any: &str| characters.iter().any(|&c| any.contains(c));
    match characters[..] {
        [symbol] if !has("+-−|[]") => Ok((symbol, successor)),
        [_, ref rest @ ..] if has(".") && !rest.iter().any(|c| c.is_alphabetic()) => {
            Err(unsupported("stochastic rules"))
        }
        _ if has("(:") => Err(unsupported("parametric rules")),
        _ if has("<>") => Err(unsupported("context-sensitive rules")),
        _ => {
            Err(Error::invalid(format!("a rule rewrites one letter, not `{}`", predecessor.trim())))
        }
    }
}

fn split_fractint_rule(rule: &str) -> Result<(char, &str)> {
    let mut characters = rule.chars();
    let symbol = characters.next().unwrap_or_default().to_ascii_lowercase();
    let rest = characters.as_str();
    if rest.starts_with(|c: char| c != '=' && !c.is_whitespace()) {
        return Err(Error::invalid("expected `Angle n`, `Axiom s` or a rule such as `F=F+F`"));
    }
    if r"+-/\@|!c<>[]".contains(symbol) {
        return Err(Error::invalid(format!("`{symbol}` is a command, and cannot have a rule")));
    }
    let rest = rest.trim_start();
    Ok((symbol, rest.strip_prefix('=').unwrap_or(rest).trim_start()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn book(rules: &[&str]) -> Result<LSystem> {
        let rules: Vec<String> = rules.iter().map(|&rule| rule.into()).collect();
        Ok(Grammar { notation: Notation::Book, angle: 30.0, axiom: "F", rules: &rules, draw: "F" }
            .parse()?)
    }

    #[test]
    fn a_rule_may_be_written_as_the_book_prints_it() {
        let plain = book(&["F -> F[-F]f"]).unwrap();
        for rule in ["p1: F → F [−F] f", "F=F[-F]f", "F --> F[-F]f"] {
            assert_eq!(book(&[rule]).unwrap(), plain, "{rule}");
        }
    }

    #[test]
    fn what_cannot_be_drawn_is_refused_by_name() {
        for (rules, name) in [
            (&["F -> FF", "F -> F+F"][..], "rule 2: stochastic"),
            (&["F -(0.33)-> F[+F]F"], "stochastic"),
            (&["F -> (.5) FF"], "stochastic"),
            (&["F -> FF : 0.5"], "stochastic"),
            (&["A(t) : t > 5 -> B(t+1)"], "parametric"),
            (&["F -> F(2)"], "parametric"),
            (&["0 < 1 > 0 -> 1"], "context-sensitive"),
            (&["F -> F[&F]"], "3D"),
            (&["F -> F[+F"], "position 2: this `[` is never closed"),
            (&["F -> F]"], "has no `[`"),
            (&["FF -> F"], "one letter"),
        ] {
            let message = book(rules).unwrap_err().to_string();
            assert!(message.contains(name), "{rules:?}: {message}");
        }
    }

    #[test]
    fn the_limits_are_stated() {
        let nested = format!("F -> {}F{}", "[".repeat(1001), "]".repeat(1001));
        assert!(book(&[&nested]).unwrap_err().to_string().contains("at most 1000 deep"));
        let long = format!("F -> {}", "F".repeat(20_000));
        assert!(book(&[&long]).unwrap_err().to_string().contains("at most 20000 characters"));
    }
}
