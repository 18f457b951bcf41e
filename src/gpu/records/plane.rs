//! The records of a planar tree.

use glam::Vec2;

use super::layout::records;
use super::tree::hues;
use crate::tree;

records! {
    /// One branch, in pixels.
    Node {
        origin: Vec2,
        x_axis: Vec2,
        y_axis: Vec2,
        /// What its tips add up to in their channel.
        weight: f32,
        width: f32,
        cohort: u32,
        /// The node and the edge that it grew from. In a tree under roulette, `parent` is a hash of its address.
        /// For a patch, they are its first piece and one past its last.
        parent: u32,
        edge: u32,
        /// In radians, not wrapped. It is kept up to date only for a field that depends on it.
        heading: f32,
        /// The range of its tips' hues, as (first, span).
        hues: Vec2,
    }

    /// A child of a cohort.
    Edge {
        origin: Vec2,
        x_axis: Vec2,
        y_axis: Vec2,
        width: f32,
        share: f32,
        cohort: u32,
        letter: u32,
        /// Its range of hues, relative to its parent's.
        hues: Vec2,
    }

    /// A point that stands for a few tips, or a little wood, in its cohort's frame. It is one texel
    /// of a float texture, so `colour` is a float: the integer part is a colour index, and the
    /// fraction a hue.
    Point {
        position: Vec2,
        weight: f32,
        colour: f32,
    }

    /// A point of a cubic Hermite curve, with its derivative over the whole branch.
    Knot {
        position: Vec2,
        velocity: Vec2,
    }
}

impl Node {
    pub fn seed(node: &tree::Node, cohort: u32, weight: f64) -> Self {
        Self {
            origin: node.map.translation.as_vec2(),
            x_axis: node.map.matrix2.x_axis.as_vec2(),
            y_axis: node.map.matrix2.y_axis.as_vec2(),
            weight: weight as f32,
            width: node.width as f32,
            cohort,
            hues: hues(&node.hues),
            ..Self::default()
        }
    }
}
