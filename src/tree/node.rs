//! A node: one branch of a tree, placed.

use glam::DAffine2;

use super::rules::{Child, Rules, stretch};

/// One branch of a tree, in world units or in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    pub kind: usize,
    /// Carries the kind's frame to where the branch is.
    pub map: DAffine2,
    /// Its width at its start.
    pub width: f64,
    /// The part of the tips that it carries.
    pub share: f64,
}

impl Node {
    /// The most that its map stretches any length.
    pub fn scale(&self) -> f64 {
        stretch(self.map.matrix2)
    }

    pub fn child(&self, child: &Child) -> Self {
        Self {
            kind: child.kind,
            map: self.map * child.map,
            width: self.width * child.width,
            share: self.share * child.share,
        }
    }
}

impl Rules {
    /// The trunk in world units, with a width of 1.
    pub(crate) fn trunk(&self) -> Node {
        Node { kind: 0, map: self.root, width: 1.0, share: 1.0 }
    }
}
