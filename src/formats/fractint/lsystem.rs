//! An entry of a `.l` file: an `Angle` line, an `Axiom` line and rules, in any order.

use super::{Entry, Line};
use crate::error::Result;
use crate::families::lsystem::Notation;
use crate::scene::family::lsystem::Lsystem;

impl Entry<'_> {
    /// The entry as an L-system whose rules are known to parse.
    pub fn lsystem(&self) -> Result<Lsystem> {
        let mut angle = None;
        let mut axiom = None;
        let mut rules = Vec::new();
        for line in self.statements()? {
            if let Some(text) = after_keyword("angle", line.code) {
                angle = Some(degrees(line, text)?);
            } else if let Some(text) = after_keyword("axiom", line.code) {
                axiom = Some((line, text));
            } else {
                rules.push(line);
            }
        }
        let missing = |what: &str| self.header.error(format!("the entry has no {what} line"));
        let (axiom_line, axiom) = axiom.ok_or_else(|| missing("Axiom"))?;
        let lsystem = Lsystem {
            notation: Notation::Fractint,
            angle: angle.ok_or_else(|| missing("Angle"))?,
            axiom: axiom.into(),
            rules: rules.iter().map(|line| line.code.into()).collect(),
            suggested_depth: self.suggested_order(),
            ..Lsystem::default()
        };
        lsystem.source().parse().map_err(|mistake| match mistake.rule {
            Some(index) => rules[index].error(mistake.cause),
            None => axiom_line.error(crate::Error::from(mistake)),
        })?;
        Ok(lsystem)
    }

    /// The number in a comment such as "best order 3".
    fn suggested_order(&self) -> Option<u32> {
        [&self.header].into_iter().chain(&self.body).find_map(|line| {
            let comment = line.comment.to_lowercase();
            let mut words = comment.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty());
            words.find(|&word| word == "order")?;
            words.next()?.parse().ok()
        })
    }
}

/// What follows `keyword` and a space or `=`.
fn after_keyword<'a>(keyword: &str, code: &'a str) -> Option<&'a str> {
    let (word, rest) = code.split_at_checked(keyword.len())?;
    let value = rest.trim_start().strip_prefix('=').unwrap_or(rest).trim_start();
    let separated = rest.is_empty() || value.len() < rest.len();
    (word.eq_ignore_ascii_case(keyword) && separated).then_some(value)
}

/// `Angle n` means a turn of 360°/n, and a fraction of n is cut off.
fn degrees(line: &Line<'_>, text: &str) -> Result<f64> {
    let digits = text.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
    match digits.parse::<u8>() {
        Ok(parts @ 3..=50) => Ok(360.0 / f64::from(parts)),
        _ => Err(line.error(format!(
            "`Angle n` turns by 360/n degrees, and n must be from 3 to 50, not `{text}`"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::super::entries;
    use super::*;

    fn parse(body: &str) -> Result<Lsystem> {
        entries(&format!("name {{\n{body}\n}}")).unwrap()[0].lsystem()
    }

    #[test]
    fn the_loose_ways_of_writing_mean_the_same() {
        let system = |body| parse(body).unwrap().source().parse().unwrap();
        let clean = system("Angle 6\nAxiom FX\nF=F@IQ25F\nX=");
        let loose = "f = f@qi2\n\taxiom g\nANGLE=6.9\nX\naxiom=fx ; again\nF 5F";
        assert_eq!(system(loose), clean);
    }

    #[test]
    fn a_comment_may_suggest_the_order() {
        assert_eq!(parse("; Try order 13.\nangle 4\naxiom f").unwrap().suggested_depth, Some(13));
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        for (body, expected) in [
            ("angle 60\naxiom f", "line 2: `Angle n` turns by 360/n"),
            ("axiom f", "line 1: the entry has no Angle line"),
            ("angle 4\naxiom", "line 3: the axiom: it is empty"),
            ("angle 4\naxiom f\ns f=ff f", "line 4: at position 5: extra text"),
            ("angle 4\naxiom f\n\nf+f+f", "line 5: expected"),
            ("angle 4\naxiom f\nC=f", "line 4: `c` is a command"),
        ] {
            let message = parse(body).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
