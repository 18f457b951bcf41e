//! Editing a film's keyframes in the viewer. While it is edited, the scene holds the frame that is
//! shown.

use crate::error::{Error, Result};
use crate::scene::Scene;
use crate::scene::film::{CAMERA, Film, Keyframe, MAX_TIME};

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
        let start = Film::of(self)?.at(0.0)?;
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

    /// Adds or updates the keyframe at `time`, so that the film shows this scene then. `shown` is
    /// the frame before the user's changes.
    pub(crate) fn set_keyframe(&mut self, time: f64, shown: &Self) -> Result<()> {
        let before = Self { keyframes: self.keyframes.clone(), size: self.size, ..shown.clone() };
        let film = Film::of(&before)?;
        let index = self.keyframes.partition_point(|keyframe| keyframe.time < time);
        let earlier = index.checked_sub(1).map_or(0.0, |last| self.keyframes[last].time);
        let plain = Self { keyframes: Vec::new(), ..self.clone() };
        let changes = |from: f64| {
            let unsupported = || {
                Error::invalid("a keyframe cannot hold this change; a film has one kind of tree")
            };
            plain.changes_from(&film.at(from)?).ok_or_else(unsupported)
        };
        let is_known = self.keyframes.get(index).is_some_and(|keyframe| keyframe.time == time);
        let changes = changes(if is_known { time } else { earlier })?;
        if !is_known {
            self.keyframes
                .insert(index, Keyframe { time: time.min(MAX_TIME), ..Keyframe::default() });
        }
        changes.iter().for_each(|(name, text)| self.keyframes[index].set(name, text));
        self.pin(&film.at(0.0)?);
        Ok(())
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

    /// Removes a keyframe. If it is the first, the film then starts at the second.
    pub(crate) fn remove_keyframe(&mut self, index: usize) -> Result<()> {
        if index == 0 && self.keyframes.len() > 1 {
            let start = self.keyframes[1].time;
            self.seek(start)?;
            self.keyframes.iter_mut().for_each(|keyframe| keyframe.time -= start);
        }
        self.keyframes.remove(index);
        Ok(())
    }
}
