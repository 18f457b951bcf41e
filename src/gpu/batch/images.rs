//! What the host hands to the images stage.

use crate::gpu::records::{ImageTile, Term, ViewImage};

/// What the images stage reads. The view's image is the first in the texels.
#[derive(Debug, Default)]
pub struct Images {
    /// How many images there are, and the words in them all.
    pub count: usize,
    pub words: usize,
    /// The tiles in each step. A step copies only images of earlier ones.
    pub steps: Vec<u32>,
    pub tiles: Vec<ImageTile>,
    /// Indices of terms, a run for each tile.
    pub lists: Vec<u32>,
    pub terms: Vec<Term>,
    /// Where the view's image lies. How it becomes ink is left for the plan to fill in.
    pub view: ViewImage,
    /// The share of all tips that lies in each pixel of a texel of value 1, in the view's image.
    pub share_per_unit: f64,
}
