//! What the panels stand on. The painter is the same everywhere; input, files and the surface are not.

#[cfg(target_family = "wasm")]
mod browser;
#[cfg(not(target_family = "wasm"))]
pub mod desktop;
mod engine;
mod painter;
mod picture;
mod timer;
