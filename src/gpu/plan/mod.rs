//! The plan: all that the host works out for one viewport of a picture.
//!
//! The GPU then has nothing to decide. The host finds the [`seeds`], takes the [`census`]
//! of what will grow from them, and makes the [`point_sets`] that finish the smallest subtrees.

mod census;
mod common;
mod images;
mod job;
mod meter;
mod patches;
mod plane;
mod point_sets;
mod quotas;
mod sampling;
mod seeds;
mod segments;
mod space;
mod stamps;

#[cfg(feature = "app")]
pub use common::bits;
pub use common::{Method, Plan, Purpose};
pub use patches::PatchCache;

use super::viewport::Viewport;
use crate::view::{Drawing, Subject};

impl Plan {
    /// Plans `viewport` of `drawing`. A symmetric picture is planned for its left half.
    pub fn new(
        drawing: &Drawing,
        viewport: Viewport,
        purpose: Purpose,
        written: &mut PatchCache,
    ) -> Self {
        match &drawing.subject {
            Subject::Plane(flat) => {
                let is_mirrored = matches!(purpose, Purpose::Live | Purpose::Still)
                    && plane::is_symmetric(drawing, flat, &viewport);
                Self::in_plane(drawing, flat, (viewport, is_mirrored), purpose, written)
            }
            Subject::Space(volume) => Self::in_space(drawing, volume, viewport, purpose, written),
        }
    }
}
