//! What a tree is: the rule table, addresses, expressions, and the families that make tables.

pub mod address;
pub mod affine;
pub mod binary;
pub mod disc;
pub mod expression;
pub mod farthest;
pub mod fork;
pub mod generator;
pub mod hull;
pub mod ifs;
pub mod listed;
pub mod lsystem;
pub mod measure;
pub mod node;
pub mod outline;
pub mod precise;
pub mod random;
pub mod rules;
pub mod smooth;
pub mod walk;
pub mod window;

pub use address::Address;
pub use affine::{Affine, Vector};
pub use binary::Binary;
pub use disc::Disc;
pub use fork::Fork;
pub use generator::Generator;
pub use hull::Hull;
pub use measure::Measure;
pub use node::Node;
pub use outline::Bounds;
pub use rules::{Child, Kind, Rules};
pub use walk::{Next, Visit, Walk};
