//! What a tree is: the rule table, its generators, its measures and its walk.

pub mod address;
pub mod affine;
pub mod branch;
pub mod disc;
pub mod expression;
pub mod farthest;
pub mod generator;
mod hues;
pub mod hull;
pub mod measure;
mod mirror;
pub mod node;
pub mod outline;
pub mod precise;
pub mod random;
pub mod reactive;
pub mod rules;
pub mod table;
pub mod walk;

pub use address::Address;
pub use affine::{Affine, Vector};
pub use disc::Disc;
pub use generator::{Generator, Geometry};
pub use hues::{ColourBy, Hues};
pub use hull::Hull;
pub use measure::Measure;
pub use node::Node;
pub use outline::Bounds;
pub use rules::{Child, Kind, Rules};
pub use table::Table;
pub use walk::{Next, Visit, Walk};
