//! The scene in the window, and where it came from. This is what undo steps through.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Result;
use crate::formats::atomic;
use crate::formats::open::{self, Listing, Opened};
use crate::scene::film::Film;
use crate::scene::{Model, Parameter, Scene};
use crate::tree::expression;

#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    pub scene: Scene,
    pub source: Arc<Origin>,
    /// The seconds into its film. If it has one, `scene` is the frame there.
    pub playhead: f64,
}

/// A scene as it was opened, and what a command would name it by.
#[derive(Debug, Default, PartialEq)]
pub struct Origin {
    /// A file, or a preset's name. The default tree has none.
    pub path: Option<PathBuf>,
    pub entry: Option<String>,
    /// All the entries or outlines of the file.
    pub entries: Vec<Listing>,
    pub scene: Scene,
    /// What the user should know of how the file was read.
    pub notes: Vec<String>,
}

impl Origin {
    pub fn open(path: &Path, entry: Option<&str>) -> Result<Self> {
        let Opened { scene, notes } = open::with_notes(path, entry)?;
        let entries = open::list(path).unwrap_or_default();
        Ok(Self { path: Some(path.into()), entry: entry.map(String::from), entries, scene, notes })
    }

    /// The file's name without its folder, or the preset's.
    pub fn name(&self) -> Option<String> {
        Some(self.path.as_ref()?.file_name()?.to_string_lossy().into())
    }

    /// A name for files that are made from it.
    pub fn stem(&self) -> String {
        let stem = self.path.as_ref().and_then(|path| path.file_stem());
        stem.map_or("tree".into(), |stem| stem.to_string_lossy().into())
    }
}

impl From<Origin> for Document {
    fn from(source: Origin) -> Self {
        Self { scene: source.scene.clone(), source: Arc::new(source), playhead: 0.0 }
    }
}

impl From<Scene> for Document {
    fn from(scene: Scene) -> Self {
        Self { scene, source: Arc::default(), playhead: 0.0 }
    }
}

impl Document {
    /// Writes the scene file, which becomes the source.
    pub fn save(&mut self, path: &Path) -> Result<()> {
        atomic::write(path, self.scene.to_toml()?)?;
        let path = Some(path.into());
        let scene = self.scene.clone();
        self.source = Arc::new(Origin { path, scene, ..Origin::default() });
        Ok(())
    }

    /// Makes the scene the frame of its film at the playhead. A file may have been saved at another.
    pub fn show_playhead(&mut self) -> Result<()> {
        let is_shown = self.scene.keyframes.is_empty()
            || self.playhead == 0.0 && Film::of(&self.scene)?.stops()[0].1 == self.scene.still();
        if is_shown { Ok(()) } else { self.scene.seek(self.playhead) }
    }

    /// The seconds for which its film plays. A caption at the last keyframe is given time to be read.
    pub fn film_length(&self) -> f64 {
        const READING_TIME: f64 = 2.0;
        let [_, .., last] = &self.scene.keyframes[..] else {
            return self.scene.keyframes.first().map_or(0.0, |only| only.time).max(1.0);
        };
        let has_caption =
            last.values.iter().any(|(name, text)| name == "caption" && !text.is_empty());
        last.time + if has_caption { READING_TIME } else { 0.0 }
    }

    /// [`Scene::number`] of its scene.
    pub fn number(&self, name: &str, model: Option<&Model>) -> Option<f64> {
        self.scene.number(name, model)
    }

    /// The range of a parameter's slider. For a number that the user named, it runs from 0 to twice
    /// the value in the opened file.
    pub fn range(&self, name: &str) -> Option<RangeInclusive<f64>> {
        if let Some(parameter) = Parameter::find(name).filter(|_| self.scene.named(name).is_none())
        {
            return parameter.range.clone();
        }
        let opened = self.source.scene.get(name).and_then(|text| expression::number(&text).ok());
        Some(match 2.0 * opened.unwrap_or(1.0) {
            most if most > 0.0 => 0.0..=most,
            least if least < 0.0 => least..=0.0,
            _ => -1.0..=1.0,
        })
    }
}
