//! The measurements module.
