//! The cut module.
