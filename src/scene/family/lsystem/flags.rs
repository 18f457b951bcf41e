//! The parameters of an L-system. An axiom or rules make a binary tree one.

use super::{Lsystem, vector};
use crate::error::{Error, Result};
use crate::families::lsystem::Notation;
use crate::families::lsystem::numbers;
use crate::scene::Parameter;
use crate::scene::family::grow::{LET, Settings, TROPISM};
use crate::scene::parameters::{Setting, number_in, to_text};
use crate::tree::expression::{degrees, split_list};

const MAX_SEED: f64 = 999_999_999.0;

impl Settings for Lsystem {
    const SETTINGS: &'static [Setting<Self>] = &[
        // This comes first, so that the other flags override what a block of text says.
        Setting {
            parameter: Parameter {
                name: "rules",
                joint: Some("\n"),
                value: "RULES",
                help: "An L-system's rules, such as 'X -> F[+X][-X]FX; F -> FF', or a whole block \
                       with its axiom and settings; this makes the tree an L-system",
                ..Parameter::FAMILY
            },
            read: |s| {
                if s.notation.is_in_lines() {
                    Some(s.rules.iter().flat_map(|rule| [rule, "\n"]).collect())
                } else {
                    Some(s.rules.join("; "))
                }
            },
            write: |s, text| s.paste(text),
        },
        Setting {
            parameter: Parameter {
                name: "axiom",
                value: "STRING",
                help: "An L-system's start, such as F [default: the first rule's letter]",
                ..Parameter::FAMILY
            },
            read: |s| Some(s.axiom.clone()),
            write: |s, text| {
                s.axiom = text.into();
                s.pasted.lines.iter_mut().take(1).for_each(|line| *line = None);
                if text.is_empty() && s.rules.is_empty() {
                    Err(Error::invalid("it is empty"))
                } else {
                    Ok(s.source().check()?)
                }
            },
        },
        Setting {
            parameter: Parameter {
                name: "angle",
                value: "ANGLE",
                help: "What + and - turn an L-system's turtle by, in degrees",
                range: Some(0.0..=180.0),
                ..Parameter::FAMILY
            },
            read: |s| Some(to_text(s.angle)),
            write: |s, text| degrees(text).map(|angle| s.angle = angle),
        },
        Setting {
            parameter: LET,
            read: |s| {
                let pairs = s.parameters.iter().map(|(name, value)| format!("{name}={value}"));
                Some(pairs.collect::<Vec<_>>().join(", "))
            },
            write: |s, text| s.in_book()?.define(text),
        },
        Setting {
            parameter: Parameter {
                name: "seed",
                value: "N",
                help: "Which plant an L-system's stochastic rules grow [default: 0]",
                ..Parameter::FAMILY
            },
            read: |s| Some(s.seed.unwrap_or_default().to_string()),
            // A sweep passes through fractions.
            write: |s, text| {
                let seed = number_in(text, 0.0..=MAX_SEED)?.round() as u32;
                s.in_book().map(|s| s.seed = (seed > 0).then_some(seed))
            },
        },
        Setting {
            parameter: Parameter {
                name: "ignore",
                value: "SYMBOLS",
                help: "What the search for a rule's context passes over, such as +-F",
                ..Parameter::FAMILY
            },
            read: |s| Some(s.ignore.clone().unwrap_or_default()),
            write: |s, text| {
                s.in_book().map(|s| s.ignore = (!text.is_empty()).then(|| text.into()))
            },
        },
        Setting {
            parameter: Parameter {
                name: "draw",
                value: "LETTERS",
                help: "The letters of an L-system that draw a step [default: FG]",
                ..Parameter::FAMILY
            },
            read: |s| Some(s.draw.clone().unwrap_or_default()),
            write: |s, text| {
                letters(text).and_then(|draw| s.with_own_letters().map(|s| s.draw = draw))
            },
        },
        Setting {
            parameter: Parameter {
                name: "move",
                value: "LETTERS",
                help: "Those that move a step without drawing, unless --draw names them [default: f]",
                ..Parameter::FAMILY
            },
            read: |s| Some(s.moves.clone().unwrap_or_default()),
            write: |s, text| {
                letters(text).and_then(|moves| s.with_own_letters().map(|s| s.moves = moves))
            },
        },
        Setting {
            parameter: Parameter {
                name: "heading",
                value: "ANGLE",
                help: "Where the turtle starts to, anticlockwise from +x [default: 90; in Fractint 0]",
                range: Some(-180.0..=180.0),
                ..Parameter::FAMILY
            },
            read: |s| Some(to_text(s.heading.unwrap_or(s.usual_heading()))),
            write: |s, text| {
                degrees(text).map(|h| s.heading = (h != s.usual_heading()).then_some(h))
            },
        },
        Setting {
            parameter: TROPISM,
            read: |s| Some(s.tropism.clone().unwrap_or("0,0,0".into())),
            write: |s, text| {
                let is_none = text.is_empty() || split_list(text).eq(["0"; 3]);
                s.in_book()?.tropism = (!is_none).then(|| text.into());
                if is_none { Ok(()) } else { vector(text, &s.numbers()?).map(drop) }
            },
        },
    ];

    fn start(name: &str) -> Option<Self> {
        ["axiom", "rules"].contains(&name).then(Self::default)
    }
}

fn letters(text: &str) -> Result<Option<String>> {
    match text.chars().find(|&c| "+-&^\\/|$!'\"%{.}[]()<>".contains(c)) {
        Some(sign) => Err(Error::invalid(format!("`{sign}` is a command, and cannot be a step"))),
        None if text.len() > 1000 => Err(Error::invalid("give at most 1000 letters")),
        None => Ok((!text.is_empty()).then(|| text.into())),
    }
}

impl Lsystem {
    /// Fractint has none of the settings that came later.
    fn in_book(&mut self) -> Result<&mut Self> {
        match self.notation {
            Notation::Fractint => Err(Error::invalid("Fractint's notation has no such setting")),
            _ => Ok(self),
        }
    }

    /// Each other program says for itself which letters are steps.
    fn with_own_letters(&mut self) -> Result<&mut Self> {
        match self.notation {
            Notation::Book => Ok(self),
            other => {
                Err(Error::invalid(format!("{}'s notation has no such setting", other.name())))
            }
        }
    }

    fn usual_heading(&self) -> f64 {
        if self.notation == Notation::Fractint { 0.0 } else { 90.0 }
    }

    /// Forgets the numbers that neither the L-system nor `text` mentions.
    pub(super) fn drop_unmentioned(&mut self, text: &str) {
        let texts = self
            .rules
            .iter()
            .chain([&self.axiom])
            .chain(&self.tropism)
            .chain(self.parameters.values());
        let mentions = texts.map(String::as_str).chain([text]).flat_map(numbers::words);
        let mentioned: Vec<String> =
            mentions.filter(|word| self.parameters.contains_key(*word)).map(String::from).collect();
        self.parameters.retain(|name, _| mentioned.contains(name));
    }

    /// Sets the numbers in a text such as `a=1, b=2*a`. Of the others, those that are mentioned stay.
    fn define(&mut self, text: &str) -> Result<()> {
        self.drop_unmentioned(text);
        for pair in split_list(text).filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').ok_or_else(|| {
                Error::invalid(format!("expected NAME=NUMBER, such as r=0.8, not `{pair}`"))
            })?;
            self.parameters.insert(name.trim().into(), value.trim().into());
        }
        self.numbers().map(drop)
    }
}
