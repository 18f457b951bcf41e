//! The plan: all that the host works out for one viewport of a picture.
//!
//! The GPU then needs no decision and no readback. The host finds the [`seeds`], takes the [`census`]
//! of what will grow from them, and makes the [`point_sets`] that finish the smallest subtrees.

mod census;
mod common;
mod exposure;
mod images;
mod job;
mod meter;
mod plane;
mod point_sets;
mod quotas;
mod resident;
mod seeds;
mod space;

pub use common::{Method, Plan, Purpose};
pub use resident::Residence;

use super::viewport::Viewport;
use crate::scene::{Drawing, Subject};

impl Plan {
    pub fn new(
        drawing: &Drawing,
        viewport: Viewport,
        purpose: Purpose,
        residence: &mut Residence,
    ) -> Self {
        match &drawing.subject {
            Subject::Plane(flat) => Self::in_plane(drawing, flat, viewport, purpose, residence),
            Subject::Space(volume) => Self::in_space(drawing, volume, viewport, purpose, residence),
        }
    }
}
