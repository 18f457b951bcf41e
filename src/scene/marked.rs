//! A marked address, as a scene has it.

use std::fmt;

use super::place::{ANY_LETTER, Place};
use crate::error::{Error, Result};
use crate::tree::Address;

const MAX_MARKS: usize = 200;

const MAX_TEXT: usize = 200;

/// A place to mark, and the text to show instead of its address.
#[derive(Clone, Debug, PartialEq)]
pub struct Marked {
    pub place: Place,
    pub text: Option<String>,
}

impl Marked {
    /// Reads `ADDRESS` or `ADDRESS=TEXT` from each line, or `none`.
    pub fn parse_lines(text: &str) -> Result<Vec<Self>> {
        let parse = |line: &str| {
            let (address, text) =
                line.split_once('=').map_or((line, None), |(a, b)| (a, Some(b.trim())));
            if text.is_some_and(|text| text.chars().count() > MAX_TEXT) {
                return Err(Error::invalid(format!("a label has at most {MAX_TEXT} characters")));
            }
            Ok(Self { place: Place::parse(address, ANY_LETTER)?, text: text.map(String::from) })
        };
        let lines: Vec<&str> =
            text.lines().map(str::trim).filter(|line| !["", "none"].contains(line)).collect();
        if lines.len() > MAX_MARKS {
            return Err(Error::invalid(format!("a scene has at most {MAX_MARKS} marks")));
        }
        lines.into_iter().map(parse).collect()
    }
}

impl fmt::Display for Marked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.text {
            Some(text) => write!(f, "{}={text}", self.place),
            // An empty line would be no mark.
            None if self.place == Place::Address(Address::default()) => f.write_str("=trunk"),
            None => self.place.fmt(f),
        }
    }
}
