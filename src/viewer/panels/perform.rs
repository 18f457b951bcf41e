//! What each [`Command`] does.

use egui::ViewportCommand;

use super::commands::Command;
use super::files::FileDialog;
use super::{Dialog, Panels, controls, widgets};
use crate::viewer::state::State;
use crate::viewer::state::history::History;
use crate::viewer::state::landmarks::LANDMARKS;
use crate::viewer::state::sweep::DEPTH;

impl Panels {
    pub(super) fn perform(&mut self, command: Command, context: &egui::Context, state: &mut State) {
        let file = |dialog| Some(Dialog::File(Box::new(dialog)));
        match command {
            Command::Play => {
                state.play(|playback, document, model| playback.toggle(document, model))
            }
            Command::Step(parts) => {
                state.play(|playback, document, model| playback.step(parts, document, model))
            }
            Command::Landmark(direction) => {
                let Some(theta) = state.document.number("theta", None) else { return };
                let angles = LANDMARKS.iter().map(|landmark| landmark.theta).chain([0.0, 180.0]);
                let ahead = angles.filter(|angle| direction * (angle - theta) > 0.0);
                if let Some(next) = ahead.min_by(|a, b| (direction * a).total_cmp(&(direction * b)))
                {
                    self.controls.form.set(state, "theta", &next.to_string());
                }
            }
            Command::Grow => state.play(|playback, document, model| {
                playback.choose(DEPTH, document);
                playback.toggle(document, model);
            }),
            Command::Zoom(folds) => self.canvas.zoom_by(folds, None),
            Command::Dive => self.canvas.toggle_dive(state),
            Command::Fit => state.fit(),
            Command::Toggle(layer) => controls::toggle(layer, state),
            Command::Gallery => self.dialog = Some(Dialog::Gallery),
            Command::Variants => self.dialog = Some(Dialog::Variants(Box::default())),
            Command::Surprise => state.surprise(context.input(|input| input.time).to_bits()),
            Command::Keyframe => {
                let added = state.playback.add_keyframe(&mut state.document);
                let is_first = state.document.scene.keyframes.len() == 1;
                state.news = added
                    .map(|()| {
                        is_first.then(|| {
                            "The film starts here. Change the scene to make the next keyframe."
                                .into()
                        })
                    })
                    .transpose();
            }
            Command::Keys => self.dialog = Some(Dialog::Keys),
            Command::Open => self.dialog = file(FileDialog::open(&self.folder)),
            Command::Restore => state.restore(),
            Command::Save => self.dialog = file(FileDialog::save(&self.folder, state)),
            Command::Export => {
                self.dialog = file(FileDialog::export(
                    &self.folder,
                    state,
                    self.export.take(),
                    self.canvas.size(),
                ))
            }
            Command::Screenshot => state.screenshot(&self.folder, self.canvas.size()),
            Command::Copy => {
                let line =
                    state.document.command_line().inspect(|line| context.copy_text(line.clone()));
                state.news = Some(line.map(|line| format!("Copied  {line}")));
            }
            Command::CopyLink => {
                let link = state
                    .link(!self.are_hidden(), self.lit_address())
                    .map(|link| format!("{}#{link}", state.page));
                let link = link.inspect(|link| context.copy_text(link.clone()));
                state.news =
                    Some(link.map(|link| format!("Copied  {}", widgets::elided(&link, 120))));
            }
            Command::Score => self.dialog = Some(Dialog::Score(Box::default())),
            Command::Undo => state.travel(History::undo),
            Command::Redo => state.travel(History::redo),
            Command::Measure => {
                self.measuring = !self.measuring || self.hidden;
                self.present(context, state, false, self.full_screen);
            }
            Command::HidePanels => self.present(context, state, !self.hidden, self.full_screen),
            Command::FullScreen => {
                self.present(context, state, !self.full_screen, !self.full_screen)
            }
            Command::Escape => {
                state.dive.stop();
                self.present(context, state, false, false)
            }
            Command::Quit => {
                if self.may_quit(state) {
                    context.send_viewport_cmd(ViewportCommand::Close);
                }
            }
        }
    }

    fn present(
        &mut self,
        context: &egui::Context,
        state: &mut State,
        hidden: bool,
        full_screen: bool,
    ) {
        if hidden && !self.hidden {
            state.news = Some(Ok(if context.input(|input| input.has_touch_screen()) {
                "Touch the picture for a way back"
            } else {
                "Esc brings the panels back"
            }
            .into()));
        }
        if full_screen != self.full_screen {
            context.send_viewport_cmd(ViewportCommand::Fullscreen(full_screen));
        }
        (self.hidden, self.full_screen) = (hidden, full_screen);
        state.shows_counts = !hidden;
    }
}
