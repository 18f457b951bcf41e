//! Finished work: stills, animations, vector drawings and plots.

pub mod animation;
pub mod cut;
pub mod picture;
pub mod plot;
pub mod progress;
pub mod still;
pub mod vector;
