//! A rule table that a program made for itself.

use super::grow::{Grow, Settings};
use crate::error::Result;
use crate::scene::parameters::Setting;
use crate::scene::{Branching, Model};
use crate::tree::Rules;

#[derive(Clone, Debug, PartialEq)]
pub struct Custom(pub Rules);

impl Settings for Custom {
    const SETTINGS: &'static [Setting<Self>] = &[];
}

impl Grow for Custom {
    fn noun(&self) -> &'static str {
        "a tree given as a rule table"
    }

    fn model(&self, branching: &Branching) -> Result<Model> {
        Model::new(branching.smoothed(self.0.clone()), branching.depth)
    }
}
