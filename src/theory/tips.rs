//! The tips module.
