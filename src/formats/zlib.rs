//! Whole zlib streams in memory.

use std::io;

use zlib_rs::{
    DeflateConfig, Inflate, InflateFlush, ReturnCode, Status, compress_bound, compress_slice,
};

/// The largest window that a stream can use is 2¹⁵ bytes.
const WINDOW_BITS: u8 = 15;

/// Compresses `bytes` at a `level` from 1 (fastest) to 9 (smallest).
pub fn compress(bytes: &[u8], level: i32) -> io::Result<Vec<u8>> {
    let mut packed = vec![0; compress_bound(bytes.len())];
    let (written, code) = compress_slice(&mut packed, bytes, DeflateConfig::new(level));
    if code != ReturnCode::Ok {
        return Err(io::Error::other(format!("compression failed: {code:?}")));
    }
    let length = written.len();
    packed.truncate(length);
    Ok(packed)
}

/// The bytes in a stream, or `None` if it is damaged, is cut short, or holds more than `limit`.
pub fn decompress(packed: &[u8], limit: usize) -> Option<Vec<u8>> {
    let mut stream = Inflate::new(true, WINDOW_BITS);
    let (mut bytes, mut block) = (Vec::new(), vec![0; 1 << 16]);
    loop {
        let rest = &packed[stream.total_in() as usize..];
        let status = stream.decompress(rest, &mut block, InflateFlush::NoFlush).ok()?;
        let length = stream.total_out() as usize;
        if length > limit {
            return None;
        }
        bytes.extend_from_slice(&block[..length - bytes.len()]);
        match status {
            Status::Ok => {}
            Status::StreamEnd => return Some(bytes),
            Status::BufError => return None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_reads_back_only_if_it_is_whole_and_within_the_limit() {
        let bytes: Vec<u8> = (0..50_000u32).flat_map(u32::to_le_bytes).collect();
        let packed = compress(&bytes, 2).unwrap();
        assert_eq!(decompress(&packed, bytes.len() - 1), None);
        assert_eq!(decompress(&packed[..packed.len() - 1], bytes.len()), None);
        assert!(decompress(&packed, bytes.len()) == Some(bytes));
    }
}
