//! One picture in any format: what `render` and the window's export both call.

use std::path::{Path, PathBuf};

use super::progress::Progress;
use super::still::{self, Still};
use super::vector;
use crate::Result;
use crate::formats::atomic::AtomicFile;
use crate::formats::png::BitDepth;
use crate::formats::vector::Format as VectorFormat;
use crate::gpu::{Gpu, Renderer};
use crate::scene::{Layer, Layers, Scene};
use crate::view::Drawing;

/// The kinds of picture, named by their files' endings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "app", derive(clap::ValueEnum))]
pub enum Format {
    Png,
    Svg,
    Pdf,
    Npy,
}

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "png" => Some(Self::Png),
            "svg" => Some(Self::Svg),
            "pdf" => Some(Self::Pdf),
            "npy" => Some(Self::Npy),
            _ => None,
        }
    }
}

/// How a picture is stored. Each format takes what applies to it.
#[derive(Default)]
pub struct Options {
    pub bits: BitDepth,
    /// Its `dpi` applies to PNG too.
    pub vector: vector::Options,
}

/// Draws `scene` into `file`, on a device of its own, and returns the name that the file took.
pub fn write(
    scene: &Scene,
    format: Format,
    options: Options,
    file: AtomicFile,
    adapter: Option<&str>,
    progress: &Progress,
) -> Result<PathBuf> {
    let renderer = || Gpu::new(adapter).map(|gpu| Renderer::new(&gpu));
    let write_vector = |format, file: AtomicFile| {
        let path = file.path().to_owned();
        progress.note(&vector::write(scene, &options.vector, format, file, progress)?);
        Ok(path)
    };
    match format {
        Format::Png => {
            let options = still::Options { bits: options.bits, dpi: options.vector.dpi };
            Still::new(scene)?.write_png(&mut renderer()?, options, file, progress)
        }
        Format::Npy => {
            let tips = Scene { layers: Some(Layers::of(&[Layer::Density])), ..scene.clone() };
            Still::new(&tips)?.write_density(&mut renderer()?, file, progress)
        }
        Format::Svg => write_vector(VectorFormat::Svg, file),
        Format::Pdf => write_vector(VectorFormat::Pdf, file),
    }
}

impl Renderer {
    /// The finished picture's rows of RGBA bytes, sRGB encoded with straight alpha.
    pub fn rgba(&mut self, drawing: &Drawing) -> Result<Vec<u8>> {
        still::pixels(self, drawing, &Progress::default())
    }
}
