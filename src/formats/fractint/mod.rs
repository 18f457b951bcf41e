//! Fractint's `.l` and `.ifs` files: lists of `name { ... }` entries, with comments after `;`.
//!
//! The file is first cut into entries, and each is parsed only when it is asked for, so that a
//! broken one never loses the others.

mod ifs;
mod lsystem;
mod map;
mod weights;

use std::collections::HashMap;
use std::fmt::Display;

use crate::error::{Error, Result};
pub use ifs::in_fractint_style;

/// Fractint compares only this many characters of a name.
const NAME_LENGTH: usize = 18;
/// The most entries in a file.
const MAX_ENTRIES: usize = 100_000;

/// One entry of a file, not yet parsed.
#[derive(Clone, Debug)]
pub struct Entry<'a> {
    pub name: &'a str,
    /// 1 for the first entry of this name, 2 for the next.
    pub occurrence: usize,
    /// The line with the opening brace.
    header: Line<'a>,
    body: Vec<Line<'a>>,
    three_d: bool,
    /// Why it has no end, if it has none.
    unclosed: Option<String>,
}

#[derive(Clone, Copy, Debug)]
struct Line<'a> {
    /// Counted from 1.
    number: usize,
    /// What stands before the comment, trimmed.
    code: &'a str,
    comment: &'a str,
}

impl Line<'_> {
    fn error(&self, message: impl Display) -> Error {
        Error::invalid(format!("line {}: {message}", self.number))
    }
}

/// The text before Ctrl-Z, with which DOS ends a file. What follows it is padding.
pub fn before_ctrl_z(text: &str) -> &str {
    text.split_once('\x1A').map_or(text, |(before, _)| before)
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    before_ctrl_z(text).lines().zip(1..).map(|(line, number)| {
        let (code, comment) = line.split_once(';').unwrap_or((line, ""));
        Line { number, code: code.trim(), comment: comment.trim_matches([';', ' ', '\t']) }
    })
}

/// The entries of a file, without the blocks of free text and those meant for `.par` files.
pub fn entries(text: &str) -> Result<Vec<Entry<'_>>> {
    let mut entries: Vec<Entry<'_>> = Vec::new();
    // A name that stands alone on its line, in case the brace is on the next.
    let mut lone_name = "";
    for mut line in lines(text) {
        let count = entries.len();
        let open = entries.last_mut().filter(|entry| entry.unclosed.is_some());
        if let Some((title, rest)) = line.code.split_once('{') {
            if count == MAX_ENTRIES {
                return Err(line.error(format!("a file may have at most {MAX_ENTRIES} entries")));
            }
            // One entry may end on the line where the next begins.
            let (last_words, title) =
                title.split_once('}').map_or((None, title), |(a, b)| (Some(a), b));
            if let Some(entry) = open {
                entry.body.extend(last_words.map(|code| Line { code: code.trim(), ..line }));
                let cause = || format!("line {} has a second `{{` before the `}}`", line.number);
                entry.unclosed = last_words.is_none().then(cause);
            }
            let title = if title.is_empty() { lone_name } else { title.trim() };
            let closed = rest.split_once('}').map(|(inside, _)| inside);
            let header = Line { code: closed.unwrap_or(rest).trim(), ..line };
            lone_name = "";
            entries.push(Entry {
                name: title
                    .split(|c: char| c.is_whitespace() || "([".contains(c))
                    .next()
                    .unwrap_or(""),
                occurrence: 1,
                header,
                body: Vec::new(),
                three_d: [title, rest].iter().any(|text| text.to_lowercase().contains("(3d)")),
                unclosed: closed.is_none().then(|| "the file ends before the `}`".into()),
            });
        } else if let Some(entry) = open {
            if let Some((inside, _)) = line.code.split_once('}') {
                line.code = inside.trim();
                entry.unclosed = None;
            }
            entry.body.push(line);
        } else if !line.code.is_empty() {
            let words = line.code.split_whitespace().filter(|word| !word.starts_with('('));
            lone_name = if words.count() == 1 && !line.code.contains('}') { line.code } else { "" };
        }
    }
    let mut seen = HashMap::new();
    entries.retain_mut(|entry| {
        let name = entry.name.to_lowercase();
        let text = name.is_empty() || name == "comment";
        let embedded = name.starts_with("lsys:") || name.starts_with("ifs:");
        entry.occurrence = *seen.entry(name).and_modify(|count| *count += 1).or_insert(1);
        !text && !embedded
    });
    Ok(entries)
}

