//! The order of a frame.
//!
//! A frame first advances the timeline. It then shows the panels: any change to the document during
//! that step is the user's, and goes into the undo history. Last, the preview is updated.

use egui::{Ui, ViewportCommand};

use super::commands::Command;
use super::controls::Controls;
use super::notices::Notices;
use super::{Arrival, Dialog, Panels, timeline, widgets};
use crate::scene::Scene;
use crate::viewer::state::history::Gesture;
use crate::viewer::state::{Document, State};

/// The longest time step of a frame, in seconds, so that animations do not jump after a stall.
const MAX_FRAME_TIME: f64 = 0.25;

impl Panels {
    pub fn show(&mut self, ui: &mut Ui, state: &mut State) {
        if let Some(Dialog::Score(score)) = &mut self.dialog
            && score.show_run(ui, state)
        {
            return;
        }
        state.demo = None;
        let now = ui.input(|input| input.time);
        let elapsed = self.awake_since.take().map_or(0.0, |then| (now - then).min(MAX_FRAME_TIME));
        // Playback pauses while a dialog is open, so that the scene that is saved is the one on
        // screen.
        let playing =
            |panels: &Self, state: &State| state.playback.playing && panels.dialog.is_none();
        if playing(self, state) {
            state.play(|playback, document, model| playback.advance(elapsed, document, model));
        }
        let diving =
            |panels: &Self, state: &State| state.dive.is_running() && panels.dialog.is_none();
        if diving(self, state) {
            state.dive.wait(elapsed);
        }
        if let Some(news) = state.exports.poll(state.adapter.as_deref()) {
            // If an export failed, cancel quitting, so that the user sees the error.
            self.dialog.take_if(|dialog| matches!(dialog, Dialog::Quit(_)) && news.is_err());
            state.news = Some(news.map(|text| widgets::unflagged(&text)));
        }

        let before = state.at_rest();
        let has_menu = egui::Popup::is_any_open(ui.ctx());
        let listening = self.dialog.is_none() && !has_menu;
        let is_typed_in = !listening || ui.ctx().text_edit_focused();
        if let Some(arrival) =
            self.arrival.take().or_else(|| ui.input(|input| Arrival::in_input(input, is_typed_in)))
        {
            self.open(arrival, state);
        }
        let mut commands = if listening { Command::pressed(ui.ctx()) } else { Vec::new() };
        self.controls.form.explained = false;
        if !self.hidden {
            self.edge_panels(ui, state, &mut commands);
        }
        let response = self.canvas.steer(ui, state, !self.hidden, self.controls.apart);
        if self.hidden {
            self.remote.show(ui, self.canvas.rect(), state, &mut commands);
        }
        if now < self.shielded_until {
            ui.ctx().request_repaint_after_secs((self.shielded_until - now) as f32);
        }
        if (has_menu || now < self.shielded_until) && self.dialog.is_none() {
            widgets::shield(ui);
        }
        self.dialog(ui, state);

        for &command in &commands {
            self.perform(command, ui.ctx(), state);
        }
        if let Some(snapshot) = state.preview.snapshot()
            && let Scene { tree, camera, keyframes, .. } = &mut state.document.scene
            && keyframes.is_empty()
            && *camera == snapshot.scene.camera
            && *tree != snapshot.scene.tree
            && snapshot.model.has_limit()
            && let Some(held) = state.dive.hold_on(snapshot)
        {
            *camera = held;
        }
        self.record(ui, state, before, &commands);

        let scene = &state.document.scene;
        let growing = state.playback.is_growing();
        let again = state.preview.update(scene, self.canvas.size(), growing, elapsed);
        self.canvas.light(ui, &response, state);
        let stretched = "the window is over 8192 pixels across, so the picture is stretched";
        let activity = (timeline::activity(state).filter(|_| self.hidden))
            .or_else(|| self.canvas.is_stretched().then(|| stretched.into()));
        self.notices.show(ui, self.canvas.rect(), state, self.controls.form.explained, activity);

        let hurry = playing(self, state)
            || diving(self, state)
            || !commands.is_empty()
            || state.exports.is_waiting();
        if let Some(delay) = if hurry { Some(std::time::Duration::ZERO) } else { again } {
            self.awake_since = Some(now);
            ui.ctx().request_repaint_after(delay);
        }
    }

    /// Makes a step in the history of what the user changed in this frame.
    fn record(&mut self, ui: &Ui, state: &mut State, before: Document, commands: &[Command]) {
        let undid_or_redid =
            commands.iter().any(|command| matches!(command, Command::Undo | Command::Redo));
        let replaced = !std::sync::Arc::ptr_eq(&state.document.source, &before.source);
        if !undid_or_redid
            && !replaced
            && let Err(error) = state.playback.keep_in_film(&before, &mut state.document)
        {
            state.news = Some(Err(error));
        }
        let after = state.at_rest();
        if undid_or_redid || replaced {
            self.controls = Controls::default();
            self.notices = Notices::default();
        }
        if replaced && after.scene != before.scene {
            self.canvas.marked.clear();
        }
        if let Some(address) = self.arriving_address.take() {
            self.canvas.marked = address;
        }
        if replaced || ui.ctx().cumulative_pass_nr() == 0 {
            let title =
                after.source.name().map_or("ramula".into(), |name| format!("{name} – ramula"));
            ui.ctx().send_viewport_cmd(ViewportCommand::Title(title));
        }
        if after.scene != before.scene && (undid_or_redid || !replaced) {
            state.mark_edited();
        }
        // The opening scene is not an undo step.
        if !undid_or_redid && after.scene != before.scene && ui.ctx().cumulative_frame_nr() > 0 {
            let is_step = |command: &Command| {
                matches!(command, Command::Surprise | Command::Keyframe | Command::Toggle(_))
            };
            let is_single = replaced || commands.iter().any(is_step);
            let gesture = ui.input(|input| match input.pointer.press_start_time() {
                _ if is_single || input.pointer.any_click() => Gesture::Single,
                Some(began) if input.pointer.any_down() => Gesture::Drag(began),
                _ => Gesture::Run(input.time),
            });
            state.history.record(before, gesture);
        }
    }
}
