//! Exact results about trees.

pub mod analysis;
pub mod contact;
pub mod curves;
#[cfg(feature = "app")]
pub mod fit;
pub mod mix;
pub mod scaffold;
pub mod tips;
