//! The alphabets of cpfg, lsys and Lparser: how module names are split, and their turtle commands.

use std::collections::BTreeSet;

use glam::DVec3;

use crate::families::lsystem::command::{
    Angle, Axis, Command, Girth, Heading, Number, Organ, Paint, Steer, Step, Unit,
};
use crate::families::lsystem::notation::{Extras, Notation};
use crate::families::lsystem::read::letters::Letters;
use crate::families::lsystem::system::Alphabet;
use crate::tree::expression::Scope;

/// The modules of cpfg that start with `@`. A name comes before any that is a prefix of it.
const CPFG_NAMES: [&str; 32] = [
    "@Gs", "@Gc", "@Ge", "@Gr", "@Gt", "@Gp", "@Ts", "@Ti", "@Td", "@Tp", "@Tf", "@Tx", "@Di",
    "@Dd", "@PS", "@PC", "@PD", "@D", "@M", "@R", "@O", "@o", "@c", "@v", "@L", "@S", "@#", "@!",
    "@b", "@B", "@J", "@I",
];
/// The modules that affect only appearance: contours, textures, labels, tangents and a tube's
/// twist.
const COSMETIC: [&str; 9] = ["@#", "@!", "@Tx", "@Tf", "@L", "@Gr", "@Gt", "@Gp", "@I"];
/// A step of Lparser in its own units.
const LPARSER_STEP: f64 = 100.0;

/// Reads the modules of one L-system.
pub struct Reader<'a> {
    pub notation: Notation,
    pub scope: Scope<'a>,
    pub alphabet: Alphabet,
    pub extras: Extras,
    angle: Angle,
    /// What cpfg's bare modules add to the width and to the colour, and where its tropism points.
    pub width_increment: f64,
    pub colour_increment: u8,
    pub direction: Option<DVec3>,
    /// Whether lsys draws `A`, `I`, `K` and `L` as parts of a plant, and whether it scales bare steps.
    pub has_icons: bool,
    pub scales_bare_steps: bool,
    /// The features that were skipped because they affect only appearance.
    pub skipped: BTreeSet<String>,
}

impl<'a> Reader<'a> {
    pub fn new(notation: Notation, angle: f64, scope: Scope<'a>) -> Self {
        Self {
            notation,
            scope,
            alphabet: Alphabet::default(),
            extras: Extras { recursions: [1; 3], ..Extras::default() },
            angle: Angle::from_degrees(angle),
            width_increment: 0.0,
            colour_increment: 1,
            direction: None,
            has_icons: false,
            scales_bare_steps: false,
            skipped: BTreeSet::new(),
        }
    }

    /// A single note that lists all the skipped features.
    pub fn note(&self) -> Option<String> {
        let skipped = Vec::from_iter(self.skipped.iter().map(String::as_str)).join(", ");
        let program = self.notation.name();
        (!skipped.is_empty())
            .then(|| format!("what only changes the look in {program} is skipped: {skipped}"))
    }

