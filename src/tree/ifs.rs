//! The ifs module.
