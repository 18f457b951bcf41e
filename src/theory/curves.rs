//! The curves module.
