//! GIF with one palette for the whole animation.
//!
//! A palette for each frame, or dithering, would make still parts shimmer. Here a colour always
//! maps to the same entry: the nearest in a palette fitted once to a sample of the frames.
//!
//! A frame of an opaque film holds only the rectangle in which it differs from the one before.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::ops::Range;

use gif::DisposalMethod;
use rustc_hash::FxHashMap;

use super::{Film, Frame};
use crate::{Error, Result};

/// The palette's first entry.
const TRANSPARENT: u8 = 0;
const OPAQUE_ENTRIES: usize = 255;
/// The commonest colours (the background, the trunk) are kept exactly, since they cover flat areas.
const EXACT_ENTRIES: usize = 7;
/// The fewest training samples for the quantiser. With fewer it does not converge.
const TRAINING_COLOURS: usize = 100_000;
/// Pixels are mapped in blocks of this many, as most blocks are all background and need one
/// look-up.
const BLOCK_PIXELS: usize = 32;
/// Colours are grouped in cubic cells of this side, each of which is near only a few entries.
const CELL_SIDE: u8 = 8;
/// Browsers slow down frames that are shorter than two hundredths of a second.
const MAX_FPS: f64 = 50.0;

/// Refuses what a GIF cannot hold.
pub fn check(film: &Film) -> Result<()> {
    if film.fps > MAX_FPS {
        return Err(Error::invalid(format!(
            "a GIF plays at most {MAX_FPS} frames a second, not {}; .apng and .mp4 go faster",
            film.fps
        )));
    }
    if film.width.max(film.height) > u16::MAX.into() {
        return Err(Error::invalid(format!("a GIF is at most {} pixels a side", u16::MAX)));
    }
    Ok(())
}

/// The opaque colours, which are numbered from 1.
#[derive(Default)]
pub struct Palette(Vec<[u8; 3]>);

impl Palette {
    /// Fits a palette to RGBA8 pixels with Dekker's NeuQuant.
    pub fn fit(pixels: &[u8]) -> Self {
        let mut counts = FxHashMap::<[u8; 3], usize>::default();
        let mut add = |pixel @ [r, g, b, _]: [u8; 4], count: usize| {
            if is_opaque(pixel) {
                *counts.entry([r, g, b]).or_default() += count;
            }
        };
        for block in pixels.as_chunks::<4>().0.chunks(BLOCK_PIXELS) {
            if is_flat(block) {
                add(block[0], block.len());
            } else {
                block.chunk_by(|a, b| a == b).for_each(|run| add(run[0], run.len()));
            }
        }
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_unstable_by_key(|&(colour, count)| (Reverse(count), colour));
        let exact = if counts.len() <= OPAQUE_ENTRIES { counts.len() } else { EXACT_ENTRIES };
        let (exact, rest) = counts.split_at(exact);
        let mut colours: Vec<_> = exact.iter().map(|&(colour, _)| colour).collect();
        if !rest.is_empty() {
            // Weighting by the root of the count leaves entries for rare highlights.
            let weighted: Vec<u8> = (rest.iter())
                .flat_map(|&([r, g, b], count)| [r, g, b, 255].repeat(count.isqrt()))
                .collect();
            let training = weighted.repeat((4 * TRAINING_COLOURS).div_ceil(weighted.len()));
            let network = color_quant::NeuQuant::new(1, OPAQUE_ENTRIES - exact.len(), &training);
            colours.extend(network.color_map_rgb().as_chunks::<3>().0);
        }
        Self(colours)
    }

    fn colour(&self, entry: u8) -> [u8; 3] {
        self.0[usize::from(entry) - 1]
    }

    /// The entries that may be the nearest to a colour in the cell around `middle`. By the triangle
    /// inequality, their distance from `middle` exceeds the least by at most the cell's diagonal.
    fn candidates(&self, middle: [u8; 3]) -> Vec<u8> {
        let squares = self.0.iter().map(|&colour| squared_distance(colour, middle));
        let least = f64::from(squares.clone().min().unwrap_or(0)).sqrt();
        let limit = (least + f64::from(CELL_SIDE) * 3f64.sqrt()).powi(2).ceil() as u32;
        let near = squares.zip(1..=u8::MAX).filter(|&(square, _)| square <= limit);
        near.map(|(_, entry)| entry).collect()
    }
}

