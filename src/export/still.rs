//! Stills of any size.
//!
//! The picture is cut into bands, and each band into tiles. A tile is only another view of one
//! [`Drawing`], so framing and tone are the same throughout. While the GPU draws one tile, the
//! host plans the next, and other threads compress the last band. Memory is two bands and two
//! tiles, whatever the picture's size.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::mpsc;

use pollster::block_on;

use super::bands::Bands;
use super::progress::Progress;
use crate::formats::atomic::AtomicFile;
use crate::formats::npy;
use crate::formats::png::{self, BitDepth, Header};
use crate::gpu::{Pixels, Renderer, Tile};
use crate::scene::Scene;
use crate::view::Drawing;
use crate::{Error, Result};

/// Larger tiles repeat less work at their borders; smaller ones take less of the GPU's memory.
const TILE_PIXELS: u32 = 1 << 22;
const TILE_SIDE: u32 = 4096;
/// The most memory that a band may take. In a very wide picture this limit makes the tiles less
/// tall.
const BAND_BYTES: u32 = 1 << 27;

/// How a PNG is stored, as opposed to what it shows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub bits: BitDepth,
    /// Pixels per inch in print.
    pub dpi: Option<f64>,
}

/// A scene that is ready to be drawn at its own size.
pub struct Still {
    drawing: Drawing,
    /// Absent for a tree that was built in code.
    toml: Option<String>,
}

impl Still {
    /// Compiles the scene, so that its mistakes are found before any device or file is opened.
    pub fn new(scene: &Scene) -> Result<Self> {
        let drawing = scene.drawing()?;
        drawing.check_layers()?;
        Ok(Self { drawing, toml: scene.to_toml().ok() })
    }

    /// Writes the picture with its scene, and returns the name that the file took.
    pub fn write_png(
        &self,
        renderer: &mut Renderer,
        options: Options,
        mut file: AtomicFile,
        progress: &Progress,
    ) -> Result<PathBuf> {
        let header = self.begin(options, progress);
        let (used, spares) = mpsc::channel();
        let mut bands = pixel_bands(&self.drawing, options.bits, progress);
        let tiles = PictureTiles::new(renderer, &self.drawing, options.bits, progress).blocking();
        let finished = tiles.filter_map(|tile| {
            spares.try_iter().for_each(|band| bands.reuse(band));
            tile.and_then(|tile| block_on(bands.add_pixels(tile))).transpose()
        });
        pipeline(finished, move |finished| {
            let mut writer = png::Writer::new(&mut file, &header)?;
            for band in finished {
                writer.write(&band)?;
                let _ = used.send(band);
            }
            writer.finish()?;
            file.commit()
        })
    }

    /// Like [`Self::write_png`], but on one thread and without blocking, for a browser.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub async fn write_png_async(
        &self,
        renderer: &mut Renderer,
        options: Options,
        mut file: AtomicFile,
        progress: &Progress,
    ) -> Result<PathBuf> {
        /// The file is held in memory.
        const MAX_PIXELS: u64 = 1 << 28;
        let header = self.begin(options, progress);
        if u64::from(header.width) * u64::from(header.height) > MAX_PIXELS {
            return Err(Error::invalid(format!(
                "in a browser a picture has at most {MAX_PIXELS} pixels; the desktop program draws larger ones"
            )));
        }
        let mut writer = png::Writer::new(&mut file, &header)?;
        let mut bands = pixel_bands(&self.drawing, options.bits, progress);
        let mut tiles = PictureTiles::new(renderer, &self.drawing, options.bits, progress);
        while let Some(tile) = tiles.next().await? {
            if let Some(band) = bands.add_pixels(tile).await? {
                writer.write(&band)?;
                bands.reuse(band);
            }
        }
        writer.finish()?;
        file.commit()
    }

    fn begin(&self, Options { bits, dpi }: Options, progress: &Progress) -> Header {
        let [width, height] = self.drawing.size();
        progress.start(u64::from(width) * u64::from(height));
        Header { width, height, bits, dpi, scene: self.toml.clone() }
    }

    /// Writes each pixel's share of all tips.
    pub fn write_density(
        &self,
        renderer: &mut Renderer,
        file: AtomicFile,
        progress: &Progress,
    ) -> Result<PathBuf> {
        let size @ [width, height] = self.drawing.size();
        progress.start(u64::from(width) * u64::from(height));
        progress.note(self.drawing.notes());
        let tiles = layout(size, size_of::<f32>()).into_iter().map(|tile| {
            // This fails if the job has been cancelled.
            progress.advance(0)?;
            Ok((tile, renderer.density(&self.drawing, tile)?))
        });
        let mut bands = Bands::new(width, 1, progress);
        let finished =
            tiles.filter_map(|tile: Result<_>| tile.and_then(|tile| bands.add(tile)).transpose());
        pipeline(finished, |finished| npy::write_bands(file, size, finished))
    }
}

