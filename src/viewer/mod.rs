//! The window, on the desktop and in a browser.
//!
//! It has three parts, and each uses only those before it. `state` is the scene with its history,
//! its timeline and its background work. `panels` shows and edits that with egui, and needs no GPU.
//! `platform` holds the event loop, the surface and the engine's picture. It keeps nothing of the
//! user's, so it can be built again after a device is lost.

mod panels;
mod platform;
mod state;

#[cfg(not(target_family = "wasm"))]
pub use platform::desktop::{Options, Outcome, benchmark, run};
