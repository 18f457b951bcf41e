//! A real-time GPU renderer and laboratory for fractal trees.

mod error;
mod theory;
mod tree;
