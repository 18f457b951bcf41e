//! A node: one branch of a tree, placed.

use glam::DAffine2;

use super::generator::Geometry;
use super::hues::Hues;
use super::rules::{Child, Kind, Rules};

/// One branch of a tree, in world units or in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node<M = DAffine2> {
    pub kind: usize,
    /// Carries the kind's frame to where the branch is.
    pub map: M,
    /// Its width at its start.
    pub width: f64,
    /// The fraction of the tree's tips that it carries.
    pub share: f64,
    pub hues: Hues,
}

impl<M: Geometry> Node<M> {
    /// A node that has all the tips and all the hues.
    pub fn new(kind: usize, map: M, width: f64) -> Self {
        Self { kind, map, width, share: 1.0, hues: Hues::default() }
    }

    /// The most that its map stretches any length.
    pub fn scale(&self) -> f64 {
        self.map.stretch()
    }

    /// The child nodes, each with its part of the hue range. `kind` must be this node's kind.
    pub fn children(self, kind: &Kind<M>) -> impl Iterator<Item = Self> {
        kind.children.iter().scan(0.0, move |before, child| {
            let hues = self.hues.child(*before, child.share);
            *before += child.share;
            Some(Self { hues, ..self.child(child) })
        })
    }

    /// One child node. Unlike [`Node::children`], it does not narrow the hue range.
    pub fn child(&self, child: &Child<M>) -> Self {
        Self {
            kind: child.kind,
            map: self.map * child.map,
            width: self.width * child.width,
            share: self.share * child.share,
            hues: self.hues,
        }
    }
}

impl<M: Geometry> Rules<M> {
    /// The trunk in world units, with a width of 1.
    pub(crate) fn trunk(&self) -> Node<M> {
        Node::new(0, self.root, 1.0)
    }
}
