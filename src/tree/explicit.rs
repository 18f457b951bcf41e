//! The explicit module.
