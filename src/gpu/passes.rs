//! The passes of one picture. A lit tree or one under roulette takes several, and any other takes one.

use std::sync::{Arc, Mutex, PoisonError};

use super::plan::{Method, Plan, Purpose};
use super::records::{PASS_BITS, Totals};
use super::viewport::Viewport;
use crate::Drawing;
use crate::view::drawing::Origin;

/// A still under roulette takes the samples for at least this many random halvings.
const MIN_HALVINGS: u32 = 3;

/// A picture that is being drawn.
#[derive(Clone, Debug)]
pub struct Passes {
    origin: Origin,
    pub plan: Arc<Plan>,
    /// How many have been submitted.
    pub done: u32,
    /// What the GPU has reported of each.
    pub totals: Arc<Mutex<Vec<Totals>>>,
}

impl Passes {
    pub fn new(drawing: &Drawing, plan: impl Into<Arc<Plan>>) -> Self {
        Self { origin: drawing.origin.clone(), plan: plan.into(), done: 0, totals: Arc::default() }
    }

    /// Whether a pass with these arguments belongs to this picture, and adds to it.
    pub fn continues(&self, drawing: &Drawing, viewport: Viewport, purpose: Purpose) -> bool {
        let plan = &self.plan;
        plan.passes > 1
            && (plan.whole, plan.purpose) == (viewport, purpose)
            && (Arc::ptr_eq(&self.origin, &drawing.origin) || self.origin == drawing.origin)
    }

    /// Whether more passes would improve the picture.
    ///
    /// Under roulette, if none of the first 2ᵏ passes halved its nodes more than k times, then together
    /// they have grown every node once. Otherwise, and with independent samples, passes go on until each covered
    /// pixel has enough samples.
    pub fn are_wanted(&self) -> bool {
        let Method::Roulette { samples_per_pixel } = self.plan.method else {
            return self.done < self.plan.passes;
        };
        let totals = self.totals.lock().unwrap_or_else(PoisonError::into_inner);
        let sum = |count: fn(&Totals) -> u32| totals.iter().map(count).map(f64::from).sum::<f64>();
        let halvings = totals.iter().map(|pass| pass.halvings).max().unwrap_or(0);
        // The first `PASS_BITS` halvings follow the bits of the pass's number, and only later ones are random.
        // Halvings at one fork only choose among siblings, and so count as one.
        let per_fork =
            self.plan.batch.fanouts.iter().max().map_or(1, |fanout| fanout.max(&2).ilog2());
        let by_chance = (halvings.saturating_sub(PASS_BITS) / per_fork).max(MIN_HALVINGS);
        let wanted = samples_per_pixel * f64::from(by_chance);
        let is_smooth = sum(|pass| pass.survivors) > wanted * sum(|pass| pass.lit);
        let is_reported = self.done.is_power_of_two() && totals.len() == self.done as usize;
        let is_complete =
            is_reported && self.plan.batch.sample_weight == 0.0 && halvings <= self.done.ilog2();
        self.done < self.plan.passes && !is_complete && !(is_reported && is_smooth)
    }
}
