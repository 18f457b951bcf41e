//! The stages of a pass. Their shaders are in `shaders/stages`.

mod cells;
pub mod compose;
pub mod flood;
pub mod images;
pub mod runs;
pub mod stamp;
pub mod stroke;
pub mod tree;
