//! The passes of one picture. A lit tree or one under roulette takes several, and any other takes one.

use std::sync::{Arc, Mutex, PoisonError};

use super::plan::{Method, Plan, Purpose};
use super::records::{PASS_BITS, Totals};
use super::viewport::Viewport;
use crate::Drawing;
use crate::view::drawing::Origin;

/// However few of its halvings are by chance, a still takes the nodes for this many.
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
    pub fn new(drawing: &Drawing, plan: Plan) -> Self {
        Self {
            origin: drawing.origin.clone(),
            plan: Arc::new(plan),
            done: 0,
            totals: Arc::default(),
        }
    }

    /// Whether a later pass with these arguments adds to this picture.
    pub fn go_on(&self, drawing: &Drawing, viewport: Viewport, purpose: Purpose) -> bool {
        let plan = &self.plan;
        plan.passes > 1
            && (plan.whole, plan.purpose) == (viewport, purpose)
            && (Arc::ptr_eq(&self.origin, &drawing.origin) || self.origin == drawing.origin)
    }

    /// Whether more passes would improve the picture.
    ///
    /// If none of the first 2ᵏ halved its nodes more than k times, they grew every node between
    /// them, and later ones would repeat them. Otherwise it goes by the nodes in a pixel of tips.
    pub fn are_wanted(&self) -> bool {
        if !matches!(self.plan.method, Method::Roulette) {
            return self.done < self.plan.passes;
        }
        let totals = self.totals.lock().unwrap_or_else(PoisonError::into_inner);
        let sum = |count: fn(&Totals) -> u32| totals.iter().map(count).map(f64::from).sum::<f64>();
        let halvings = totals.iter().map(|pass| pass.halvings).max().unwrap_or(0);
        // The passes take turns at the first `PASS_BITS` halvings.
        let by_chance = halvings.saturating_sub(PASS_BITS).max(MIN_HALVINGS);
        let wanted = self.plan.survivors_per_pixel * f64::from(by_chance);
        let is_smooth = sum(|pass| pass.survivors) > wanted * sum(|pass| pass.lit);
        let is_reported = self.done.is_power_of_two() && totals.len() == self.done as usize;
        self.done < self.plan.passes
            && !(is_reported && (halvings <= self.done.ilog2() || is_smooth))
    }
}
