//! Exact results about trees.

pub mod analysis;
pub mod contact;
pub mod curves;
pub mod fit;
pub mod mix;
pub mod scaffold;
pub mod tips;
