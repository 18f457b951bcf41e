//! Annotations: the marked addresses, the caption and the legend.
//!
//! They are flat shapes in pixels, which lie over the finished picture of any tree in any format.

mod caption;
mod marked;
mod text;

use glam::DVec2;
use kurbo::{Affine, BezPath, Rect, Shape};

pub use self::caption::check as check_caption;
pub use self::marked::Marked;
use self::text::Line;
use super::palette::Rgb;
use super::{Drawing, Layer, Model, Scene};
use crate::error::Result;

/// The width of the pen that makes the light font stouter, in ems.
const STOUTER: f64 = 0.03;

/// One shape over the picture.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    pub path: BezPath,
    /// sRGB and straight alpha.
    pub colour: [u8; 4],
    /// The width of a round pen that follows the path. Without one it is filled.
    pub pen: Option<f64>,
    /// Whether it only clears the ground for what follows.
    pub is_backing: bool,
}

/// The annotations of a drawing, while they are laid out.
struct Board<'a> {
    drawing: &'a mut Drawing,
    /// What later ones should keep clear of.
    taken: Vec<Rect>,
}

/// Adds what `scene` asks for to its `drawing` of `model`.
pub fn add(scene: &Scene, model: &Model, drawing: &mut Drawing) -> Result<()> {
    let mut board = Board { drawing, taken: Vec::new() };
    board.add_caption(&caption::filled(scene, model, &board.drawing.view)?);
    if scene.has_legend {
        board.add_legend();
    }
    board.add_marked(&scene.marked, model)
}

impl Board<'_> {
    fn shape(&mut self, shape: &impl Shape, [red, green, blue]: Rgb, pen: Option<f64>) {
        let colour = [red, green, blue, u8::MAX];
        self.drawing.annotations.push(Annotation {
            path: shape.to_path(0.02),
            colour,
            pen,
            is_backing: false,
        });
    }

    /// Veils the tree within `shape`, so that what is put there can be read.
    fn back(&mut self, shape: &impl Shape) {
        let [red, green, blue, alpha] = self.drawing.style.background;
        let colour = [red, green, blue, (0.86 * f64::from(alpha)) as u8];
        self.drawing.annotations.push(Annotation {
            path: shape.to_path(0.02),
            colour,
            pen: None,
            is_backing: true,
        });
    }

    /// Writes `line` from the start of its baseline, with an em of `size` pixels.
    fn write(&mut self, line: &Line, start: DVec2, size: f64) {
        let colour = self.drawing.style.line(Layer::Labels);
        for glyph in &line.glyphs {
            let path = Affine::new([size, 0.0, 0.0, size, start.x, start.y]) * glyph;
            self.shape(&path, colour, None);
            self.shape(&path, colour, Some(STOUTER * size));
        }
        if !line.missing.is_empty() {
            self.drawing
                .notes
                .push(format!("the font has no {}, so a box stands in", line.missing));
        }
    }
}
