//! The record of a stamp.

use glam::Vec2;

use super::layout::records;

records! {
    /// A copy of one sprite, as a parallelogram in the viewport.
    Stamp {
        /// One corner and the two sides from it, in pixels.
        corner: Vec2,
        across: Vec2,
        down: Vec2,
        /// Its range of hues, as (first, span).
        hues: Vec2,
        /// The sprite's rectangle in the atlas, in texture coordinates.
        sprite_corner: Vec2,
        sprite_size: Vec2,
        /// The factor from the sprite's tips to a density, which is 1 in a typical pixel.
        density: f32,
        /// The factor from the sprite's twigs to their coverage.
        twigs: f32,
        /// The factor from the sprite's tips to a curve's coverage. A flooded picture without a canopy has no
        /// use for that sum, so there it gets the tips over the sprite's typical density, for the flood's walls.
        curve: f32,
        padding: u32,
    }
}