/// Finds the entry of a palette that is nearest to each pixel.
struct Indexer {
    palette: Palette,
    /// For each cell met so far, the entries that may be the nearest to a colour in it.
    candidates: FxHashMap<[u8; 3], Vec<u8>>,
    /// The entry of every 24-bit colour met so far; `TRANSPARENT` marks the others.
    known: Vec<u8>,
}

impl Indexer {
    fn new(palette: Palette) -> Self {
        Self { palette, candidates: FxHashMap::default(), known: vec![TRANSPARENT; 1 << 24] }
    }

    /// The entries of RGBA8 pixels.
    fn entries(&mut self, pixels: &[u8]) -> Vec<u8> {
        let pixels = pixels.as_chunks::<4>().0;
        let mut entries = vec![TRANSPARENT; pixels.len()];
        for (block, entries) in pixels.chunks(BLOCK_PIXELS).zip(entries.chunks_mut(BLOCK_PIXELS)) {
            if is_flat(block) {
                entries.fill(self.entry(block[0]));
            } else {
                entries
                    .iter_mut()
                    .zip(block)
                    .for_each(|(entry, &pixel)| *entry = self.entry(pixel));
            }
        }
        entries
    }

    #[inline]
    fn entry(&mut self, pixel: [u8; 4]) -> u8 {
        if !is_opaque(pixel) {
            return TRANSPARENT;
        }
        let colour = (u32::from_le_bytes(pixel) & 0xff_ffff) as usize;
        if self.known[colour] == TRANSPARENT {
            self.known[colour] = self.nearest(pixel);
        }
        self.known[colour]
    }

    /// The first of the entries that are nearest to a pixel's colour.
    #[cold]
    fn nearest(&mut self, [r, g, b, _]: [u8; 4]) -> u8 {
        let middle = [r, g, b].map(|level| level - level % CELL_SIDE + CELL_SIDE / 2);
        let candidates =
            self.candidates.entry(middle).or_insert_with(|| self.palette.candidates(middle));
        let square = |&entry: &u8| squared_distance(self.palette.colour(entry), [r, g, b]);
        candidates.iter().copied().min_by_key(square).unwrap_or(TRANSPARENT)
    }
}

fn squared_distance(a: [u8; 3], b: [u8; 3]) -> u32 {
    a.into_iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
}

/// GIF has one bit of alpha.
fn is_opaque([.., alpha]: [u8; 4]) -> bool {
    alpha >= 128
}

/// Whether all the pixels of a block, which has at least one, are the same.
fn is_flat(block: &[[u8; 4]]) -> bool {
    block[1..] == block[..block.len() - 1]
}

/// The columns and rows that hold every difference between two frames, which are `width` wide.
/// Where there is none they hold one pixel, because a frame cannot be empty.
fn changed_area(before: &[u8], after: &[u8], width: usize) -> [Range<usize>; 2] {
    let (mut left, mut right) = (width, 0);
    let mut rows: Option<Range<usize>> = None;
    for (row, (before, after)) in before.chunks(width).zip(after.chunks(width)).enumerate() {
        if before == after {
            continue;
        }
        rows.get_or_insert(row..row).end = row + 1;
        let differs = |&column: &usize| before[column] != after[column];
        if before[..left] != after[..left] {
            left = (0..left).find(differs).unwrap_or(left);
        }
        if before[right..] != after[right..] {
            right = (right..width).rfind(differs).map_or(right, |column| column + 1);
        }
    }
    rows.map_or([0..1, 0..1], |rows| [left..right, rows])
}

/// Frame `index`'s duration in hundredths of a second. Rounding the start times avoids drift.
fn delay(index: u32, fps: f64) -> u16 {
    let start = |index: u32| (100.0 * f64::from(index) / fps).round();
    (start(index + 1) - start(index)) as u16
}

/// A GIF that is being written, a frame at a time.
pub struct Writer<W: Write> {
    encoder: gif::Encoder<W>,
    film: Film,
    indexer: Indexer,
    /// The palette entries of the previous frame, if it stays visible under the next.
    shown: Option<Vec<u8>>,
    written: u32,
}

fn cause(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(error) => error,
        other => io::Error::other(other),
    }
}

