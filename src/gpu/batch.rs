//! A batch: all that the host hands to the grow, cut and finish stages.

use std::ops::Range;
use std::sync::Arc;

use super::field::Integration;
use super::records::{
    self, Cohort, Edge, ImageTile, Knot, Point, ResidentKind, Segment, Term, ViewImage, space,
    split,
};
use crate::tree::generator::{self, Curve};
use crate::tree::{Affine, Child, Vector};

/// What the grow, cut and finish stages read.
#[derive(Debug, Default)]
pub struct Batch {
    pub seeds: Vec<records::Node>,
    /// The most nodes in each level, from the seeds down.
    pub levels: Vec<u32>,
    /// The most nodes in all, if that is less than the levels' sum.
    pub max_nodes: Option<u32>,
    /// Where the tree is sampled, the `fanout` of each [`records::Level`].
    pub fanouts: Vec<u32>,
    /// These take the place of the cohorts, the edges and the knots.
    pub resident: Option<Arc<ResidentKinds>>,
    pub cohorts: Vec<Cohort>,
    pub edges: Vec<Edge>,
    pub points: Vec<Point>,
    pub knots: Vec<Knot>,
    /// For a tree in space, these take the place of the seeds, edges, points and knots.
    pub space: Option<Spatial>,
    /// Marks, and the branches above the seeds.
    pub given_segments: Vec<Segment>,
    pub given_branches: u32,
    /// The most segments that the cut stage can add to those.
    pub segments: usize,
    pub integration: Integration,
    /// The most nodes that have point sets, and about how many points all stages splat.
    pub finished_nodes: f64,
    pub splats: f64,
}

/// The records of a batch that differ in space.
#[derive(Debug, Default)]
pub struct Spatial {
    pub stage: space::Stage,
    /// Whether it is drawn in light. The tubes then take the place of the given segments.
    pub is_lit: bool,
    pub tubes: Vec<space::Tube>,
    pub seeds: Vec<space::Node>,
    pub edges: Vec<space::Edge>,
    pub points: Vec<space::Point>,
    pub knots: Vec<space::Knot>,
}

impl Spatial {
    fn add_knots<V: Vector>(&mut self, knots: &[generator::Knot<V>]) {
        self.knots.extend(knots.iter().map(|knot| {
            let [position, velocity] = [knot.position, knot.velocity].map(|v| v.lifted().as_vec3());
            space::Knot { position, velocity, ..Default::default() }
        }));
    }
}

/// How long the lists are that a census adds to.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub cohorts: usize,
    pub edges: usize,
    pub points: usize,
    pub knots: usize,
    tasks: usize,
}

impl Batch {
    pub fn lengths(&self) -> Lengths {
        let [edges, points, knots] = match &self.space {
            Some(space) => [space.edges.len(), space.points.len(), space.knots.len()],
            None => [self.edges.len(), self.points.len(), self.knots.len()],
        };
        Lengths {
            cohorts: self.cohorts.len(),
            edges,
            points,
            knots,
            tasks: self.integration.tasks.len(),
        }
    }

    /// Takes back what has been added since the lists had these lengths.
    pub fn truncate(&mut self, lengths: Lengths) {
        self.cohorts.truncate(lengths.cohorts);
        self.integration.tasks.truncate(lengths.tasks);
        self.edges.truncate(lengths.edges);
        self.points.truncate(lengths.points);
        self.knots.truncate(lengths.knots);
        if let Some(space) = &mut self.space {
            space.edges.truncate(lengths.edges);
            space.points.truncate(lengths.points);
            space.knots.truncate(lengths.knots);
        }
    }

    pub fn is_lit(&self) -> bool {
        self.space.as_ref().is_some_and(|space| space.is_lit)
    }

    /// The segments or tubes that the host has listed.
    pub fn given(&self) -> usize {
        self.given_segments.len() + self.space.as_ref().map_or(0, |space| space.tubes.len())
    }

    /// The bytes of the seeds, the edges, the points and the knots.
    pub fn bytes(&self) -> [&[u8]; 4] {
        use bytemuck::cast_slice as bytes;
        match &self.space {
            Some(own) => {
                [bytes(&own.seeds), bytes(&own.edges), bytes(&own.points), bytes(&own.knots)]
            }
            None => {
                [bytes(&self.seeds), bytes(&self.edges), bytes(&self.points), bytes(&self.knots)]
            }
        }
    }

