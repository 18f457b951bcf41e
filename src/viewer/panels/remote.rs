//! The few buttons that float over the picture while the panels are hidden.
//!
//! They show only briefly after the pointer or a finger moves, so a projector shows the tree alone.

use egui::{Align2, Event, Id, Rect, Ui, vec2};

use super::commands::Command;
use super::theme;
use super::widgets::quiet;
use crate::viewer::state::State;

/// The seconds for which they stay.
const SECONDS: f64 = 4.0;

#[derive(Default)]
pub struct Remote {
    /// The time at which the buttons disappear, in seconds.
    until: f64,
}

impl Remote {
    pub fn show(&mut self, ui: &Ui, canvas: Rect, state: &State, commands: &mut Vec<Command>) {
        let stirs =
            |event: &Event| matches!(event, Event::PointerMoved(_) | Event::PointerButton { .. });
        let (now, is_stirred) = ui.input(|input| (input.time, input.events.iter().any(stirs)));
        if is_stirred {
            self.until = now + SECONDS;
        }
        if now >= self.until {
            return;
        }
        ui.ctx().request_repaint_after_secs((self.until - now) as f32);
        let buttons = [
            (!state.document.scene.camera.is_fitted()).then_some(("Fit the tree", Command::Fit)),
            state.dive.is_running().then_some(("Stop the dive", Command::Dive)),
            Some((if state.playback.playing { "Pause" } else { "Play" }, Command::Play)),
            Some(("Controls", Command::Escape)),
        ];
        let area = egui::Area::new(Id::unique("remote")).constrain_to(canvas).fade_in(false);
        area.anchor(Align2::RIGHT_BOTTOM, vec2(-12.0, -12.0)).show(ui.ctx(), |ui| {
            theme::card(4).show(ui, |ui| {
                ui.horizontal(|ui| {
                    for (text, command) in buttons.into_iter().flatten() {
                        let response =
                            ui.add(quiet(text, false)).on_hover_text(command.tooltip(ui.ctx()));
                        if response.clicked() {
                            commands.push(command);
                        }
                    }
                })
            })
        });
    }
}
