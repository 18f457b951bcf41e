//! Point sets: the last levels of a small subtree, as points in its own frame.
//!
//! A subtree under a grain in extent is one point. Just above the grain it **opens**: it blends
//! gradually into its children, so that nothing pops in a zoom or a sweep. Tips move apart from
//! that point, and twigs fade in.

use std::ops::Range;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::job::{self, Job, Subtree};
use crate::gpu::records::space::Point;
use crate::gpu::records::{HEART, SPACING};
use crate::tree::generator::Geometry;
use crate::tree::random::split_mix;
use crate::tree::{Next, Node, Vector, Walk};

/// The most points in a point set. More means fewer nodes on the GPU, and more work for the host.
const MAX_POINTS: usize = 384;

/// The most nodes visited for one point set. `MAX_POINTS` alone would not stop a chain of single
/// children.
const MAX_STEPS: usize = 8 * MAX_POINTS;

/// The extent in grains at which a subtree is fully open.
const OPEN: f64 = 1.2;

/// With the lit pen, all tips of a subtree up to this extent in grains share one shade. The shadow
/// map is coarser than that, and so are the bumps that give a tip its normal.
const SHADED_ONCE: f64 = 2.2;

/// Makes the point sets that stand for subtrees' tips.
///
/// A tree of uneven ratios needs a hundred sets of one kind, which differ only in how deep they go.
/// So each descendant is placed once and cached, where `Walk` would place it again for each set.
pub struct Tips<M: Geometry> {
    descendants: Vec<Descendant<M>>,
    /// For each kind, the index of its root in `descendants`, and the least scale that had too many
    /// points.
    tops: FxHashMap<usize, (usize, f64)>,
}

impl<M: Geometry> Default for Tips<M> {
    fn default() -> Self {
        Self { descendants: Vec::new(), tops: FxHashMap::default() }
    }
}

/// A node, in the frame of the root that it descends from.
struct Descendant<M: Geometry> {
    node: Node<M>,
    /// The mean of its tips or, where the grain is coarse, one of them.
    center: M::Vector,
    extent: f64,
    /// Its children among the descendants, once they have been needed.
    children: Option<Range<usize>>,
}

impl<M: Geometry> Descendant<M> {
    fn new(job: &Job<M>, node: Node<M>, number: usize) -> Self {
        let measure = &job.measures[node.kind];
        let center = if job.coarseness > 1.0 {
            any_tip(job, node, number)
        } else {
            node.map.place(measure.disc.center)
        };
        let is_tip = job.rules.kinds[node.kind].children.is_empty() || node.share == 0.0;
        let extent = if is_tip { 0.0 } else { measure.extent * node.scale() };
        Self { node, center, extent, children: None }
    }
}

/// The subtrees that are merged into one point. Lengths are in grains.
#[derive(Default)]
struct Cluster {
    mean: DVec3,
    variance: f64,
    share: f64,
}

impl Cluster {
    /// Merges two clusters, unless the result has more variance than a subtree of one grain, 1/12.
    /// Merging pays where ratios are uneven, as most subtrees are then far smaller than a grain.
    fn joined(&self, other: &Self) -> Option<Self> {
        let share = self.share + other.share;
        let part = other.share / share;
        let apart = self.mean.distance_squared(other.mean);
        let variance =
            self.variance * (1.0 - part) + other.variance * part + apart * part * (1.0 - part);
        // A faint subtree hardly adds to the variance, but must not be moved far.
        (variance <= 1.0 / 12.0 && apart <= 1.0).then(|| Self {
            mean: self.mean.lerp(other.mean, part),
            variance,
            share,
        })
    }
}

/// A random tip of `node`, with children chosen in proportion to their shares. At a coarse grain,
/// the subtrees' means would show as a lattice, and would fall short of the outline.
fn any_tip<M: Geometry>(job: &Job<M>, mut node: Node<M>, seed: usize) -> M::Vector {
    const MAX_LEVELS: usize = 400;
    let extent = |node: &Node<M>| job.measures[node.kind].extent * node.scale();
    let small = 0.5 * extent(&node) / job.coarseness;
    let mut random = seed as u64;
    for _ in 0..MAX_LEVELS {
        let mut chance = uniform(&mut random);
        let child = job.rules.kinds[node.kind].children.iter().find(|child| {
            chance -= child.share;
            chance < 0.0
        });
        match child {
            Some(child) if extent(&node) > small => node = node.child(child),
            _ => break,
        }
    }
    node.map.place(job.measures[node.kind].disc.center)
}

