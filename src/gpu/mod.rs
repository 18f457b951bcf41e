//! The engine: grows a rule table on the GPU and draws it. `docs/architecture.md` has the method.
//!
//! A frame is plan (on the host), images, grow, cut, finish, stroke, flood and compose. Each
//! stage has that name here, in `shaders/`, in GPU labels and in the benchmark.

mod arena;
mod baseline;
mod baseline_tubes;
mod batch;
mod branches;
mod colour;
mod compose;
mod counts;
mod device;
mod field;
mod flood;
mod images;
mod light;
pub mod loads;
pub mod map;
mod passes;
mod pipelines;
mod plan;
mod readback;
mod records;
mod renderer;
#[cfg(test)]
mod shader_tests;
mod shaders;
mod store;
#[cfg(test)]
mod tests;
mod tiles;
mod viewport;

pub use baseline::Baseline;
pub use baseline_tubes::InstancedTubes;
pub use branches::count_branches;
pub use counts::Counts;
pub use device::{Choice, Gpu, instance, list_adapters, name_of};
pub use readback::{Pixels, Tile};
pub use records::BUD;
pub use renderer::Renderer;
pub use store::kept_texture;
#[cfg(test)]
pub use {renderer::MAX_TILE_PIXELS, store::read_texture};
