//! The platform layer under the panels. The painter is the same everywhere; input, files and the
//! surface are not.

#[cfg(target_family = "wasm")]
mod browser;
#[cfg(not(target_family = "wasm"))]
pub mod desktop;
mod engine;
mod painter;
mod picture;
mod timer;
