//! The precise module.
