//! A rule table that a program made for itself.

use std::sync::Arc;

use glam::DAffine3;

use super::grow::{Grow, Settings};
use crate::error::Result;
use crate::scene::parameters::Setting;
use crate::scene::{Branching, Model};
use crate::tree::Rules;

#[derive(Clone, Debug, PartialEq)]
pub enum Custom {
    Planar(Arc<Rules>),
    InSpace(Arc<Rules<DAffine3>>),
}

impl Settings for Custom {
    const SETTINGS: &'static [Setting<Self>] = &[];
}

impl Grow for Custom {
    fn noun(&self) -> &'static str {
        "a tree given as a rule table"
    }

    fn model(&self, branching: &Branching) -> Result<Model> {
        match self {
            Self::Planar(rules) => {
                Model::new(branching.smoothed(Rules::clone(rules)), branching.depth)
            }
            Self::InSpace(rules) => {
                Model::new(branching.smoothed(Rules::clone(rules)), branching.depth)
            }
        }
    }
}
