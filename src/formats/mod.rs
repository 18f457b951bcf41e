//! Reading and writing files.

pub mod animation;
pub mod atomic;
pub mod branches;
pub mod fractint;
pub mod ifs_writer;
pub mod measurements;
pub mod npy;
pub mod open;
pub mod outline;
pub mod palette;
pub mod png;
pub mod text;
pub mod vector;
