//! How the search for contact subdivides a tree into **pieces**.
//!
//! A subtree is made of its children's subtrees and, if branches count, of its own branch. A branch is made of
//! its two halves. Each piece is the image of the whole under a map, so a **word** of maps names a piece.

use std::ops::Range;

use glam::{DAffine3, DVec3};

use super::support::Map;

#[derive(Clone, Debug, PartialEq)]
pub struct Pieces {
    /// Those of the children. If branches count, then those of the own branch, its lower half and its upper half.
    pub maps: Vec<Map>,
    pub child_count: u8,
}

impl Pieces {
    /// The pieces of the tips alone.
    pub fn of_tips(children: Vec<Map>) -> Self {
        Self { child_count: children.len() as u8, maps: children }
    }

    /// The pieces of a tree whose trunk runs from the origin to (0, 1, 0).
    pub fn with_branches(children: Vec<Map>) -> Self {
        let part = |start: f64, length: f64| Map {
            affine: DAffine3::from_translation(DVec3::Y * start),
            given_ratio: Some(length),
        };
        let mut pieces = Self::of_tips(children);
        pieces.maps.extend([part(0.0, 1.0), part(0.0, 0.5), part(0.5, 0.5)]);
        pieces
    }

    pub fn children(&self) -> &[Map] {
        &self.maps[..usize::from(self.child_count)]
    }

    pub fn map(&self, index: u8) -> &Map {
        &self.maps[usize::from(index)]
    }

    /// The index of the map from a subtree to its own branch.
    pub fn own_branch(&self) -> u8 {
        self.child_count
    }

    pub fn upper_half(&self) -> u8 {
        self.child_count + 2
    }

    /// Whether a word that ends in `last` names a branch or a part of one, and not a subtree.
    pub fn is_branch(&self, last: u8) -> bool {
        last >= self.child_count
    }

    /// The trunk as a vector, or zero if branches do not count.
    pub fn trunk(&self) -> DVec3 {
        let upper_half = self.maps.get(usize::from(self.upper_half()));
        upper_half.map_or(DVec3::ZERO, |half| 2.0 * half.affine.translation)
    }

    /// The maps that subdivide a piece whose word ends in `last`.
    pub fn within(&self, last: u8) -> Range<u8> {
        if self.is_branch(last) {
            self.own_branch() + 1..self.upper_half() + 1
        } else {
            0..(self.own_branch() + 1).min(self.maps.len() as u8)
        }
    }
}
