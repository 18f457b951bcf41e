//! The window.
//!
//! It has three parts, and each uses only those before it. `state` is the scene with its history,
//! its timeline and its background work. `panels` shows and edits that with egui, and needs no GPU.
//! `window` holds the event loop, the surface and the engine's picture. It keeps nothing of the
//! user's, so it can be built again after a device is lost.

mod panels;
mod platform;
mod state;

use std::path::PathBuf;

use state::{Document, LastScene, Origin, State};

use crate::error::Result;
use crate::scene::Scene;

/// How the window starts.
#[derive(Debug, Default)]
pub struct Options {
    /// A part of the name of the adapter to use.
    pub adapter: Option<String>,
    /// Whether the timeline plays from the start.
    pub sweep: bool,
    /// The preset or file that the scene came from, before any flags.
    pub source: Option<PathBuf>,
    /// The entry of that file.
    pub entry: Option<String>,
}

/// How the window ended, if nothing failed.
#[derive(Debug)]
pub enum Outcome {
    Closed,
    /// It never opened, for this reason.
    NoDisplay(String),
}

/// Shows `scene` until the user closes the window.
pub fn run(scene: Scene, options: Options) -> Result<Outcome> {
    let event_loop = match platform::connect() {
        Ok(event_loop) => event_loop,
        Err(why) => return Ok(Outcome::NoDisplay(why)),
    };
    let source = options.source.map(|path| Origin::open(&path, options.entry.as_deref()));
    let source = source.transpose()?.unwrap_or_default().into();
    let mut state = State::new(Document { scene, source }, options.adapter);
    state.last = LastScene::in_usual_place();
    if options.sweep {
        state.play(|playback, document, model| {
            playback.seek(*playback.range(document, model).start(), document, model);
            playback.toggle(document, model);
        });
    } else {
        state.last.touch();
    }
    platform::run(event_loop, state).map(|()| Outcome::Closed)
}
