//! The numbers that all families of trees share.

use crate::error::Result;
use crate::theory::contact;
use crate::tree::precise::Exact;
use crate::tree::{Binary, Rules};

/// The numbers that shape a tree. A family takes those that apply to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Branching {
    /// The left and right turns, in degrees.
    pub theta: [f64; 2],
    pub ratio: [Ratio; 2],
    pub shift: f64,
    pub trunk: f64,
    pub depth: Depth,
    /// The exponent of the diameter law.
    pub alpha: f64,
    /// From 0 for the discrete tree to 1 for its smooth form.
    pub smooth: f64,
}

/// A child's length over its parent's.
#[derive(Clone, Debug, PartialEq)]
pub enum Ratio {
    /// Whatever makes the tips just touch.
    Contact,
    /// A number, with the text that it came from: a deep zoom evaluates that more precisely.
    Given { value: f64, text: String },
}

/// How many times a tree branches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Depth {
    /// The family chooses: infinite where the tree has a limit.
    Auto,
    Infinite,
    /// A fraction grows the last level part of the way.
    Finite(f64),
}

impl Default for Branching {
    fn default() -> Self {
        Self {
            theta: [60.0; 2],
            ratio: [Ratio::Contact, Ratio::Contact],
            shift: 1.0,
            trunk: 1.0,
            depth: Depth::Auto,
            alpha: 2.0,
            smooth: 0.0,
        }
    }
}

impl Branching {
    /// The straight tree with these angles, ratios, shift and trunk.
    pub fn binary(&self) -> Result<Binary> {
        let ratio = |side: usize| match &self.ratio[side] {
            Ratio::Contact => contact::ratio_for(self.theta, self.shift),
            Ratio::Given { value, .. } => Ok(*value),
        };
        let ratio = [ratio(0)?, ratio(1)?];
        Ok(Binary { theta: self.theta, ratio, shift: self.shift, trunk: self.trunk })
    }

    /// `rules` with curves for branches, as far as the scene asks for that.
    pub fn smoothed(&self, rules: Rules) -> Rules {
        if self.smooth > 0.0 { rules.smoothed(self.smooth) } else { rules }
    }

    /// How a deep zoom recomputes the turns of `binary`, which has this tree's ratios.
    pub fn exact(&self, binary: &Binary) -> Exact {
        let texts = self.ratio.each_ref().map(|ratio| match ratio {
            Ratio::Contact => None,
            Ratio::Given { text, .. } => Some(text.as_str()),
        });
        Exact::binary(binary, texts)
    }
}
