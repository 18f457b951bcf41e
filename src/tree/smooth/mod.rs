//! Smooth trees, after Mulder, "Smooth Fractal Trees: Analytic Generators and Discrete Equivalence".
//!
//! A branch solves a generator field, and its children inherit its exact state. [`rules`] turns
//! fields into rules, and [`compile`] goes the other way, from a discrete tree to curves.

mod clothoid;
mod compile;
mod field;
mod integrate;
mod pose;
mod reactive;
mod rules;
mod space;
#[cfg(test)]
mod tests;

pub use clothoid::edge;
pub use field::{Equation, Field, Spatial, StateVariable};
pub use pose::{Inherits, Pose, PoseOf, turn_in_degrees};
pub use reactive::ReactiveField;
pub use rules::{Event, Schedule, Smooth};
pub use space::{Motion, SpacePose};