/// A whole picture in memory, as RGBA8. Each pixel is a step of `progress`.
pub fn pixels(renderer: &mut Renderer, drawing: &Drawing, progress: &Progress) -> Result<Vec<u8>> {
    block_on(all_bands(renderer, drawing, BitDepth::Eight, progress)).map(joined)
}

/// The bands of a whole picture, without blocking.
pub async fn all_bands(
    renderer: &mut Renderer,
    drawing: &Drawing,
    bits: BitDepth,
    progress: &Progress,
) -> Result<Vec<Vec<u8>>> {
    let mut tiles = PictureTiles::new(renderer, drawing, bits, progress);
    let mut bands = pixel_bands(drawing, bits, progress);
    let mut finished = Vec::new();
    while let Some(tile) = tiles.next().await? {
        finished.extend(bands.add_pixels(tile).await?);
    }
    Ok(finished)
}

/// Submits all of a picture, and returns a function that waits for its [`pixels`].
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub(super) fn submit<'a>(
    renderer: &mut Renderer,
    drawing: &Drawing,
    progress: &'a Progress,
) -> Result<impl FnOnce() -> Result<Vec<u8>> + use<'a>> {
    let bits = BitDepth::Eight;
    let tiles = PictureTiles::new(renderer, drawing, bits, progress)
        .blocking()
        .collect::<Result<Vec<_>>>()?;
    let bands = pixel_bands(drawing, bits, progress);
    Ok(move || block_on(bands.collect(tiles.into_iter().map(Ok))).map(joined))
}

fn joined(bands: Vec<Vec<u8>>) -> Vec<u8> {
    let mut bands = bands.into_iter();
    let mut pixels = bands.next().unwrap_or_default();
    bands.for_each(|band| pixels.extend(band));
    pixels
}

fn pixel_bands<'a>(drawing: &Drawing, bits: BitDepth, progress: &'a Progress) -> Bands<'a, u8> {
    Bands::new(drawing.size()[0], bits.bytes_per_pixel(), progress)
}

/// Submits a picture's tiles in turn. Each is handed on once the next has been submitted, so the host
/// plans one while the GPU draws another.
struct PictureTiles<'a> {
    renderer: &'a mut Renderer,
    drawing: &'a Drawing,
    bits: BitDepth,
    progress: &'a Progress,
    waiting: std::vec::IntoIter<Tile>,
    submitted: Option<(Tile, Pixels)>,
}

impl<'a> PictureTiles<'a> {
    fn new(
        renderer: &'a mut Renderer,
        drawing: &'a Drawing,
        bits: BitDepth,
        progress: &'a Progress,
    ) -> Self {
        progress.note(drawing.notes());
        let waiting = layout(drawing.size(), bits.bytes_per_pixel()).into_iter();
        Self { renderer, drawing, bits, progress, waiting, submitted: None }
    }

    async fn next(&mut self) -> Result<Option<(Tile, Pixels)>> {
        for tile in self.waiting.by_ref() {
            // This fails if the job has been cancelled.
            self.progress.advance(0)?;
            let pixels = self.renderer.pixels(self.drawing, tile, self.bits).await?;
            self.progress.note(self.renderer.notes());
            if let Some(last) = self.submitted.replace((tile, pixels)) {
                return Ok(Some(last));
            }
        }
        Ok(self.submitted.take())
    }

    fn blocking(mut self) -> impl Iterator<Item = Result<(Tile, Pixels)>> {
        std::iter::from_fn(move || block_on(self.next()).transpose())
    }
}

/// The tiles of a picture with `pixel_bytes` bytes per pixel, band by band from the top.
fn layout([width, height]: [u32; 2], pixel_bytes: usize) -> Vec<Tile> {
    let band = |rows: Range<u32>| {
        split(width, TILE_SIDE).map(move |columns| Tile {
            origin: [columns.start, rows.start],
            size: [columns.len() as u32, rows.len() as u32],
        })
    };
    split(height, band_height(width, width as usize * pixel_bytes)).flat_map(band).collect()
}

