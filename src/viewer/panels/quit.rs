//! The questions that are asked before work is lost by quitting.

use egui::Ui;

use super::widgets::{elided, last_row, primary, quiet};
use crate::viewer::state::State;

/// The user's answers so far.
#[derive(Clone, Copy, Default)]
pub struct Quit {
    /// The scene need not be saved.
    discards: bool,
    /// The window should close once the exports are written.
    waits: bool,
    /// The exports may be cancelled.
    stops: bool,
    /// The scene is to be saved first.
    pub saves: bool,
}

impl Quit {
    /// Whether nothing is left to ask or to wait for.
    pub fn is_settled(&self, state: &State) -> bool {
        (self.discards || !state.is_unsaved()) && (self.stops || state.exports.is_idle())
    }

    pub fn show(&mut self, ui: &mut Ui, state: &State) {
        if state.is_unsaved() && !self.discards {
            ui.label("The scene has changes that are not saved.");
            last_row(ui, |ui| {
                self.saves = ui.add(primary("Save first")).clicked();
                self.discards = ui.add(quiet("Quit without saving", false)).clicked();
            });
        } else if let Some(running) = state.exports.running() {
            let name = running.path.file_name().unwrap_or_default().to_string_lossy();
            let next = if self.waits { " The window will close when all is done." } else { "" };
            ui.label(format!("{} is still being written.{next}", elided(&name, 28)));
            last_row(ui, |ui| {
                self.waits |= ui.add_enabled(!self.waits, primary("Quit when done")).clicked();
                // This button is where the previous question's was, so a double click must not
                // trigger it.
                let stop = ui.add(quiet("Stop and quit", false));
                self.stops = stop.clicked() && !stop.double_clicked();
            });
        }
    }
}
