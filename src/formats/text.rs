//! Text files as people have them: any common encoding in, UTF-8 with `\n` line ends out.
//!
//! A byte-order mark decides the encoding. Without one, a zero in every other byte means UTF-16,
//! valid UTF-8 is taken as such, and anything else is an 8-bit code page. Those all agree on ASCII,
//! which is all that our formats give meaning to, so they are read as Windows-1252.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::storage;
use crate::error::{Error, Result};

/// The largest text file, in bytes. An exported table of two million branches takes 300 MB.
pub const MAX_BYTES: u64 = 512 << 20;

/// DOS ends a text file with Ctrl-Z, and what follows it is padding.
const END_OF_FILE: u8 = 0x1A;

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
    let text = decode(&bytes);
    if text.contains('\0') {
        return Err(Error::file(path, "this is not a text file: it holds zero bytes"));
    }
    Ok(text)
}

fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.split(char::from(END_OF_FILE)).next().unwrap_or_default();
    // Files joined end to end keep their marks, and a careless conversion doubles the CR.
    let changes = [("\u{FEFF}", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")];
    let changed = |text: String, (old, new): (&str, &str)| {
        if text.contains(old) { text.replace(old, new) } else { text }
    };
    changes.into_iter().fold(text.to_owned(), changed)
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let text = bytes.split(|&byte| byte == END_OF_FILE).next().unwrap_or_default();
    let mostly_zero = |first: usize| {
        let zeros = text.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        4 * zeros > text.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(text).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "Café {\n\tangle 6\n}\n";

    #[test]
    fn every_encoding_reads_as_the_clean_text() {
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        let marked = format!("\u{FEFF}{CLEAN}");
        let files = [
            marked.clone().into_bytes(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(CLEAN, u16::to_le_bytes),
            wide(CLEAN, u16::to_be_bytes),
            b"Caf\xE9 {\r\n\tangle 6\r\n}\r\n".to_vec(),
            CLEAN.replace('\n', "\r").into_bytes(),
            [CLEAN.as_bytes(), b"\x1A\0\0\xFF padding"].concat(),
        ];
        for bytes in files {
            assert_eq!(decode(&bytes), CLEAN, "{bytes:?}");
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
