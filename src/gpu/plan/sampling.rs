//! Roulette by independent samples, for a table of the words of an IFS.
//!
//! The census bounds a subtree's size by the product of its maps' greatest stretches. Under strong shear
//! that bound needs many times as many levels as the subtree does, and the quotas are spent on those.
//! Here each sample follows one random address down from a seed, until its true size is a grain.
//! `docs/architecture.md` defines these terms.

use glam::DAffine2;

use super::job::{Job, Subtree};
use super::point_sets::Tips;
use crate::gpu::batch::Batch;
use crate::gpu::records::{Cohort, MAX_EVEN_FORK, MAX_SEED_SAMPLES, PointRange, Recorded};
use crate::gpu::viewport::Viewport;
use crate::tree::Node;

/// The samples in one pass. They take about as long as the nodes of a pass with quotas.
pub const SAMPLES: f64 = 1e5;

/// The least fraction of the samples that must be expected in view. They are not culled on the way down, so
/// a deeper zoom is better served by quotas.
const MIN_IN_VIEW: f64 = 0.25;

/// Whether `seeds` are better sampled than grown level by level.
pub fn should_sample(job: &Job, seeds: &[Node], viewport: &Viewport) -> bool {
    let diagonal = viewport.size.as_dvec2().length();
    let in_view = |seed: &Node| {
        let spread = job.measures[seed.kind].spread * seed.scale();
        seed.share * (diagonal / spread).powi(2).min(1.0)
    };
    let is_word_table = !job.rules.is_reactive()
        && job.rules.kinds[0].children.len() > MAX_EVEN_FORK as usize
        && job.rules.kinds.iter().all(|kind| !kind.children.is_empty());
    is_word_table
        && job.tips.is_some()
        && !seeds.iter().any(|seed| job.has_inked_wood(&Subtree::of(seed)))
        && seeds.iter().map(in_view).sum::<f64>() > MIN_IN_VIEW * total_share(seeds)
}

pub fn total_share(seeds: &[Node]) -> f64 {
    seeds.iter().map(|seed| seed.share).sum()
}

/// Adds the two levels of a sampled tree to an empty `batch`: the seeds, and their samples. Returns the seeds
/// to upload, with their cohorts. One that has many samples is repeated, so that threads share them.
/// Its copies take different samples, as each gets its own index for a `parent`.
pub fn plan(job: &Job, seeds: &[Node], batch: &mut Batch) -> (Vec<Node>, Vec<u32>) {
    let kinds = &job.rules.kinds;
    // For each kind, one cohort leads on to its children. A sample ends in the second, which has its point.
    for (kind, measure) in kinds.iter().zip(job.measures) {
        let first_edge = batch.edges.count as u32;
        let mut before = 0.0;
        for child in &kind.children {
            batch.add_edge(child, child.kind, &job.unit_hues().child(before, child.share));
            before += child.share;
        }
        batch.cohorts.push(Cohort {
            grains: (measure.spread / job.grain) as f32,
            first_edge,
            edges: kind.children.len() as u32,
            sample_cohort: (batch.cohorts.len() + kinds.len()) as u32,
            ..Cohort::default()
        });
    }
    let mut tips = Tips::default();
    for (kind, measure) in job.measures.iter().enumerate() {
        let points = tips.of(job, &Subtree { kind, scale: 0.0, width: 0.0 }).unwrap_or_default();
        let range = PointRange { first: batch.points.count as u32, count: points.len() as u32 };
        batch.points.extend(points.into_iter().map(DAffine2::point));
        batch.cohorts.push(Cohort {
            center: measure.disc.center.as_vec2(),
            tips: range,
            channel: job.tips.unwrap_or_default(),
            sharpness: job.sharpness(kind),
            kind: kind as u32,
            level: 1,
            ..Cohort::default()
        });
    }

    let max_share = total_share(seeds) * f64::from(MAX_SEED_SAMPLES) / SAMPLES;
    let repeated = |seed: &Node| {
        let copies = (seed.share / max_share).ceil();
        std::iter::repeat_n(Node { share: seed.share / copies, ..*seed }, copies as usize)
    };
    let seeds: Vec<Node> = seeds.iter().flat_map(repeated).collect();
    // Each seed rounds its number of samples up.
    batch.levels = vec![seeds.len() as u32, SAMPLES as u32 + seeds.len() as u32];
    batch.fanouts = vec![0; 2];
    batch.finished_nodes = SAMPLES;
    let cohorts = seeds.iter().map(|seed| seed.kind as u32).collect();
    (seeds, cohorts)
}
