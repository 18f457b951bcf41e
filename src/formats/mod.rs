//! Reading and writing files.

#[cfg(feature = "app")]
pub mod animation;
pub mod atomic;
pub mod branches;
pub mod extension;
pub mod fractint;
pub mod glb;
#[cfg(cli)]
pub mod ifs_writer;
pub mod link;
pub mod lsystem;
#[cfg(cli)]
pub mod measurements;
pub mod npy;
mod numbers;
pub mod open;
pub mod outline;
#[cfg(feature = "app")]
pub mod palette;
pub mod png;
pub mod resolution;
pub mod skeleton;
pub mod stl;
pub mod storage;
pub mod text;
pub mod unfinished;
pub mod vector;
mod zlib;
