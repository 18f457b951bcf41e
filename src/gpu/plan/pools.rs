//! Pools: random samples of a subtree too crowded for any point set.
//!
//! Above r = 1/√2 the subtrees a pixel wide outnumber the pixels without bound: about 10²⁰ at
//! r = 0.9. A pool holds the ends of a few thousand descents, each chosen by the shares, so its
//! mean is the true density. Every pass has new pools.

use glam::DVec2;

use super::source::{Source, Subtree};
use crate::gpu::records::Point;
use crate::tree::{Child, Node};

const MAX_LEVELS: usize = 20_000;

/// How many samples to draw from a subtree that holds `part` of the figure: a power of two.
pub fn size(source: &Source, top: &Subtree, part: f64) -> usize {
    let mut steps = 1.0;
    Way::new(0, 1, 0).descend(source, top, |node, _| {
        steps += 1.0;
        !is_point(source, top, node)
    });
    1 << (source.pool_steps * part / steps).log2().clamp(5.0, 14.0) as u32
}

pub fn tips(source: &Source, top: &Subtree, size: usize, salt: u32) -> Vec<Point> {
    let sample = |index| {
        let end = Way::new(index, size, salt)
            .descend(source, top, |node, _| !is_point(source, top, node));
        let position = end.map.transform_point2(source.measures[end.kind].disc.center);
        Point { position: position.as_vec2(), weight: 1.0, colour: 0.0 }
    };
    (0..size).map(sample).collect()
}

/// Samples of the wood. Each is one point of one way, picked by area, and it carries the area of
/// the whole way over that way's probability.
pub fn twigs(source: &Source, top: &Subtree, size: usize, salt: u32) -> Vec<Point> {
    let sample = |index| {
        let (mut total, mut position, mut colour) = (0.0, DVec2::ZERO, 0);
        Way::new(index, size, !salt).descend(source, top, |node, way| {
            let (kind, measure) = (&source.rules.kinds[node.kind], &source.measures[node.kind]);
            let scale = top.scale * node.scale();
            let whole = measure.extent * scale <= source.twig_grain(node.width);
            let t = way.random();
            let (point, area) = if whole {
                (measure.wood_center, source.wood(node.kind, scale, node.width))
            } else {
                let width = source.inked(node.width * (1.0 + (kind.taper - 1.0) * t));
                (kind.generator.at(t), measure.length * scale * width)
            };
            total += area / node.share;
            if way.random() * total < area / node.share {
                (position, colour) = (node.map.transform_point2(point), source.colour(node.kind));
            }
            !whole && node.share > 1e-20
        });
        let weight = (total / (top.scale * top.width)).min(1e30) as f32;
        Point { position: position.as_vec2(), weight, colour: colour as f32 }
    };
    (0..size).map(sample).collect()
}

fn is_point(source: &Source, top: &Subtree, node: &Node) -> bool {
    let map = node.map.matrix2;
    let stretch_squared = map.x_axis.length_squared() + map.y_axis.length_squared();
    stretch_squared * (top.scale * source.measures[node.kind].spread).powi(2)
        <= source.grain.powi(2)
}

/// One way down a subtree. The first choices are the digits of a number, so that numbers spread
/// evenly over [0, 1) give descents spread evenly over the subtree.
struct Way {
    state: u64,
    number: f64,
    /// The probability of the choices since `number` was drawn, which use up its digits.
    spent: f64,
}

impl Way {
    fn new(index: usize, count: usize, salt: u32) -> Self {
        let mut way = Self { state: u64::from(salt) << 32 | index as u64, number: 0.0, spent: 1.0 };
        way.number = (index as f64 + way.random()) / count as f64;
        way
    }

    /// SplitMix64, as a number in [0, 1).
    fn random(&mut self) -> f64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn choose<'a>(&mut self, children: &'a [Child]) -> Option<&'a Child> {
        if self.spent < 1e-10 {
            (self.number, self.spent) = (self.random(), 1.0);
        }
        for child in children {
            if self.number < child.share {
                self.number /= child.share;
                self.spent *= child.share;
                return Some(child);
            }
            self.number -= child.share;
        }
        // Rounding left the number just past the last share.
        self.spent = 0.0;
        children.iter().rfind(|child| child.share > 0.0)
    }

    /// Goes down while `go_on` holds, and returns the last node.
    fn descend(
        mut self,
        source: &Source,
        top: &Subtree,
        mut go_on: impl FnMut(&Node, &mut Self) -> bool,
    ) -> Node {
        let mut node = top.node();
        for _ in 0..MAX_LEVELS {
            if !go_on(&node, &mut self) {
                break;
            }
            let Some(child) = self.choose(&source.rules.kinds[node.kind].children) else { break };
            node = node.child(child);
        }
        node
    }
}
