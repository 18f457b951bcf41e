//! The benchmark's score, run from a button.

use std::time::Duration;

use egui::{ProgressBar, RichText, Ui};

use super::widgets::{complaint, last_row, primary, quiet};
use crate::bench;
use crate::error::Result;
use crate::export::progress::Progress;
use crate::viewer::state::State;
use crate::viewer::state::worker::Worker;

#[derive(Default)]
pub struct Score {
    /// The run that is under way. The worker's question is the adapter's name.
    running: Option<(Worker<Option<String>, String>, Progress)>,
    result: Option<Result<String>>,
}

impl Score {
    pub fn show(&mut self, ui: &mut Ui, state: &mut State) {
        if let Some((worker, progress)) = &mut self.running {
            ui.label("Measuring. Other work on the graphics card lowers the score.");
            ui.add(ProgressBar::new(progress.fraction()).desired_height(6.0));
            self.result = worker.ask(&state.adapter, Duration::ZERO).map(|(_, result)| result);
            self.running.take_if(|_| self.result.is_some());
            return ui.ctx().request_repaint_after_secs(0.5);
        }
        match &self.result {
            Some(Ok(text)) => {
                let text = egui::Label::new(RichText::new(text).monospace().size(12.0)).extend();
                egui::ScrollArea::horizontal().show(ui, |ui| ui.add(text));
            }
            Some(Err(error)) => complaint(ui, &error.to_string()),
            None => {
                ui.label(
                    "Four stages of the engine each run on a million threads, and their results are \
                     checked. It takes about 20 seconds. A higher score is a faster graphics card.",
                );
            }
        }
        let mut starts = false;
        last_row(ui, |ui| match &self.result {
            Some(Ok(text)) => {
                if ui.add(primary("Copy")).clicked() {
                    ui.ctx().copy_text(text.clone());
                    state.news = Some(Ok("Copied the score".into()));
                }
                starts = ui.add(quiet("Run again", false)).clicked();
            }
            _ => starts = ui.add(primary("Run")).clicked(),
        });
        if starts {
            let progress = Progress::default();
            let watched = progress.clone();
            let run = async move |adapter: Option<String>| {
                bench::score_to_post(adapter.as_deref(), &watched).await
            };
            self.running = Some((Worker::new(run), progress));
            ui.ctx().request_repaint();
        }
    }
}

/// Closing the dialog stops the run.
impl Drop for Score {
    fn drop(&mut self) {
        self.running.iter().for_each(|(_, progress)| progress.cancel());
    }
}
