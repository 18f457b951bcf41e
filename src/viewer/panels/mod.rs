//! The panels around the canvas, and what they remember between frames. `frame.rs` shows them.

mod arrival;
mod canvas;
mod commands;
mod controls;
mod demo;
mod dialogs;
mod export;
mod files;
mod form;
mod frame;
mod gallery;
mod handles;
mod keyframes;
mod layout;
mod maps;
mod measure;
mod notices;
mod opening;
mod path_field;
mod perform;
mod plots;
mod quit;
mod remote;
mod score;
pub mod theme;
mod thumbnails;
mod timeline;
mod toolbar;
mod variants;
mod widgets;

use std::path::{Path, PathBuf};

pub use arrival::Arrival;
use canvas::Canvas;
use controls::Controls;
use files::FileDialog;
pub use files::{Chooser, Request};
use gallery::Gallery;
use measure::Measure;
use notices::Notices;
use quit::Quit;
use remote::Remote;
use score::Score;

use super::state::State;

#[derive(Default)]
pub struct Panels {
    /// The system's file dialogs.
    pub chooser: Option<Chooser>,
    /// Whether the system tells of files that are dropped on the window.
    pub takes_drops: bool,
    /// What the next frame is to open. Like all that happens in a frame, it is then one step of Undo.
    pub arrival: Option<Arrival>,
    canvas: Canvas,
    remote: Remote,
    controls: Controls,
    measure: Measure,
    gallery: Gallery,
    notices: Notices,
    dialog: Option<Dialog>,
    measuring: bool,
    hidden: bool,
    full_screen: bool,
    /// The settings of the last export.
    export: Option<Box<export::Settings>>,
    /// The address that a link lights, until its scene is shown.
    arriving_address: Option<String>,
    /// The time until which presses are ignored, as the second of a double click on a closing dialog must be.
    shielded_until: f64,
    /// Where the file dialogs start.
    folder: PathBuf,
    /// When the last frame began, if it requested this one.
    awake_since: Option<f64>,
}

enum Dialog {
    Gallery,
    Keys,
    Variants(Box<variants::Variants>),
    Score(Box<Score>),
    File(Box<FileDialog>),
    /// Saving the scene, on the way to quitting.
    SaveAndQuit(Box<FileDialog>),
    Quit(Quit),
}

impl Panels {
    pub fn new(state: &State) -> Self {
        let beside = state.document.source.path.as_deref().and_then(Path::parent);
        Self {
            folder: beside.filter(|folder| folder.is_dir()).unwrap_or(Path::new(".")).into(),
            ..Self::default()
        }
    }

    /// Panels that only run `request`, send its result to `outbox`, and close the window.
    #[cfg(cli)]
    pub fn for_benchmark(
        request: crate::bench::Request,
        outbox: std::sync::mpsc::Sender<crate::Result<crate::bench::report::Report>>,
    ) -> Self {
        Self {
            dialog: Some(Dialog::Score(Score::started(request, outbox).into())),
            ..Self::default()
        }
    }

    /// Closes the dialog, and ends any work that it has on the window's device.
    #[cfg(cli)]
    pub fn close_dialog(&mut self, state: &mut State) {
        (self.dialog, state.demo) = (None, None);
    }

    /// The address that the user typed or clicked.
    pub fn lit_address(&self) -> &str {
        &self.canvas.marked
    }

    /// Whether a link should show the tree alone. Full screen is no part of a link.
    pub fn are_hidden(&self) -> bool {
        self.hidden && !self.full_screen
    }

    /// Notes that the system has left full screen by itself.
    #[cfg(target_family = "wasm")]
    pub fn leave_full_screen(&mut self, state: &mut State) {
        if std::mem::take(&mut self.full_screen) {
            (self.hidden, state.shows_counts) = (false, true);
        }
    }

    /// Where the picture goes, in pixels.
    pub fn canvas(&self) -> egui::Rect {
        match &self.dialog {
            Some(Dialog::Score(score)) if let Some(run) = &score.run => run.canvas,
            _ => self.canvas.pixels(),
        }
    }

    /// Whether the window can close without losing work. If not, the panels ask the user.
    pub fn may_quit(&mut self, state: &State) -> bool {
        let is_safe = Quit::default().is_settled(state);
        if !is_safe && !matches!(self.dialog, Some(Dialog::Quit(_))) {
            self.dialog = Some(Dialog::Quit(Quit::default()));
        }
        is_safe
    }
}

#[cfg(test)]
mod tests;