/// At a coarse grain one `tip` replaces all of `node`. This is what the skipped levels would have
/// added to its outward vector.
fn own_outward<M: Geometry>(job: &Job<M>, node: &Node<M>, tip: M::Vector) -> M::Vector {
    let measure = &job.measures[node.kind];
    let gain = 3.0 * job.coarseness.ln().min(1.0);
    if gain > 0.0 && measure.spread * node.scale() > 0.0 {
        (tip - node.map.place(measure.disc.center)) * (gain / (measure.spread * node.scale()))
    } else {
        Vector::ZERO
    }
}

/// The next number from 0 to 1.
fn uniform(state: &mut u64) -> f64 {
    (split_mix(state) >> 11) as f64 / (1u64 << 53) as f64
}

impl<M: Geometry> Tips<M> {
    /// The point set for `top`, or `None` if it needs over [`MAX_POINTS`] points or [`MAX_STEPS`] steps.
    pub fn of(&mut self, job: &Job<M>, top: &Subtree) -> Option<Vec<Point>> {
        /// The cache is emptied past this many descendants. A table of many kinds seldom reuses
        /// any.
        const MAX_KEPT: usize = 1 << 14;
        if self.descendants.len() > MAX_KEPT {
            self.descendants.clear();
            self.tops.clear();
        }
        let (first, too_large) = *self.tops.entry(top.kind).or_insert_with(|| {
            self.descendants.push(Descendant::new(job, top.node(job), 0));
            (self.descendants.len() - 1, f64::INFINITY)
        });
        if top.scale >= too_large {
            return None;
        }
        let points = self.points(job, first, top.scale / job.tip_grain());
        if points.is_none() {
            self.tops.insert(top.kind, (first, top.scale));
        }
        points
    }

    /// The points below descendant `first`, by a depth-first walk. `grains` is the number of grains
    /// in a unit of its frame.
    fn points(&mut self, job: &Job<M>, first: usize, grains: f64) -> Option<Vec<Point>> {
        let mut points = Vec::<Point>::with_capacity(MAX_POINTS);
        // A partly open ancestor pulls its descendants towards its centre: a point p of the current
        // siblings is drawn at `offset` + `factor`·p.
        let mut siblings = first..first + 1;
        let mut factor = 1.0;
        let mut offset = M::Vector::ZERO;
        // In space a point p has the outward vector `gradient`·p − `inward`.
        let mut gradient = 0.0;
        let mut inward = M::Vector::ZERO;
        let mut stack = Vec::new();
        // Points are not merged with the lit pen, whose tips are opaque, or in a histogram, whose
        // tips must stay where they are. Nor are equal children: they lie on a lattice, which
        // merging would make coarse enough to show.
        let is_uneven = !job.rules.kinds[self.descendants[first].node.kind].has_even_ratios();
        let may_join = is_uneven && !job.is_lit && !job.is_histogram && grains > 0.0;
        let mut cluster = Cluster::default();
        // While inside a subtree whose tips share one shade, `shaded` is its depth and its first
        // point. `leaders` has, for each point, the point whose shade it takes.
        let mut shaded = None;
        let mut leaders = Vec::new();
        for _ in 0..MAX_STEPS {
            let index = loop {
                match siblings.next() {
                    Some(index) => break index,
                    None if stack.is_empty() => return Some(with_followers(points, &leaders)),
                    None => (siblings, factor, offset, gradient, inward) = stack.pop()?,
                }
            };
            let Descendant { center, extent, node, .. } = self.descendants[index];
            let size = extent * factor * grains;
            if job.is_lit && shaded.is_none_or(|(level, _)| stack.len() <= level) {
                let is_small = size * job.coarseness <= SHADED_ONCE;
                shaded = is_small.then_some((stack.len(), points.len()));
            }
            if size > 1.0 {
                let opened = openness(size);
                stack.push((siblings, factor, offset, gradient, inward));
                if M::Vector::IN_SPACE {
                    // Bumps of a pixel or two would only sparkle.
                    let shown = (0.25 * (size - 2.0)).clamp(0.0, 1.0) / node.scale();
                    let bulge = shown * job::bulge(job.rules, job.measures, node.kind);
                    let heart = job.measures[node.kind].disc.center * f64::from(HEART);
                    (gradient, inward) = (gradient + bulge, inward + node.map.place(heart) * bulge);
                }
                offset += center * (factor * (1.0 - opened));
                (siblings, factor) = (self.children(job, index), factor * opened);
            } else if node.share > 0.0 {
                let position = offset + center * factor;
                let own = Cluster {
                    mean: position.lifted() * grains,
                    variance: size * size / 12.0,
                    share: node.share,
                };
                if let Some((last, both)) =
                    points.last_mut().zip(cluster.joined(&own).filter(|_| may_join))
                {
                    (last.position, last.weight) =
                        ((both.mean / grains).as_vec3(), both.share as f32);
                    last.colour +=
                        (hue_fraction(&node) - last.colour) * (own.share / both.share) as f32;
                    cluster = both;
                    continue;
                } else if points.len() == MAX_POINTS {
                    return None;
                }
                cluster = own;
                if job.is_lit {
                    leaders.push(shaded.map_or(points.len(), |(_, first)| first));
                }
                let outward = position * gradient - inward + own_outward(job, &node, center);
                let [position, outward] = [position, outward].map(|v| v.lifted().as_vec3());

                points.push(Point {
                    position,
                    weight: node.share as f32,
                    outward,
                    colour: hue_fraction(&node),
                });
            }
        }
        None
    }

