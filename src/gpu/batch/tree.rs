//! A batch: all that the host hands to the grow, cut and finish stages.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;

use super::integration::Integration;
use super::list::List;
use crate::gpu::pen::Pen;
use crate::gpu::records::{Cohort, Piece, Recorded, space};
use crate::tree::generator::{Curve, Knot};
use crate::tree::{Child, Hues, Vector};

/// What the grow, cut and finish stages read.
#[derive(Debug, Default)]
pub struct Batch {
    pub pen: Pen,
    pub seeds: List,
    /// The most nodes in each level, from the seeds down.
    pub levels: Vec<u32>,
    /// Under roulette, the `fanout` of each [`crate::gpu::records::Level`].
    pub fanouts: Vec<u32>,
    /// If roulette takes independent samples, the greatest weight of one. Otherwise 0.
    pub sample_weight: f32,
    /// If the seeds are patches, these take the place of the points and the knots.
    pub pieces: Option<Arc<Pieces>>,
    pub cohorts: Vec<Cohort>,
    pub edges: List,
    pub points: List,
    pub knots: List,
    /// The pen's segments for marks, and for the branches above the seeds.
    pub given_segments: List,
    pub given_branches: u32,
    /// The most segments that the cut stage can add to those.
    pub segments: usize,
    /// The most of those that any one node adds.
    pub segments_per_node: u32,
    pub integration: Integration,
    /// The most nodes that have point sets, and the points in those.
    pub finished_nodes: f64,
    pub finished_points: f64,
    /// About how many points all stages splat.
    pub splats: f64,
}

impl Batch {
    /// Runs `add` on the batch. If it returns `None`, rolls back the cohorts, edges, points, knots
    /// and tasks that it added.
    pub fn attempt<T>(&mut self, add: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (cohorts, tasks) = (self.cohorts.len(), self.integration.tasks.len());
        let counts = [&self.edges, &self.points, &self.knots].map(|list| list.count);
        add(self).or_else(|| {
            self.cohorts.truncate(cohorts);
            self.integration.tasks.truncate(tasks);
            let lists = [&mut self.edges, &mut self.points, &mut self.knots];
            lists.into_iter().zip(counts).for_each(|(list, count)| list.truncate(count));
            None
        })
    }

    pub fn add_edge<M: Recorded>(&mut self, child: &Child<M>, cohort: usize, hues: &Hues) {
        self.edges.extend([M::edge(space::Edge::new(child, cohort, hues))]);
    }

    /// Adds `knots` as they are.
    pub fn add_given_knots<M: Recorded>(&mut self, knots: &[Knot<M::Vector>]) {
        let single = |vector: M::Vector| vector.lifted().as_vec3();
        self.knots
            .extend(knots.iter().map(|knot| M::knot(single(knot.position), single(knot.velocity))));
    }

    /// Makes room for the knots of `curve`, and returns the first. Those of a field's curve are
    /// left for the GPU to fill.
    pub fn add_knots<M: Recorded>(&mut self, curve: &Curve<M::Vector>) -> u32 {
        let first = self.knots.count as u32;
        if self.integration.add_task(curve, first) {
            self.knots.extend(curve.knots().iter().map(|_| M::knot(Vec3::ZERO, Vec3::ZERO)));
        } else {
            self.add_given_knots::<M>(curve.knots());
        }
        first
    }

    /// The most nodes that can grow.
    pub fn nodes(&self) -> u32 {
        self.levels.iter().sum()
    }

    /// The levels that the finish stage covers, from the first that has point sets, and those that
    /// the cut stage covers, up to the last that has segments.
    pub fn finished_and_cut(&self) -> [Range<usize>; 2] {
        let all = self.levels.len();

        let mut first = all;
        let mut end = 0;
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

    /// The most branches or given segments that the cut stage has to draw, whichever are more.
    pub fn cut_items(&self) -> u32 {
        let [_, levels] = self.finished_and_cut();
        self.nodes_in(levels).max(self.given_segments.count as u32)
    }

    /// The most nodes in some `levels`.
    pub fn nodes_in(&self, levels: Range<usize>) -> u32 {
        self.levels[levels].iter().sum()
    }
}

/// A flattened tree, which the GPU keeps from frame to frame.
#[derive(Debug)]
pub struct Pieces {
    pub records: Vec<Piece>,
    pub knots: List,
}
