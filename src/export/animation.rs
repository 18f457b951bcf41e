//! The animation module.
