//! A node: one branch of a tree, placed.

use glam::DAffine2;

use super::generator::Geometry;
use super::rules::{Child, Rules};

/// One branch of a tree, in world units or in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node<M = DAffine2> {
    pub kind: usize,
    /// Carries the kind's frame to where the branch is.
    pub map: M,
    /// Its width at its start.
    pub width: f64,
    /// The part of the tips that it carries.
    pub share: f64,
}

impl<M: Geometry> Node<M> {
    /// The most that its map stretches any length.
    pub fn scale(&self) -> f64 {
        self.map.stretch()
    }

    pub fn child(&self, child: &Child<M>) -> Self {
        Self {
            kind: child.kind,
            map: self.map * child.map,
            width: self.width * child.width,
            share: self.share * child.share,
        }
    }
}

impl<M: Geometry> Rules<M> {
    /// The trunk in world units, with a width of 1.
    pub(crate) fn trunk(&self) -> Node<M> {
        Node { kind: 0, map: self.root, width: 1.0, share: 1.0 }
    }
}
