//! Exact results about trees.

pub mod contact;