    /// The name that `text` starts with.
    pub fn name<'t>(&self, text: &'t str) -> &'t str {
        let Some(first) = text.chars().next() else { return text };
        let run = |from: usize, test: fn(&char) -> bool| {
            from + text[from..].chars().take_while(test).count()
        };
        let next = text[first.len_utf8()..].chars().next();
        &text[..match (self.notation, first) {
            (Notation::Cpfg, '@') => CPFG_NAMES
                .iter()
                .find(|name| text.starts_with(**name))
                .map_or_else(|| run(1, char::is_ascii_alphabetic).min(3), |name| name.len()),
            (Notation::Cpfg, '~' | '?') if next.is_some_and(|c| c.is_ascii_alphabetic()) => 2,
            (Notation::Lsys, 'F') if matches!(next, Some('l' | 'r')) => 2,
            (Notation::Lsys, '@' | '~') => run(1, |c| c.is_ascii_alphabetic() || *c == '_'),
            (Notation::Lsys, 'A'..='Z' | 'a'..='z' | '_') => run(1, char::is_ascii_digit),
            _ => first.len_utf8(),
        }]
    }

    /// Whether the module affects only appearance. If so it is recorded as skipped, and its
    /// arguments need not be read.
    pub fn skips(&mut self, name: &str) -> bool {
        let is_cosmetic = COSMETIC.contains(&name);
        if is_cosmetic {
            self.skipped.insert(format!("`{name}`"));
        }
        is_cosmetic
    }

    /// The symbol of a module with `count` arguments, or why it cannot be drawn.
    pub fn symbol(&mut self, name: &str, count: usize) -> Result<u16, String> {
        let command = match self.notation {
            Notation::Cpfg => self.cpfg(name, count),
            Notation::Lsys => self.lsys(name, count),
            _ => Ok(self.lparser(name, count)),
        };
        let program = self.notation.name();
        let command = command.map_err(|reason| format!("{program}'s `{name}` {reason}"))?;
        let is_fixed = matches!(command, Some(Command::Step(Step { unit: Unit::Fixed(_), .. })));
        Ok(self.alphabet.keyed(
            &format!("{name}{}", if is_fixed { "()" } else { "" }),
            name,
            command,
        ))
    }

    /// What the sign `name` does in the book, if it is one of `signs`.
    fn as_in_book(&self, name: &str, signs: &str) -> Option<Command> {
        Letters { angle: self.angle, ..Letters::default() }
            .command(name)
            .filter(|_| signs.contains(name))
    }

    fn cpfg(&mut self, name: &str, count: usize) -> Result<Option<Command>, &'static str> {
        let paint = |count: u8| Command::Paint(Paint::Shift(count));
        let tube = |is_first, is_last| Command::Tube { is_first, is_last };
        if ["@Gs", "@Gc", "@Ge"].contains(&name) {
            self.skipped.insert("the curve of a tube between its points".into());
        } else if [";", ","].contains(&name) {
            self.skipped.insert("the colour map".into());
        }
        Ok(Some(match (name, count) {
            ("F" | "f" | "G" | "g", _) => Command::step("FG".contains(name), "Ff".contains(name)),
            (";", _) => paint(self.colour_increment),
            (",", _) => paint(self.colour_increment.wrapping_neg()),
            ("#", _) => Command::Girth(Girth::Add(self.width_increment)),
            ("!", _) => Command::Girth(Girth::Add(-self.width_increment)),
            ("@D", 1) => Command::Steer(Steer::Unit),
            ("@Di", 1) => Command::Scale(Number::of(1.0)),
            ("@M", 3) => Command::Steer(Steer::Place),
            ("@R", 3 | 6) => Command::Steer(Steer::Aim),
            ("@Ts", 2) => Command::Steer(Steer::Elasticity(self.direction.unwrap_or_default())),
            ("@O" | "@o", _) => Command::Organ(Organ::Ball),
            ("@c", _) => Command::Organ(Organ::Disc),
            ("@v", _) | ("$", 0) => Command::Level,
            ("@Gs", _) => tube(true, false),
            ("@Gc", _) => tube(false, false),
            ("@Ge", _) => tube(false, true),
            _ if COSMETIC.contains(&name) => return Ok(None),
            ("?E", _) => {
                return Err("needs the program of an environment, which the file does not hold");
            }
            ("?P" | "?H" | "?L" | "?U", _) => {
                return Err("asks about the turtle, which ramula cannot do");
            }
            ("$" | "?", _) => return Err("starts a sub-L-system, which ramula does not have"),
            _ if name.starts_with('~') => {
                return Err("needs a surface, which the file does not hold");
            }
            ("_", 1..) => {
                return Err(
                    "sets the elasticity of a tropism, which ramula reads only as `@Ts(1, e)`",
                );
            }
            ("{" | "}" | "%" | "." | "|", 1..) => return Err(UNSUPPORTED_FORM),
            ("@D" | "@Di" | "@M" | "@R" | "@Ts", _) => return Err(UNSUPPORTED_FORM),
            _ if name.starts_with('@') => return Err(UNSUPPORTED),
            _ => return Ok(self.as_in_book(name, r"+-&^\/|%{.}[]")),
        }))
    }

    fn lsys(&mut self, name: &str, count: usize) -> Result<Option<Command>, &'static str> {
        let whole = if self.scales_bare_steps && count > 0 { Unit::Fixed(1.0) } else { Unit::Step };
        if name == "'" && count > 1 {
            self.skipped.insert("colours of several numbers".into());
        }
        Ok(Some(match (name, count) {
            ("F" | "Fl" | "Fr" | "f", _) => step(name != "f", true, whole),
            ("A" | "I", _) if self.has_icons => step(true, true, whole),
            ("K", _) if self.has_icons => Command::Organ(Organ::Flower),
            ("L", _) if self.has_icons => Command::Organ(Organ::Leaf),
            ("G", _) => step(false, false, whole),
            ("Z" | "z", 0) => step(name == "Z", true, Unit::HalfStep),
            ("t", 1 | 4..) => Command::Steer(Steer::Pull),
            ("!", _) => {
                self.extras.first_width = Some(1.0);
                Command::Girth(Girth::Set(1.0))
            }
            ("@md", _) => Command::Scale(Number::of(1.1)),
            ("@ma", _) => Command::Spread(1.1),
            ("@mw", _) => Command::Girth(Girth::Times(1.4)),
            // lsys reads these, and draws nothing for them.
            ("@Gs" | "@Gc" | "@Ge", _) => return Ok(None),
            _ if COSMETIC.contains(&name) => return Ok(None),
            _ if name.starts_with('~') => {
                return Err("needs an object, which the file does not hold");
            }
            ("Z" | "z" | "t" | "|", 1..) | ("t", _) => return Err(UNSUPPORTED_FORM),
            _ if name.starts_with('@') => return Err(UNSUPPORTED),
            _ => return Ok(self.as_in_book(name, r"+-&^\/|$'%{.}[]")),
        }))
    }

    fn lparser(&self, name: &str, count: usize) -> Option<Command> {
        let unit = |bare| if count > 0 { Unit::Fixed(LPARSER_STEP.recip()) } else { bare };
        Some(match name {
            "F" | "f" | "g" => step(name == "F", name == "f", unit(Unit::Step)),
            "Z" | "z" => step(name == "Z", name == "z", unit(Unit::HalfStep)),
            ">" => Command::turn(Axis::Roll, 1.0, self.angle),
            "<" => Command::turn(Axis::Roll, -1.0, self.angle),
            "%" => Command::Steer(Steer::Flip),
            "~" => Command::Steer(Steer::Wobble),
            "t" => Command::Steer(Steer::Dip),
            "'" => Command::Scale(Number::of(0.9)),
            "\"" => Command::Scale(Number::of(1.0 / 0.9)),
            ":" => Command::Spread(0.9),
            ";" => Command::Spread(1.0 / 0.9),
            "!" => Command::Girth(Girth::Times(0.7)),
            "?" => Command::Girth(Girth::Times(1.0 / 0.7)),
            "c" => Command::Paint(Paint::Shift(1)),
            _ => return self.as_in_book(name, "+-&^|${.}[]"),
        })
    }
}

const UNSUPPORTED: &str = "is a module that ramula does not have";
const UNSUPPORTED_FORM: &str = "is not one that ramula has with so many arguments";

fn step(drawn: bool, is_corner: bool, unit: Unit) -> Command {
    Command::Step(Step { along: Heading::Main, drawn, is_corner, unit })
}
