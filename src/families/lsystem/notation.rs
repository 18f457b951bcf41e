//! The notations, and the settings that each program has besides an axiom and its rules.

use serde::{Deserialize, Serialize};

use crate::tree::expression::Formula;

/// Whose turtle reads the rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Notation {
    /// The Algorithmic Beauty of Plants: the turtle starts upwards, and `f` moves without drawing.
    #[default]
    Book,
    /// Fractint: the turtle starts east, case does not matter, and `G` moves without drawing.
    Fractint,
    /// cpfg, from the University of Calgary.
    Cpfg,
    /// Jonathan Leech's lsys.
    Lsys,
    /// Laurens Lapré's Lparser.
    Lparser,
}

impl Notation {
    /// Its name in messages.
    pub fn name(self) -> &'static str {
        ["the book", "Fractint", "cpfg", "lsys", "Lparser"][self as usize]
    }

    /// Whether its rules stand one to a line, since `;` is a symbol or ends a statement.
    pub fn is_in_lines(self) -> bool {
        !matches!(self, Self::Book | Self::Fractint)
    }
}

/// When a rule applies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Growth,
    /// After each rewrite. Its results stay in the string.
    Decomposition,
    /// Only for drawing.
    Homomorphism,
}

/// When a block of statements runs.
#[derive(Clone, Copy)]
pub enum Moment {
    Start,
    StartEach,
    EndEach,
    End,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    /// Sets the variable with this index.
    Assign(usize, Formula),
    If(Formula, Vec<Statement>, Vec<Statement>),
    While(Formula, Vec<Statement>),
}

impl Statement {
    /// Whether it uses a random number.
    pub fn uses_randomness(&self) -> bool {
        let any = |block: &[Self]| block.iter().any(Self::uses_randomness);
        match self {
            Self::Assign(_, value) => value.draws > 0,
            Self::If(test, then, otherwise) => test.draws > 0 || any(then) || any(otherwise),
            Self::While(test, body) => test.draws > 0 || any(body),
        }
    }
}

/// What the widths in the rules are measured in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Widths {
    /// Only their ratios count.
    #[default]
    Relative,
    World,
    /// The pixels of a small window that the plant fills.
    Pixels,
    /// The length of the step that is drawn.
    Steps,
}

/// The settings of a program's L-system, besides its axiom and its rules.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extras {
    /// For each [`Stage`], how many times its rules apply to their own results.
    pub recursions: [u32; 3],
    /// The statements for each [`Moment`].
    pub blocks: [Vec<Statement>; 4],
    /// The values of the global variables once the axiom has been evaluated.
    pub globals: Vec<f64>,
    pub widths: Widths,
    pub first_width: Option<f64>,
    pub first_colour: u8,
}
