//! The ifs_writer module.
