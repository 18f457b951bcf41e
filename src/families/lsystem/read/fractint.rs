//! Fractint's notation, split into symbols.

use super::text::{Brackets, UNCLOSED};
use crate::error::{Error, Result, with_caret};
use crate::families::lsystem::command::{Angle, Axis, Command, Heading, Number, Paint, Step, Unit};
use crate::families::lsystem::system::{Alphabet, Template};

/// The modules of an axiom or a successor, in which `+` turns by `angle`.
pub fn word(text: &str, angle: Angle, alphabet: &mut Alphabet) -> Result<Vec<Template>> {
    let characters: Vec<char> = text.trim().chars().collect();
    let mut rest = characters.as_slice();
    let mut word = Vec::new();
    let mut brackets = Brackets::default();
    let at =
        |column: usize, message: &str| Error::invalid(with_caret(message, text.trim(), column));
    while let Some(&first) = rest.split_off_first() {
        let column = characters.len() - rest.len() - 1;
        let letter = first.to_ascii_lowercase();
        // Fractint returns from the rule here.
        if letter == ']' && brackets.open.is_empty() {
            break;
        }
        brackets.pass(letter, column).map_err(|message| at(column, &message))?;
        let command = command(letter, &mut rest, angle).map_err(|e| at(column, &e.to_string()))?;
        let name = match command {
            None | Some(Command::Step(_)) => letter.to_string(),
            Some(command) => format!("{command:?}"),
        };
        word.push(Template { symbol: alphabet.symbol(&name, command), arguments: Vec::new() });
    }
    brackets.open.pop().map_or(Ok(word), |column| Err(at(column, UNCLOSED)))
}

fn command(letter: char, rest: &mut &[char], unit: Angle) -> Result<Option<Command>> {
    let step =
        |along, drawn| Command::Step(Step { along, drawn, is_corner: false, unit: Unit::Step });
    let index = |number: Number| (number.value() % 256.0) as u8;
    let sense = if "+\\".contains(letter) { 1.0 } else { -1.0 };
    Ok(Some(match letter {
        'f' | 'g' => step(Heading::Main, letter == 'f'),
        'd' | 'm' => step(Heading::Second, letter == 'd'),
        '+' | '-' => Command::turn(Axis::Yaw(Heading::Main), sense, unit),
        // The most whole units that fit in 180°. With an odd number to a turn, they fall short.
        '|' => Command::turn(Axis::Back, sense, Angle::parts(1, 2).rounded_down_to(unit)),
        '\\' | '/' => {
            let angle = Angle::from_degrees(number(rest)?.value());
            Command::turn(Axis::Yaw(Heading::Second), sense, angle)
        }
        '!' => Command::Reverse,
        '@' => Command::Scale(number(rest)?),
        'c' => Command::Paint(Paint::Set(index(number(rest)?))),
        '<' => Command::Paint(Paint::Add(index(number(rest)?))),
        '>' => Command::Paint(Paint::Subtract(index(number(rest)?))),
        '[' => Command::Push,
        ']' => Command::Pop,
        _ if letter.is_whitespace() => return Err(Error::invalid("extra text after a space")),
        _ => return Ok(None),
    }))
}

/// Takes from the front of `rest` up to two of the letters I and Q, then digits and dots.
pub fn number(rest: &mut &[char]) -> Result<Number> {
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

/// A rule's letter and its successor.
pub fn split(rule: &str) -> Result<(char, &str)> {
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
