//! Point sets: the last levels of a small subtree, as points in its own frame.
//!
//! A subtree under a grain in extent is one point. A little above the grain it turns into its
//! children by degrees, so that nothing pops in a zoom or a sweep: tips move apart from that point,
//! and twigs fade in.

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

/// The most nodes that are visited for one. A chain of single children adds no points.
const MAX_STEPS: usize = 8 * MAX_POINTS;

/// A subtree has turned wholly into its children at this many grains.
const OPEN: f64 = 1.2;

/// In light, the tips of a subtree up to this many grains in extent are shaded once. The shadows are
/// coarser than that, and so are the bumps that give a tip its normal.
const SHADED_ONCE: f64 = 2.2;

/// Makes the point sets that stand for subtrees' tips.
///
/// A tree of uneven ratios needs a hundred sets of one kind, which differ only in where they stop.
/// So each descendant is placed once and kept, which a walk of the table cannot do.
pub struct Tips<M: Geometry> {
    descendants: Vec<Descendant<M>>,
    /// For each kind, the descendant that is its top, and the least scale that had too many points.
    tops: FxHashMap<usize, (usize, f64)>,
}

impl<M: Geometry> Default for Tips<M> {
    fn default() -> Self {
        Self { descendants: Vec::new(), tops: FxHashMap::default() }
    }
}

/// A node in the frame of the top that it descends from.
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
        let center = match job.coarseness > 1.0 {
            true => any_tip(job, node, number),
            false => node.map.place(measure.disc.center),
        };
        let is_tip = job.rules.kinds[node.kind].children.is_empty() || node.share == 0.0;
        let extent = if is_tip { 0.0 } else { measure.extent * node.scale() };
        Self { node, center, extent, children: None }
    }
}

/// The subtrees that one point stands for, in grains.
#[derive(Default)]
struct Cluster {
    mean: DVec3,
    variance: f64,
    share: f64,
}

