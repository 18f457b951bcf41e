//! A picture's rows as one zlib stream, compressed on every core.
//!
//! The rows are cut into pieces, which are deflated apart and joined, as pigz does. Each piece ends
//! on a whole byte, and may refer to the rows before it. The bytes do not depend on the cores.

use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::{Deflate, DeflateConfig, DeflateError, DeflateFlush};

/// Smaller pieces share the work more evenly, and each costs some bytes.
const PIECE_BYTES: usize = 1 << 20;
/// How far back deflate can refer.
const WINDOW_BITS: i32 = 15;
const WINDOW_BYTES: usize = 1 << WINDOW_BITS;
/// It names deflate with that window.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x5e];
/// An empty block that is marked as the last.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];
/// The byte before each row. Flat ground and fine twigs in few colours pack better unfiltered.
const NO_FILTER: [u8; 1] = [0];

/// The stream of a picture whose rows arrive in bands.
pub struct Rows {
    row_bytes: usize,
    level: i32,
    /// The rows that have been compressed, and the Adler-32 checksum of them all.
    done: usize,
    checksum: u32,
    height: usize,
    /// The first row if it is of one colour, and a piece of only such rows. Most pictures have wide margins of them.
    first: Vec<u8>,
    ground: OnceLock<Result<Piece, DeflateError>>,
}

/// Some rows, deflated.
#[derive(Clone)]
struct Piece {
    bytes: Vec<u8>,
    rows: usize,
    checksum: u32,
}

impl Rows {
    /// `level` is zlib's, from 1 to 9.
    pub fn new(row_bytes: usize, height: usize, level: i32) -> Self {
        Self {
            row_bytes,
            level,
            done: 0,
            checksum: 1,
            height,
            first: Vec::new(),
            ground: OnceLock::new(),
        }
    }

    pub fn is_complete(&self) -> bool {
        self.done == self.height
    }

    /// The next parts of the stream, which hold the rows of `band`. The picture's last row ends it.
    pub fn compress(&mut self, band: &[u8]) -> io::Result<Vec<Vec<u8>>> {
        let rows: Vec<&[u8]> = band.chunks(self.row_bytes).collect();
        if !band.len().is_multiple_of(self.row_bytes) || self.done + rows.len() > self.height {
            return Err(io::Error::other("the pixels do not fit the picture's size"));
        }
        if self.done == 0 {
            // No pixel has over 8 bytes.
            let is_plain = |row: &&&[u8]| row.iter().eq(row.iter().take(8).cycle().take(row.len()));
            self.first = rows.first().filter(is_plain).map_or(Vec::new(), |row| row.to_vec());
        }
        let first = &self.first[..];
        let step = PIECE_BYTES.div_ceil(self.row_bytes);
        let pieces = on_every_core(rows.len().div_ceil(step), |index| {
            let (before, rest) = rows.split_at(index * step);
            let rows = &rest[..step.min(rest.len())];
            if rows.len() == step && rows.iter().all(|row| *row == first) {
                self.ground.get_or_init(|| deflate(&[], rows, self.level)).clone()
            } else {
                deflate(before, rows, self.level)
            }
        });
        let mut parts = Vec::new();
        for piece in pieces {
            let Piece { mut bytes, rows, checksum } =
                piece.map_err(|error| io::Error::other(error.as_str()))?;
            if self.done == 0 {
                bytes.splice(..0, ZLIB_HEADER);
            }
            let length = rows * (NO_FILTER.len() + self.row_bytes);
            self.checksum = adler32_combine(self.checksum, checksum, length as u64);
            self.done += rows;
            if self.is_complete() {
                bytes.extend(LAST_BLOCK.into_iter().chain(self.checksum.to_be_bytes()));
            }
            parts.push(bytes);
        }
        Ok(parts)
    }
}

