//! The annotations of a drawing, while they are laid out.

use glam::DVec2;
use kurbo::{Affine, Rect, Shape};

use super::annotation::Annotation;
use super::text::Line;
use crate::scene::Layer;
use crate::scene::palette::Rgb;
use crate::view::Drawing;

/// The width of the outline stroke that emboldens the light font, in ems.
const EMBOLDEN: f64 = 0.03;

pub struct AnnotationLayout<'a> {
    pub drawing: &'a mut Drawing,
    /// The rectangles already in use, which later annotations should avoid. Callers add to it.
    pub taken: Vec<Rect>,
}

impl AnnotationLayout<'_> {
    pub fn add_shape(&mut self, shape: &impl Shape, colour: Rgb, pen: Option<f64>) {
        self.drawing.annotations.push(Annotation::new(shape, colour, pen));
    }

    pub fn add_backing(&mut self, shape: &impl Shape) {
        self.drawing.annotations.push(Annotation::backing(shape, &self.drawing.style));
    }

    /// Writes `line` from the start of its baseline, with an em of `size` pixels.
    pub fn write(&mut self, line: &Line, start: DVec2, size: f64) {
        let colour = self.drawing.style.line(Layer::Labels);
        for glyph in &line.glyphs {
            let path = Affine::new([size, 0.0, 0.0, size, start.x, start.y]) * glyph;
            self.add_shape(&path, colour, None);
            self.add_shape(&path, colour, Some(EMBOLDEN * size));
        }
        if !line.missing.is_empty() {
            self.drawing.notes.push(format!("no font has {}, so a box stands in", line.missing));
        }
    }
}
