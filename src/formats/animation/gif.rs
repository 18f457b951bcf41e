//! GIF with one palette for the whole animation.
//!
//! A palette for each frame, or dithering, would make still parts shimmer. Here a colour always
//! maps to the same entry: the nearest in a palette fitted once to a sample of the frames.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use super::{Film, Frame};
use crate::{Error, Result};

/// The palette's first entry.
const TRANSPARENT: u8 = 0;
const OPAQUE_ENTRIES: usize = 255;
/// The commonest colours (the ground, the trunk) are kept exactly, since they cover flat areas.
const EXACT_ENTRIES: usize = 7;
/// How many colours the quantiser is shown at least: fewer leave it unsettled.
const TRAINING_COLOURS: usize = 100_000;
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
        let mut counts = BTreeMap::<[u8; 3], usize>::new();
        for run in pixels.as_chunks::<4>().0.chunk_by(|a, b| a == b) {
            if let Some(colour) = opaque(run[0]) {
                *counts.entry(colour).or_default() += run.len();
            }
        }
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_by_key(|&(_, count)| Reverse(count));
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

    fn nearest(&self, colour: [u8; 3]) -> u8 {
        let distance = |entry: &[u8; 3]| -> u32 {
            entry.iter().zip(colour).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
        };
        let entries = self.0.iter().zip(1..=u8::MAX);
        entries.min_by_key(|(entry, _)| distance(entry)).map_or(TRANSPARENT, |(_, index)| index)
    }
}

/// A GIF's pixel is wholly there or not at all.
fn opaque([r, g, b, alpha]: [u8; 4]) -> Option<[u8; 3]> {
    (alpha >= 128).then_some([r, g, b])
}

/// Frame `index`'s time in hundredths of a second. Rounding the starts keeps the total true.
fn delay(index: u32, fps: f64) -> u16 {
    let start = |index: u32| (100.0 * f64::from(index) / fps).round();
    (start(index + 1) - start(index)) as u16
}

/// A GIF that is being written, a frame at a time.
pub struct Writer<W: Write> {
    encoder: gif::Encoder<W>,
    film: Film,
    palette: Palette,
    /// The entry of every 24-bit colour met so far; `TRANSPARENT` marks the others.
    entries: Vec<u8>,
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
        Ok(Self { encoder, film, palette, entries: vec![TRANSPARENT; 1 << 24], written: 0 })
    }

    /// Adds a frame of RGBA8 pixels.
    pub fn add(&mut self, pixels: &[u8]) -> io::Result<()> {
        let mut entry = |colour @ [r, g, b]: [u8; 3]| {
            let known = &mut self.entries[u32::from_be_bytes([0, r, g, b]) as usize];
            if *known == TRANSPARENT {
                *known = self.palette.nearest(colour);
            }
            *known
        };
        let pixels = pixels.as_chunks::<4>().0.iter();
        let frame = gif::Frame {
            width: self.film.width as u16,
            height: self.film.height as u16,
            buffer: pixels.map(|&pixel| opaque(pixel).map_or(TRANSPARENT, &mut entry)).collect(),
            delay: delay(self.written, self.film.fps),
            dispose: gif::DisposalMethod::Background,
            transparent: self.film.transparent.then_some(TRANSPARENT),
            ..gif::Frame::default()
        };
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
    fn the_ground_is_exact_and_a_gradient_is_close() {
        let ground = [11, 13, 20];
        let gradient = (0..4096u32).map(|i| [(i / 16) as u8, (i % 16 * 4) as u8, 200]);
        let colours: Vec<_> = std::iter::repeat_n(ground, 50_000).chain(gradient).collect();
        let pixels: Vec<u8> = colours.iter().flat_map(|&[r, g, b]| [r, g, b, 255]).collect();
        let palette = Palette::fit(&pixels);
        let shown = |colour| palette.0[usize::from(palette.nearest(colour)) - 1];
        assert_eq!(shown(ground), ground);
        // 248 entries over a 256 × 64 sheet of colours are about 8 apart.
        for &colour in &colours[50_000..] {
            assert!(shown(colour).iter().zip(colour).all(|(a, b)| a.abs_diff(b) <= 12));
        }
    }
}
