//! Quotas: how many nodes each level grows, in a tree that has too many to grow them all.

use std::collections::BTreeMap;

use super::job::{Job, Subtree};
use crate::tree::Node;

/// The most nodes in one figure: 43 MB.
pub const MAX_NODES: f64 = 9e5;

/// The least quota of a level. Over all the passes, that leaves large subtrees under 1% of noise.
const MIN_QUOTA: f64 = 8192.0;

/// About how many branches are drawn as strokes on top of density images. Each seed adds an
/// allowance, since most of its branches miss the view.
const EXACT_BRANCHES: f64 = 16_384.0;
const BRANCHES_PER_SEED: f64 = 64.0;

/// The greatest radius in pixels at which f32 still places a subtree's branches.
const MAX_F32_RADIUS: f64 = 1e7;

/// One level as the census counts it, before any node is dropped.
#[derive(Default)]
pub struct Count {
    pub nodes: f64,
    /// Their mean extent in pixels.
    pub extent: f64,
    /// The most children of any.
    pub fanout: u32,
    /// The most segments that they list for the stroke stage: all together, and any one of them.
    pub segments: f64,
    pub segments_per_node: f64,
}

/// The quota and the fanout of each level of a tree under roulette. `grow.wgsl` keeps to them.
///
/// Dropping subtrees of extent e leaves noise at that scale. Quotas ∝ 1 / e² would make the noise
/// equally strong at every scale, and equal quotas would spend most nodes where it is weakest.
/// Quotas ∝ 1 / e^1.5 are a compromise.
pub fn quotas(levels: &[Count]) -> (Vec<u32>, Vec<u32>) {
    let least = MIN_QUOTA.min(0.5 * MAX_NODES / levels.len() as f64);
    let quota = |index: usize, factor: f64| match &levels[index] {
        seeds if index == 0 => seeds.nodes,
        level => (factor / level.extent.max(2.0).powf(1.5)).max(least).min(level.nodes),
    };
    let total = |factor: f64| (0..levels.len()).map(|index| quota(index, factor)).sum::<f64>();
    // Bisects, on a logarithmic scale, for the greatest factor whose quotas fit in `MAX_NODES`.
    let (mut low, mut high) = (1.0f64, 1e30f64);
    for _ in 0..16 {
        let middle = (low * high).sqrt();
        if total(middle) <= MAX_NODES {
            low = middle;
        } else {
            high = middle;
        }
    }
    let fanout = |index: usize| {
        let is_short =
            levels.get(index + 1).is_some_and(|below| quota(index + 1, low) < below.nodes);
        if is_short { levels[index].fanout } else { 0 }
    };
    (0..levels.len()).map(|index| (quota(index, low) as u32, fanout(index))).unzip()
}

/// The radius in pixels above which subtrees have their branches drawn as strokes on top of the
/// density images. Subtrees are counted from the largest down, an order that `Walk` does not offer.
pub fn wood_radius(job: &Job, seeds: &[Node]) -> f64 {
    /// The low bits of an f64 radius that binning drops, which leaves 64 bins per octave.
    const BIN: u32 = 46;
    let radius = |subtree: &Subtree| job.measures[subtree.kind].disc.radius * subtree.scale;
    let add = |waiting: &mut BTreeMap<_, (Subtree, f64)>, subtree: Subtree, count: f64| {
        if job.has_inked_wood(&subtree) {
            let key = (radius(&subtree).to_bits() >> BIN, subtree.kind);
            let (known, total) = waiting.entry(key).or_insert((subtree, 0.0));
            (known.width, *total) = (known.width.max(subtree.width), *total + count);
        }
    };
    let mut waiting = BTreeMap::new();
    for seed in seeds {
        add(&mut waiting, Subtree::of(seed), 1.0);
    }
    let mut room = (EXACT_BRANCHES + BRANCHES_PER_SEED * seeds.len() as f64).min(MAX_NODES / 4.0);
    while let Some((_, (subtree, count))) = waiting.pop_last() {
        room -= count;
        if room < 0.0 || radius(&subtree) > MAX_F32_RADIUS {
            // Just above this radius, so that rounding puts no subtree of the same size among the
            // strokes.
            return radius(&subtree) * (1.0 + 1e-6);
        }
        for child in &job.rules.kinds[subtree.kind].children {
            add(&mut waiting, subtree.child(child), count);
        }
    }
    0.0
}
