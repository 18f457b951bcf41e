//! What one picture shows of a scene: its tree in pixels, with the curves, marks and text over it.
//!
//! A [`crate::Scene`] and its model resolve to a [`Drawing`].

mod aim;
pub mod annotations;
mod crowd;
pub mod drawing;
mod film;
mod nearest;
pub mod overlays;
mod resolve;
pub mod vicinity;
mod volume;
mod wood;

pub use drawing::{Drawing, Subject};
pub use volume::Volume;
