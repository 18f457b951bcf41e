//! PNG pictures that carry their scene.
//!
//! Pixels are sRGB with straight alpha. Rows are compressed as they arrive, so a picture may be far
//! larger than memory. The scene's TOML goes into an `iTXt` chunk ahead of the pixels.

use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};

use png::text_metadata::ITXtChunk;
use png::{DeflateCompression, EncodingError, Filter};

use super::atomic::AtomicFile;
use crate::{Error, Result};

/// The keyword of the text chunk that holds the scene.
const SCENE_KEYWORD: &str = "ramula scene";
/// The most that a compressed scene may unpack to.
const MAX_SCENE_BYTES: usize = super::text::MAX_BYTES as usize;
/// A scene up to this long is left uncompressed, so that any tool can show it.
const PLAIN_SCENE_BYTES: usize = 1 << 20;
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
    pub fn new(width: u32, height: u32) -> Self {
        Self { width, height, ..Self::default() }
    }

    pub(super) fn encoder<W: Write>(&self, sink: W) -> io::Result<png::Encoder<'static, W>> {
        let mut info = png::Info::with_size(self.width, self.height);
        info.utf8_text.extend(self.scene.as_deref().map(|scene| {
            let mut chunk = ITXtChunk::new(SCENE_KEYWORD, scene);
            chunk.compressed = scene.len() > PLAIN_SCENE_BYTES;
            chunk
        }));
        let mut encoder = png::Encoder::with_info(sink, info).map_err(cause)?;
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
        let small = u64::from(self.width) * u64::from(self.height) <= SMALL_PICTURE;
        encoder.set_deflate_compression(DeflateCompression::Level(if small { 6 } else { 2 }));
        // Flat ground and fine twigs in few colours pack better unfiltered, as well as faster.
        encoder.set_filter(Filter::NoFilter);
        let software = concat!("ramula ", env!("CARGO_PKG_VERSION"));
        encoder.add_text_chunk("Software".into(), software.into()).map_err(cause)?;
        Ok(encoder)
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
pub fn write(file: AtomicFile, header: &Header, pixels: &[u8]) -> Result<PathBuf> {
    write_bands(file, header, [pixels])
}

/// Writes a picture that arrives as bands of rows. If they end early, no file is left.
pub fn write_bands(
    mut file: AtomicFile,
    header: &Header,
    bands: impl IntoIterator<Item = impl AsRef<[u8]>>,
) -> Result<PathBuf> {
    let encode = || {
        let mut writer = header.encoder(&mut file)?.write_header().map_err(cause)?;
        let mut rows = writer.stream_writer_with_size(1 << 18).map_err(cause)?;
        bands.into_iter().try_for_each(|band| rows.write_all(band.as_ref()))?;
        rows.finish().map_err(cause)?;
        writer.finish().map_err(cause)
    };
    encode().map_err(Error::writing(file.path()))?;
    file.commit()
}

/// The TOML of the scene that a picture carries.
pub fn read_scene(path: &Path) -> Result<String> {
    read_header(path)?.scene.ok_or_else(|| {
        Error::file(
            path,
            "no scene in this picture: ramula did not write it, or an editor removed it",
        )
    })
}

/// Reads all but the pixels.
pub fn read_header(path: &Path) -> Result<Header> {
    let damaged = |error| match error {
        png::DecodingError::IoError(error) if error.kind() != io::ErrorKind::UnexpectedEof => {
            Error::reading(path)(error)
        }
        error => Error::file(path, format!("not a sound PNG picture: {error}")),
    };
    let file = BufReader::new(super::storage::open(path).map_err(Error::reading(path))?);
    // The decoder counts a chunk's buffer, which grows by doubling, and then its text again.
    let limits = png::Limits { bytes: 3 * MAX_SCENE_BYTES };
    let mut reader = png::Decoder::new_with_limits(file, limits).read_info().map_err(damaged)?;
    if scene_in(reader.info()).is_none() {
        // Other programs may move text behind the pixels.
        reader.finish().map_err(damaged)?;
    }
    let info = reader.info();
    let sixteen = info.bit_depth == png::BitDepth::Sixteen;
    let physical = info.pixel_dims.filter(|dimensions| dimensions.unit == png::Unit::Meter);
    Ok(Header {
        width: info.width,
        height: info.height,
        bits: if sixteen { BitDepth::Sixteen } else { BitDepth::Eight },
        dpi: physical.map(|dimensions| f64::from(dimensions.xppu) * METRES_PER_INCH),
        scene: scene_in(info),
    })
}

/// Looks in all three kinds of text chunk, since optimisers turn one into another.
fn scene_in(info: &png::Info) -> Option<String> {
    let unicode = info.utf8_text.iter().filter(|text| text.keyword == SCENE_KEYWORD).cloned();
    let packed = info.compressed_latin1_text.iter().filter(|text| text.keyword == SCENE_KEYWORD);
    let plain = info.uncompressed_latin1_text.iter().filter(|text| text.keyword == SCENE_KEYWORD);
    let unicode = unicode.filter_map(|mut text| {
        text.decompress_text_with_limit(MAX_SCENE_BYTES).and_then(|()| text.get_text()).ok()
    });
    let packed = packed.cloned().filter_map(|mut text| {
        text.decompress_text_with_limit(MAX_SCENE_BYTES).and_then(|()| text.get_text()).ok()
    });
    unicode.chain(packed).chain(plain.map(|text| text.text.clone())).next()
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
        write_bands(AtomicFile::create(&path).unwrap(), &header, pixels.chunks(7 * 2 * 8)).unwrap();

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

        let mut encoder = png::Encoder::new(File::create(&path).unwrap(), 1, 1);
        encoder.add_itxt_chunk(SCENE_KEYWORD.into(), scene.clone()).unwrap();
        encoder.write_header().unwrap().write_image_data(&[0]).unwrap();
        assert!(read_scene(&path).unwrap() == scene);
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
