//! A cache of compiled trees. Compiling can take seconds, and a pan or a zoom does not change the
//! tree.

use std::sync::{Arc, Mutex, PoisonError};

use super::model::Model;
use super::tree::Tree;
use crate::error::Result;

/// The number of models cached: enough for a growing tree and its full-grown form.
const CAPACITY: usize = 2;

/// The models that were last asked for, the latest first. Clones share them.
#[derive(Clone, Default)]
pub struct ModelCache(Arc<Mutex<Vec<(Tree, Model)>>>);

impl ModelCache {
    pub fn get(&self, tree: &Tree) -> Result<Model> {
        let entries = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries().extract_if(.., |(known, _)| known == tree).next();
        entries().truncate(CAPACITY - 1);
        let entry = known.map_or_else(|| tree.model().map(|model| (tree.clone(), model)), Ok)?;
        entries().insert(0, entry.clone());
        Ok(entry.1)
    }
}

/// All caches are equal, so that their contents do not affect the comparison of scenes.
impl PartialEq for ModelCache {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for ModelCache {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("ModelCache")
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::scene::Scene;

    #[test]
    fn a_new_view_or_look_keeps_the_table_and_a_new_tree_does_not() {
        let table = |scene: &Scene| scene.drawing().unwrap().volume().unwrap().model.rules.clone();
        let scene = Scene::from_toml("children = 3").unwrap();
        let first = table(&scene);
        for (name, value, is_kept) in
            [("azimuth", "70", true), ("look", "x-ray", true), ("theta", "50", false)]
        {
            let mut changed = scene.clone();
            changed.set(name, value).unwrap();
            assert_eq!(Arc::ptr_eq(&first, &table(&changed)), is_kept, "{name}");
        }
    }
}
