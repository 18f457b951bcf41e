//! The passes of one picture. A sampled tree takes several, and any other takes one.

use std::sync::{Arc, Mutex, PoisonError};

use super::plan::Plan;

/// A picture that is being drawn.
#[derive(Clone, Debug)]
pub struct Passes {
    pub plan: Arc<Plan>,
    /// How many have been submitted.
    pub done: u32,
    /// How often each halved its nodes, as the GPU reports it.
    pub halvings: Arc<Mutex<Vec<u32>>>,
}

impl Passes {
    pub fn new(plan: Plan) -> Self {
        Self { plan: Arc::new(plan), done: 0, halvings: Arc::default() }
    }

    /// Whether more passes could change the picture.
    ///
    /// If none of the first 2ᵏ halved its nodes more than k times, they grew every node between
    /// them, and later ones would repeat them. So a late report costs time, and changes nothing.
    pub fn are_wanted(&self) -> bool {
        let halvings = self.halvings.lock().unwrap_or_else(PoisonError::into_inner);
        let is_whole = self.done.is_power_of_two()
            && halvings.len() == self.done as usize
            && halvings.iter().all(|&halvings| halvings <= self.done.ilog2());
        self.done < self.plan.passes && !is_whole
    }
}
