//! Text as outlines, in the window's own fonts, so that it is the same in every format and on every machine.

use epaint_default_fonts::{HACK_REGULAR, UBUNTU_LIGHT};
use kurbo::{Affine, BezPath};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, MetadataProvider};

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
        let fonts = [UBUNTU_LIGHT, HACK_REGULAR].map(|bytes| FontRef::new(bytes).ok());
        for character in text.chars() {
            let wanted = match character {
                FIGURE_SPACE => '0',
                _ if character.is_whitespace() => ' ',
                _ => character,
            };
            let find = |wanted| {
                fonts.iter().flatten().find_map(|font| Some((font, font.charmap().map(wanted)?)))
            };
            if find(wanted).is_none() {
                self.missing.push(wanted);
            }
            let Some((font, id)) = find(wanted).or_else(|| find('□')) else { continue };
            let (unscaled, upright) = (Size::unscaled(), LocationRef::default());
            let scale = size / f64::from(font.metrics(unscaled, upright).units_per_em);
            let mut outline = Outline::default();
            if let Some(glyph) =
                font.outline_glyphs().get(id).filter(|_| !character.is_whitespace())
                && glyph.draw(unscaled, &mut outline).is_ok()
            {
                self.glyphs
                    .push(Affine::new([scale, 0.0, 0.0, -scale, self.width, -rise]) * outline.0);
            }
            let advance = font.glyph_metrics(unscaled, upright).advance_width(id);
            self.width += scale * f64::from(advance.unwrap_or_default());
        }
    }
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
        assert_eq!(Line::of("θφδλ∞°×−– é Ж □ 木").missing, "木");
    }
}
