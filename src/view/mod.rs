//! What one picture shows of a scene: its tree in pixels, with the curves, marks and text over it.
//!
//! A [`crate::Scene`] and its model resolve to a [`Drawing`]. Its tree is a [`Figure`], in the plane or
//! in space. Whatever asks what is in view walks that figure, so every output sees the same tree.

mod aim;
pub mod annotations;
mod blank;
mod crowd;
pub mod drawing;
pub mod figure;
#[cfg(feature = "app")]
mod film;
mod fit;
mod frustum;
pub mod nearest;
pub mod overlays;
mod resolve;
pub mod surroundings;
mod vicinity;
mod volume;
pub mod zoom;

#[cfg(feature = "app")]
pub(crate) use drawing::with_figure;
pub use drawing::{Drawing, Subject};
pub use figure::{Cull, Figure, Viewed};
pub(crate) use volume::Volume;
