//! Annotations: the marked addresses, the caption and the legend.
//!
//! They are flat shapes in pixels, which lie over the finished picture of any tree in any format.

mod annotation;
mod caption;
mod fonts;
mod layout;
mod marked;
mod text;

pub use self::annotation::Annotation;
pub use self::caption::{Numbers, corner as caption_corner};
use self::layout::AnnotationLayout;
use super::Drawing;
use crate::error::Result;
use crate::scene::{Model, Scene};

/// Adds what `scene` asks for to its `drawing` of `model`.
pub fn add(scene: &Scene, model: &Model, numbers: Numbers, drawing: &mut Drawing) -> Result<()> {
    let mut layout = AnnotationLayout { drawing, taken: Vec::new() };
    layout.add_caption(&caption::filled(scene, model, &layout.drawing.view, numbers)?);
    if scene.has_legend {
        layout.add_legend();
    }
    layout.add_marked(&scene.marked, model)
}
