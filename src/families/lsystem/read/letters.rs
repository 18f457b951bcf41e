//! The book's alphabet: which names there are, and what each symbol does.

use super::text::bracketed;
use crate::families::lsystem::command::{Angle, Axis, Command, Heading, Number, Paint};

/// The signs that are always commands, whatever the settings.
const SIGNS: &str = "+-&^\\/|$!'\"%{.}[]";

/// The names of one L-system, and which of them are steps.
#[derive(Default)]
pub struct Letters<'a> {
    /// The predecessors, the longest first.
    pub names: Vec<&'a str>,
    pub draw: Vec<&'a str>,
    pub moves: Vec<&'a str>,
    /// The names that occur in a context, or in the list of ignored symbols.
    pub mentioned: Vec<&'a str>,
    pub angle: Angle,
}

impl Letters<'_> {
    /// The name that `text` starts with, which is one character unless a longer one has a rule.
    pub fn first<'t>(&self, text: &'t str) -> &'t str {
        let single = || text.chars().next().map_or(0, char::len_utf8);
        let mut longer = self.names.iter().take_while(|name| name.len() > 1);
        &text[..longer.find(|name| text.starts_with(**name)).map_or_else(single, |name| name.len())]
    }

    /// The names in a list such as `FG`, `F, G` or a context, without their parameters.
    pub fn list<'t>(&self, mut text: &'t str) -> Vec<&'t str> {
        let mut names = Vec::new();
        loop {
            text = text.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
            match bracketed(text) {
                _ if text.is_empty() => return names,
                Some((_, rest)) => text = rest,
                None => {
                    names.push(self.first(text));
                    text = &text[self.first(text).len()..];
                }
            }
        }
    }

    /// Whether `name` has a rule, draws, moves, or is mentioned in a context or the ignore list.
    pub fn is_used(&self, name: &str) -> bool {
        [&self.names, &self.draw, &self.moves, &self.mentioned]
            .iter()
            .any(|list| list.contains(&name))
    }

    pub fn command(&self, name: &str) -> Option<Command> {
        let turn =
            |axis, first| Command::turn(axis, if name == first { 1.0 } else { -1.0 }, self.angle);
        let step = |drawn| Command::step(drawn, name != "G");
        Some(match name {
            "+" | "-" => turn(Axis::Yaw(Heading::Main), "+"),
            "&" | "^" => turn(Axis::Pitch, "&"),
            "\\" | "/" => turn(Axis::Roll, "\\"),
            "|" => Command::turn(Axis::Back, 1.0, Angle::parts(1, 2)),
            "$" => Command::Level,
            "!" => Command::Width,
            "'" => Command::Paint(Paint::Add(1)),
            "\"" => Command::Scale(Number::of(1.0)),
            "%" => Command::Cut,
            "{" => Command::Open,
            "." => Command::Corner,
            "}" => Command::Close,
            "[" => Command::Push,
            "]" => Command::Pop,
            _ if self.draw.contains(&name) => step(true),
            _ if self.moves.contains(&name) => step(false),
            // The book's left and right edges.
            "Fl" | "Fr" | "F_l" | "F_r" | "Fₗ" | "Fᵣ" if self.draw.contains(&"F") => step(true),
            _ => return None,
        })
    }
}

pub fn is_sign(name: &str) -> bool {
    name.len() == 1 && SIGNS.contains(name)
}

/// What a letter does in another program, where here it does nothing.
pub fn meaning_elsewhere(name: &str) -> Option<&'static str> {
    Some(match name {
        "g" => "moves a step in cpfg; `--move fg` has it do so",
        "H" | "h" => "is half a step in Houdini; write `F(0.5)` or `f(0.5)`",
        "Z" | "z" => "is half a step in Lparser; write `F(0.5)` or `f(0.5)`",
        "T" => "applies gravity in Houdini; see `--tropism`",
        "D" | "M" => "is a step in Fractint; see `--draw` and `--move`",
        _ => return None,
    })
}

/// The error message for the unsupported sign that starts `text`, naming the notation it is from.
pub fn refusal(text: &str) -> String {
    let sign = text.chars().next().unwrap_or_default();
    let reason = match sign {
        '<' | '>' => {
            "scales the step in Paul Bourke's notation, and changes the colour in Fractint's; \
             write `\"(1.5)` or `'`. A context stands before the arrow"
        }
        '"' => {
            "scales the step in Houdini and Lparser, by a setting of theirs; give the factor, \
             as in `\"(0.7)`"
        }
        '@' => {
            let name: String =
                text.chars().take(3).take_while(|&c| c == '@' || c.is_alphabetic()).collect();
            return format!(
                "`{name}` is a command of cpfg, L-Py or Houdini that ramula does not have"
            );
        }
        '#' => "widens the line in cpfg; write `!(2)` for a width, or `# ` before a comment",
        '~' => {
            "draws a stored surface in cpfg, and turns at random in Houdini; write a polygon, or `+(random(30))`"
        }
        '?' => {
            "asks about the turtle in cpfg, and widens the line in Houdini and Lparser; write `!(2)` for a width"
        }
        '_' => {
            "shortens the step in Houdini, and sets the width in L-Py; write `\"(0.7)` or `!(2)`"
        }
        '*' => "rolls by 180° in Houdini; write `/(180)`",
        ';' | ',' => {
            "changes the colour in cpfg, as `'` does here; if it parts two rules, give each on its own"
        }
        '(' => "follows no symbol; in Paul Bourke's notation it changes the angle",
        ')' => "closes no `(`",
        '=' | ':' | '→' | '⟶' | '↦' | '⇒' => {
            "is a second arrow or weight; give each rule on its own"
        }
        _ => "has no meaning; give it a rule, or name it in `--draw`",
    };
    let shown = if sign.is_control() { sign.escape_debug().to_string() } else { sign.into() };
    format!("`{shown}` {reason}")
}
