//! How many descents finish a subtree whose branches all differ. `shaders/descend.wgsl` follows them.

use super::source::{Source, Subtree};
use crate::gpu::records::FULL_STEPS_PIXELS;

/// A point set stands for such a subtree up to this many grains in extent. It holds nominal branches,
/// which then stray from the true ones by a fraction of a pixel.
pub const MAX_NOMINAL_GRAINS: f64 = 2.0;

/// One Runge–Kutta step costs about as much as this many splats.
const SPLATS_PER_STEP: f64 = 1.5;

/// The most steps for one thread. Mesa's software driver ends a thread after 65,535 turns of its
/// loops in all, and each step comes with a few more.
const MAX_STEPS: f64 = 8000.0;

/// The descents down from one node.
pub struct Descents {
    /// About as many as it has subtrees a grain in extent.
    pub count: f64,
    /// The Runge–Kutta steps along each.
    steps: f64,
}

impl Descents {
    /// Follows a typical descent, whose ratios and shares are geometric means.
    pub fn below(source: &Source, top: &Subtree) -> Self {
        let (mut index, mut scale) = (top.kind, top.scale);
        let mut descents = Self { count: 1.0, steps: 1.0 };
        while source.measures[index].extent * scale > source.grain {
            let kind = &source.rules.kinds[index];
            let Some(field) = kind.generator.reactive() else { break };
            let part = (field.reach * scale / f64::from(FULL_STEPS_PIXELS)).powf(0.25).min(1.0);
            descents.steps += (field.equation.steps as f64 * part).ceil();
            let Some(heaviest) = kind.children.iter().max_by(|a, b| a.share.total_cmp(&b.share))
            else {
                break;
            };
            for child in &kind.children {
                descents.count *= child.share.powf(-child.share);
                scale *= child.ratio().powf(child.share);
            }
            index = heaviest.kind;
        }
        Self { count: descents.count.round(), ..descents }
    }

    /// The splats that would cost as much as following them all.
    pub fn cost(&self) -> f64 {
        self.count * self.steps * SPLATS_PER_STEP
    }

    /// How many to follow for at most the cost of `splats`.
    pub fn within(&self, splats: f64) -> u32 {
        let steps = (splats / SPLATS_PER_STEP).min(MAX_STEPS);
        (steps / self.steps).clamp(1.0, self.count.max(1.0)) as u32
    }
}
