//! What floats over the canvas: errors, notes about the picture, news, and an export's progress.

use egui::{Align2, Id, Rect, RichText, Ui, vec2};

use super::theme::{self, ACCENT, FAINT};
use super::widgets::{capitalised, complaint, elided, quiet, unflagged};
use crate::viewer::state::State;

/// How long a message stays, in seconds. An error stays until it is dismissed.
const NEWS_SECONDS: f64 = 5.0;

#[derive(Default)]
pub struct Notices {
    /// The latest message or error, and when it came.
    news: Option<(Result<String, String>, f64)>,
}

impl Notices {
    /// `explained` says that the side panel already shows why the tree cannot be drawn.
    pub fn show(
        &mut self,
        ui: &Ui,
        canvas: Rect,
        state: &mut State,
        explained: bool,
        activity: Option<String>,
    ) {
        let now = ui.input(|input| input.time);
        if let Some(news) = state.news.take() {
            self.news = Some((news.map_err(|error| error.to_string()), now));
        }
        self.news.take_if(|(news, since)| news.is_ok() && now - *since >= NEWS_SECONDS);
        let error = state.preview.error().filter(|_| !explained).or(state.report.error.as_deref());
        let dropping = ui.input(|input| !input.raw.hovered_files.is_empty());

        let width = (canvas.width() - 64.0).clamp(120.0, 560.0);
        let float = |name: &str, align: Align2, offset, contents: &mut dyn FnMut(&mut Ui)| {
            let area = egui::Area::new(Id::unique(name))
                .constrain_to(canvas)
                .anchor(align, offset)
                .fade_in(false);
            area.show(ui.ctx(), |ui| {
                ui.set_max_width(width);
                theme::card(egui::Margin::symmetric(14, 9)).show(ui, |ui| {
                    // A phone's canvas may be lower than a long message.
                    let room = (canvas.height() - 48.0).max(40.0);
                    egui::ScrollArea::vertical()
                        .max_height(room)
                        .min_scrolled_height(room)
                        .show(ui, contents)
                });
            });
        };
        if error.is_some() || self.news.is_some() || state.exports.running().is_some() || dropping {
            float("notices", Align2::CENTER_TOP, vec2(0.0, 14.0), &mut |ui| {
                if dropping {
                    ui.label("Drop the file to open it");
                }
                if let Some(error) = error {
                    complaint(ui, error);
                }
                self.news(ui, now);
                progress(ui, state);
            });
        }

        let drawing =
            state.preview.snapshot().map(|snapshot| snapshot.drawing.notes()).unwrap_or_default();
        let notes: Vec<_> = (state.document.source.notes.iter())
            .chain(drawing)
            .chain(&state.report.notes)
            .chain(&activity)
            .map(|note| capitalised(&unflagged(note)))
            .collect();
        if !notes.is_empty() {
            // Painted and not a widget, so that it never captures the pointer.
            let painter = ui.painter_at(canvas);
            let text = painter.layout(
                notes.join("\n"),
                egui::FontId::proportional(12.0),
                FAINT,
                width.min(380.0),
            );
            let place = Align2::LEFT_BOTTOM
                .anchor_size(canvas.left_bottom() + vec2(20.0, -16.0), text.size());
            painter.rect_filled(
                place.expand2(vec2(9.0, 6.0)),
                6,
                theme::PANEL.gamma_multiply(0.92),
            );
            painter.galley(place.min, text, FAINT);
        }
    }

    fn news(&mut self, ui: &mut Ui, now: f64) {
        match &self.news {
            Some((Ok(text), since)) => {
                ui.add(egui::Label::new(elided(text, 600)).wrap());
                ui.ctx().request_repaint_after_secs((since + NEWS_SECONDS - now) as f32);
            }
            Some((Err(text), _)) => {
                complaint(ui, text);
                self.news.take_if(|_| ui.button("Dismiss").clicked());
            }
            None => {}
        }
    }
}

fn progress(ui: &mut Ui, state: &State) {
    let Some(running) = state.exports.running() else { return };
    let name = running.path.file_name().unwrap_or_default().to_string_lossy();
    ui.add(egui::Label::new(format!("Writing {}", elided(&name, 28))).truncate());
    ui.horizontal(|ui| {
        ui.add(
            egui::ProgressBar::new(running.progress.fraction())
                .desired_width(110.0)
                .desired_height(5.0)
                .fill(ACCENT),
        );
        if let Some(left) = running.progress.time_left() {
            ui.label(
                RichText::new(format!("{} left", indicatif::HumanDuration(left))).small().weak(),
            );
        }
        if ui.add_enabled(!running.progress.is_cancelled(), quiet("Cancel", false)).clicked() {
            running.progress.cancel();
        }
    });
    ui.ctx().request_repaint_after_secs(0.2);
}
