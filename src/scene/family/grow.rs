//! What a family of trees must provide.

use glam::DAffine3;

use crate::error::Result;
use crate::families::ifs::System;
use crate::scene::parameters::{Parameter, Setting};
use crate::scene::{Branching, Depth, Model};

/// The parameters that both smooth trees and L-systems have.
pub const LET: Parameter = Parameter {
    name: "let",
    joint: Some(","),
    value: "NAME=NUMBER,…",
    help: "Named numbers for a smooth tree's expressions or an L-system's rules; each gets a \
           slider, and can be swept",
    ..Parameter::FAMILY
};
pub const TROPISM: Parameter = Parameter {
    name: "tropism",
    value: "X,Y,Z",
    help: "A vector that branches turn towards, such as gravity's 0,-0.5,0",
    ..Parameter::FAMILY
};

/// Only `families!` implements this, so a family that is not listed there does not compile.
#[diagnostic::on_unimplemented(message = "add `{Self}` to `families!` in registry.rs")]
pub trait Registered {}

/// How a family grows, and what others may ask of it before it has.
pub trait Grow: Registered {
    /// What a message calls such a tree: "an L-system".
    fn noun(&self) -> &'static str;

    /// Compiles the tree.
    fn model(&self, branching: &Branching) -> Result<Model>;

    /// Whether the scene's θ, ratio, shift and trunk shape such a tree.
    fn branches_by_angle(&self) -> bool {
        false
    }

    /// Whether the tree's box stays the same when any of its numbers changes.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    fn keeps_its_bounds(&self) -> bool {
        false
    }

    /// The iterated function system that the tree was given as, if it was.
    #[cfg_attr(not(cli), expect(dead_code))]
    fn iterated_system(&self) -> Option<Result<System>> {
        None
    }

    /// The same, if its maps are in space.
    #[cfg_attr(not(cli), expect(dead_code))]
    fn iterated_system_in_space(&self) -> Option<Result<System<DAffine3>>> {
        None
    }

    /// The numbers that the user has named, for sliders and sweeps.
    fn named(&self) -> Vec<(String, f64)> {
        Vec::new()
    }

    /// Sets one of the numbers that [`Grow::named`] lists.
    fn set_named(&mut self, _name: &str, _value: f64) {}

    /// The depth that came with the setting that was just written, as in a pasted block of rules.
    fn take_depth(&mut self) -> Option<Depth> {
        None
    }

    /// Whether a parameter can do anything as the tree stands, and so is worth a row.
    fn shows(&self, _name: &str) -> bool {
        true
    }
}

/// A family's own flags.
pub trait Settings: Clone + 'static {
    const SETTINGS: &'static [Setting<Self>];

    /// What a binary tree turns into when the setting `name` is given, if it turns into this family.
    fn start(_name: &str) -> Option<Self> {
        None
    }
}
