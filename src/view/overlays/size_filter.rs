//! Picks the subtrees that are in the picture and large enough to mark.

use crate::error::Result;
use crate::tree::{Bounds, Disc, Kind, Next, Node, Table, Walk};
use crate::view::Drawing;
use crate::view::drawing::Flat;
use crate::view::figure::Start;

/// The most subtrees that are picked, however much they overlap.
const MAX_SUBTREES: usize = 4096;

/// A subtree that was picked.
pub struct Picked {
    pub node: Node,
    pub address: Vec<u8>,
    /// Its kind. Under a reactive field, this has the curve that was integrated for this node.
    pub branch: Kind,
}

pub struct SizeFilter<'a> {
    rules: &'a Table,
    picture: Bounds,
    min_radius: f64,
}

impl<'a> SizeFilter<'a> {
    /// For subtrees of `rules` with a radius of at least `min_radius` pixels.
    pub fn new(rules: &'a Table, drawing: &Drawing<Flat>, min_radius: f64) -> Self {
        Self { rules, picture: drawing.picture(), min_radius }
    }

    /// The disc around a node's subtree.
    pub fn disc(&self, node: &Node) -> Disc {
        self.rules.discs()[node.kind].mapped(&node.map)
    }

    /// Whether to pick a node that is placed in pixels.
    pub fn passes(&self, node: &Node) -> bool {
        let disc = self.disc(node);
        disc.radius >= self.min_radius && self.picture.distance(disc.center) <= disc.radius
    }

    /// The nodes of `starts` and their descendants that pass, breadth first. A level that would
    /// exceed `MAX_SUBTREES` is left out whole.
    pub fn subtrees(&self, starts: &[Start]) -> Result<Vec<Picked>> {
        let mut picked = Vec::new();
        let mut level = 0;
        let mut level_start = 0;
        let starts = starts.iter().map(|start| (start.node, (0, start.address.clone())));
        Walk::new(self.rules).breadth_first().run(starts, |at| {
            if !self.passes(at) {
                return Next::Skip;
            }
            if at.state.0 > level {
                (level, level_start) = (at.state.0, picked.len());
            }
            if picked.len() == MAX_SUBTREES {
                picked.truncate(level_start);
                return Next::Stop;
            }
            let address = [&at.state.1, at.letter.as_slice()].concat();
            picked.push(Picked {
                node: at.node,
                address: address.clone(),
                branch: at.branch().clone(),
            });
            Next::Enter((level + 1, address))
        })?;
        Ok(picked)
    }
}
