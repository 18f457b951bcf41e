//! A batch: all that the host hands to the grow, cut and finish stages.

use std::ops::Range;
use std::sync::Arc;

use super::field::Integration;
use super::records::{
    self, Cohort, Edge, ImageTile, Knot, Point, ResidentKind, Segment, Term, ViewImage,
};
use crate::tree::generator::Curve;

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

impl Batch {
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
    pub fn add_knots(&mut self, curve: &Curve) -> u32 {
        let first = self.knots.len() as u32;
        if self.integration.add_task(curve, first) {
            self.knots.resize(self.knots.len() + curve.knots().len(), Knot::default());
        } else {
            self.knots.extend(curve.knots().iter().map(Knot::from));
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
    /// These lead to kinds, where a batch's own lead to cohorts.
    pub edges: Vec<Edge>,
    pub knots: Vec<Knot>,
}
