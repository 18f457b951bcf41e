//! PNG pictures that carry their scene.
//!
//! Pixels are sRGB with straight alpha. Rows are compressed as they arrive, so a picture may be far
//! larger than memory.

mod rows;
mod scene;
pub(super) mod shared;

use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};

use png::{DeflateCompression, EncodingError, Filter};

use self::rows::Rows;
use super::atomic::AtomicFile;
use crate::{Error, Result};

/// Up to this many pixels a file's size matters more than the time to compress it.
const SMALL_PICTURE: u64 = 1 << 22;
const METRES_PER_INCH: f64 = 0.0254;

/// The bits in each channel of a pixel. Sixteen-bit samples are big-endian.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BitDepth {
    /// Four bytes a pixel.
    #[default]
    Eight,
    /// Eight bytes a pixel.
    Sixteen,
}

impl BitDepth {
    /// The size of one RGBA pixel.
    pub fn bytes_per_pixel(self) -> usize {
        match self {
            Self::Eight => 4,
            Self::Sixteen => 8,
        }
    }
}

/// All that a PNG holds beside its pixels.
#[derive(Clone, Debug, Default)]
pub struct Header {
    pub width: u32,
    pub height: u32,
    pub bits: BitDepth,
    /// Pixels per inch in print.
    pub dpi: Option<f64>,
    /// The scene, as TOML.
    pub scene: Option<String>,
}

impl Header {
    /// An 8-bit picture with no scene.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn new(width: u32, height: u32) -> Self {
        Self { width, height, ..Self::default() }
    }

    /// zlib's level of compression.
    fn level(&self) -> u8 {
        if u64::from(self.width) * u64::from(self.height) <= SMALL_PICTURE { 6 } else { 2 }
    }

    /// Writes all that comes before the pixels, with what `adjust` adds to it.
    pub(super) fn write<W: Write>(
        &self,
        sink: W,
        adjust: impl FnOnce(&mut png::Encoder<W>) -> std::result::Result<(), EncodingError>,
    ) -> io::Result<png::Writer<W>> {
        let mut encoder = png::Encoder::new(sink, self.width, self.height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_depth(match self.bits {
            BitDepth::Eight => png::BitDepth::Eight,
            BitDepth::Sixteen => png::BitDepth::Sixteen,
        });
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        encoder.set_pixel_dims(self.dpi.map(|dpi| {
            let per_metre = (dpi / METRES_PER_INCH).round() as u32;
            png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }
        }));
        encoder.set_deflate_compression(DeflateCompression::Level(self.level()));
        encoder.set_filter(Filter::NoFilter);
        let software = concat!("ramula ", env!("CARGO_PKG_VERSION"));
        encoder.add_text_chunk("Software".into(), software.into()).map_err(cause)?;
        adjust(&mut encoder).map_err(cause)?;
        let mut writer = encoder.write_header().map_err(cause)?;
        self.scene.iter().try_for_each(|text| scene::write(&mut writer, text)).map_err(cause)?;
        Ok(writer)
    }
}

/// A picture that is being written, in bands of whole rows from the top.
pub struct Writer<'a> {
    path: PathBuf,
    chunks: png::Writer<&'a mut AtomicFile>,
    rows: Rows,
}

impl<'a> Writer<'a> {
    pub fn new(file: &'a mut AtomicFile, header: &Header) -> Result<Self> {
        let path = file.path().to_owned();
        let chunks = header.write(file, |_| Ok(())).map_err(Error::writing(&path))?;
        let row_bytes = header.width as usize * header.bits.bytes_per_pixel();
        let rows = Rows::new(row_bytes, header.height as usize, header.level().into());
        Ok(Self { path, chunks, rows })
    }

    pub fn write(&mut self, band: &[u8]) -> Result<()> {
        let write = |part: Vec<u8>| self.chunks.write_chunk(png::chunk::IDAT, &part).map_err(cause);
        let written =
            self.rows.compress(band).and_then(|parts| parts.into_iter().try_for_each(write));
        written.map_err(Error::writing(&self.path))
    }

    /// Ends the picture, after which its file may be committed.
    pub fn finish(self) -> Result<()> {
        if !self.rows.is_complete() {
            return Err(Error::file(&self.path, "the picture's rows ended early"));
        }
        self.chunks.finish().map_err(cause).map_err(Error::writing(&self.path))
    }
}

/// The system's own error where there is one, so that a closed pipe is still known as such.
pub(super) fn cause(error: EncodingError) -> io::Error {
    match error {
        EncodingError::IoError(error) => error,
        other => io::Error::other(other),
    }
}

/// Writes a whole picture of RGBA pixels, top row first, and returns the name it took.
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub fn write(mut file: AtomicFile, header: &Header, pixels: &[u8]) -> Result<PathBuf> {
    let mut writer = Writer::new(&mut file, header)?;
    writer.write(pixels)?;
    writer.finish()?;
    file.commit()
}

/// The TOML of the scene that a picture carries.
pub fn read_scene(path: &Path) -> Result<String> {
    let missing = "no scene in this picture: ramula did not write it, or an editor removed it";
    shared::restored(read_header(path)?.scene.ok_or_else(|| Error::file(path, missing))?, path)
}

/// Whether the file runs to its last chunk, with the right checksum in each.
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub fn is_whole(path: &Path) -> bool {
    let Ok(file) = super::storage::open(path) else { return false };
    let decoder = png::Decoder::new_with_limits(BufReader::new(file), LIMITS);
    decoder.read_info().and_then(|mut reader| reader.finish()).is_ok()
}

