//! A plot's SVG as pixels, with the window's embedded font.

use std::path::Path;

use resvg::tiny_skia;

use crate::error::{Error, Result};
use crate::formats::atomic::AtomicFile;
use crate::formats::png;

pub fn save(path: &Path, size: [u32; 2], svg: &str) -> Result<()> {
    let file = AtomicFile::create(path)?;
    png::write(file, &png::Header::new(size[0], size[1]), rasterise(svg, size)?.data()).map(drop)
}

fn failed(cause: String) -> Error {
    Error::System(format!("cannot draw the plot: {cause}"))
}

/// The paths of `svg`, with its text laid out.
pub fn parse(svg: &str) -> Result<usvg::Tree> {
    let resolvers = usvg::Resolvers { font: &WindowFonts, ..Default::default() };
    let tree = usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers);
    tree.map_err(|error| failed(error.to_string()))
}

pub fn rasterise(svg: &str, [width, height]: [u32; 2]) -> Result<tiny_skia::Pixmap> {
    let tree = parse(svg)?;
    let mut pixmap = tiny_skia::Pixmap::new(width, height).ok_or(failed("no pixels".into()))?;
    resvg::render(&tree, tiny_skia::Transform::identity(), &mut pixmap.as_mut());
    Ok(pixmap)
}

/// The fonts that egui embeds, so that a plot is the same on every machine.
struct WindowFonts;

impl WindowFonts {
    const NAMES: [&str; 2] = ["Ubuntu-Light", "Hack"];
}

impl usvg::FontResolver for WindowFonts {
    fn select_font(&self, _: &usvg::Font) -> Option<usvg::FontKey> {
        Some(usvg::FontKey(0))
    }

    fn select_fallback(
        &self,
        _: char,
        _: &usvg::Font,
        _: &[usvg::FontKey],
    ) -> Option<usvg::FontKey> {
        Some(usvg::FontKey(1))
    }

    fn load(&self, key: usvg::FontKey) -> Option<usvg::FontData> {
        let fonts = egui::FontDefinitions::default().font_data;
        let font = fonts.get(*Self::NAMES.get(key.0 as usize)?)?;
        Some(usvg::FontData { data: font.font.clone(), index: font.index })
    }
}
