//! The png module.
