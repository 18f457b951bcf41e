//! Unlimited zoom: the first levels of a tree, walked in as many digits as the view needs.
//!
//! Positions are fixed-point numbers in world units, a little finer than a pixel. The walk keeps
//! only the nodes that reach the view, and stops at the **anchors**: subtrees small enough for f64
//! to place all their descendants. It multiplies maps and never inverts one, so singular maps work.
//!
//! Perturbation about a reference orbit, as escape-time fractals use, has nothing to add here:
//! the maps are affine, so a subtree relative to its anchor is already exact.

mod cache;
mod crossing;
mod decimal;
mod descent;
mod exact;
mod fixed;
mod number;
mod rules;
mod search_disc;

pub(crate) use cache::{anchors, locate};
pub use crossing::Crossing;
pub(crate) use decimal::Decimal;
pub use descent::Anchors;
pub use exact::Exact;
pub(crate) use exact::{SearchedRatio, simplest};
pub(crate) use fixed::{Fixed, Point, Scale};
pub(crate) use number::Number;
pub(crate) use search_disc::Projection;
