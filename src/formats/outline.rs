//! The outline module.
