//! The panels around the canvas, and the order of a frame.
//!
//! A frame first advances the timeline. It then shows the panels: any change to the document during
//! that step is the user's, and goes into the undo history. Last, the preview is updated.

mod arrival;
mod canvas;
mod commands;
mod controls;
mod demo;
mod export;
mod files;
mod form;
mod gallery;
mod handles;
mod keyframes;
mod maps;
mod measure;
mod notices;
mod path_field;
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
use commands::Command;
use controls::Controls;
use egui::{Frame, Margin, Panel, Ui, ViewportCommand};
use files::FileDialog;
pub use files::{Chooser, Request};
use gallery::Gallery;
use measure::Measure;
use notices::Notices;
use quit::Quit;
use remote::Remote;
use score::Score;

use super::state::history::{Gesture, History};
use super::state::landmarks::LANDMARKS;
use super::state::sweep::DEPTH;
use super::state::{Document, State};
use crate::formats::link::Link;
use crate::formats::open;
use crate::scene::Scene;

/// Below this width, in points, the controls lie under the picture.
const PHONE: f32 = 600.0;

/// Below this width, in points, the measurements take the place of the controls.
const TABLET: f32 = 900.0;

/// The longest time step of a frame, in seconds, so that animations do not jump after a stall.
const MAX_FRAME_TIME: f64 = 0.25;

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

    /// Opens what has arrived, or says why it cannot.
    fn open(&mut self, arrival: Arrival, state: &mut State) {
        let opened = match arrival {
            Arrival::File(path) => state.open(&path, None),
            Arrival::Text(text) => match state.paste(&text) {
                Err(error) if open::is_lsystem(&text) => {
                    self.mend(state, text, &error.to_string());
                    Ok(())
                }
                pasted => pasted,
            },
            Arrival::Link(address) => Link::parse(&address).and_then(|link| {
                self.hidden = !link.has_panels || self.full_screen;
                state.shows_counts = !self.hidden;
                if link.opens_score {
                    self.dialog = Some(Dialog::Score(Box::default()));
                }
                self.arriving_address = Some(link.lit.clone());
                state.follow(link)
            }),
        };
        state.news = opened.err().map(Err);
    }

    /// Puts an L-system with a mistake into the Rules box, with the `reason` why it is refused.
    fn mend(&mut self, state: &mut State, text: String, reason: &str) {
        if state.document.scene.get("rules").is_none() {
            let mut scene = Scene::default();
            if scene.set("axiom", "F").is_ok() {
                state.take_tree(&scene);
            }
        }
        self.controls.form.refuse(state, "rules", text, reason);
        (self.hidden, self.measuring) = (false, false);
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
            state.news = Some(news);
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
            self.run_command(command, ui.ctx(), state);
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

    /// The panels at the window's four edges.
    fn edge_panels(&mut self, ui: &mut Ui, state: &mut State, commands: &mut Vec<Command>) {
        let frame = |x, y| Frame::new().inner_margin(Margin::symmetric(x, y));
        let side = |ui: &mut Ui, panel: Panel, size: f32, contents: &mut dyn FnMut(&mut Ui)| {
            panel.resizable(false).exact_size(size).frame(frame(0, 0)).show(ui, |ui| {
                egui::ScrollArea::vertical()
                    .auto_shrink(false)
                    .content_margin(Margin::symmetric(18, 4))
                    .show(ui, |ui| widgets::keeping_focus(ui, contents));
            });
        };
        let top = Panel::top("toolbar").exact_size(44.0).frame(frame(16, 0));
        top.show(ui, |ui| toolbar::show(ui, state, self.measuring, commands));
        let width = ui.available_width();
        let mut timeline = |ui: &mut Ui, state: &mut State| {
            let bottom = Panel::bottom("timeline")
                .exact_size(88.0 + theme::for_fingers(ui))
                .frame(frame(16, 6));
            bottom.show(ui, |ui| timeline::show(ui, state, commands));
        };
        // At these widths the timeline spans the window, as it would be too short beside a side
        // panel.
        let is_timeline_wide = (PHONE..TABLET).contains(&width);
        if is_timeline_wide {
            timeline(ui, state);
        }
        let mut controls = |ui: &mut Ui| self.controls.show(ui, state, &mut self.canvas);
        if width >= PHONE {
            if width >= TABLET || !self.measuring {
                side(ui, Panel::right("controls"), (0.5 * width).min(304.0), &mut controls);
            }
            if self.measuring {
                let width = (0.5 * ui.available_width()).min(372.0);
                side(ui, Panel::left("measure"), width, &mut |ui| self.measure.show(ui, state));
            }
        } else if self.measuring {
            side(ui, Panel::bottom("measure"), 0.5 * ui.available_height(), &mut |ui| {
                self.measure.show(ui, state)
            });
        } else {
            side(ui, Panel::bottom("controls"), 0.36 * ui.available_height(), &mut controls);
        }
        if !is_timeline_wide {
            timeline(ui, state);
        }
    }

    fn dialog(&mut self, ui: &Ui, state: &mut State) {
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

    fn run_command(&mut self, command: Command, context: &egui::Context, state: &mut State) {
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

#[cfg(test)]
mod tests;