    pub fn set_seeds(&mut self, seeds: Vec<space::Node>) {
        match &mut self.space {
            Some(space) => space.seeds = seeds,
            None => self.seeds = seeds.into_iter().map(records::Node::from).collect(),
        }
    }

    pub fn add_edge<M: Affine>(&mut self, child: &Child<M>, cohort: usize) {
        match &mut self.space {
            Some(space) => space.edges.push(space::Edge::new(child, cohort)),
            None => self.edges.push(Edge::new(child, cohort)),
        }
    }

    pub fn add_points(&mut self, points: Vec<space::Point>) {
        let flat = |&space::Point { position, weight, colour, .. }| Point {
            position: position.truncate(),
            weight,
            colour,
        };
        match &mut self.space {
            Some(space) => space.points.extend(points),
            None => self.points.extend(points.iter().map(flat)),
        }
    }

    /// Adds `knots` as they are.
    pub fn add_given_knots<V: Vector>(&mut self, knots: &[generator::Knot<V>]) {
        let flat = |knot: &generator::Knot<V>| Knot {
            position: split(knot.position).0,
            velocity: split(knot.velocity).0,
        };
        match &mut self.space {
            Some(space) => space.add_knots(knots),
            None => self.knots.extend(knots.iter().map(flat)),
        }
    }

    /// The most nodes that can grow.
    pub fn nodes(&self) -> u32 {
        self.max_nodes.unwrap_or_else(|| self.levels.iter().sum())
    }

    /// The levels from the first that has point sets, and those up to the last that has segments.
    pub fn finished_and_cut(&self) -> [Range<usize>; 2] {
        let all = self.levels.len();
        if self.resident.is_some() {
            return [0..all, 0..all];
        }
        let (mut first, mut end) = (all, 0);
        for cohort in &self.cohorts {
            if cohort.tips.count + cohort.twigs.count > 0 {
                first = first.min(cohort.level as usize);
            }
            if cohort.segments > 0 {
                end = end.max(cohort.level as usize + 1);
            }
        }
        [first..all, 0..end]
    }

    /// The most nodes in some `levels`.
    pub fn nodes_in(&self, levels: Range<usize>) -> u32 {
        self.levels[levels]
            .iter()
            .fold(0, |sum: u32, &level| sum.saturating_add(level))
            .min(self.nodes())
    }

    /// Makes room for the knots of `curve`, and returns the first. Those of a field's curve are
    /// left for the GPU to fill.
    pub fn add_knots<V: Vector>(&mut self, curve: &Curve<V>) -> u32 {
        let first = self.lengths().knots as u32;
        if self.integration.add_task(curve, first) {
            let blank = generator::Knot { position: V::ZERO, velocity: V::ZERO };
            self.add_given_knots(&vec![blank; curve.knots().len()]);
        } else {
            self.add_given_knots(curve.knots());
        }
        first
    }
}

/// What the images stage reads. The view's image is the first in the texels.
#[derive(Debug, Default)]
pub struct Images {
    /// How many images there are, and the words in them all.
    pub count: usize,
    pub words: usize,
    /// The tiles in each step. A step copies only images of earlier ones.
    pub steps: Vec<u32>,
    pub tiles: Vec<ImageTile>,
    /// Indices of terms, a run for each tile.
    pub lists: Vec<u32>,
    pub terms: Vec<Term>,
    /// Where the view's image lies. How it becomes ink is left for the plan to fill in.
    pub view: ViewImage,
    /// The share of the tips in each pixel of a texel of 1 in that image.
    pub share_per_unit: f64,
}

/// The kinds of a tree that has one for each branch, which the GPU keeps from frame to frame.
#[derive(Debug, Default)]
pub struct ResidentKinds {
    pub kinds: Vec<ResidentKind>,
    /// Their knots, and their edges, which lead to kinds where a batch's own lead to cohorts.
    pub lists: Batch,
    /// In space, for each kind: the z of its centre, its wood and its end, and its bulge.
    pub spatial: Vec<[f32; 4]>,
}
