//! All that the window knows, apart from how it is shown.

mod command_line;
mod dive;
mod document;
pub mod export;
pub mod history;
pub mod landmarks;
mod last_scene;
mod numbers;
mod pace;
pub mod pick;
pub mod playback;
pub mod preview;
pub mod sweep;
pub mod variants;

use std::path::Path;
use std::sync::Arc;

use dive::Dive;
pub use document::{Document, Origin};
use export::{Exports, Job, Work};
use history::History;
pub use last_scene::LastScene;
use playback::Playback;
use preview::Preview;

use crate::error::Result;
use crate::export::picture::Format;
use crate::formats::link::{self, Link, Shown};
use crate::formats::{open, palette};
use crate::gpu::{Counts, Owned};
use crate::scene::film::Film;
use crate::scene::{Layers, Model, Scene};

pub struct State {
    pub document: Document,
    pub history: History<Document>,
    pub preview: Preview,
    pub playback: Playback,
    pub dive: Dive,
    pub exports: Exports,
    pub last: LastScene,
    /// Whether the user has changed the scene by hand since it was opened or saved.
    edited: bool,
    /// How many changes the user has made.
    pub edits: u64,
    /// The adapter that the user asked for, which background work uses too.
    pub adapter: Option<String>,
    /// The address of the web page, which links lead to.
    pub page: String,
    pub report: Report,
    /// The layers that were drawn when the scene last left them to the tree.
    pub usual_layers: Option<Layers>,
    /// The picture of the benchmark's demo, while that takes the place of the scene's.
    pub demo: Option<Arc<Owned<wgpu::Texture>>>,
    /// Whether the report's counts are on screen. The engine is faster without them.
    pub shows_counts: bool,
    /// The outcome of the last thing that the user did to a file or the clipboard, until it is shown.
    pub news: Option<Result<String>>,
}

/// What the engine says of the picture on screen.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// The adapter's name and back end.
    pub adapter: String,
    pub milliseconds: f32,
    pub counts: Counts,
    pub notes: Vec<String>,
    /// Whether further passes will improve it.
    pub refining: bool,
    /// Why the engine refused the drawing.
    pub error: Option<String>,
}

impl State {
    pub fn new(mut document: Document, adapter: Option<String>) -> Self {
        let _ = document.show_playhead();
        Self {
            document,
            history: History::default(),
            preview: Preview::default(),
            playback: Playback::default(),
            dive: Dive::default(),
            exports: Exports::default(),
            last: LastScene::default(),
            edited: false,
            edits: 0,
            adapter,
            page: String::new(),
            report: Report::default(),
            usual_layers: None,
            demo: None,
            shows_counts: true,
            news: None,
        }
    }

    /// The model of the tree on screen.
    pub fn model(&self) -> Option<&Model> {
        self.preview.snapshot().map(|snapshot| &snapshot.model)
    }

    /// Calls `action` with the playback state, the document and the model on screen.
    pub fn play<R>(
        &mut self,
        action: impl FnOnce(&mut Playback, &mut Document, Option<&Model>) -> R,
    ) -> R {
        action(
            &mut self.playback,
            &mut self.document,
            self.preview.snapshot().map(|snapshot| &snapshot.model),
        )
    }

