//! Which stamps share a sprite.
//!
//! A stamp's map always puts the sprite's points in their true places. What it can get wrong is the
//! filter around each point, which it stretches with the sprite. So subtrees share a sprite if their
//! shapes fall in one bin, and the sprite has their mean shape. In an even tree that is exact.
//!
//! Under uneven ratios or shear, many bins hold only a few subtrees. Those are stamped as their
//! children, which are smaller and more common.

use std::collections::BinaryHeap;

use glam::{DAffine2, DMat2};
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

/// A sprite is worth inking if it has a copy for every so many square pixels of its extent. That is
/// about what one more stamp costs, in pixels of a sprite.
const PIXELS_PER_COPY: f64 = 25.0;

/// A flatter subtree is a needle, whose children all point different ways and share no sprite either.
const MAX_WITHDRAWN_SKEW: f64 = 0.5;

/// The subtrees that share one sprite.
pub struct Sprite {
    /// The index of their [`super::Part`].
    pub part: usize,
    pub kind: usize,
    /// Their mean shape, and their mean width in pixels.
    pub shape: Shape,
    pub width: f64,
    /// Each one's map has an inverse, or else is a point's.
    pub copies: Vec<Node>,
    is_withdrawn: bool,
}

#[derive(Default)]
pub struct Sprites {
    sprites: Vec<Sprite>,
    /// By part, kind, and the bins of shape and width.
    index: FxHashMap<(usize, usize, [i32; 4]), usize>,
    /// The sprites that may yet be withdrawn: each one's extent in pixels, as bits, and its index.
    undecided: BinaryHeap<(u64, usize)>,
}

impl Sprites {
    /// Has the subtree at `node` stamped, for the part with this index and `job`. Returns false if
    /// its sprite has been withdrawn.
    pub fn add(&mut self, part: usize, job: &Job, node: &Node) -> bool {
        let mut node = *node;
        let (subtree, measure) = (Subtree::of(&node), &job.measures[node.kind]);
        let extent = measure.extent * subtree.scale;
        if !job.has_inked_wood(&subtree) {
            node.width = 0.0;
            if extent <= POINT_EXTENT {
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
            let (kind, width, copies) = (node.kind, node.width, Vec::new());
            self.sprites.push(Sprite { part, kind, shape, width, copies, is_withdrawn: false });
            if shape.skew.length() < MAX_WITHDRAWN_SKEW {
                self.undecided.push((extent.to_bits(), index));
            }
        }
        let sprite = &mut self.sprites[index];
        if sprite.is_withdrawn {
            return false;
        }
        sprite.copies.push(node);
        let step = (sprite.copies.len() as f64).recip();
        sprite.shape.scale += (shape.scale - sprite.shape.scale) * step;
        sprite.shape.skew += (shape.skew - sprite.shape.skew) * step;
        sprite.width += (node.width - sprite.width) * step;
        true
    }

    /// Withdraws the largest sprite that has too few copies, if any. Returns its part and its copies.
    pub fn withdraw_rare(&mut self) -> Option<(usize, Vec<Node>)> {
        while let Some((extent, index)) = self.undecided.pop() {
            let sprite = &mut self.sprites[index];
            if f64::from_bits(extent).powi(2) > PIXELS_PER_COPY * sprite.copies.len() as f64 {
                sprite.is_withdrawn = true;
                return Some((sprite.part, std::mem::take(&mut sprite.copies)));
            }
        }
        None
    }

    /// The sprites that are left, in the order of their parts.
    pub fn finish(mut self) -> Vec<Sprite> {
        self.sprites.retain(|sprite| !sprite.is_withdrawn);
        self.sprites.sort_by_key(|sprite| sprite.part);
        self.sprites
    }
}
