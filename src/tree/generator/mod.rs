//! Generators: the shape of one branch in its own frame, and the fields that curved ones solve.

mod curve;
pub mod field;
mod integrate;
mod plane;
pub mod pose;
mod shape;
mod space;

pub use curve::{Curve, Knot};
pub use field::{Equation, Field, Spatial, StateVariable};
pub use plane::{Pose, turn_in_degrees};
pub use pose::Inherits;
pub(crate) use shape::Generates;
pub use shape::{Generator, Geometry, PoseOf, ReactiveField};
pub use space::SpacePose;
