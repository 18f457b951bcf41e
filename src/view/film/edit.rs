//! Editing a film in the viewer. The scene holds the frame at the playhead, and the keyframes say the rest.
//!
//! A keyframe stores only what differs from the one before, so changing one would change those after it. Each edit
//! therefore works on the film's **stops**, which are whole scenes, and the keyframes are written again from them.

use crate::error::{Error, Result};
use crate::scene::Scene;
use crate::scene::film::{CAMERA, Film, Keyframe, MAX_TIME};

/// A keyframe, with the whole scene at it.
type Stop = (Keyframe, Scene);

impl Scene {
    /// Sets this scene's parameters to those of its film at `time`, without changing the film.
    pub(crate) fn seek(&mut self, time: f64) -> Result<()> {
        let turns = |keyframe: &Keyframe| {
            ["twist", "azimuth", "elevation"].iter().any(|name| keyframe.has(name))
        };
        if self.keyframes.iter().any(turns) && self.camera.azimuth.is_none() {
            let is_solid = self.keyframes.iter().any(|keyframe| keyframe.has("twist"))
                || self.model()?.is_solid();
            self.keep_in_space(is_solid);
        }
        let start = Film::of(self)?.stops()[0].1.clone();
        self.pin(&start);
        let frame = Film::of(self)?.at(time)?;
        *self = Self { keyframes: std::mem::take(&mut self.keyframes), ..frame };
        Ok(())
    }

    /// For each parameter that any keyframe sets, stores its value in `start` in the keyframe at
    /// time 0, unless that keyframe has one.
    fn pin(&mut self, start: &Self) {
        if self.keyframes.first().is_none_or(|first| first.time > 0.0) {
            self.keyframes.insert(0, Keyframe::default());
        }
        let used = self.keyframes.iter().flat_map(|keyframe| &keyframe.values);
        let names = used.flat_map(|(name, _)| match name.as_str() {
            name if CAMERA.contains(&name) => CAMERA.map(String::from).into(),
            // The frames of a turn have a steady camera, which must not become the film's own.
            "azimuth" | "rotate" => {
                CAMERA.into_iter().chain([name.as_str()]).map(String::from).collect()
            }
            "theta" if start.get(name).is_none() => vec!["theta-left".into(), "theta-right".into()],
            "ratio" if start.get(name).is_none() => vec!["ratio-left".into(), "ratio-right".into()],
            "theta-left" | "theta-right" if start.get(name).is_none() => vec!["theta".into()],
            "ratio-left" | "ratio-right" if start.get(name).is_none() => vec!["ratio".into()],
            _ => vec![name.clone()],
        });
        for name in names.collect::<Vec<String>>() {
            if !self.keyframes[0].has(&name) {
                let text = start.get(&name).unwrap_or_else(|| self.unset_word(&name));
                self.keyframes[0].set(&name, &text);
            }
        }
    }

    /// This scene without its keyframes.
    pub(crate) fn still(&self) -> Self {
        Self { keyframes: Vec::new(), ..self.clone() }
    }

    /// Makes `stops` the film, and shows its frame at `time`. An error changes nothing.
    fn set_stops(&mut self, stops: &[Stop], time: f64) -> Result<()> {
        let unsupported =
            || Error::invalid("a keyframe cannot hold this change; a film has one kind of tree");
        let start = &stops[0].1;
        let (mut film, mut last) = (start.clone(), start);
        for (Keyframe { time, easing, .. }, scene) in stops {
            let mut keyframe = Keyframe { time: *time, easing: *easing, ..Keyframe::default() };
            let changes = scene.changes_from(last).ok_or_else(unsupported)?;
            changes.iter().for_each(|(name, text)| keyframe.set(name, text));
            film.keyframes.push(keyframe);
            last = scene;
        }
        film.seek(time)?;
        *self = Self { size: self.size, ..film };
        Ok(())
    }

    /// Puts into the film what has changed since `shown`, which was its frame at `time`. The keyframe there takes
    /// the change, and the others keep their pictures. Where there is none, one is added if `adds`, if the film has
    /// ended, or if the change is to something that the film animates. Otherwise it is for the whole film.
    pub(crate) fn edit_film(&mut self, shown: &Self, time: f64, adds: bool) -> Result<()> {
        let edited = Self { size: shown.size, ..self.still() };
        // Another kind of tree can only be for the whole film.
        let Some(changes) = edited.changes_from(&shown.still()) else { return Ok(()) };
        let mut stops = Film::of(shown)?.stops().to_vec();
        let index = stops.partition_point(|stop| stop.0.time < time);
        if stops.get(index).is_none_or(|stop| stop.0.time != time) {
            let is_animated = |(name, _): &(String, String)| {
                // A name that begins as another does is one side of it, as `theta-left` is.
                let stem = |name: &str| {
                    name.trim_end_matches("-left").trim_end_matches("-right").to_owned()
                };
                let keyed = shown.keyframes.iter().flat_map(|keyframe| &keyframe.values);
                keyed.into_iter().any(|(known, _)| stem(known) == stem(name))
            };
            let has_ended = index == stops.len();
            if !(adds || !changes.is_empty() && has_ended || changes.iter().any(is_animated)) {
                return Ok(());
            }
            let frame = if has_ended { stops[index - 1].1.clone() } else { shown.still() };
            stops.insert(index, (Keyframe { time, ..Keyframe::default() }, frame));
        }
        let scene = &mut stops[index].1;
        // A frame's camera may be a steady one, and a change to that is a change from there.
        if changes.iter().any(|(name, _)| CAMERA.contains(&name.as_str())) {
            scene.camera = edited.camera.clone();
        }
        changes.iter().try_for_each(|(name, text)| scene.set(name, text))?;
        self.set_stops(&stops, time)
    }

    /// Moves a keyframe towards `time`, but not past its neighbours. The first stays at the start.
    pub(crate) fn move_keyframe(&mut self, index: usize, time: f64) {
        const GAP: f64 = 0.05;
        let Some(earlier) = index.checked_sub(1).map(|last| self.keyframes[last].time + GAP) else {
            return;
        };
        let later = self.keyframes.get(index + 1).map_or(MAX_TIME, |next| next.time - GAP);
        if earlier <= later {
            self.keyframes[index].time = (100.0 * time.clamp(earlier, later)).round() / 100.0;
        }
    }

    /// Removes the keyframe at `time`, and shows the frame there. The others keep their pictures. If it was the
    /// first, the film then starts at the second.
    pub(crate) fn remove_keyframe(&mut self, time: f64) -> Result<()> {
        let mut stops = Film::of(self)?.stops().to_vec();
        stops.retain(|stop| stop.0.time != time);
        let Some(start) = stops.first().map(|first| first.0.time) else {
            self.keyframes.clear();
            return Ok(());
        };
        stops.iter_mut().for_each(|stop| stop.0.time -= start);
        self.set_stops(&stops, time)
    }
}
