//! Reads the rules of cpfg, lsys and Lparser into the same symbols and productions as the book's.
//!
//! [`modules`] has each program's alphabet. [`productions`] reads the lines of cpfg and lsys, and
//! [`lparser`] those of Lparser.

mod lparser;
mod modules;
mod productions;
mod statements;

pub use productions::{ARROW, keyword};

use crate::error::Error;
use crate::families::lsystem::notation::{Extras, Notation};
use crate::families::lsystem::system::{Alphabet, Template};
use crate::tree::expression::Scope;

/// The settings that are needed to read an axiom and its rules.
pub struct Setup<'a> {
    pub notation: Notation,
    pub angle: f64,
    pub scope: Scope<'a>,
    pub ignore: &'a str,
}

/// The alphabet with its rules, the axiom, notes for the user, and the extra settings. An error has
/// the index of its line, or `None` in the axiom.
type Read = Result<(Alphabet, Vec<Template>, Vec<String>, Extras), (Option<usize>, Error)>;

impl Setup<'_> {
    pub fn read(&self, axiom: &str, lines: &[String]) -> Read {
        let mut reader = modules::Reader::new(self.notation, self.angle, self.scope);
        let axiom = match self.notation {
            Notation::Lparser => lparser::read(&mut reader, axiom, lines),
            _ => productions::read(&mut reader, axiom, lines, self.ignore),
        }?;
        let notes = Vec::from_iter(reader.note());
        Ok((reader.alphabet, axiom, notes, reader.extras))
    }
}
