//! The extension of a file's name, which systems write in either case.

use std::path::Path;

/// Whether `path` ends in one of `extensions`, which are given without their dots.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|e| found.eq_ignore_ascii_case(e)))
}
