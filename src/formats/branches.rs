//! The branches module.
