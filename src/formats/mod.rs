//! Reading and writing files.

#[cfg(feature = "app")]
pub mod animation;
pub mod atomic;
pub mod branches;
pub mod fractint;
#[cfg(feature = "app")]
pub mod glb;
#[cfg(feature = "app")]
pub mod ifs_writer;
pub mod link;
mod lsystem;
#[cfg(feature = "app")]
pub mod measurements;
pub mod npy;
mod numbers;
pub mod open;
pub mod outline;
pub mod palette;
pub mod png;
#[cfg(feature = "app")]
pub mod stl;
pub mod storage;
pub mod swc;
pub mod text;
pub mod unfinished;
pub mod vector;