/// The one entry of an old `.ifs` file, which has no name or braces.
pub fn headerless<'a>(name: &'a str, text: &'a str) -> Entry<'a> {
    let header = Line { number: 1, code: "", comment: "" };
    Entry {
        name,
        occurrence: 1,
        header,
        body: lines(text).collect(),
        three_d: false,
        unclosed: None,
    }
}

/// The entry that `wanted` selects: a name in any case, or `name#2` for the second of that name.
pub fn find<'e, 'a>(entries: &'e [Entry<'a>], wanted: &str) -> Result<&'e Entry<'a>> {
    let lower = wanted.trim().to_lowercase();
    let short = |name: &str| name.to_lowercase().chars().take(NAME_LENGTH).collect::<String>();
    let found = (entries.iter().find(|entry| entry.selector().to_lowercase() == lower))
        .or_else(|| entries.iter().find(|entry| short(entry.name) == short(&lower)));
    found.ok_or_else(|| {
        let likeness = |entry: &Entry<'_>| strsim::jaro_winkler(&short(&lower), &short(entry.name));
        let mut ranked: Vec<_> = entries.iter().map(|entry| (likeness(entry), entry)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let nearest: Vec<_> = ranked.iter().take(3).map(|(_, entry)| entry.selector()).collect();
        let nearest = nearest.join(", ");
        Error::invalid(format!("no entry is called `{wanted}`; the nearest names are {nearest}"))
    })
}

impl Entry<'_> {
    /// What selects this entry and no other.
    pub fn selector(&self) -> String {
        match self.occurrence {
            1 => self.name.into(),
            n => format!("{}#{n}", self.name),
        }
    }

    /// The comment beside its name.
    pub fn description(&self) -> &str {
        self.header.comment
    }

    /// The lines that say something, if the entry is whole.
    fn statements(&self) -> Result<impl Iterator<Item = &Line<'_>>> {
        match &self.unclosed {
            Some(cause) => Err(self.header.error(format!("the entry is not closed: {cause}"))),
            None => Ok(self.body.iter().filter(|line| !line.code.is_empty())),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    const FILE: &str = "{ free text\n}\ncomment {\n}\nlsys:par {\n}\n\
        Kites&Darts { ; a } in a comment\n angle 4\n axiom f\n}\n\
        Lost {\n angle 6\nNext(3D) {\n}\nstray words here\nBelow\n{\n}\nkites&darts {\n";

    #[test]
    fn a_broken_entry_loses_no_other() {
        let entries = entries(FILE).unwrap();
        let names: Vec<_> = entries.iter().map(Entry::selector).collect();
        assert_eq!(names, ["Kites&Darts", "Lost", "Next", "Below", "kites&darts#2"]);
        assert!(entries[0].lsystem().is_ok());
        let message = entries[1].lsystem().unwrap_err().to_string();
        assert!(message.starts_with("line 11:") && message.contains("line 13"), "{message}");
        assert!(entries[4].lsystem().unwrap_err().to_string().contains("the file ends"));
    }

    #[test]
    fn names_match_in_any_case_and_a_miss_gets_the_nearest() {
        let entries = entries(FILE).unwrap();
        assert_eq!(find(&entries, "KITES&DARTS").unwrap().occurrence, 1);
        assert_eq!(find(&entries, "Kites&Darts#2").unwrap().occurrence, 2);
        assert!(find(&entries, "belwo").unwrap_err().to_string().contains("names are Below,"));
    }

    proptest! {
        #![proptest_config(cases(256, 6))]

        #[test]
        fn no_text_hides_the_entry_after_it(
            noise in r"(angle |axiom |order |\(3d\)|[-{};\n\n =fgx@iq.0-9\[\]é+]){0,80}"
        ) {
            let text = format!("{noise}\nwhole {{\nangle 4\naxiom f\n}}");
            let entries = entries(&text).unwrap();
            prop_assert!(find(&entries, "whole").unwrap().lsystem().is_ok());
            for entry in &entries {
                for error in [entry.lsystem().err(), entry.ifs().err()].into_iter().flatten() {
                    prop_assert!(error.to_string().starts_with("line "), "{}", error);
                }
            }
        }
    }
}
