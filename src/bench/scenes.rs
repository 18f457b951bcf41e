//! The scenes that are timed.

use crate::error::{Error, Result};
use crate::scene::Scene;
use crate::scene::presets::Preset;
use crate::tree::Rules;

/// The usual size of a frame.
pub const SIZE: [u32; 2] = [1920, 1080];

/// The scene of some `settings`, which has this `size` unless they give another.
#[cfg_attr(not(cli), expect(dead_code))]
pub fn scene(settings: &str, size: [u32; 2]) -> Result<Scene> {
    let mut words = settings.split_whitespace().peekable();
    let preset = words.next_if(|word| !word.contains('=')).and_then(Preset::find);
    let mut scene = preset.map_or(Ok(Scene::default()), Preset::scene)?;
    scene.size = size;
    for (name, value) in words.filter_map(|word| word.split_once('=')) {
        scene.set(name, value)?;
    }
    Ok(scene)
}

/// The table of the planar tree in a scene's text.
pub fn planar_rules(text: &str) -> Result<Rules> {
    let model = Scene::from_toml(text)?.model()?;
    let plane = model.plane().ok_or_else(|| Error::invalid("this workload needs a planar tree"))?;
    Ok(Rules::clone(&plane.rules))
}
