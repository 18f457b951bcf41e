//! Picks the subtrees that are in the picture and large enough to mark.

use crate::scene::Drawing;
use crate::scene::drawing::Start;
use crate::tree::walk::Disc;
use crate::tree::{Bounds, Child, Node, Rules};

/// The most subtrees that are picked, however much they overlap.
const MAX_SUBTREES: usize = 4096;

pub struct Sieve<'a> {
    rules: &'a Rules,
    discs: Vec<Disc>,
    picture: Bounds,
    least_radius: f64,
}

impl<'a> Sieve<'a> {
    /// For subtrees of `rules` with a radius of at least `least_radius` pixels.
    pub fn new(rules: &'a Rules, drawing: &Drawing, least_radius: f64) -> Self {
        Self { rules, discs: rules.discs(), picture: drawing.picture(), least_radius }
    }

    /// The disc around a node's subtree.
    pub fn disc(&self, node: &Node) -> Disc {
        self.discs[node.kind].mapped(&node.map)
    }

    /// Whether to pick a node that is placed in pixels.
    pub fn passes(&self, node: &Node) -> bool {
        let disc = self.disc(node);
        disc.radius >= self.least_radius && self.picture.distance(disc.center) <= disc.radius
    }

    /// Those of `starts` and their descendants that pass, a whole level at a time.
    pub fn subtrees(&self, starts: &[Start]) -> Vec<Start> {
        let mut picked = Vec::new();
        let mut level: Vec<Start> =
            starts.iter().filter(|s| self.passes(&s.node)).cloned().collect();
        while !level.is_empty() && picked.len() + level.len() <= MAX_SUBTREES {
            let mut below = Vec::new();
            for Start { node, address } in &level {
                let children = self.rules.kinds[node.kind].children.iter();
                below.extend(children.filter(|child| self.passes(&node.child(child))).map(
                    |child| {
                        let letter =
                            Some(child.letter).filter(|&letter| letter != Child::SAME_BRANCH);
                        Start {
                            node: node.child(child),
                            address: [address, letter.as_slice()].concat(),
                        }
                    },
                ));
            }
            picked.append(&mut level);
            level = below;
        }
        picked
    }
}
