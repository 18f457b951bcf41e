//! The timeline's motion: a sweep of one number there and back, growth level by level, or a film.

use std::f64::consts::LN_10;
use std::ops::RangeInclusive;

use super::document::Document;
use super::numbers::{self, Numbers};
use super::sweep::{self, DEPTH, ZOOM, prepare, rate, rounded, text_of};
use crate::error::Result;
use crate::scene::film::{Keyframe, MAX_TIME};
use crate::scene::{Depth, Model, Scene};

/// The timeline's name for the scene's keyframes. No parameter can have this name.
pub const FILM: &str = "the film";

const SECONDS_PER_LEVEL: f64 = 0.6;

/// The number of levels that an infinite tree grows through before it is shown at infinite depth
/// again.
const LEVELS: f64 = 16.0;

pub struct Playback {
    /// The parameter that the user chose. It is used as long as the scene has it.
    chosen: Option<String>,
    /// The ends that the user gave its sweep.
    pub ends: Option<[f64; 2]>,
    pub playing: bool,
    /// A multiple of the normal speed.
    pub speed: f64,
    /// 1 or −1.
    direction: f64,
    /// While the depth is animated: the depth that was set before, and the levels to grow through.
    growth: Option<(Depth, f64)>,
    numbers: Numbers,
}

impl Default for Playback {
    fn default() -> Self {
        let (chosen, ends, growth, numbers) = Default::default();
        Self { chosen, ends, playing: false, speed: 1.0, direction: 1.0, growth, numbers }
    }
}

impl Playback {
    /// What the timeline can play for `scene`: its film, the tree's own numbers, and then those of the picture.
    pub fn choices(&self, scene: &Scene, model: Option<&Model>) -> Vec<String> {
        let film = (!scene.keyframes.is_empty()).then(|| FILM.into());
        film.into_iter()
            .chain(self.numbers(scene))
            .chain(numbers::of_picture(scene, model))
            .collect()
    }

    /// The numbers that change the tree of `scene`, its family's own first.
    pub fn numbers(&self, scene: &Scene) -> Vec<String> {
        self.numbers.of_tree(scene, self.playing)
    }

    /// The name of what is on the timeline.
    pub fn parameter(&self, document: &Document) -> String {
        let scene = &document.scene;
        let applies = |name: &&str| match *name {
            FILM => !scene.keyframes.is_empty(),
            DEPTH | ZOOM | "azimuth" | "elevation" => true,
            _ => scene.get(name).is_some(),
        };
        if let Some(name) = self.chosen.as_deref().into_iter().chain([FILM]).find(applies) {
            return name.into();
        }
        let numbers = self.numbers(scene);
        let angle = numbers.iter().find(|name| name.starts_with("theta"));
        let named = numbers.first().filter(|name| {
            scene.named(name).is_some() && scene.tree.family.get().branches_by_angle()
        });
        angle.or(named).map_or(DEPTH, String::as_str).into()
    }

    /// Puts a parameter on the timeline, and stops.
    pub fn choose(&mut self, name: &str, document: &mut Document) {
        self.stop_growing(document);
        (self.chosen, self.ends, self.playing) = (Some(name.into()), None, false);
        if name == FILM {
            self.seek(document.playhead, document, None);
        }
    }

    /// Whether the growth animation has overridden the scene's depth.
    pub fn is_growing(&self) -> bool {
        self.growth.is_some()
    }

    /// `document` with the depth that it has when it is not growing.
    pub fn at_rest(&self, document: &Document) -> Document {
        let mut document = document.clone();
        document.scene.tree.branching.depth =
            self.growth.map_or(document.scene.tree.branching.depth, |(depth, _)| depth);
        document
    }

    /// Ends the growth animation, and makes the current depth the scene's own.
    pub fn keep_depth(&mut self) {
        self.playing &= self.growth.take().is_none();
    }

    /// The ends of the timeline. A zoom's are powers of ten.
    pub fn range(&self, document: &Document, model: Option<&Model>) -> RangeInclusive<f64> {
        match self.parameter(document).as_str() {
            FILM => 0.0..=document.film_length().max(document.playhead),
            DEPTH => {
                let levels = self.growth.map(|(_, levels)| levels).or(model.and_then(|m| m.depth));
                0.0..=levels.unwrap_or(LEVELS).ceil().max(1.0)
            }
            _ if let Some([from, to]) = self.ends => from..=to,
            ZOOM if document.scene.named(ZOOM).is_none() => 0.0..=6.0,
            name => document.range(name).unwrap_or(0.0..=1.0),
        }
    }

    /// Where the timeline stands.
    pub fn value(&self, document: &Document, model: Option<&Model>) -> f64 {
        let value = match self.parameter(document).as_str() {
            FILM => Some(document.playhead),
            ZOOM if document.scene.named(ZOOM).is_none() => model
                .and_then(|model| document.scene.view_of(model, model.bounds).ok())
                .map(|view| view.ln_magnification() / LN_10),
            name => document.number(name, model),
        };
        value.unwrap_or(*self.range(document, model).end())
    }

    /// Moves the timeline to `value`. Growth ends on the depth that it began from.
    pub fn seek(&mut self, value: f64, document: &mut Document, model: Option<&Model>) {
        let name = self.parameter(document);
        let range = self.range(document, model);
        if name == DEPTH {
            self.growth.get_or_insert((document.scene.tree.branching.depth, *range.end()));
            if value >= *range.end() {
                return self.stop_growing(document);
            }
        }
        let value = value.clamp(*range.start(), *range.end());
        let scene = &mut document.scene;
        if name == FILM {
            self.playing &= scene.seek(value).is_ok();
            document.playhead = value;
        } else {
            prepare(&name, scene, model);
            self.playing &= scene.set(&name, &text_of(&name, value, scene)).is_ok();
        }
    }

