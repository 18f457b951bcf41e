//! The baselines that the engine is timed against. None of them is used to draw a picture.

mod quads;
mod tubes;

pub use quads::Baseline;
pub use tubes::InstancedTubes;
