//! The lsystem module.
