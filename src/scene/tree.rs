//! The tree of a scene.

use super::branching::Branching;
use super::family::Family;
use super::model::Model;
use crate::error::Result;

/// All that decides a tree's shape. While it stays equal, its [`Model`] can be kept.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tree {
    pub family: Family,
    pub branching: Branching,
}

impl Tree {
    /// Compiles the tree. This can take a second, for a window tree or an unsolved contact ratio.
    pub fn model(&self) -> Result<Model> {
        let family = self.family.get();
        let model = family.model(&self.branching)?;
        Ok(if family.branches_by_angle() { model.with_lit_widths() } else { model })
    }
}
