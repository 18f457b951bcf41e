//! The stages of a pass. Their shaders are in `shaders/stages`.

pub mod compose;
pub mod flood;
pub mod images;
pub mod mirror;
pub mod stroke;
pub mod tree;
