//! Keeps compiled trees, since one can take a second to compile, and a pan or a zoom leaves it alone.

use super::model::Model;
use super::tree::Tree;
use crate::error::Result;

/// Enough for a tree that is growing, and its full-grown form.
const KEPT: usize = 2;

/// The models that were last asked for, the latest first.
#[derive(Default)]
pub struct ModelCache(Vec<(Tree, Model)>);

impl ModelCache {
    pub fn get(&mut self, tree: &Tree) -> Result<&Model> {
        let entry = match self.0.iter().position(|(known, _)| known == tree) {
            Some(index) => self.0.remove(index),
            None => (tree.clone(), tree.model()?),
        };
        self.0.truncate(KEPT - 1);
        self.0.insert(0, entry);
        Ok(&self.0[0].1)
    }
}
