//! A real-time GPU renderer and laboratory for fractal trees.

mod error;
mod export;
mod formats;
mod gpu;
mod scene;
mod theory;
mod tree;

pub use error::{Error, Result};
