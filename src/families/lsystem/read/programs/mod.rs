//! Recognises other programs' files by their contents, and splits them into rules and settings.

mod cpfg;
mod folder;
mod lparser;
mod lsys;
mod preprocessor;
mod view;

pub use folder::{Folder, NoFolder};

use super::block::Block;
use super::items::{MAX_BYTES, check_length};
use super::numbers::words;
use crate::error::{Error, Result};
use crate::families::lsystem::notation::Notation;

/// A program whose files are not in the book's layout.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Program {
    Cpfg,
    Lsys,
    Lparser,
    /// A program whose files are source code: its name, its language, and the number of a line that
    /// identifies it.
    Code(&'static str, &'static str, usize),
}

impl Program {
    /// The program that `text` was written for, if it is known.
    pub fn of(text: &str) -> Option<Self> {
        let text = &text[..text.floor_char_boundary(MAX_BYTES)];
        if lparser::is_known(text) {
            return Some(Self::Lparser);
        }
        let lines = preprocessor::lines(text).unwrap_or_default();
        let find = |test: &dyn Fn(&str) -> bool| {
            lines.iter().find(|item| test(item.text.trim())).map(|item| item.line)
        };
        let has = |label: &str| {
            find(&|line| {
                line.split_once(':').is_some_and(|(key, _)| key.trim().eq_ignore_ascii_case(label))
            })
        };
        let produces = |line: &str| {
            let mut statements = line.split(['{', ':', ';', ')']);
            !line.starts_with('#')
                && statements.any(|s| {
                    matches!(
                        words(s.trim().trim_start_matches("else ")).next(),
                        Some("produce" | "nproduce")
                    )
                })
        };
        let (header, produce) = (find(&|line| line.contains("<lpfgall.h>")), find(&produces));
        let is_cpp =
            find(&|line| produces(line) && line.contains(';') && !line.contains(";(")).is_some();
        let section =
            find(&|line| line == "production:").filter(|_| has("derivation length").is_some());
        match (header, section, produce.filter(|_| has("axiom").is_some())) {
            (Some(line), ..) => Some(Self::Code("lpfg", "C++", line)),
            (_, None, Some(line)) if is_cpp => Some(Self::Code("lpfg", "C++", line)),
            (.., Some(line)) | (_, Some(line), _) => Some(Self::Code("L-Py", "Python", line)),
            _ if has("lsystem").is_some()
                && has("axiom").is_some()
                && find(&cpfg::is_own).is_some() =>
            {
                Some(Self::Cpfg)
            }
            _ => lsys::is_known(&lines).then_some(Self::Lsys),
        }
    }

    /// The rules and settings of `text`, which lies in `folder`.
    pub fn read(self, text: &str, folder: &dyn Folder) -> Result<Block> {
        let read = |notation, read: &dyn Fn() -> Result<Block>| {
            check_length(text).and_then(|()| read()).map(|block| Block { notation, ..block })
        };
        match self {
            Self::Cpfg => read(Notation::Cpfg, &|| cpfg::read(text, folder)),
            Self::Lsys => read(Notation::Lsys, &|| lsys::read(text)),
            Self::Lparser => read(Notation::Lparser, &|| lparser::read(text)),
            Self::Code(name, language, line) => Err(Error::invalid(format!(
                "line {line}: this is a program for {name}, in {language}, and ramula does not run programs"
            ))),
        }
    }
}