/// The decoder counts a chunk's buffer, which grows by doubling, and then its text again.
const LIMITS: png::Limits = png::Limits { bytes: 3 * scene::MAX_BYTES };

/// Reads all but the pixels.
pub fn read_header(path: &Path) -> Result<Header> {
    let damaged = |error| match error {
        png::DecodingError::IoError(error) if error.kind() != io::ErrorKind::UnexpectedEof => {
            Error::reading(path)(error)
        }
        error => Error::file(path, format!("not a sound PNG picture: {error}")),
    };
    let open = || super::storage::open(path).map(BufReader::new).map_err(Error::reading(path));
    let mut reader = png::Decoder::new_with_limits(open()?, LIMITS).read_info().map_err(damaged)?;
    let mut scene = scene::in_text(reader.info());
    if scene.is_none() {
        scene = scene::in_private_chunks(open()?).map_err(Error::reading(path))?;
    }
    if scene.is_none() {
        // Other programs may move text behind the pixels.
        reader.finish().map_err(damaged)?;
        scene = scene::in_text(reader.info());
    }
    let info = reader.info();
    let sixteen = info.bit_depth == png::BitDepth::Sixteen;
    let physical = info.pixel_dims.filter(|dimensions| dimensions.unit == png::Unit::Meter);
    Ok(Header {
        width: info.width,
        height: info.height,
        bits: if sixteen { BitDepth::Sixteen } else { BitDepth::Eight },
        dpi: physical.map(|dimensions| f64::from(dimensions.xppu) * METRES_PER_INCH),
        scene,
    })
}

#[cfg(test)]
mod tests {
    use std::fs::File;

    use super::*;

    #[test]
    fn pixels_scene_and_resolution_survive() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tree.png");
        let scene = "# θ = 60°\nversion = 1\n";
        let header = Header {
            bits: BitDepth::Sixteen,
            dpi: Some(254.0),
            scene: Some(scene.into()),
            ..Header::new(7, 5)
        };
        let pixels: Vec<u8> = (0..7 * 5 * 8).map(|i| (i * 37 % 251) as u8).collect();
        let mut file = AtomicFile::create(&path).unwrap();
        let mut writer = Writer::new(&mut file, &header).unwrap();
        pixels.chunks(7 * 2 * 8).for_each(|band| writer.write(band).unwrap());
        writer.finish().unwrap();
        file.commit().unwrap();

        assert_eq!(read_scene(&path).unwrap(), scene);
        let file = BufReader::new(File::open(&path).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        assert_eq!(reader.info().pixel_dims.unwrap().xppu, 10_000);
        let mut decoded = vec![0; pixels.len()];
        reader.next_frame(&mut decoded).unwrap();
        assert_eq!(decoded, pixels);
    }

    #[test]
    fn a_scene_past_the_decoders_own_limit_opens_compressed_or_plain() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tree.png");
        let scene = "# θ = 60°\n".repeat(png::Limits::default().bytes / 10);
        let header = Header { scene: Some(scene.clone()), ..Header::new(1, 1) };
        write(AtomicFile::create(&path).unwrap(), &header, &[0; 4]).unwrap();
        assert!(std::fs::metadata(&path).unwrap().len() < scene.len() as u64 / 10);
        assert!(read_scene(&path).unwrap() == scene);

        // Version 0.1.0 wrote compressed text.
        for compressed in [false, true] {
            let mut chunk = png::text_metadata::ITXtChunk::new(scene::KEYWORD, &scene);
            chunk.compressed = compressed;
            let encoder = png::Encoder::new(File::create(&path).unwrap(), 1, 1);
            let mut writer = encoder.write_header().unwrap();
            writer.write_text_chunk(&chunk).unwrap();
            writer.write_image_data(&[0]).unwrap();
            writer.finish().unwrap();
            assert!(read_scene(&path).unwrap() == scene);
        }
    }

    /// Pillow refuses a picture whose text unpacks to over 1 MiB in a chunk, or 64 MiB in all.
    #[test]
    fn a_long_scene_is_no_text_to_other_readers_and_its_damage_is_noticed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tree.png");
        let line = |number: u64| format!("# {}\n", number.wrapping_pow(7));
        let scene: String = (0..150_000).map(line).collect();
        let header = Header { scene: Some(scene.clone()), ..Header::new(1, 1) };
        write(AtomicFile::create(&path).unwrap(), &header, &[0; 4]).unwrap();
        assert!(read_scene(&path).unwrap() == scene);

        let mut bytes = std::fs::read(&path).unwrap();
        assert!(bytes.len() > 1 << 20, "it should take several chunks");
        let reader = png::Decoder::new(io::Cursor::new(&bytes)).read_info().unwrap();
        assert!(
            reader.info().utf8_text.is_empty() && reader.info().compressed_latin1_text.is_empty()
        );
        bytes[500_000] ^= 1;
        std::fs::write(&path, bytes).unwrap();
        assert!(read_scene(&path).unwrap_err().to_string().contains("damaged"));
    }

    #[test]
    fn missing_rows_leave_no_file() {
        let folder = tempfile::tempdir().unwrap();
        let file = AtomicFile::create(&folder.path().join("tree.png")).unwrap();
        assert!(write(file, &Header::new(2, 2), &[0; 8]).is_err());
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn foreign_and_damaged_pictures_are_told_apart() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("photo.png");
        write(AtomicFile::create(&path).unwrap(), &Header::new(1, 1), &[0; 4]).unwrap();
        assert!(read_scene(&path).unwrap_err().to_string().contains("no scene"));
        std::fs::write(&path, b"\x89PNG\r\n").unwrap();
        assert!(read_scene(&path).unwrap_err().to_string().contains("not a sound PNG"));
    }
}
