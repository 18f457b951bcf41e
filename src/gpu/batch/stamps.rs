//! What the host hands to the stamp stage.

use std::ops::AddAssign;

use glam::UVec2;

use super::tree::Batch;
use crate::gpu::records::Stamp;

/// The side of the atlas in texels. It is not a power of two, at which a sprite's rows would all
/// compete for the same cache sets.
pub const ATLAS_SIDE: u32 = 1000;

#[derive(Debug)]
pub struct Stamps {
    /// The subtrees that are inked as sprites, placed in the atlas. Its unit is the picture's pixel.
    pub sprites: Batch,
    /// The texels of the atlas that they take, from its top left corner.
    pub atlas_size: UVec2,
    pub list: Vec<Stamp>,
    /// The stamps of the shortest path come last, from here on.
    pub first_of_path: u32,
    /// What the picture shows, with every copy of a sprite counted.
    pub counts: TreeCounts,
}

/// How much of a tree is drawn.
#[derive(Clone, Copy, Debug, Default)]
pub struct TreeCounts {
    pub branches: u64,
    pub tips: u64,
    pub twig_points: u64,
}

impl AddAssign for TreeCounts {
    fn add_assign(&mut self, other: Self) {
        self.branches += other.branches;
        self.tips += other.tips;
        self.twig_points += other.twig_points;
    }
}