    /// Sets a parameter for the user. Playback stops if it was animating that parameter, or a film.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let played = self.playback.parameter(&self.document);
        self.document.scene.set(name, text)?;
        self.playback.playing &= !name.starts_with(&played) && played != playback::FILM;
        if name == sweep::DEPTH {
            self.playback.keep_depth();
        }
        Ok(())
    }

    /// Shows `other`, a variant of this scene, at this one's size and with its caption.
    pub fn take_tree(&mut self, other: &Scene) {
        self.playback.keep_depth();
        self.playback.playing = false;
        let scene = &mut self.document.scene;
        if !scene.keyframes.is_empty() {
            self.news =
                Some(Ok("The new tree has no film. Undo brings the keyframes back.".into()));
        }
        *scene = Scene {
            tree: other.tree.clone(),
            camera: other.camera.clone(),
            layers: other.layers,
            style: other.style.clone(),
            marked: Vec::new(),
            ..scene.still()
        };
        self.preview.reset_framing();
        self.fit();
    }

    /// Takes a new tree at random. The same `seed` gives the same one.
    pub fn surprise(&mut self, seed: u64) {
        let scene = self.at_rest().scene;
        match variants::variant(&scene, &self.playback.numbers(&scene), true, seed) {
            Ok(other) => self.take_tree(&other),
            Err(error) => self.news = Some(Err(error)),
        }
    }

    /// Shows the whole tree.
    pub fn fit(&mut self) {
        self.document.scene.camera.fit();
        self.dive.stop();
    }

    /// Opens a preset or a scene, or takes the colours of a palette file.
    pub fn open(&mut self, path: &Path, entry: Option<&str>) -> Result<()> {
        if palette::is_named(path) {
            return self.set("palette", &open::palette(&path.to_string_lossy())?);
        }
        self.replace(Origin::open(path, entry)?.into());
        Ok(())
    }

    /// Shows what a link asks for.
    pub fn follow(&mut self, Link { scene, preset, plays, film_time, .. }: Link) -> Result<()> {
        let source = preset.map(|preset| Origin::open(Path::new(preset.name), None)).transpose()?;
        let is_bare = scene == Scene::default();
        self.replace(Document {
            scene,
            source: source.unwrap_or_default().into(),
            playhead: film_time,
        });
        if plays && is_bare {
            self.play_from_start();
        } else if plays {
            self.play(|playback, document, model| playback.toggle(document, model));
        }
        Ok(())
    }

    /// Opens pasted text: a scene, an L-system, or one of Fractint's entries.
    pub fn paste(&mut self, text: &str) -> Result<()> {
        self.replace(open::pasted(text)?.into());
        Ok(())
    }

    pub fn play_from_start(&mut self) {
        self.play(|playback, document, model| {
            playback.seek(*playback.range(document, model).start(), document, model);
            playback.toggle(document, model);
        });
    }

    /// Brings back the scene of the session before. It has no file, so it counts as unsaved.
    pub fn restore(&mut self) {
        if let Some(scene) = self.last.earlier.take() {
            self.replace(scene.into());
            self.edited = true;
        }
    }

    pub fn save(&mut self, path: &Path) -> Result<()> {
        self.document.save(path)?;
        (self.edited, self.news) = (false, Some(Ok(format!("Saved {}", path.display()))));
        Ok(())
    }

    /// Notes that the user has changed the scene. What the timeline does by itself is no change.
    pub fn mark_edited(&mut self) {
        self.edited = true;
        self.last.touch();
        self.edits += 1;
    }

    /// Whether quitting would lose changes that the user has made, and has not undone.
    pub fn is_unsaved(&self) -> bool {
        self.edited && self.history.can_undo() && self.at_rest().scene != self.document.source.scene
    }

    /// Keeps the scene for the next start.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn keep(&mut self) -> Result<()> {
        self.last.keep(&self.at_rest().scene)
    }

    /// The document with the depth that it has when it is not growing.
    pub fn at_rest(&self) -> Document {
        self.playback.at_rest(&self.document)
    }

    /// The part of a link after its `#`, for all that is shown: also whether it plays, whether it `has_panels`,
    /// and the address that is `lit`.
    pub fn link(&self, has_panels: bool, lit: &str) -> Result<String> {
        let plays = self.playback.playing;
        let mut document = if plays { self.at_rest() } else { self.document.clone() };
        // A growing tree is framed by its full size, which the link does not have.
        if let Some(snapshot) = self.preview.snapshot()
            && self.playback.is_growing()
            && !plays
        {
            let view = &snapshot.drawing.view;
            document.scene.camera = view.moved(glam::DVec3::ZERO, view.ln_height());
        }
        let is_film = self.timeline().0 == playback::FILM;
        // An unchanged film is told by its source and the time.
        if is_film
            && let [Ok(film), Ok(source)] = [&document.scene, &document.source.scene].map(Film::of)
            && film.plays_like(&source)
        {
            document.scene = document.source.scene.clone();
        }
        // A link can play only what the timeline would choose by itself.
        let plays = plays && self.timeline().0 == Playback::default().parameter(&document);
        let film_time = if is_film { document.playhead } else { 0.0 };
        Ok(link::with_state(&document.link()?, &Shown { plays, has_panels, film_time, lit }))
    }

    /// The parameter on the timeline, and its first and last value.
    pub fn timeline(&self) -> (String, [f64; 2]) {
        let (from, to) = self.playback.range(&self.document, self.model()).into_inner();
        (self.playback.parameter(&self.document), [from, to])
    }

    /// Shows another tree altogether.
    pub fn replace(&mut self, document: Document) {
        (self.document, self.edited) = (document, false);
        // A film that cannot be played fails again when it is drawn or played, which says why.
        let _ = self.document.show_playhead();
        self.last.touch();
        self.usual_layers = None;
        self.playback = Playback::default();
        self.dive = Dive::default();
        self.preview.reset_framing();
    }

    /// Takes one step through the history, by [`History::undo`] or [`History::redo`].
    pub fn travel(&mut self, step: fn(&mut History<Document>, &mut Document)) {
        let source = self.document.source.clone();
        step(&mut self.history, &mut self.document);
        self.playback.keep_depth();
        self.playback.playing = false;
        self.dive.stop();
        if self.document.source != source {
            self.preview.reset_framing();
        }
    }

    /// Writes the tree on screen to `folder`, under a name that is still free.
    pub fn screenshot(&mut self, folder: &Path, size: [u32; 2]) {
        let Some(snapshot) = self.preview.snapshot() else { return };
        let mut scene = snapshot.scene.clone();
        scene.size = size;
        let path = folder.join(format!("{}.png", self.document.source.stem()));
        let work = Work::Picture(Format::Png, Default::default());
        self.exports.push(Job { scene, path, replace: false, work });
    }
}
