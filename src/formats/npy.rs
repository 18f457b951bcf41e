//! NumPy's `.npy` format, version 1.0: a short text header, then the values row by row.

use std::io::{self, Write};
use std::path::PathBuf;

use super::atomic::AtomicFile;
use crate::{Error, Result};

const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// The values start at a multiple of this, so that the file can be mapped into memory.
const ALIGNMENT: usize = 64;

/// Writes a float32 array of shape (height, width) that arrives as bands of rows, top row first.
/// If they end early, no file is left.
pub fn write_bands(
    mut file: AtomicFile,
    [width, height]: [u32; 2],
    bands: impl IntoIterator<Item = Vec<f32>>,
) -> Result<PathBuf> {
    let encode = || {
        file.write_all(&header(width, height))?;
        let mut written = 0;
        for band in bands {
            for row in band.chunks(width as usize) {
                let bytes: Vec<[u8; 4]> = row.iter().map(|value| value.to_le_bytes()).collect();
                file.write_all(bytes.as_flattened())?;
            }
            written += band.len() as u64;
        }
        let whole = written == u64::from(width) * u64::from(height);
        if whole { Ok(()) } else { Err(io::Error::other("the rows do not fill the array")) }
    };
    encode().map_err(Error::writing(file.path()))?;
    file.commit()
}

fn header(width: u32, height: u32) -> Vec<u8> {
    let text =
        format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({height}, {width}), }}");
    let prefix = MAGIC.len() + size_of::<u16>();
    let length = (prefix + text.len() + 1).next_multiple_of(ALIGNMENT) - prefix;
    let padded = format!("{text:<0$}\n", length - 1);
    [MAGIC, &(length as u16).to_le_bytes(), padded.as_bytes()].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_layout_is_the_one_numpy_specifies() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("density.npy");
        let bands = [vec![1.0, 0.0, 0.0], vec![0.0, 0.0, -2.0]];
        write_bands(AtomicFile::create(&path).unwrap(), [3, 2], bands).unwrap();
        let bytes = std::fs::read(path).unwrap();
        let (header, values) = bytes.split_at(128);
        assert_eq!(header[..10], *b"\x93NUMPY\x01\x00\x76\x00");
        assert!(String::from_utf8_lossy(header).contains("'shape': (2, 3)"));
        assert_eq!(header.last(), Some(&b'\n'));
        assert_eq!((&values[..4], &values[20..]), (&[0, 0, 0x80, 0x3f][..], &[0, 0, 0, 0xc0][..]));
    }
}
