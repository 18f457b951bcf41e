//! Finished work: stills, animations, vector drawings and plots.

#[cfg(feature = "app")]
pub mod animation;
#[cfg(feature = "app")]
pub mod cut;
pub mod picture;
#[cfg(feature = "app")]
pub mod plot;
pub mod progress;
pub mod still;
pub mod vector;
#[cfg(test)]
mod zoom_tests;