/// Deflates `rows`, which follow those `before` them in the stream.
fn deflate(before: &[&[u8]], rows: &[&[u8]], level: i32) -> Result<Piece, DeflateError> {
    // A negative number of bits asks for no header and no checksum.
    let config = DeflateConfig { window_bits: -WINDOW_BITS, ..DeflateConfig::new(level) };
    let mut stream = Deflate::new_with_config(config);
    let within_reach = before.iter().rev().take(WINDOW_BYTES.div_ceil(rows[0].len())).rev();
    let window = within_reach.flat_map(|&row| [&NO_FILTER, row]).collect::<Vec<_>>().concat();
    stream.set_dictionary(&window[window.len().saturating_sub(WINDOW_BYTES)..])?;

    let mut piece = Piece { bytes: Vec::new(), rows: rows.len(), checksum: 1 };
    let mut output = vec![0; WINDOW_BYTES];
    let parts = rows.iter().flat_map(|&row| [&NO_FILTER, row]);
    let parts = parts.map(|part| (part, DeflateFlush::NoFlush));
    for (mut part, flush) in parts.chain([(&[][..], DeflateFlush::SyncFlush)]) {
        piece.checksum = adler32(piece.checksum, part);
        loop {
            let (read, written) = (stream.total_in(), stream.total_out());
            stream.compress(part, &mut output, flush)?;
            let written = (stream.total_out() - written) as usize;
            part = &part[(stream.total_in() - read) as usize..];
            piece.bytes.extend_from_slice(&output[..written]);
            if part.is_empty() && written < output.len() {
                break;
            }
        }
    }
    Ok(piece)
}

/// What `work` makes of each number below `count`, in order. A browser has only this thread for it.
fn on_every_core<T: Send + Sync>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let results: Vec<OnceLock<T>> = (0..count).map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let take_turns = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for number in numbers.take_while(|&number| number < count) {
            results[number].get_or_init(|| work(number));
        }
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        for _ in 1..cores.min(count) {
            // If the system refuses a thread, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, take_turns);
        }
        take_turns();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::{Condvar, Mutex};
    use std::time::Duration;

    use super::*;

    fn noise(bytes: usize) -> Vec<u8> {
        let next =
            |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
        std::iter::successors(Some(1), next).map(|state| (state >> 56) as u8).take(bytes).collect()
    }

    /// Compresses `pixels` in bands of `band_rows`, and checks that they inflate as one stream.
    fn stream_size(pixels: &[u8], row_bytes: usize, band_rows: usize) -> usize {
        let mut rows = Rows::new(row_bytes, pixels.len() / row_bytes, 2);
        let bands = pixels.chunks(band_rows * row_bytes);
        let stream =
            bands.flat_map(|band| rows.compress(band).unwrap()).collect::<Vec<_>>().concat();
        let expected: Vec<&[u8]> = pixels.chunks(row_bytes).flat_map(|row| [&[0], row]).collect();
        let inflated = crate::formats::zlib::decompress(&stream, usize::MAX).unwrap();
        assert!(inflated == expected.concat() && rows.is_complete());
        stream.len()
    }

    #[test]
    fn pieces_and_bands_join_into_one_stream_whatever_the_rows_length() {
        for (row_bytes, height, band_rows) in
            [(4, 1, 1), (4000, 700, 600), (40_000, 60, 7), (PIECE_BYTES + 4, 3, 2)]
        {
            stream_size(&noise(row_bytes * height), row_bytes, band_rows);
        }
    }

    #[test]
    fn a_piece_refers_to_the_rows_before_it() {
        // The row cannot be compressed, and each repeat costs under 4 bytes in 258.
        let row = noise(30_000);
        let height = 3 * PIECE_BYTES / row.len();
        let size = stream_size(&row.repeat(height), row.len(), height);
        assert!(size < row.len() + 4 * height * row.len() / 258, "{size}");
    }

    #[test]
    fn every_core_works_at_once() {
        let cores = std::thread::available_parallelism().unwrap().get();
        let (threads, arrival) = (Mutex::new(HashSet::new()), Condvar::new());
        let numbers = on_every_core(3 * cores, |number| {
            let mut threads = threads.lock().unwrap();
            threads.insert(std::thread::current().id());
            arrival.notify_all();
            let patience = Duration::from_secs(60);
            let waited = arrival.wait_timeout_while(threads, patience, |all| all.len() < cores);
            assert!(!waited.unwrap().1.timed_out());
            number
        });
        assert!(numbers.into_iter().eq(0..3 * cores));
    }
}