    pub fn toggle(&mut self, document: &mut Document, model: Option<&Model>) {
        self.playing = !self.playing;
        let starts_again = match self.parameter(document).as_str() {
            DEPTH => !self.is_growing(),
            FILM => document.playhead >= document.film_length(),
            _ => false,
        };
        if self.playing && starts_again {
            self.seek(0.0, document, model);
        }
    }

    /// Stops playing, and steps by `parts` units. A unit is a level of growth, or 1/180 of any
    /// other range.
    pub fn step(&mut self, parts: f64, document: &mut Document, model: Option<&Model>) {
        let (least, most) = self.range(document, model).into_inner();
        let part = if self.parameter(document) == DEPTH { 1.0 } else { (most - least) / 180.0 };
        let steps = (self.value(document, model) / (part * parts)).round() + 1.0;
        self.playing = false;
        self.seek(rounded(steps * part * parts, most - least), document, model);
    }

    /// Plays for `elapsed` seconds.
    pub fn advance(&mut self, elapsed: f64, document: &mut Document, model: Option<&Model>) {
        let name = self.parameter(document);
        let value = self.value(document, model);
        let (least, most) = self.range(document, model).into_inner();
        let seconds = self.speed * elapsed;
        if name == DEPTH {
            return self.seek(value + seconds / SECONDS_PER_LEVEL, document, model);
        } else if name == FILM {
            return self.seek((value + seconds) % most, document, model);
        }
        let slack = 1e-9 * (most - least);
        if value <= least + slack || value >= most - slack {
            self.direction = if value <= least + slack { 1.0 } else { -1.0 };
        }
        let rate = rate(&name, value, [least, most]);
        self.seek(rounded(value + self.direction * rate * seconds, most - least), document, model);
    }

    /// The scene of `document`, with keyframes that reproduce the timeline's motion. A sweep lasts
    /// `seconds`.
    pub fn film(&self, document: &Document, model: Option<&Model>, seconds: f64) -> Scene {
        let name = self.parameter(document);
        let mut scene = self.at_rest(document).scene;
        if name == FILM {
            scene.keyframes.iter_mut().for_each(|keyframe| keyframe.time /= self.speed);
        } else {
            prepare(&name, &mut scene, model);
            scene.keyframes = sweep::keyframes(
                &name,
                self.range(document, model).into_inner().into(),
                &scene,
                seconds,
            );
        }
        scene
    }

    /// The index of the keyframe that the timeline stands on.
    pub fn keyframe(&self, document: &Document) -> Option<usize> {
        let is_here = |keyframe: &Keyframe| keyframe.time == document.playhead;
        document
            .scene
            .keyframes
            .iter()
            .position(is_here)
            .filter(|_| self.parameter(document) == FILM)
    }

    /// Makes the scene on screen a keyframe at the playhead. After the last keyframe, the playhead moves on to
    /// where the next can go.
    pub fn add_keyframe(&mut self, document: &mut Document) -> Result<()> {
        /// The seconds from the last keyframe to that place.
        const STRETCH: f64 = 4.0;
        self.keep_depth();
        let Document { scene, playhead, .. } = document;
        if scene.keyframes.is_empty() {
            (scene.keyframes, *playhead) = (vec![Keyframe::default()], 0.0);
        } else {
            // A sweep of one number may have taken the picture away from the film.
            let mut shown = scene.clone();
            shown.seek(*playhead)?;
            scene.edit_film(&shown, *playhead, true)?;
        }
        if scene.keyframes.last().is_some_and(|last| last.time == *playhead) {
            *playhead = (*playhead + STRETCH).min(MAX_TIME);
        }
        self.choose(FILM, document);
        Ok(())
    }

    /// Puts into the film what the user has changed since `before`, while the film is on the timeline and at rest.
    pub fn keep_in_film(&self, before: &Document, document: &mut Document) -> Result<()> {
        let is_edit = !self.playing
            && document.playhead == before.playhead
            && document.scene.keyframes == before.scene.keyframes
            && document.scene != before.scene;
        if is_edit && self.parameter(document) == FILM {
            document.scene.edit_film(&before.scene, document.playhead, false)?;
        }
        Ok(())
    }

    fn stop_growing(&mut self, document: &mut Document) {
        if let Some((depth, _)) = self.growth.take() {
            document.scene.tree.branching.depth = depth;
        }
        self.playing = false;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Scene;

    /// The values of the timeline in each tenth of a second, for as long as it plays.
    fn play(playback: &mut Playback, document: &mut Document, steps: usize) -> Vec<f64> {
        playback.toggle(document, None);
        let step = |_| {
            playback.advance(0.1, document, None);
            playback.playing.then(|| playback.value(document, None))
        };
        (0..steps).map_while(step).collect()
    }

    #[test]
    fn a_sweep_visits_both_ends_in_small_steps() {
        let values = play(&mut Playback::default(), &mut Scene::default().into(), 600);
        let place = |theta| values.iter().position(|&value| value == theta).unwrap();
        assert!(place(180.0) < place(0.0));
        assert!(values.windows(2).all(|pair| (1e-3..1.0).contains(&(pair[1] - pair[0]).abs())));
    }

    #[test]
    fn growth_rises_from_the_trunk_and_ends_on_the_tree_it_began_from() {
        let mut playback = Playback::default();
        let mut document = Scene::default().into();
        playback.choose(DEPTH, &mut document);
        let values = play(&mut playback, &mut document, 600);
        assert!(values[0] < 1.0 && values.is_sorted() && values[values.len() - 1] > LEVELS - 1.0);
        assert!(!playback.playing && document.scene == Scene::default());
    }
}
