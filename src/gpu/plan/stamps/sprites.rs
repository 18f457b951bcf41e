//! Which stamps share a sprite.
//!
//! A stamp's map always puts the sprite's points in their true places. What it can get wrong is the
//! filter around each point, which it stretches with the sprite. So subtrees share a sprite if their
//! shapes fall in one bin, and the sprite has their mean shape. In an even tree that is exact.

use glam::{DAffine2, DMat2, DVec2};
use rustc_hash::FxHashMap;

use super::shape::Shape;
use crate::gpu::plan::job::{Job, Subtree};
use crate::tree::Node;

/// The width of a bin, in the logarithm of a stretch. A filter is then at most a sixth too wide or narrow.
const BIN: f64 = 0.3;
/// The same for the width of the branches, in which their ink is nearly linear.
const WIDTH_BIN: f64 = 0.5;
/// A subtree without wood is a single point up to this extent in pixels.
const POINT_EXTENT: f64 = 0.25;

/// The subtrees that share one sprite.
pub struct Sprite {
    /// The index of their [`super::Part`].
    pub part: usize,
    pub kind: usize,
    /// Their mean shape, and their mean width in pixels.
    pub shape: Shape,
    pub width: f64,
    pub copies: u32,
}

/// A subtree that is to be stamped.
pub struct Placement {
    pub sprite: usize,
    /// Its map has an inverse, or else is a point's.
    pub node: Node,
}

#[derive(Default)]
pub struct Sprites {
    pub sprites: Vec<Sprite>,
    pub placements: Vec<Placement>,
    /// By part, kind, and the bins of shape and width.
    index: FxHashMap<(usize, usize, [i32; 4]), usize>,
}

impl Sprites {
    /// Has the subtree at `node` stamped, for the part with this index and `job`.
    pub fn add(&mut self, part: usize, job: &Job, node: &Node) {
        let mut node = *node;
        let (subtree, measure) = (Subtree::of(&node), &job.measures[node.kind]);
        if !job.has_inked_wood(&subtree) {
            node.width = 0.0;
            if measure.extent * subtree.scale <= POINT_EXTENT {
                let center = node.map.transform_point2(measure.disc.center);
                node.map = DAffine2::from_mat2_translation(DMat2::ZERO, center);
            }
        }
        let (rotation, shape) = Shape::split(node.map.matrix2);
        node.map.matrix2 = rotation * shape.matrix();

        // A wide tip is a disc that can be seen, so it must be stretched less.
        let bin = BIN / (0.5 * job.tip_width).max(1.0).sqrt();
        let [scale, skew_x, skew_y] = shape.coordinates().map(|value| (value / bin).round() as i32);
        let width = (node.width.ln() / WIDTH_BIN).round() as i32;
        let key = (part, node.kind, [scale, skew_x, skew_y, width]);
        let index = *self.index.entry(key).or_insert(self.sprites.len());
        if index == self.sprites.len() {
            let shape = Shape { scale: 0.0, skew: DVec2::ZERO };
            self.sprites.push(Sprite { part, kind: node.kind, shape, width: 0.0, copies: 0 });
        }
        let sprite = &mut self.sprites[index];
        sprite.copies += 1;
        let step = f64::from(sprite.copies).recip();
        sprite.shape.scale += (shape.scale - sprite.shape.scale) * step;
        sprite.shape.skew += (shape.skew - sprite.shape.skew) * step;
        sprite.width += (node.width - sprite.width) * step;
        self.placements.push(Placement { sprite: index, node });
    }
}
