//! A part of a planar picture: its tree, or one of its curves.

use crate::gpu::plan::job::Job;
use crate::tree::Node;

pub struct Part<'a> {
    pub job: Job<'a>,
    /// In the viewport's pixels.
    pub seeds: Vec<Node>,
    pub sum: Sum,
    /// What tips with a share of 1 add to that sum, over all pixels.
    pub weight: f64,
    /// Whether its stamps also add up the walls of a flood: see [`crate::gpu::records::Stamp::curve`].
    pub adds_walls: bool,
}

/// The sum that a part's tips add to in each pixel.
#[derive(Clone, Copy, PartialEq)]
pub enum Sum {
    /// It is 1 in a typical pixel.
    Density,
    /// These are 1 where the curve covers the pixel.
    Canopy,
    Path,
}
