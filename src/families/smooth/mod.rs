//! Smooth trees, after Mulder, "Smooth Fractal Trees: Analytic Generators and Discrete Equivalence".
//!
//! A branch solves a generator field, and its children inherit its exact state. [`rules`] turns
//! fields into rules, and [`compile`] goes the other way, from a discrete tree to curves.

mod clothoid;
mod compile;
mod rules;
#[cfg(test)]
mod tests;

pub use clothoid::edge;
pub use rules::{Event, Schedule, Smooth};
