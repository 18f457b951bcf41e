//! Exact results about trees.

pub mod analysis;
pub mod contact;
pub mod curves;
#[cfg(cli)]
pub mod fit;
pub mod mix;
pub mod scaffold;
pub mod tips;
