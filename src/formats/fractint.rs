//! The fractint module.
