//! The vector module.
