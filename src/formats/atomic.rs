//! The atomic module.
