//! The engine: grows a rule table on the GPU and draws it. `docs/architecture.md` has the method.
//!
//! The host makes a [`plan`], whose [`batch`] is uploaded to the [`arena`]. The [`renderer`] then runs
//! the [`stages`] with one of the [`pen`]s. The benchmark drives those parts too, so they are open to it.

mod adapters;
pub mod arena;
pub mod batch;
pub mod branches;
mod colour;
mod counts;
pub mod device;
mod download;
pub mod encoder;
mod field;
mod frame;
mod light;
pub mod map;
mod owned;
mod paint;
mod passes;
mod pen;
pub mod pipelines;
mod plan;
mod readback;
pub mod records;
pub mod renderer;
pub mod shader;
#[cfg(test)]
pub mod shader_tests;
pub mod stages;
mod staging;
#[cfg(test)]
mod stamp_tests;
pub mod store;
mod submission_check;
#[cfg(test)]
mod tests;
pub mod texture;
mod tiles;
mod viewport;
mod warm_up;

pub use adapters::{Choice, instance, list_adapters, name_of};
pub use branches::count_branches;
pub use counts::{Counts, Tally};
pub use device::{Gpu, Sharing};
pub use owned::Owned;
pub use readback::Tile;
pub use records::BUD;
pub use renderer::Renderer;
pub use texture::Pixels;
pub use warm_up::WarmUp;
#[cfg(test)]
pub use {frame::MAX_TILE_PIXELS, texture::read_texture};
