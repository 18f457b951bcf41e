//! Point sets: the last levels of a small subtree, as points in its own frame.
//!
//! A subtree under a grain in extent is one point. A little above the grain it turns into its
//! children by degrees, so that nothing pops in a zoom or a sweep: tips move apart from that point,
//! and twigs fade in.

use std::ops::Range;

use glam::{DAffine2, DVec2};
use rustc_hash::FxHashMap;

use super::source::{Source, Subtree};
use crate::gpu::records::{Point, SPACING};
use crate::tree::{Next, Node, Walk};

/// The most points in a point set. More means fewer nodes on the GPU, and more work for the host.
const MAX_POINTS: usize = 384;

/// The most nodes that are visited for one. A chain of single children adds no points.
const MAX_STEPS: usize = 8 * MAX_POINTS;

/// A subtree has turned wholly into its children at this many grains.
const OPEN: f64 = 1.2;

/// Makes the point sets that stand for subtrees' tips.
///
/// A tree of uneven ratios needs a hundred sets of one kind, which differ only in where they stop.
/// So each descendant is placed once and kept, which a walk of the table cannot do.
#[derive(Default)]
pub struct Tips {
    descendants: Vec<Descendant>,
    /// For each kind, the descendant that is its top, and the least scale that had too many points.
    tops: FxHashMap<usize, (usize, f64)>,
}

/// A node in the frame of the top that it descends from.
struct Descendant {
    node: Node,
    center: DVec2,
    extent: f64,
    /// Its children among the descendants, once they have been needed.
    children: Option<Range<usize>>,
}

impl Descendant {
    fn new(source: &Source, node: Node) -> Self {
        let measure = &source.measures[node.kind];
        let center = node.map.transform_point2(measure.disc.center);
        let is_tip = source.rules.kinds[node.kind].children.is_empty() || node.share == 0.0;
        let extent = if is_tip { 0.0 } else { measure.extent * node.scale() };
        Self { node, center, extent, children: None }
    }
}

impl Tips {
    /// The point set for `top`, or `None` if it would be too long.
    pub fn of(&mut self, source: &Source, top: &Subtree) -> Option<Vec<Point>> {
        /// A table of many kinds seldom asks for one twice, so not all are kept.
        const MAX_KEPT: usize = 1 << 14;
        if self.descendants.len() > MAX_KEPT {
            self.descendants.clear();
            self.tops.clear();
        }
        let (first, too_large) = *self.tops.entry(top.kind).or_insert_with(|| {
            self.descendants.push(Descendant::new(source, top.node()));
            (self.descendants.len() - 1, f64::INFINITY)
        });
        if top.scale >= too_large {
            return None;
        }
        let points = self.points(source, first, top.scale / source.grain);
        if points.is_none() {
            self.tops.insert(top.kind, (first, top.scale));
        }
        points
    }

    /// The points below descendant `first`, whose frame has so many `grains` to the unit.
    fn points(&mut self, source: &Source, first: usize, grains: f64) -> Option<Vec<Point>> {
        let mut points = Vec::with_capacity(MAX_POINTS);
        // With each run of siblings go the factor and the offset that gather them to their parent.
        let (mut siblings, mut factor, mut offset) = (first..first + 1, 1.0, DVec2::ZERO);
        let mut above = Vec::new();
        for _ in 0..MAX_STEPS {
            let index = loop {
                match siblings.next() {
                    Some(index) => break index,
                    None if above.is_empty() => return Some(points),
                    None => (siblings, factor, offset) = above.pop()?,
                }
            };
            let Descendant { center, extent, node: Node { share, .. }, .. } =
                self.descendants[index];
            let size = extent * factor * grains;
            if size > 1.0 {
                let opened = openness(size);
                above.push((siblings, factor, offset));
                offset += factor * (1.0 - opened) * center;
                (siblings, factor) = (self.children(source, index), factor * opened);
            } else if points.len() == MAX_POINTS {
                return None;
            } else if share > 0.0 {
                let position = (offset + factor * center).as_vec2();
                points.push(Point { position, weight: share as f32, colour: 0.0 });
            }
        }
        None
    }

    fn children(&mut self, source: &Source, index: usize) -> Range<usize> {
        if let Some(known) = &self.descendants[index].children {
            return known.clone();
        }
        let (node, first) = (self.descendants[index].node, self.descendants.len());
        let children = source.rules.kinds[node.kind].children.iter();
        self.descendants.extend(children.map(|child| Descendant::new(source, node.child(child))));
        let children = first..self.descendants.len();
        self.descendants[index].children.insert(children).clone()
    }
}

/// A point set that stands for a subtree's wood, with the number of branches in it. The weights are
/// areas in pixels, over the top's scale and width.
pub fn twigs(source: &Source, top: &Subtree) -> Option<(Vec<Point>, u32)> {
    let (mut points, mut branches, mut visited, mut fits) = (Vec::new(), 0, 0, true);
    let unit = top.scale * top.width;
    // With each node goes the part of it that its parent has not drawn whole.
    let walked = Walk::new(source.rules).nominal().run([(top.node(), 1.0)], |node| {
        let (kind, measure, part) = (node.branch(), &source.measures[node.kind], node.state);
        let scale = top.scale * node.scale();
        let opened = part * openness(measure.extent * scale / source.twig_grain(node.width));
        let whole = part - opened;
        let colour = source.colour(node.kind);
        let visibility = source.visibility(node.kind, scale, node.width);
        let wood = visibility * source.wood(node.kind, scale, node.width);
        points.extend(point(node, measure.wood_center, whole * wood / unit, colour));
        branches += u32::from(wood > 0.0 && (kind.is_drawn() || whole > 0.0));
        if opened * visibility > 0.0 {
            let length = measure.length * scale;
            let steps = (length / f64::from(SPACING)).ceil();
            points.extend((0..steps as usize).filter_map(|step| {
                let t = (step as f64 + 0.5) / steps;
                let area =
                    source.inked(node.width * (1.0 + (kind.taper - 1.0) * t)) * length / steps;
                point(node, kind.at(t), opened * visibility * area / unit, colour)
            }));
        }
        visited += 1;
        fits = points.len() <= MAX_POINTS && visited < MAX_STEPS;
        if fits { Next::enter_if(opened > 0.0, opened) } else { Next::Stop }
    });
    (walked.is_ok() && fits).then_some((points, branches))
}

/// How far a subtree of so many grains has turned into its children.
fn openness(grains: f64) -> f64 {
    ((grains - 1.0) * (OPEN - 1.0).recip()).clamp(0.0, 1.0)
}

fn point(node: &Node, point: DVec2, weight: f64, colour: u32) -> Option<Point> {
    let position = node.map.transform_point2(point).as_vec2();
    (weight > 0.0).then_some(Point { position, weight: weight as f32, colour: colour as f32 })
}

impl Subtree {
    /// The top of a walk in this subtree's own frame, with widths in pixels.
    pub(super) fn node(&self) -> Node {
        Node { kind: self.kind, map: DAffine2::IDENTITY, width: self.width, share: 1.0 }
    }
}
