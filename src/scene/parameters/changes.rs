//! The difference between two scenes, as a list of parameters to set.

use glam::DVec3;

use super::Parameter;
use super::{parameters, to_text};
use crate::error::Result;
use crate::scene::Scene;
use crate::scene::model::either;
use crate::tree::{Affine, Vector};

/// The words by which parameters are unset.
const DEFAULT_WORDS: [&str; 4] = ["auto", "fit", "chord", ""];

impl Scene {
    /// The text that unsets a parameter.
    pub(crate) fn unset_word(&self, name: &str) -> String {
        let unsets = |text: &&str| {
            let mut scene = self.clone();
            scene.set(name, text).is_ok() && scene.get(name).is_none()
        };
        DEFAULT_WORDS.into_iter().find(unsets).unwrap_or(DEFAULT_WORDS[0]).into()
    }

    /// Whether the number called `name` can do nothing to this tree, as θ cannot where no formula uses it.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) fn ignores(&self, name: &str) -> bool {
        let family = &self.tree.family;
        let is_shared =
            Parameter::find(name).is_some_and(|known| known.by_angle) && self.named(name).is_none();
        if !is_shared || !family.has_settings() {
            return !family.get().shows(name);
        }
        // The first levels, with two values of it.
        let shape = |value: &str| -> Result<Vec<DVec3>> {
            let mut scene = Self { tree: self.tree.clone(), ..Self::default() };
            [("depth", "3"), ("ratio", "0.6"), (name, value)]
                .iter()
                .try_for_each(|(name, text)| scene.set(name, text))?;
            let mut ends = Vec::new();
            either!(&scene.model()?.body, own => own.rules.walk(own.rules.trunk(), |at, _| {
            ends.push(at.map.place(at.branch().end()).lifted());
            true
            }))?;
            Ok(ends)
        };
        let [first, second] =
            if name == "children" { ["2", "3"] } else { ["0.5", "0.7"] }.map(shape);
        match (first, second) {
            (Ok(first), Ok(second)) => first == second,
            _ => true,
        }
    }

    /// The names and values that turn `base` into this scene, unless parameters cannot say it all.
    pub(crate) fn changes_from(&self, base: &Self) -> Option<Vec<(String, String)>> {
        // Applying each as a command would shows which others are still needed.
        let mut rebuilt = base.clone();
        let mut changes = Vec::new();
        for name in
            parameters().map(|parameter| parameter.name).filter(|name| self.named(name).is_none())
        {
            let wanted = self.get(name);
            if rebuilt.get(name) != wanted {
                let text = wanted.unwrap_or_else(|| rebuilt.unset_word(name));
                if rebuilt.set(name, &text).is_ok() {
                    changes.push((name.to_owned(), text));
                }
            }
        }
        for (name, text) in
            self.tree.family.get().named().into_iter().map(|(name, value)| (name, to_text(value)))
        {
            if rebuilt.get(&name).as_ref() != Some(&text) && rebuilt.set(&name, &text).is_ok() {
                changes.push((name, text));
            }
        }
        (rebuilt == *self).then_some(changes)
    }
}
