//! The demo's scenes. Each is a film, of which the same frames are drawn on every machine.

use crate::error::Result;
use crate::gpu::Prepared;
use crate::scene::Scene;
use crate::scene::film::Film;
use crate::scene::presets::Preset;

/// The frames of each film: 60 a second at the usual duration.
pub const STEPS: u32 = 360;

pub struct DemoScene {
    pub name: &'static str,
    /// What the screen calls it.
    pub title: &'static str,
    /// The text of its scene file, or the name of a preset.
    source: &'static str,
}

pub const SCENES: [DemoScene; 5] = [
    DemoScene {
        name: "sweep",
        title: "θ from 0° to 180°",
        source: "theta = 0\n[[keyframe]]\ntime = 1\neasing = 'linear'\ntheta = 180",
    },
    DemoScene {
        name: "dive",
        title: "A dive from 10¹⁰⁰×",
        source: "theta = 80\ncenter = 'contact'\nzoom = '1e100'\n[[keyframe]]\ntime = 1\neasing = 'linear'\nzoom = '1e104'",
    },
    DemoScene {
        name: "overlap",
        title: "Heavy overlap",
        source: "theta = 30\nratio = 0.8\n[[keyframe]]\ntime = 1\neasing = 'linear'\ntheta = 110",
    },
    DemoScene {
        name: "orbit",
        title: "A lit orbit",
        source: "children = 3\nground = true\nazimuth = 30\n[[keyframe]]\ntime = 1\neasing = 'linear'\nazimuth = 210",
    },
    DemoScene { name: "wind", title: "Two million branches in the wind", source: "wind" },
];

impl DemoScene {
    /// Its film at `size`.
    pub fn film(&self, size: [u32; 2]) -> Result<Film> {
        let mut scene = Preset::find(self.source)
            .map_or_else(|| Scene::from_toml(self.source), Preset::scene)?;
        scene.size = size;
        if scene.model()?.plane().is_some_and(|plane| plane.rules.is_reactive()) {
            // A subtree of a pixel or two would be a copy, and not integrated. This keeps that from
            // happening in a picture over 200 pixels high.
            scene.style.oversample = 8.0;
        }
        Film::of(&scene)
    }
}

/// The frame of `film` at this `step`, planned.
pub fn frame(film: &Film, step: u32) -> Result<Prepared> {
    let time = film.duration() * f64::from(step) / f64::from(STEPS - 1);
    Ok(Prepared::new(film.at(time)?.drawing()?))
}
