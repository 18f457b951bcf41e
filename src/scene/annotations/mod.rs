//! Annotations: the marked addresses, the caption and the legend.
//!
//! They are flat shapes in pixels, which lie over the finished picture of any tree in any format.

mod annotation;
mod board;
mod caption;
mod mark;
mod marked;
mod template;
mod text;

pub use self::annotation::Annotation;
use self::board::Board;
pub use self::mark::Marked;
pub use self::template::check as check_caption;
use super::{Drawing, Model, Scene};
use crate::error::Result;

/// Adds what `scene` asks for to its `drawing` of `model`.
pub fn add(scene: &Scene, model: &Model, drawing: &mut Drawing) -> Result<()> {
    let mut board = Board { drawing, taken: Vec::new() };
    board.add_caption(&caption::filled(scene, model, &board.drawing.view)?);
    if scene.has_legend {
        board.add_legend();
    }
    board.add_marked(&scene.marked, model)
}
