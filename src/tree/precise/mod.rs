//! Zoom without end: the top of a tree, walked in as many digits as the view needs.
//!
//! Positions are fixed-point numbers in world units, a little finer than a pixel. The walk keeps
//! only the nodes that reach the view, and stops at the **anchors**, which are small enough for
//! f64 to place all below them. It multiplies maps and never inverts one, so singular maps serve.
//!
//! Perturbation about a reference orbit, as escape-time fractals use, has nothing to add here:
//! the maps are affine, so a subtree relative to its anchor is already exact.

mod crossing;
mod decimal;
mod descent;
mod exact;
mod fixed;
mod kept;
mod number;
mod rules;
mod search_disc;

pub use crossing::Crossing;
pub(crate) use decimal::Decimal;
pub use descent::Anchors;
pub use exact::Exact;
pub(crate) use fixed::{Fixed, Point, Scale};
pub(crate) use kept::{anchors, locate};
pub(crate) use number::Number;
pub(crate) use search_disc::Projection;
