//! Text as outlines, so that it is the same in every format.

use kurbo::{Affine, BezPath};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, GlyphId, MetadataProvider};
use unicode_normalization::UnicodeNormalization;

use super::fonts::with_glyph;

/// A superscript's size, and how far its baseline is raised, in ems.
const SUPERSCRIPT: [f64; 2] = [0.72, 0.38];
/// A space as wide as a digit.
pub const FIGURE_SPACE: char = '\u{2007}';

/// One line of text, in ems from the start of its baseline, with y down.
#[derive(Default)]
pub struct Line {
    pub glyphs: Vec<BezPath>,
    pub width: f64,
    /// The characters that no font has.
    pub missing: String,
}

impl Line {
    pub fn of(text: &str) -> Self {
        let mut line = Self::default();
        line.add(text);
        line
    }

    pub fn add(&mut self, text: &str) {
        self.set(text, [1.0, 0.0]);
    }

    pub fn add_superscript(&mut self, text: &str) {
        self.set(text, SUPERSCRIPT);
    }

    fn set(&mut self, text: &str, [size, rise]: [f64; 2]) {
        // An accent that was typed apart joins its letter.
        for character in text.nfc() {
            let wanted = match character {
                FIGURE_SPACE => '0',
                _ if character.is_whitespace() => ' ',
                _ => character,
            };
            let mut found = with_glyph(wanted, outline);
            if found.is_none() {
                self.missing.push(wanted);
                found = with_glyph('□', outline);
            }
            let Some((path, advance)) = found else { continue };
            if !character.is_whitespace() {
                self.glyphs.push(Affine::new([size, 0.0, 0.0, -size, self.width, -rise]) * path);
            }
            self.width += size * advance;
        }
    }
}

/// A glyph's outline, with y up, and its advance, in ems.
fn outline(font: &FontRef, id: GlyphId) -> (BezPath, f64) {
    let (unscaled, upright) = (Size::unscaled(), LocationRef::default());
    let em = f64::from(font.metrics(unscaled, upright).units_per_em);
    let mut pen = Outline::default();
    if font.outline_glyphs().get(id).is_none_or(|glyph| glyph.draw(unscaled, &mut pen).is_err()) {
        pen = Outline::default();
    }
    let advance = font.glyph_metrics(unscaled, upright).advance_width(id).unwrap_or_default();
    (Affine::scale(em.recip()) * pen.0, f64::from(advance) / em)
}

#[derive(Default)]
struct Outline(BezPath);

impl OutlinePen for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to((x, y));
    }

    fn quad_to(&mut self, a: f32, b: f32, x: f32, y: f32) {
        self.0.quad_to((a, b), (x, y));
    }

    fn curve_to(&mut self, a: f32, b: f32, c: f32, d: f32, x: f32, y: f32) {
        self.0.curve_to((a, b), (c, d), (x, y));
    }

    fn close(&mut self) {
        self.0.close_path();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_have_one_width_and_the_fonts_have_the_papers_signs() {
        let width = Line::of("000").width;
        assert!(
            ["111", "847", "\u{2007}\u{2007}5"].iter().all(|text| Line::of(text).width == width)
        );
        assert_eq!(Line::of("θφδλ∞°×−– é Ж □ \u{10fffd}").missing, "\u{10fffd}");
        assert_eq!(Line::of("e\u{301}").glyphs, Line::of("é").glyphs);
    }
}
