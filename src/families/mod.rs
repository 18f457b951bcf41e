//! The families of trees. Each makes a rule table from its own description.

pub mod binary;
pub mod fork;
pub mod ifs;
pub mod listed;
pub mod lsystem;
pub mod smooth;
pub mod window;

pub use binary::Binary;
pub use fork::Fork;
