//! Addresses: the way from the trunk to a branch (`RLR`) or to a tip (`LR^3(LR)`).

use std::fmt;

use crate::error::{Error, Result, with_caret};

/// The most letters in an address, once its powers are written out.
pub const MAX_LETTERS: usize = 100_000;

/// A finite word, then a word that repeats for ever. Letters are ASCII capitals.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Address {
    /// The letters read once. The trunk's address has none.
    pub prefix: Vec<u8>,
    /// The letters that repeat: empty for a branch, and not for a tip.
    pub cycle: Vec<u8>,
}

impl Address {
    /// An address from its two words, written out letter by letter.
    pub fn new(prefix: &str, cycle: &str) -> Self {
        Self { prefix: prefix.into(), cycle: cycle.into() }
    }

    /// Reads `RLR`, `LR^3(LR)` or `LR³(LR)^∞`, in either case, with the letters of `alphabet`.
    /// Only the last bracket repeats for ever. An earlier one groups: `(LR)^2L^3(RL)`.
    pub fn parse(text: &str, alphabet: &str) -> Result<Self> {
        let mut reader = Reader { text, alphabet, chars: text.chars().collect(), at: 0 };
        let mut prefix = reader.word()?;
        let mut cycle = Vec::new();
        while cycle.is_empty() && reader.eat("(") {
            let group = reader.word()?;
            if reader.peek() != Some(')') {
                return Err(reader.unexpected(" or `)`"));
            } else if group.is_empty() {
                return Err(reader.error("the bracket is empty"));
            }
            reader.at += 1;
            if reader.eat("^inf") || reader.eat("^∞") || reader.eat("∞") || reader.peek().is_none()
            {
                cycle = group;
            } else {
                let count = reader.power()?;
                let rest = reader.word()?;
                if count.saturating_mul(group.len()).saturating_add(prefix.len() + rest.len())
                    > MAX_LETTERS
                {
                    return Err(
                        reader.error(&format!("an address has at most {MAX_LETTERS} letters"))
                    );
                }
                prefix.extend(group.repeat(count).into_iter().chain(rest));
            }
        }
        // The known letters of an address that goes on name the branch that they lead to.
        if cycle.is_empty() && !reader.eat("…") {
            reader.eat("...");
        }
        match reader.peek() {
            Some(_) if !cycle.is_empty() => {
                Err(reader.error("the bracket repeats for ever, so nothing can follow it"))
            }
            Some(_) => Err(reader.unexpected(" or `(`")),
            None => Ok(Self { prefix, cycle }),
        }
    }

    /// Whether this names a tip rather than a branch.
    pub fn is_tip(&self) -> bool {
        !self.cycle.is_empty()
    }

    /// The rest of a tip's address after its first `count` letters.
    pub(crate) fn after(&self, count: usize) -> Self {
        let mut cycle = self.cycle.clone();
        cycle.rotate_left(count.saturating_sub(self.prefix.len()) % self.cycle.len().max(1));
        Self { prefix: self.prefix.get(count..).unwrap_or_default().into(), cycle }
    }

    /// Every letter in order: without end for a tip.
    pub fn letters(&self) -> impl Iterator<Item = u8> + '_ {
        self.prefix.iter().chain(self.cycle.iter().cycle()).copied()
    }
}

impl fmt::Display for Address {
    /// Writes runs of three or more letters as powers.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |letters: &[u8]| -> String {
            (letters.chunk_by(|a, b| a == b))
                .map(|run| match run.len() {
                    ..3 => String::from_utf8_lossy(run).into_owned(),
                    n => format!("{}^{n}", char::from(run[0])),
                })
                .collect()
        };
        if self.is_tip() {
            write!(f, "{}({})", word(&self.prefix), word(&self.cycle))
        } else {
            f.write_str(&word(&self.prefix))
        }
    }
}

struct Reader<'a> {
    text: &'a str,
    alphabet: &'a str,
    chars: Vec<char>,
    at: usize,
}

impl Reader<'_> {
    fn peek(&mut self) -> Option<char> {
        while self.chars.get(self.at).is_some_and(|c| c.is_whitespace()) {
            self.at += 1;
        }
        self.chars.get(self.at).copied()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek();
        let token: Vec<char> = token.chars().collect();
        let found = self.chars[self.at..].starts_with(&token);
        if found {
            self.at += token.len();
        }
        found
    }

    fn word(&mut self) -> Result<Vec<u8>> {
        let mut word = Vec::new();
        while let Some(letter) = self.peek().map(|c| c.to_ascii_uppercase()) {
            if !self.alphabet.contains(letter) {
                break;
            }
            self.at += 1;
            let count = self.power()?;
            if count > MAX_LETTERS - word.len() {
                self.at -= 1;
                return Err(self.error(&format!("an address has at most {MAX_LETTERS} letters")));
            }
            word.extend(std::iter::repeat_n(letter as u8, count));
        }
        Ok(word)
    }

    fn power(&mut self) -> Result<usize> {
        let caret = self.eat("^");
        let digits = if caret { "0123456789" } else { "⁰¹²³⁴⁵⁶⁷⁸⁹" };
        let mut power = None;
        while let Some(digit) = self.peek().and_then(|c| digits.chars().position(|d| d == c)) {
            power = Some(power.unwrap_or(0usize).saturating_mul(10).saturating_add(digit));
            self.at += 1;
        }
        match power {
            None if caret => {
                Err(self.error("expected a count; put what repeats for ever in brackets"))
            }
            power => Ok(power.unwrap_or(1)),
        }
    }

    fn unexpected(&self, or_else: &str) -> Error {
        self.error(&format!("expected one of the letters {}{or_else}", self.alphabet))
    }

    fn error(&self, message: &str) -> Error {
        Error::invalid(format!("bad address {}", with_caret(message, self.text, self.at)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_reads_the_same() {
        for text in ["LR^3(LR)", "lrrr(lr)^inf", "L R³ (LR)^∞"] {
            let address = Address::parse(text, "LR").unwrap();
            assert_eq!(address, Address::new("LRRR", "LR"));
            assert_eq!(address.to_string(), "LR^3(LR)");
        }
    }

    #[test]
    fn a_mistake_is_reported_with_its_position() {
        for (text, position) in [("LRX", 3), ("L(R", 4), ("L()", 3), ("L^", 3), ("L^999999", 8)] {
            let message = Address::parse(text, "LR").unwrap_err().to_string();
            assert!(message.contains(&format!("position {position}:")), "{text}: {message}");
        }
    }
}
