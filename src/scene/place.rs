//! A place in a tree, as the user names it.

use std::fmt;

use crate::error::Result;
use crate::tree::Address;

/// The letters of an address before its tree is known.
pub const ANY_LETTER: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Address(Address),
    /// The double point, whose address changes with the tree.
    Contact,
}

impl Place {
    /// Reads `contact`, or an address with the letters of `alphabet`.
    pub fn parse(text: &str, alphabet: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("contact") {
            return Ok(Self::Contact);
        }
        Address::parse(text, alphabet).map(Self::Address)
    }

    /// Whether it is a tip rather than a branch.
    pub fn is_tip(&self) -> bool {
        match self {
            Self::Address(address) => address.is_tip(),
            Self::Contact => true,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Address(address) => address.fmt(f),
            Self::Contact => f.write_str("contact"),
        }
    }
}
