//! The benchmark in the window: a dialog that starts it, and shows its result.

use std::path::Path;
use std::sync::mpsc::Sender;

use egui::{RichText, Ui, ViewportCommand};

use super::demo::Run;
use super::widgets::{complaint, last_row, primary, quiet};
use crate::bench::report::Report;
use crate::bench::{self, Request};
use crate::error::Result;
use crate::export::picture::Format;
use crate::viewer::state::State;
use crate::viewer::state::export::{Job, Work};

#[derive(Default)]
pub struct Score {
    pub run: Option<Run>,
    result: Option<Result<Report>>,
    /// Where the result goes if the window was opened only for this run. It then closes.
    outbox: Option<Sender<Result<Report>>>,
}

impl Score {
    /// Runs `request` at once, and sends its result to `outbox`. A run that is stopped sends nothing.
    #[cfg(cli)]
    pub fn started(request: Request, outbox: Sender<Result<Report>>) -> Self {
        Self { run: Some(Run::new(request)), result: None, outbox: Some(outbox) }
    }

    /// Fills the window with the run, if there is one, and returns whether it did.
    pub fn show_run(&mut self, ui: &mut Ui, state: &mut State) -> bool {
        let Some(run) = &mut self.run else { return self.outbox.is_some() };
        if let Some(result) = run.show(ui, state) {
            self.result = Some(result).filter(|_| !run.is_stopped());
            self.run = None;
            ui.ctx().request_repaint();
            if let Some(outbox) = &self.outbox {
                if let Some(result) = self.result.take() {
                    // The receiver outlives the window.
                    drop(outbox.send(result));
                }
                ui.ctx().send_viewport_cmd(ViewportCommand::Close);
            }
        }
        true
    }

    /// The dialog. A picture of the result is saved in `folder`.
    pub fn show(&mut self, ui: &mut Ui, state: &mut State, folder: &Path) {
        match &self.result {
            Some(Ok(report)) => {
                let text = RichText::new(report.tables(&[])).monospace().size(12.0);
                egui::ScrollArea::horizontal()
                    .show(ui, |ui| ui.add(egui::Label::new(text).extend()));
            }
            Some(Err(error)) => complaint(ui, &error.to_string()),
            None => {
                ui.label(
                    "Five scenes play at 1920×1080, as fast as the graphics card can draw them. Then four \
                     stages of the engine each run on a million threads, and their results are checked.",
                );
                ui.label("It takes about a minute. Close other programs first, as they lower the result.");
            }
        }
        let mut starts = false;
        last_row(ui, |ui| match &self.result {
            Some(Ok(report)) => {
                if ui.add(primary("Copy")).clicked() {
                    ui.ctx().copy_text(report.tables(&[]));
                    state.news = Some(Ok("Copied the result".into()));
                }
                if ui.add(quiet("Save as a picture", false)).clicked() {
                    let (path, work) = (
                        folder.join("ramula-score.png"),
                        Work::Picture(Format::Png, Default::default()),
                    );
                    match report.card() {
                        Ok(scene) => state.exports.push(Job { scene, path, replace: false, work }),
                        Err(error) => state.news = Some(Err(error)),
                    }
                }
                starts = ui.add(quiet("Run again", false)).clicked();
            }
            _ => starts = ui.add(primary("Run")).clicked(),
        });
        if starts {
            self.run = Some(Run::new(Request {
                adapter: state.adapter.clone(),
                size: bench::SIZE,
                demo: Some(bench::demo::LAP),
                score: Some(bench::ROUNDS.into()),
            }));
            ui.ctx().request_repaint();
        }
    }
}
