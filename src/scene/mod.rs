//! All that defines a picture.

pub mod camera;
