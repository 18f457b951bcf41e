//! What tells one scene from another, as parameters to set.

use super::{parameters, to_text};
use crate::scene::Scene;

/// The words by which parameters are unset.
const DEFAULT_WORDS: [&str; 4] = ["auto", "fit", "chord", ""];

impl Scene {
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
                let texts = wanted
                    .clone()
                    .map_or(DEFAULT_WORDS.map(String::from).into(), |text| vec![text]);
                let text = texts.into_iter().find(|text| {
                    rebuilt.set(name, text).is_ok()
                        && (wanted.is_some() || rebuilt.get(name).is_none())
                });
                changes.extend(text.map(|text| (name.to_owned(), text)));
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
