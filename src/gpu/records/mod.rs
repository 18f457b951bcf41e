//! The structs and constants that the host and the shaders share. They stand only here.

mod constants;
mod frame;
mod geometry;
mod images;
mod layout;
pub mod plane;
pub mod space;
mod tree;

pub use constants::*;
pub use frame::{Frame, Level, Shading, Surround, Totals};
pub use geometry::Recorded;
pub use images::{ImageTile, Meter, Reading, Term, ViewImage};
pub use tree::{Cohort, Equation, Piece, PointRange, ReactiveKind, Segment, Task, split};

/// What every shader starts with.
pub fn shared() -> String {
    [&constants(), layout::ALIASES, frame::WGSL, images::WGSL, tree::WGSL].concat()
}

/// The layouts of the records in that.
#[cfg(test)]
pub const LAYOUTS: [&[layout::Layout]; 3] = [frame::LAYOUTS, images::LAYOUTS, tree::LAYOUTS];
