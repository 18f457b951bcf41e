//! The numbers that all families of trees share.

use crate::error::{Error, Result};
use crate::families::{Binary, Fork};
use crate::theory::contact::{self, FirstContact};
use crate::tree::Rules;
use crate::tree::generator::Geometry;
use crate::tree::precise::Exact;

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
    pub children: usize,
    /// The roll of each child after its turn, in degrees.
    pub twist: f64,
}

/// A child's length over its parent's.
#[derive(Clone, Debug, PartialEq)]
pub enum Ratio {
    /// The ratio at which equal children touch, for a planar tree or one with a mirror plane. Otherwise an
    /// estimate of it that is continuous in the parameters.
    Auto,
    /// The smallest ratio at which tips touch.
    Contact,
    /// The smallest ratio at which any two parts touch, branches included.
    BranchContact,
    /// A number, with the text that it came from: a deep zoom evaluates that more precisely.
    Given { value: f64, text: String },
}

/// If one of two `ratios` is a number and the other is a contact ratio, the side and the text of the number.
pub fn given_beside_contact(ratios: &[Ratio]) -> Option<(usize, &str)> {
    match ratios {
        [Ratio::Given { text, .. }, Ratio::Contact | Ratio::BranchContact] => Some((0, text)),
        [Ratio::Contact | Ratio::BranchContact, Ratio::Given { text, .. }] => Some((1, text)),
        _ => None,
    }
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
            ratio: [Ratio::Auto, Ratio::Auto],
            shift: 1.0,
            trunk: 1.0,
            depth: Depth::Auto,
            alpha: 2.0,
            smooth: 0.0,
            children: 2,
            twist: 0.0,
        }
    }
}

impl Ratio {
    /// Whether the program computes it, rather than the user giving it.
    pub fn is_found(&self) -> bool {
        !matches!(self, Self::Given { .. })
    }
}

impl Branching {
    /// Whether the children or the twist take a straight tree out of its plane.
    pub fn leaves_plane(&self) -> bool {
        self.children != 2 || self.twist != 0.0
    }

    /// Whether [`Ratio::Auto`] is only an estimate of a straight tree's contact ratio.
    pub fn auto_is_estimate(&self) -> bool {
        self.leaves_plane() && !contact::has_mirror(&self.fork_of([0.0; 2]))
    }

    pub(crate) fn fork_of(&self, ratio: [f64; 2]) -> Fork {
        let Self { theta, shift, trunk, children, twist, .. } = *self;
        Fork { binary: Binary { theta, ratio, shift, trunk }, children, twist }
    }

    /// The straight tree with these angles, ratios, shift and trunk.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn binary(&self) -> Result<Binary> {
        Ok(self.fork()?.binary)
    }

    /// The straight tree with its children and twist too.
    pub fn fork(&self) -> Result<Fork> {
        let Self { theta, shift, children, .. } = *self;
        if children > 2 && (theta[0] != theta[1] || self.ratio[0] != self.ratio[1] || shift != 1.0)
        {
            return Err(Error::invalid(format!(
                "{children} children have no left and right: give one theta, one ratio and no shift"
            )));
        }
        let given =
            |ratio: &Ratio| if let Ratio::Given { value, .. } = ratio { *value } else { 0.0 };
        let mut fork = self.fork_of(self.ratio.each_ref().map(given));
        for (side, ratio) in self.ratio.iter().enumerate() {
            fork.binary.ratio[side] = match ratio {
                Ratio::Given { value, .. } => *value,
                Ratio::BranchContact if self.smooth > 0.0 => return Err(needs_straight_branches()),
                Ratio::BranchContact => self.tips_contact(&fork).of_any_part()?.ratio()?,
                Ratio::Contact => self.tips_contact(&fork).ratio()?,
                Ratio::Auto if self.leaves_plane() => contact::auto_ratio(&fork)?,
                Ratio::Auto => contact::ratio_for(theta, shift)?,
            };
        }
        Ok(fork)
    }

    /// The first contact of the tips of `fork`. Beside `contact` or `branch-contact`, a side that is a number
    /// keeps that.
    fn tips_contact(&self, fork: &Fork) -> FirstContact {
        let given = given_beside_contact(&self.ratio).map(|(side, text)| (side, text.to_owned()));
        FirstContact::of_tips(fork, given)
    }

    /// What `contact` means as a place in `fork`, which has this tree's ratios.
    pub fn contact(&self, fork: &Fork) -> Result<FirstContact> {
        let tips = self.tips_contact(fork);
        if self.ratio.contains(&Ratio::BranchContact) { tips.of_any_part() } else { Ok(tips) }
    }

    /// `rules` with its branches bent into curves by the amount `smooth`.
    pub fn smoothed<M: Geometry>(&self, rules: Rules<M>) -> Rules<M> {
        if self.smooth > 0.0 { rules.smoothed(self.smooth) } else { rules }
    }

    /// How a deep zoom recomputes the turns of `binary`, which has this tree's ratios.
    pub fn exact(&self, binary: &Binary) -> Exact {
        let has_branch_contact = self.ratio.contains(&Ratio::BranchContact);
        let texts = [0, 1].map(|side| match &self.ratio[side] {
            Ratio::Given { text, .. } => Some(text.clone()),
            // Only one contact is followed.
            Ratio::Auto | Ratio::Contact if has_branch_contact => {
                Some(binary.ratio[side].to_string())
            }
            _ => None,
        });
        Exact::binary(binary.theta, binary.ratio, texts.each_ref().map(Option::as_deref))
    }
}

pub(super) fn needs_straight_branches() -> Error {
    Error::invalid("`branch-contact` is for straight branches; give `contact` or a number")
}
