//! The still module.
