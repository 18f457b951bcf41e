//! The window on the desktop.

mod chooser;
mod events;
mod placement;
mod screen;

use std::path::PathBuf;
use std::sync::mpsc::channel;

use crate::bench::Request;
use crate::bench::report::Report;
use crate::error::{Error, Result};
use crate::scene::Scene;
use crate::viewer::panels::Panels;
use crate::viewer::state::{Document, LastScene, Origin, State};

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

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::System(format!("the window failed: {cause}"))
}

/// Shows `scene` until the user closes the window.
pub fn run(scene: Scene, options: Options) -> Result<Outcome> {
    let event_loop = match events::connect() {
        Ok(event_loop) => event_loop,
        Err(why) => return Ok(Outcome::NoDisplay(why)),
    };
    let source = options.source.map(|path| Origin::open(&path, options.entry.as_deref()));
    let source = source.transpose()?.unwrap_or_default().into();
    let mut state = State::new(Document { scene, source, playhead: 0.0 }, options.adapter);
    let page = std::env::var("RAMULA_PAGE").ok().or(option_env!("RAMULA_PAGE").map(String::from));
    state.page = page.unwrap_or_default();
    state.last = LastScene::in_usual_place();
    if options.sweep {
        state.play_from_start();
    } else {
        state.last.touch();
    }
    let panels = Panels::new(&state);
    events::run(event_loop, state, panels).map(|()| Outcome::Closed)
}

/// Runs `request` in a window of its own, and returns its result. It is `None` if there is no display.
pub fn benchmark(request: Request) -> Result<Option<Report>> {
    let Ok(event_loop) = events::connect() else { return Ok(None) };
    let (outbox, result) = channel();
    let state = State::new(Scene::default().into(), request.adapter.clone());
    events::run(event_loop, state, Panels::for_benchmark(request, outbox))?;
    let stopped = |_| Error::System("the demo was stopped, so there is no result".into());
    result.try_recv().map_err(stopped)?.map(Some)
}
