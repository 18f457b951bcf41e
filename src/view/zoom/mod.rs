//! How a zoom looks: its table, the widths of its branches, its hues and its brightness.
//!
//! At their true widths a few branches would soon fill the picture, and at a fixed exposure the tips
//! would fade to nothing. One rule for each serves the plane and space, and changes continuously with
//! the view. `constants.rs` has all their numbers.

pub mod brightness;
pub mod constants;
mod widths;

pub use widths::{Widths, Zoom};
