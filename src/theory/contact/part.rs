//! One of the two parts of a tree that meet, named as far as it is known.

use std::fmt;

use glam::{DAffine3, DVec3};

use crate::error::Result;
use crate::families::Fork;
use crate::theory::tips;
use crate::tree::Address;

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Tip(Address),
    /// A tip whose address begins with these letters.
    TipBeyond(Vec<u8>),
    /// The point at the fraction `along` of the branch with these letters.
    Branch {
        letters: Vec<u8>,
        along: f64,
    },
}

impl Part {
    /// An address of the point, or of a tip as near to it as is known. A point within a branch has none.
    pub fn address(&self) -> Option<Address> {
        match self {
            Self::Tip(address) => Some(address.clone()),
            Self::TipBeyond(letters) => {
                Some(Address { prefix: letters.clone(), cycle: letters.get(..1)?.into() })
            }
            Self::Branch { letters, along } => {
                (*along == 1.0).then(|| Address { prefix: letters.clone(), cycle: Vec::new() })
            }
        }
    }

    /// Where it lies in the tree of `fork`, in world units.
    pub fn point(&self, fork: &Fork) -> Result<DVec3> {
        let rules = fork.rules(2.0);
        let Self::Branch { letters, along } = self else {
            return tips::point(&rules, &self.address().unwrap_or_default());
        };
        let maps = fork.maps();
        let maps = letters.iter().filter_map(|letter| maps.iter().find(|map| map.1 == *letter));
        let branch = maps.fold(rules.root, |frame: DAffine3, map| frame * map.0);
        Ok(branch.transform_point3(DVec3::Y * *along))
    }

    /// A tip whose first letters are known, with its period if it has one, and otherwise with as many
    /// letters as a person would read.
    pub fn shortened(self) -> Self {
        /// A period counts if it holds over the last three quarters of the letters, and comes this often in all.
        const MIN_REPEATS: usize = 8;
        const SHOWN_LETTERS: usize = 48;
        let Self::TipBeyond(letters) = self else { return self };
        let (prefix, tail) = letters.split_at(letters.len() / 4);
        let repeats = |&period: &usize| tail[period..] == tail[..tail.len() - period];
        match (1..=letters.len() / MIN_REPEATS).find(repeats) {
            Some(period) => Self::Tip(tips::shortest(Address {
                prefix: prefix.into(),
                cycle: tail[..period].into(),
            })),
            None => Self::TipBeyond(letters[..letters.len().min(SHOWN_LETTERS)].into()),
        }
    }

    /// What it is, in words: `tip L^3(RL)`, `branch LR`, `end of branch LR` or `trunk`.
    pub fn description(&self) -> String {
        let Self::Branch { letters, along } = self else { return format!("tip {self}") };
        let end = if *along == 1.0 { "end of " } else { "" };
        if letters.is_empty() { format!("{end}trunk") } else { format!("{end}branch {self}") }
    }
}

impl fmt::Display for Part {
    /// Its address, which ends in `…` if it goes on.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |letters: &Vec<u8>| Address { prefix: letters.clone(), cycle: Vec::new() };
        match self {
            Self::Tip(address) => address.fmt(f),
            Self::TipBeyond(letters) => write!(f, "{}…", word(letters)),
            Self::Branch { letters, .. } => word(letters).fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_period_is_named_only_if_it_lasts() {
        let name = |letters: String| Part::TipBeyond(letters.into()).shortened().to_string();
        assert_eq!(name(format!("RRRR{}", "LLR".repeat(100))), "R^3(RLL)");
        let broken = name(format!("{}R{}", "LR".repeat(100), "LR".repeat(50)));
        assert_eq!(broken, "LR".repeat(24) + "…");
    }
}
