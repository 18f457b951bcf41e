//! Smooth trees, after Mulder, "Smooth Fractal Trees: Analytic Generators and Discrete Equivalence".

mod clothoid;
mod compile;

pub use clothoid::edge;
