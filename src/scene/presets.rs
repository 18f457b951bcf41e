//! The scenes that ship inside the program. `build.rs` gathers them from `presets/`.

use super::Scene;
use crate::error::{Error, Result};

/// A named scene.
#[derive(Debug)]
pub struct Preset {
    /// The folder that it comes from, which heads its part of a list.
    pub group: &'static str,
    /// What the command line calls it.
    pub name: &'static str,
    text: &'static str,
}

/// Every preset, by group and then by name.
pub const PRESETS: &[Preset] = include!(concat!(env!("OUT_DIR"), "/presets.rs"));

/// The scenes that ship with the program, by group and then by name.
pub fn presets() -> impl Iterator<Item = &'static Preset> {
    PRESETS.iter()
}

impl Preset {
    /// The preset of that name, in any case.
    pub fn find(name: &str) -> Option<&'static Self> {
        PRESETS.iter().find(|preset| preset.name.eq_ignore_ascii_case(name))
    }

    /// One line about it: the comment that its file begins with.
    pub fn description(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches(['#', ' '])
    }

    /// The scene itself.
    pub fn scene(&self) -> Result<Scene> {
        Scene::from_toml(self.text)
            .map_err(|error| Error::invalid(format!("preset {}: {error}", self.name)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_preset_has_its_own_name_and_survives_being_saved() {
        assert!(!PRESETS.is_empty());
        for preset in PRESETS {
            assert_eq!(Preset::find(preset.name).unwrap().group, preset.group, "{}", preset.name);
            assert!(preset.text.starts_with("# "), "{} has no description", preset.name);
            let scene = preset.scene().unwrap();
            assert_eq!(Scene::from_toml(&scene.to_toml().unwrap()).unwrap(), scene);
        }
    }
}
