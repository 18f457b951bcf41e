//! The one error type. Every message names the cause and the place.

use std::path::{Path, PathBuf};

/// A result whose failure is an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why something could not be done.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value, or a combination of values, that defines no tree or picture.
    #[error("{0}")]
    Invalid(String),
    /// A file whose contents cannot be used.
    #[error("{}: {message}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong, and on which line.
        message: String,
    },
    /// A file or stream that cannot be read or written.
    #[error("cannot {action} {}: {source}", path.display())]
    Io {
        /// "read" or "write".
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: std::io::Error,
    },
    /// The machine lacks something, or a part of it failed: the adapter, the display, a program.
    #[error("{0}")]
    System(String),
}

impl Error {
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(message.into())
    }

    pub(crate) fn file(path: &Path, message: impl ToString) -> Self {
        let mut message = message.to_string();
        // Decoding leaves this character for each byte that is not UTF-8.
        if message.contains(char::REPLACEMENT_CHARACTER) {
            message += "\nThe file is not in UTF-8; save it in that encoding";
        }
        Self::File { path: path.into(), message }
    }

    /// For `map_err` on a failed read of `path`.
    pub(crate) fn reading(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |source| Self::Io { action: "read", path: path.into(), source }
    }

    /// For `map_err` on a failed write to `path`.
    pub(crate) fn writing(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |source| Self::Io { action: "write", path: path.into(), source }
    }
}

/// A clause such as "; did you mean `theta`?", or nothing if no known name is close.
pub(crate) fn suggestion<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let unknown = unknown.to_lowercase();
    known
        .into_iter()
        .map(|name| (strsim::jaro_winkler(&unknown, &name.to_lowercase()), name))
        .filter(|(likeness, _)| *likeness > 0.78)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(String::new(), |(_, name)| format!("; did you mean `{name}`?"))
}

/// `message`, then `text` with a caret under the character at index `column`.
pub(crate) fn with_caret(message: &str, text: &str, column: usize) -> String {
    const CONTEXT: usize = 40;
    let skipped = column.saturating_sub(CONTEXT);
    let shown: String = (text.chars().skip(skipped).take(2 * CONTEXT))
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    let indent = " ".repeat(column - skipped);
    format!("at position {}: {message}\n  {shown}\n  {indent}^", column + 1)
}
