//! Trees in space: their models, the camera's lens, and the part of space that a picture shows.

mod crowd;
mod lens;
mod model;
mod nearest;
mod volume;

pub use lens::Lens;
pub use model::SpaceModel;
pub use volume::Volume;
