//! The engine: grows a rule table on the GPU and draws it. `docs/architecture.md` has the method.
//!
//! The host makes a [`plan`], whose [`batch`] is uploaded to the [`arena`]. The [`renderer`] then runs
//! the [`stages`] with one of the [`pen`]s. The benchmark drives those parts too, so they are open to it.

mod adapters;
pub mod arena;
pub mod batch;
#[cfg(feature = "app")]
pub mod branches;
mod colour;
mod counts;
pub mod device;
mod download;
pub mod encoder;
mod field;
mod flooded_views;
mod frame;
mod light;
#[cfg(feature = "app")]
pub mod map;
mod owned;
mod paint;
mod passes;
mod pen;
pub mod pipelines;
mod plan;
#[cfg(feature = "app")]
mod prepared;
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
#[cfg(feature = "app")]
mod tiles;
mod viewport;
#[cfg(feature = "app")]
mod warm_up;
mod wider_views;

#[cfg(feature = "app")]
pub use adapters::name_of;
#[cfg(cli)]
pub use adapters::{Choice, instance, list_adapters};
#[cfg(cli)]
pub use branches::count_branches;
pub use counts::Counts;
#[cfg(feature = "app")]
pub use counts::Tally;
pub use device::Gpu;
#[cfg(cli)]
pub use device::Sharing;
#[cfg(cli)]
pub use frame::check_frame;
#[cfg(feature = "app")]
pub use owned::Owned;
#[cfg(feature = "app")]
pub use prepared::Prepared;
pub use readback::Tile;
pub use records::BUD;
pub use renderer::Renderer;
pub use texture::Pixels;
#[cfg(feature = "app")]
pub use warm_up::WarmUp;
#[cfg(test)]
pub use {frame::MAX_TILE_PIXELS, texture::read_texture};
