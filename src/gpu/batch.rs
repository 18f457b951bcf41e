//! A batch: all that the host hands to the grow, cut and finish stages.

use super::field::Integration;
use super::records::{self, Cohort, Edge, Knot, Point, Segment};
use crate::tree::generator::Curve;
use crate::tree::{Measure, Rules};
use glam::DAffine2;

/// What the grow, cut and finish stages read.
#[derive(Debug, Default)]
pub struct Batch {
    pub seeds: Vec<records::Node>,
    /// The most nodes in each level, from the seeds down.
    pub levels: Vec<u32>,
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
}

impl Batch {
    /// The most nodes that can grow.
    pub fn nodes(&self) -> u32 {
        self.levels.iter().sum()
    }

    /// Makes room for the knots of `curve`, and returns the first. Those of a field's curve are
    /// left for the GPU to fill.
    pub fn add_knots(&mut self, curve: &Curve) -> u32 {
        let first = self.knots.len() as u32;
        if self.integration.add_task(curve, first) {
            self.knots.resize(self.knots.len() + curve.knots().len(), Knot::default());
        } else {
            self.knots.extend(curve.knots().iter().map(|knot| Knot {
                position: knot.position.as_vec2(),
                velocity: knot.velocity.as_vec2(),
            }));
        }
        first
    }

    /// Has every branch of `rules` integrated on its own, if its field is reactive.
    /// `trunk` carries the trunk's frame to the nodes' pixels.
    pub fn add_reactive_kinds(&mut self, rules: &Rules, measures: &[Measure], trunk: DAffine2) {
        self.integration.add_reactive_kinds(rules, measures, trunk, &mut self.edges);
    }
}
