//! The structs and constants that the host and the shaders share. They are defined only here.

mod constants;
mod frame;
mod geometry;
mod images;
mod layout;
pub mod plane;
pub mod space;
mod stamps;
mod tree;

pub use constants::*;
pub use frame::{Evidence, Frame, IndirectDraw, Level, Shading, Stripe, Surround, Totals};
pub use geometry::Recorded;
pub use images::{ImageTile, Meter, Reading, Term, ViewImage};
pub use stamps::Stamp;
pub use tree::{Cohort, Equation, Piece, PointRange, ReactiveKind, Segment, Task, hues, split};

/// What every shader starts with.
pub fn shared() -> String {
    [&constants(), layout::ALIASES, frame::WGSL, images::WGSL, stamps::WGSL, tree::WGSL].concat()
}

/// The layouts of the records in [`shared`].
#[cfg(test)]
pub const LAYOUTS: [&[layout::Layout]; 4] =
    [frame::LAYOUTS, images::LAYOUTS, stamps::LAYOUTS, tree::LAYOUTS];
