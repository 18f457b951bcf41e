//! What a tree is: the rule table, addresses, expressions, and the families that make tables.

pub mod address;
pub mod binary;
pub mod generator;
pub mod outline;
pub mod rules;

pub use address::Address;
pub use binary::Binary;
pub use generator::Generator;
pub use outline::Bounds;
pub use rules::{Child, Kind, Rules};