/// Evaluates `items` one ahead of the consumer. If making an item submits GPU work and using it
/// waits for that work, the host plans the next item while the GPU draws the current one.
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub(super) fn one_ahead<T>(
    items: impl Iterator<Item = Result<T>>,
) -> impl Iterator<Item = Result<T>> {
    let mut items = items.peekable();
    std::iter::from_fn(move || {
        let item = items.next()?;
        if item.is_ok() {
            items.peek();
        }
        Some(item)
    })
}

fn band_height(width: u32, row_bytes: usize) -> u32 {
    (TILE_PIXELS / width.min(TILE_SIDE)).min(BAND_BYTES / row_bytes as u32).clamp(1, TILE_SIDE)
}

/// The fewest pieces of `0..length` that are at most `longest`, of nearly one size.
fn split(length: u32, longest: u32) -> impl Iterator<Item = Range<u32>> {
    let step = length.div_ceil(length.div_ceil(longest));
    (0..length).step_by(step as usize).map(move |start| start..length.min(start + step))
}

/// Draws `items` on this thread while `write` takes them on another. A failure of either stops both.
pub(super) fn pipeline<T: Send, R: Send>(
    items: impl Iterator<Item = Result<T>>,
    write: impl FnOnce(mpsc::IntoIter<T>) -> Result<R> + Send,
) -> Result<R> {
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(0);
        let writer = scope.spawn(|| write(receiver.into_iter()));
        // A failed send means that the writer has failed, and its error is the one to report.
        let mut sent = items.map(|item| item.map(|item| sender.send(item).is_ok()));
        let stop = sent.find(|sent| !matches!(sent, Ok(true)));
        drop(sender);
        let written = writer.join().map_err(|_| Error::System("the encoder crashed".into()))?;
        stop.transpose().and(written)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::MAX_SIDE;

    #[test]
    fn bands_cover_every_size_within_the_budgets() {
        for side in [1, 1080, 4096, 4097, 7680, 32_768, 65_537, MAX_SIDE] {
            let row_bytes = side as usize * 8;
            let bands: Vec<_> = split(side, band_height(side, row_bytes)).collect();
            assert!(bands.iter().cloned().flatten().eq(0..side));
            let widest = split(side, TILE_SIDE).map(|columns| columns.len()).max().unwrap();
            for rows in bands {
                assert!(rows.len() * row_bytes <= BAND_BYTES as usize);
                assert!(rows.len() * widest <= crate::gpu::MAX_TILE_PIXELS as usize);
            }
        }
    }

    #[test]
    fn a_browser_writes_the_same_file_as_the_desktop() {
        let folder = tempfile::tempdir().unwrap();
        let create = |name| AtomicFile::create(&folder.path().join(name)).unwrap();
        let still = Still::new(&Scene::from_toml("depth = 5\nsize = '70x4100'").unwrap()).unwrap();
        let renderer = &mut Renderer::new(&crate::Gpu::new(None).unwrap());
        let (options, progress) = (Options::default(), &Progress::default());
        let paths = [
            still.write_png(renderer, options, create("desktop.png"), progress),
            block_on(still.write_png_async(renderer, options, create("browser.png"), progress)),
        ];
        let [desktop, browser] = paths.map(|path| std::fs::read(path.unwrap()).unwrap());
        assert!(desktop == browser);
    }

    #[test]
    fn the_next_item_is_made_before_this_one_is_used_unless_it_failed() {
        let made = std::cell::Cell::new(0);
        let items = (1..9).map(|number| {
            made.set(number);
            if number == 3 { Err(Error::invalid("third")) } else { Ok(number) }
        });
        let seen: Vec<_> = one_ahead(items).map(|item| (item.ok(), made.get())).take(3).collect();
        assert_eq!(seen, [(Some(1), 2), (Some(2), 3), (None, 3)]);
    }

    #[test]
    fn the_side_that_fails_first_gives_the_error() {
        let fail = |message: &str| Error::System(message.into());
        let drawing_fails = [Ok(0), Err(fail("drawing"))].into_iter();
        let outcome =
            pipeline(drawing_fails, |items| Err::<(), _>(fail(&items.count().to_string())));
        assert_eq!(outcome.unwrap_err().to_string(), "drawing");
        let outcome = pipeline((0..).map(Ok), |_| Err::<(), _>(fail("writing")));
        assert_eq!(outcome.unwrap_err().to_string(), "writing");
    }
}