    fn children(&mut self, job: &Job<M>, index: usize) -> Range<usize> {
        if let Some(known) = &self.descendants[index].children {
            return known.clone();
        }
        let node = self.descendants[index].node;
        let first = self.descendants.len();
        let children = node.children(&job.rules.kinds[node.kind]);
        self.descendants.extend(
            children.zip(first..).map(|(child, number)| Descendant::new(job, child, number)),
        );
        let children = first..self.descendants.len();
        self.descendants[index].children.insert(children).clone()
    }
}

/// Replaces each point's weight by the number of later points with the same leader. `leaders` is
/// empty, and nothing changes, unless the pen is lit.
fn with_followers(mut points: Vec<Point>, leaders: &[usize]) -> Vec<Point> {
    let counts = leaders.chunk_by(usize::eq).flat_map(|run| (0..run.len()).rev());
    points.iter_mut().zip(counts).for_each(|(point, count)| point.weight = count as f32);
    points
}

/// The point set for a subtree's wood, and the number of branches in it. The weights are areas in
/// square pixels, divided by the scale and the width of `top`.
pub fn twigs<M: Geometry>(job: &Job<M>, top: &Subtree) -> Option<(Vec<Point>, u32)> {
    let mut points = Vec::new();
    let mut branches = 0;
    let mut visited = 0;
    let mut fits = true;
    let unit = top.scale * top.width;
    // A node's state is the fraction of it still to be drawn: the product of its ancestors'
    // openness.
    let walked = Walk::new(job.rules).nominal().run([(top.node(job), 1.0)], |node| {
        let kind = node.branch();
        let measure = &job.measures[node.kind];
        let part = node.state;
        let scale = top.scale * node.scale();
        let grains = measure.extent * scale / job.twig_grain(node.width);
        let opened = if kind.is_leaf() { 0.0 } else { part * openness(grains) };
        let unopened = part - opened;
        let colour = job.colour(node.kind);
        let visibility = job.visibility(node.kind, scale, node.width);
        let wood = visibility * job.wood(node.kind, scale, node.width);
        points.extend(point(node, measure.wood_center, unopened * wood / unit, colour));
        branches += u32::from(wood > 0.0 && (kind.is_drawn() || unopened > 0.0));
        if opened * visibility > 0.0 {
            let length = measure.length * scale;
            let steps = (length / f64::from(SPACING)).ceil();
            points.extend((0..steps as usize).filter_map(|step| {
                let t = (step as f64 + 0.5) / steps;
                let area = job.inked(node.width * (1.0 + (kind.taper - 1.0) * t)) * length / steps;
                point(node, kind.at(t), opened * visibility * area / unit, colour)
            }));
        }
        visited += 1;
        fits = points.len() <= MAX_POINTS && visited < MAX_STEPS;
        if fits { Next::enter_if(opened > 0.0, opened) } else { Next::Stop }
    });
    (walked.is_ok() && fits).then_some((points, branches))
}

/// How open a subtree is, from 0 at an extent of one grain to 1 at `OPEN` grains.
fn openness(grains: f64) -> f64 {
    ((grains - 1.0) * (OPEN - 1.0).recip()).clamp(0.0, 1.0)
}

fn point<M: Geometry>(node: &Node<M>, point: M::Vector, weight: f64, colour: u32) -> Option<Point> {
    let position = node.map.place(point).lifted().as_vec3();
    (weight > 0.0).then_some(Point {
        position,
        weight: weight as f32,
        outward: Vec3::ZERO,
        colour: colour as f32 + hue_fraction(node),
    })
}

/// A node's hue, kept below 1 so that a colour's number can be added to it.
fn hue_fraction<M: Geometry>(node: &Node<M>) -> f32 {
    node.hues.middle().clamp(0.0, 0.9999)
}

impl Subtree {
    /// The root node for a walk in this subtree's own frame, with widths in pixels.
    pub(super) fn node<M: Geometry>(&self, job: &Job<M>) -> Node<M> {
        Node { hues: job.unit_hues(), ..Node::new(self.kind, M::IDENTITY, self.width) }
    }
}
