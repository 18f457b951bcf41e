//! A real-time GPU renderer and laboratory for fractal trees.

mod bench;
pub mod cli;
mod error;
mod export;
mod formats;
mod gpu;
mod pending;
mod scene;
mod theory;
mod tree;

pub use error::{Error, Result};
