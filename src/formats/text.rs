//! Reading text files, with any line ends.
//!
//! Text is UTF-8, unless a byte-order mark says UTF-16. A byte that is not valid becomes U+FFFD and
//! leaves the ASCII around it intact, so a file in an 8-bit code page loses only its accents and signs.

use std::io::Read;
use std::path::Path;

use encoding_rs::UTF_8;

use super::storage;
use crate::error::{Error, Result};

/// The largest text file, in bytes. An exported table of two million branches takes 300 MB.
pub const MAX_BYTES: u64 = 512 << 20;

/// The text of the file at `path`.
pub fn read(path: &Path) -> Result<String> {
    read_from(storage::open(path).map_err(Error::reading(path))?, path)
}

/// The text in `source`, which messages call `path`.
pub fn read_from(source: impl Read, path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    source.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(Error::reading(path))?;
    if bytes.len() as u64 > MAX_BYTES {
        let limit = MAX_BYTES >> 20;
        return Err(Error::file(path, format!("a text file may be at most {limit} MiB")));
    }
    let (text, ..) = UTF_8.decode(&bytes);
    // Old systems pad a file to a whole block.
    let text = text.trim_end_matches('\0');
    if text.contains('\0') {
        let message = "it holds zero bytes, so it is not a text file, or is UTF-16 without a \
                       byte-order mark; save it as UTF-8";
        return Err(Error::file(path, message));
    }
    let mut text = text.to_owned();
    // Files joined end to end keep their byte-order marks, and a careless conversion doubles the CR.
    for (old, new) in [("\u{FEFF}", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")] {
        if text.contains(old) {
            text = text.replace(old, new);
        }
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "Café {\n\tangle 6\n}\n";

    fn decode(bytes: &[u8]) -> Result<String> {
        read_from(bytes, Path::new("a.l"))
    }

    fn wide(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    }

    #[test]
    fn marked_unicode_and_any_line_ends_read_as_the_clean_text() {
        let marked = format!("\u{FEFF}{CLEAN}");
        let files = [
            marked.clone().into_bytes(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            CLEAN.replace('\n', "\r\n").into_bytes(),
            CLEAN.replace('\n', "\r").into_bytes(),
            [CLEAN.as_bytes(), b"\0\0\0"].concat(),
        ];
        for bytes in files {
            assert_eq!(decode(&bytes).unwrap(), CLEAN, "{bytes:?}");
        }
    }

    #[test]
    fn a_code_page_keeps_all_its_ascii() {
        assert_eq!(decode(b"Caf\xE9{\xF0\r\n}").unwrap(), "Caf\u{FFFD}{\u{FFFD}\n}");
    }

    #[test]
    fn unmarked_utf_16_is_refused_with_its_cause() {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let message = decode(&wide(CLEAN, order)).unwrap_err().to_string();
            assert!(message.contains("UTF-16 without a byte-order mark"), "{message}");
        }
    }

    #[test]
    fn binary_and_oversized_files_are_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, b"PK\x03\x04\0\0\0\0 and so on, for a while").unwrap();
        assert!(read(file.path()).unwrap_err().to_string().contains("not a text file"));
        file.as_file().set_len(MAX_BYTES + 1).unwrap();
        assert!(read(file.path()).unwrap_err().to_string().contains("512 MiB"));
    }
}
