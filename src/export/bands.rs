//! Tiles, put together into bands of whole rows.

use super::progress::Progress;
use crate::Result;
use crate::gpu::{Pixels, Tile};

/// Takes a picture's tiles from left to right, and returns each band once its last tile arrives.
pub struct Bands<'a, T> {
    width: u32,
    /// The values in a pixel.
    per_pixel: usize,
    /// Advances by one step for each pixel.
    progress: &'a Progress,
    band: Vec<T>,
}

impl<'a, T: Copy + Default> Bands<'a, T> {
    pub fn new(width: u32, per_pixel: usize, progress: &'a Progress) -> Self {
        Self { width, per_pixel, progress, band: Vec::new() }
    }

    pub fn add(&mut self, (tile, values): (Tile, Vec<T>)) -> Result<Option<Vec<T>>> {
        let parts = values.chunks_exact(tile.size[0] as usize * self.per_pixel);
        self.rows(tile).zip(parts).for_each(|(row, part)| row.copy_from_slice(part));
        self.finish(tile)
    }

    /// Takes back a finished band, to reuse its buffer. Allocating a new one costs more than
    /// filling it.
    pub fn reuse(&mut self, band: Vec<T>) {
        if self.band.is_empty() {
            self.band = band;
        }
    }

    /// Where the rows of `tile` go.
    fn rows(&mut self, tile: Tile) -> impl Iterator<Item = &mut [T]> {
        let Tile { origin: [left, _], size: [columns, rows] } = tile;
        let [start, end, line] =
            [left, left + columns, self.width].map(|x| x as usize * self.per_pixel);
        let length = line * rows as usize;
        if self.band.len() < length {
            self.band = vec![T::default(); length];
        }
        self.band.truncate(length);
        self.band.chunks_exact_mut(line).map(move |row| &mut row[start..end])
    }

    fn finish(&mut self, tile: Tile) -> Result<Option<Vec<T>>> {
        let Tile { origin: [left, _], size: [columns, rows] } = tile;
        self.progress.advance(u64::from(columns * rows))?;
        Ok((left + columns == self.width).then(|| std::mem::take(&mut self.band)))
    }
}

impl Bands<'_, u8> {
    /// As [`Bands::add`], for a tile that is still on the GPU.
    pub async fn add_pixels(&mut self, (tile, pixels): (Tile, Pixels)) -> Result<Option<Vec<u8>>> {
        pixels.copy_to(self.rows(tile)).await?;
        self.finish(tile)
    }

    /// All the bands that `tiles` make.
    pub async fn collect(
        mut self,
        tiles: impl Iterator<Item = Result<(Tile, Pixels)>>,
    ) -> Result<Vec<Vec<u8>>> {
        let mut bands = Vec::new();
        for tile in tiles {
            bands.extend(self.add_pixels(tile?).await?);
        }
        Ok(bands)
    }
}
