//! Showing the dialog that is open, and what follows when it closes.

use std::path::Path;

use egui::{Ui, ViewportCommand};

use super::files::FileDialog;
use super::gallery::Gallery;
use super::quit::Quit;
use super::{Dialog, Panels, commands, widgets};
use crate::viewer::state::State;

impl Panels {
    pub(super) fn dialog(&mut self, ui: &Ui, state: &mut State) {
        let mut open = true;
        let mut next = None;
        let is_quitting = matches!(self.dialog, Some(Dialog::SaveAndQuit(_)));
        match &mut self.dialog {
            None => return,
            Some(Dialog::Keys) => {
                let list = |ui: &mut Ui| commands::key_list(ui, self.takes_drops);
                widgets::dialog(ui, "Keys and gestures", 720.0, &mut open, list)
            }
            Some(Dialog::Score(score)) => {
                widgets::dialog(ui, "Score the graphics card", 560.0, &mut open, |ui| {
                    score.show(ui, state, &self.folder)
                })
            }
            Some(Dialog::Variants(variants)) => {
                widgets::dialog(ui, "Trees near this one", 900.0, &mut open, |ui| {
                    variants.show(ui, state)
                })
            }
            Some(Dialog::Gallery) => {
                let width = Gallery::width(ui.ctx().content_rect().width());
                widgets::dialog(ui, "Presets", width, &mut open, |ui| self.gallery.show(ui, state));
            }
            Some(Dialog::File(dialog) | Dialog::SaveAndQuit(dialog)) => {
                widgets::dialog(ui, dialog.words().0, 520.0, &mut open, |ui| {
                    let path = dialog.show(ui, state, self.chooser.as_ref());
                    if let Some(folder) = path.as_deref().and_then(Path::parent) {
                        self.folder = folder.into();
                    }
                });
                next = (is_quitting && !state.is_unsaved()).then(|| Dialog::Quit(Quit::default()));
            }
            Some(Dialog::Quit(quit)) => {
                if !quit.is_settled(state) {
                    widgets::dialog(ui, "Quit ramula?", 400.0, &mut open, |ui| {
                        quit.show(ui, state)
                    });
                }
                if quit.is_settled(state) {
                    ui.ctx().send_viewport_cmd(ViewportCommand::Close);
                } else if quit.saves {
                    let dialog = Box::new(FileDialog::save(&self.folder, state));
                    (open, next) = (false, Some(Dialog::SaveAndQuit(dialog)));
                }
            }
        }
        if !open {
            /// The longest time between the clicks of a double click, in seconds.
            const DOUBLE_CLICK: f64 = 0.4;
            if matches!(self.dialog, Some(Dialog::Gallery)) {
                self.shielded_until = ui.input(|input| input.time) + DOUBLE_CLICK;
            }
            if let Some(Dialog::File(dialog)) = std::mem::replace(&mut self.dialog, next) {
                self.export = dialog.into_settings().or(self.export.take());
            }
            self.gallery.close();
            ui.ctx().request_repaint();
        }
    }
}
