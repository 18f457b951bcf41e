//! The timeline's motion: a sweep of one number there and back, or growth level by level.

use std::ops::RangeInclusive;

use super::Document;
use crate::scene::parameters::to_text;
use crate::scene::{Depth, Model};

/// The parameter whose animation is growth.
pub const DEPTH: &str = "depth";

/// The seconds of a sweep from end to end, at normal speed and without its lingering.
const SWEEP_SECONDS: f64 = 22.0;

const SECONDS_PER_LEVEL: f64 = 0.6;

/// The levels that an infinite tree grows through before it shows its limit again.
const LEVELS: f64 = 16.0;

/// An angle at which the self-contacting tree does something of note.
pub struct Landmark {
    pub theta: f64,
    pub note: &'static str,
}

/// The critical angles, where the point of contact changes its address, and two famous trees.
/// They stand in the order in which their labels get room.
pub const LANDMARKS: [Landmark; 9] = [
    Landmark { theta: 90.0, note: "The tips fill a rectangle" },
    Landmark { theta: 135.0, note: "The tips fill a triangle" },
    Landmark { theta: 45.0, note: "Two turns reach the horizontal" },
    Landmark { theta: 30.0, note: "Three turns reach the horizontal" },
    Landmark { theta: 60.0, note: "The contact ratio is the golden ratio" },
    Landmark { theta: 150.0, note: "The tips form the Koch curve" },
    Landmark { theta: 22.5, note: "Four turns reach the horizontal" },
    Landmark { theta: 15.0, note: "Six turns reach the horizontal" },
    Landmark { theta: 18.0, note: "Five turns reach the horizontal" },
];

pub struct Playback {
    /// The parameter that the user chose, which holds while it applies.
    chosen: Option<String>,
    pub playing: bool,
    /// A multiple of the normal speed.
    pub speed: f64,
    /// 1 or −1.
    direction: f64,
    /// While the depth is animated: the depth that was set before, and the levels to grow through.
    growth: Option<(Depth, f64)>,
}

impl Default for Playback {
    fn default() -> Self {
        Self { chosen: None, playing: false, speed: 1.0, direction: 1.0, growth: None }
    }
}

impl Playback {
    /// The name of the parameter on the timeline.
    pub fn parameter(&self, document: &Document) -> String {
        let is_set = |name: &&str| {
            [DEPTH, "azimuth", "elevation"].contains(name) || document.scene.get(name).is_some()
        };
        let names = self.chosen.as_deref().into_iter().chain(["theta", "theta-left"]);
        names.into_iter().find(is_set).unwrap_or(DEPTH).into()
    }

    /// Puts a parameter on the timeline, and stops.
    pub fn choose(&mut self, name: &str, document: &mut Document) {
        self.stop_growing(document);
        self.chosen = Some(name.into());
        self.playing = false;
    }

    /// Whether the scene's depth is a moment of the growth animation.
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

    /// Takes the scene's depth as meant, and no longer as a moment of growth.
    pub fn keep_depth(&mut self) {
        self.playing &= self.growth.take().is_none();
    }

    /// The ends of the timeline.
    pub fn range(&self, document: &Document, model: Option<&Model>) -> RangeInclusive<f64> {
        match self.parameter(document).as_str() {
            DEPTH => {
                let levels = self.growth.map(|(_, levels)| levels).or(model.and_then(|m| m.depth));
                0.0..=levels.unwrap_or(LEVELS).ceil().max(1.0)
            }
            name => document.range(name).unwrap_or(0.0..=1.0),
        }
    }

    /// Where the timeline stands.
    pub fn value(&self, document: &Document, model: Option<&Model>) -> f64 {
        let value = document.number(&self.parameter(document), model);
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
        if ["twist", "azimuth", "elevation"].contains(&name.as_str())
            && document.scene.named(&name).is_none()
        {
            document.scene.keep_in_space(name == "twist" || model.is_some_and(Model::is_solid));
        }
        let value = value.clamp(*range.start(), *range.end());
        self.playing &= document.scene.set(&name, &to_text(value)).is_ok();
    }

    pub fn toggle(&mut self, document: &mut Document, model: Option<&Model>) {
        self.playing = !self.playing;
        if self.playing && self.parameter(document) == DEPTH && !self.is_growing() {
            self.seek(0.0, document, model);
        }
    }

    /// Stops, and moves by so many `parts`: levels of growth, or 180ths of any other range.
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
        }
        if value <= least || value >= most {
            self.direction = if value <= least { 1.0 } else { -1.0 };
        }
        // It slows down to turn round, and lingers where the tips fill the plane.
        let stops =
            [least, most].into_iter().chain([90.0, 135.0].into_iter().filter(|_| name == "theta"));
        let nearest = stops.map(|stop| (stop - value).abs() / (most - least)).fold(1.0, f64::min);
        let rate = (most - least) / SWEEP_SECONDS * (0.25 + 30.0 * nearest).min(1.0);
        self.seek(rounded(value + self.direction * rate * seconds, most - least), document, model);
    }

    fn stop_growing(&mut self, document: &mut Document) {
        if let Some((depth, _)) = self.growth.take() {
            document.scene.tree.branching.depth = depth;
        }
        self.playing = false;
    }
}

/// `value` to six figures of `span`, which is smooth, and keeps a paused scene's numbers short.
fn rounded(value: f64, span: f64) -> f64 {
    let unit = 10f64.powf(5.0 - span.log10().floor());
    // Adding zero takes the sign from −0.
    (value * unit).round() / unit + 0.0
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