impl<W: Write> Writer<W> {
    /// Begins a `film` that has passed [`check`].
    pub fn new(file: W, film: Film, palette: Palette) -> io::Result<Self> {
        let table = [&[0; 3], palette.0.as_flattened()].concat();
        let mut encoder = gif::Encoder::new(file, film.width as u16, film.height as u16, &table)
            .map_err(cause)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(cause)?;
        Ok(Self { encoder, film, indexer: Indexer::new(palette), shown: None, written: 0 })
    }

    /// Adds a frame of RGBA8 pixels.
    pub fn add(&mut self, pixels: &[u8]) -> io::Result<()> {
        let entries = self.indexer.entries(pixels);
        let Film { width, height, fps, transparent, .. } = self.film;
        let (width, height) = (width as usize, height as usize);
        let [columns, rows] = match &self.shown {
            Some(shown) => changed_area(shown, &entries, width),
            None => [0..width, 0..height],
        };
        let lines = entries.chunks(width).take(rows.end).skip(rows.start);
        let lines: Vec<&[u8]> = lines.map(|line| &line[columns.clone()]).collect();
        let frame = gif::Frame {
            left: columns.start as u16,
            top: rows.start as u16,
            width: columns.len() as u16,
            height: rows.len() as u16,
            buffer: lines.concat().into(),
            delay: delay(self.written, fps),
            // A transparent pixel cannot erase an opaque one, so clear after each frame.
            dispose: if transparent { DisposalMethod::Background } else { DisposalMethod::Keep },
            transparent: transparent.then_some(TRANSPARENT),
            ..gif::Frame::default()
        };
        if !transparent {
            self.shown = Some(entries);
        }
        self.written += 1;
        self.encoder.write_frame(&frame).map_err(cause)
    }

    /// Ends the file.
    pub fn finish(self) -> io::Result<()> {
        self.encoder.into_inner().map(drop).map_err(cause)
    }
}

pub(super) fn write(
    file: impl Write,
    film: &Film,
    palette: Palette,
    mut frames: impl Iterator<Item = Frame>,
) -> io::Result<()> {
    let mut writer = Writer::new(file, *film, palette)?;
    frames.try_for_each(|frame| writer.add(&frame.pixels))?;
    writer.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thirty_frames_at_thirty_a_second_last_a_second() {
        assert_eq!((0..30).map(|index| delay(index, 30.0)).sum::<u16>(), 100);
    }

    #[test]
    fn a_cells_candidates_hold_the_nearest_of_all_the_entries() {
        let scattered = |n: u32| {
            let [_, r, g, b] = n.wrapping_mul(n).wrapping_mul(0x9e37_79b9).to_le_bytes();
            [r, g, b]
        };
        let mut indexer = Indexer::new(Palette((0..255).map(scattered).collect()));
        for colour @ [r, g, b] in (1000..6000).map(scattered) {
            let square = |&entry: &u8| squared_distance(indexer.palette.colour(entry), colour);
            let expected = (1..=u8::MAX).min_by_key(square).unwrap();
            assert_eq!(indexer.nearest([r, g, b, 255]), expected);
        }
    }

    #[test]
    fn the_changed_area_is_the_box_around_the_changed_pixels() {
        let before = [1; 6 * 5];
        let mut after = before;
        assert_eq!(changed_area(&before, &after, 6), [0..1, 0..1]);
        for (column, row) in [(3, 1), (4, 2), (1, 3)] {
            after[6 * row + column] = 2;
        }
        assert_eq!(changed_area(&before, &after, 6), [1..5, 1..4]);
    }

    #[test]
    fn the_ground_is_exact_and_a_gradient_is_close() {
        let ground = [11, 13, 20];
        let gradient = (0..4096u32).map(|i| [(i / 16) as u8, (i % 16 * 4) as u8, 200]);
        let colours: Vec<_> = std::iter::repeat_n(ground, 50_000).chain(gradient).collect();
        let pixels: Vec<u8> = colours.iter().flat_map(|&[r, g, b]| [r, g, b, 255]).collect();
        let mut indexer = Indexer::new(Palette::fit(&pixels));
        let mut shown = |[r, g, b]: [u8; 3]| {
            let entry = indexer.nearest([r, g, b, 255]);
            indexer.palette.colour(entry)
        };
        assert_eq!(shown(ground), ground);
        // 248 entries over a 256 × 64 sheet of colours are about 8 apart.
        for &colour in &colours[50_000..] {
            assert!(shown(colour).iter().zip(colour).all(|(a, b)| a.abs_diff(b) <= 12));
        }
    }
}
