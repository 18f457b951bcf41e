//! Trees in space: their models, the camera's lens, and the part of space that a picture shows.

mod model;

pub use model::SpaceModel;