impl Cluster {
    /// The two as one, if they spread no wider than a subtree of one grain may. Where ratios are
    /// uneven, most subtrees are far smaller than that.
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

/// A tip of `node`, drawn by the shares with `seed`. Means would lie on a lattice, and short of the rim.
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

/// What the levels within `node` add to the outward vector of its one `tip`, where the grain is coarse.
fn own_outward<M: Geometry>(job: &Job<M>, node: &Node<M>, tip: M::Vector) -> M::Vector {
    let measure = &job.measures[node.kind];
    let gain = 3.0 * job.coarseness.ln().min(1.0);
    match gain > 0.0 && measure.spread * node.scale() > 0.0 {
        true => {
            (tip - node.map.place(measure.disc.center)) * (gain / (measure.spread * node.scale()))
        }
        false => Vector::ZERO,
    }
}

/// The next number from 0 to 1.
fn uniform(state: &mut u64) -> f64 {
    (split_mix(state) >> 11) as f64 / (1u64 << 53) as f64
}

impl<M: Geometry> Tips<M> {
    /// The point set for `top`, or `None` if it would be too long.
    pub fn of(&mut self, job: &Job<M>, top: &Subtree) -> Option<Vec<Point>> {
        /// A table of many kinds seldom asks for one twice, so not all are kept.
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

    /// The points below descendant `first`, whose frame has so many `grains` to the unit.
    fn points(&mut self, job: &Job<M>, first: usize, grains: f64) -> Option<Vec<Point>> {
        let mut points = Vec::<Point>::with_capacity(MAX_POINTS);
        // With each run of siblings go the factor and the offset that gather them to their parent.
        let mut siblings = first..first + 1;
        let mut factor = 1.0;
        let mut offset = M::Vector::ZERO;
        // In space a point p has the outward vector `gradient`·p − `inward`.
        let mut gradient = 0.0;
        let mut inward = M::Vector::ZERO;
        let mut above = Vec::new();
        // In light a tip is opaque, and in a histogram it must stay where it is.
        // Equal children lie on a lattice, which joining some of them would make coarse enough to show.
        let is_uneven = !job.rules.kinds[self.descendants[first].node.kind].has_even_ratios();
        let may_join = is_uneven && !job.is_lit && !job.is_histogram && grains > 0.0;
        let mut cluster = Cluster::default();
        // The level of the subtree that is shaded once, while it is open, and each point's first.
        let mut shaded = None;
        let mut leaders = Vec::new();
        for _ in 0..MAX_STEPS {
            let index = loop {
                match siblings.next() {
                    Some(index) => break index,
                    None if above.is_empty() => return Some(with_followers(points, &leaders)),
                    None => (siblings, factor, offset, gradient, inward) = above.pop()?,
                }
            };
            let Descendant { center, extent, node, .. } = self.descendants[index];
            let size = extent * factor * grains;
            if job.is_lit && shaded.is_none_or(|(level, _)| above.len() <= level) {
                let is_small = size * job.coarseness <= SHADED_ONCE;
                shaded = is_small.then_some((above.len(), points.len()));
            }
            if size > 1.0 {
                let opened = openness(size);
                above.push((siblings, factor, offset, gradient, inward));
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
                        (fraction(&node) - last.colour) * (own.share / both.share) as f32;
                    cluster = both;
                    continue;
                } else if points.len() == MAX_POINTS {
                    return None;
                }
                cluster = own;
                leaders.extend(job.is_lit.then(|| shaded.map_or(points.len(), |(_, first)| first)));
                let outward = position * gradient - inward + own_outward(job, &node, center);
                let [position, outward] = [position, outward].map(|v| v.lifted().as_vec3());

                points.push(Point {
                    position,
                    weight: node.share as f32,
                    outward,
                    colour: fraction(&node),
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

/// `points`, in each of which the weight gives way to the count of later ones with the same leader.
fn with_followers(mut points: Vec<Point>, leaders: &[usize]) -> Vec<Point> {
    let counts = leaders.chunk_by(usize::eq).flat_map(|run| (0..run.len()).rev());
    points.iter_mut().zip(counts).for_each(|(point, count)| point.weight = count as f32);
    points
}

/// A point set that stands for a subtree's wood, with the number of branches in it. The weights are
/// areas in pixels, over the top's scale and width.
pub fn twigs<M: Geometry>(job: &Job<M>, top: &Subtree) -> Option<(Vec<Point>, u32)> {
    let mut points = Vec::new();
    let mut branches = 0;
    let mut visited = 0;
    let mut fits = true;
    let unit = top.scale * top.width;
    // With each node goes the part of it that its parent has not drawn whole.
    let walked = Walk::new(job.rules).nominal().run([(top.node(job), 1.0)], |node| {
        let kind = node.branch();
        let measure = &job.measures[node.kind];
        let part = node.state;
        let scale = top.scale * node.scale();
        let grains = measure.extent * scale / job.twig_grain(node.width);
        let opened = if kind.is_leaf() { 0.0 } else { part * openness(grains) };
        let whole = part - opened;
        let colour = job.colour(node.kind);
        let visibility = job.visibility(node.kind, scale, node.width);
        let wood = visibility * job.wood(node.kind, scale, node.width);
        points.extend(point(node, measure.wood_center, whole * wood / unit, colour));
        branches += u32::from(wood > 0.0 && (kind.is_drawn() || whole > 0.0));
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

/// How far a subtree of so many grains has turned into its children.
fn openness(grains: f64) -> f64 {
    ((grains - 1.0) * (OPEN - 1.0).recip()).clamp(0.0, 1.0)
}

fn point<M: Geometry>(node: &Node<M>, point: M::Vector, weight: f64, colour: u32) -> Option<Point> {
    let position = node.map.place(point).lifted().as_vec3();
    (weight > 0.0).then_some(Point {
        position,
        weight: weight as f32,
        outward: Vec3::ZERO,
        colour: colour as f32 + fraction(node),
    })
}

/// A node's hue, kept below 1 so that a colour's number can be added to it.
fn fraction<M: Geometry>(node: &Node<M>) -> f32 {
    node.hues.middle().clamp(0.0, 0.9999)
}

impl Subtree {
    /// The top of a walk in this subtree's own frame, with widths in pixels.
    pub(super) fn node<M: Geometry>(&self, job: &Job<M>) -> Node<M> {
        Node { hues: job.unit_hues(), ..Node::new(self.kind, M::IDENTITY, self.width) }
    }
}
