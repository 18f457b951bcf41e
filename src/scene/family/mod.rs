//! The families of trees. Each is a way to make a rule table, and touches no GPU code.
//!
//! A family is one module, which implements [`grow::Grow`] and [`grow::Settings`], and one line in
//! `registry.rs`. Nothing outside this folder asks which family a tree is.

mod binary;
mod custom;
mod framing;
mod grow;
pub mod ifs;
pub mod listed;
pub mod lsystem;
mod registry;
mod smooth;
pub mod window;

pub use registry::Family;
