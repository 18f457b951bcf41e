//! Finished work: stills, animations, vector drawings, meshes and plots.

#[cfg(feature = "app")]
pub mod animation;
mod bands;
#[cfg(feature = "app")]
pub mod cut;
pub mod mesh;
mod nearest;
pub mod picture;
#[cfg(feature = "app")]
pub mod plot;
pub mod progress;
pub mod save;
mod sets;
pub mod still;
#[cfg(feature = "app")]
pub mod table;
pub mod vector;
#[cfg(test)]
mod zoom_tests;
