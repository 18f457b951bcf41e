//! A rule table that a program made for itself.

use super::Grow;
use crate::error::Result;
use crate::scene::{Family, Model, Scene, Tree};
use crate::tree::Rules;

#[derive(Clone, Debug, PartialEq)]
pub struct Custom(Rules);

impl Grow for Custom {
    fn noun(&self) -> &'static str {
        "a tree given as a rule table"
    }

    fn model(&self, tree: &Tree) -> Result<Model> {
        Model::new(tree.smoothed(self.0.clone()), tree.depth)
    }
}

impl Scene {
    /// The default scene with a tree of the caller's own making. It cannot be saved as a file.
    pub fn from_rules(rules: Rules) -> Result<Self> {
        rules.validate()?;
        Ok(Self::of(Family::Custom(Custom(rules))))
    }
}
