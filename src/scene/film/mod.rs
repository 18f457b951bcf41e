//! Films: a scene whose keyframes say how it changes in time. A plain sweep has two.
//!
//! The frames between keyframes depend on what the camera sees, so `view::film` works them out.

mod keyframe;

pub use keyframe::{Easing, Keyframe, MAX_TIME};

use super::Scene;
use super::parameters::{parameters, to_text};
use crate::error::{Error, Result};

/// The camera parameters, which are interpolated together as one path.
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub const CAMERA: [&str; 3] = ["center", "view-height", "zoom"];

/// Each keyframe, with the scene as it then stands.
pub struct Film(Vec<(Keyframe, Scene)>);

impl Film {
    /// The film of `scene`, which stands still if it has no keyframes.
    pub fn of(scene: &Scene) -> Result<Self> {
        let mut state = Scene { keyframes: Vec::new(), ..scene.clone() };
        let mut stops: Vec<(Keyframe, Scene)> = Vec::new();
        if scene.keyframes.first().is_none_or(|first| first.time > 0.0) {
            stops.push((Keyframe::default(), state.clone()));
        }
        for keyframe in &scene.keyframes {
            if let Some((last, _)) = stops.last().filter(|(last, _)| last.time >= keyframe.time) {
                let message =
                    format!("it must come later than the one before, at {} s", to_text(last.time));
                return Err(keyframe.blame(Error::invalid(message)));
            }
            keyframe.apply(&mut state)?;
            stops.push((keyframe.clone(), state.clone()));
        }
        Ok(Self(stops))
    }

    /// The time of its last keyframe, in seconds.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn duration(&self) -> f64 {
        self.0.last().map_or(0.0, |(last, _)| last.time)
    }

    /// Each keyframe in order of time, with the whole scene at it. The first is at time 0.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn stops(&self) -> &[(Keyframe, Scene)] {
        &self.0
    }

    /// Whether the two have the same frames, however their keyframes are written.
    #[cfg(feature = "app")]
    pub fn plays_like(&self, other: &Self) -> bool {
        self.0.len() == other.0.len()
            && self
                .0
                .iter()
                .zip(&other.0)
                .all(|((a, at_a), (b, at_b))| (a.time, a.easing, at_a) == (b.time, b.easing, at_b))
    }
}

impl Keyframe {
    /// Sets the parameter `name`. The values stay sorted in the order in which flags are applied.
    pub fn set(&mut self, name: &str, text: &str) {
        self.values.retain(|(known, _)| known != name);
        self.values.push((name.into(), text.into()));
        let place =
            |name: &str| parameters().position(|known| known.name == name).unwrap_or(usize::MAX);
        self.values.sort_by(|a, b| (place(&a.0), &a.0).cmp(&(place(&b.0), &b.0)));
    }

    pub fn apply(&self, scene: &mut Scene) -> Result<()> {
        if self.has("size") {
            return Err(self.blame(Error::invalid("all frames of a film have one size")));
        }
        self.values
            .iter()
            .try_for_each(|(name, text)| scene.set(name, text))
            .map_err(|error| self.blame(error))
    }
}
