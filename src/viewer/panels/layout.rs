//! Where the panels lie, in a window of any width.

use egui::{Frame, Margin, Panel, Ui};

use super::commands::Command;
use super::{Panels, theme, timeline, toolbar, widgets};
use crate::viewer::state::State;

/// Below this width, in points, the controls lie under the picture.
const PHONE: f32 = 600.0;

/// Below this width, in points, the measurements take the place of the controls.
const TABLET: f32 = 900.0;

/// Below this height, in points, a field that has the keyboard gets the room of the other panels. A phone on
/// its side leaves about 130 above its keyboard.
const CRAMPED: f32 = 260.0;

impl Panels {
    /// The panels at the window's four edges.
    pub(super) fn edge_panels(
        &mut self,
        ui: &mut Ui,
        state: &mut State,
        commands: &mut Vec<Command>,
    ) {
        let frame = |x, y| Frame::new().inner_margin(Margin::symmetric(x, y));
        let side = |ui: &mut Ui, panel: Panel, size: f32, contents: &mut dyn FnMut(&mut Ui)| {
            panel.resizable(false).exact_size(size).frame(frame(0, 0)).show(ui, |ui| {
                egui::ScrollArea::vertical()
                    .auto_shrink(false)
                    .content_margin(Margin::symmetric(18, 4))
                    .show(ui, |ui| widgets::keeping_focus(ui, contents));
            });
        };
        let is_cramped = ui.available_height() < CRAMPED && ui.ctx().text_edit_focused();
        if !is_cramped {
            let top = Panel::top("toolbar").exact_size(44.0).frame(frame(16, 0));
            top.show(ui, |ui| toolbar::show(ui, state, self.measuring, commands));
        }
        let width = ui.available_width();
        let mut timeline = |ui: &mut Ui, state: &mut State| {
            // The timeline's own fields are in its menu.
            if is_cramped && !egui::Popup::is_any_open(ui.ctx()) {
                return;
            }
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
        let mut closes_measure = false;
        let mut measure = |ui: &mut Ui, state: &mut State| {
            // Here it hides the controls, so it shows the way back to them.
            if width < TABLET {
                widgets::last_row(ui, |ui| {
                    closes_measure = ui.add(widgets::quiet("Close", false)).clicked()
                });
            }
            self.measure.show(ui, state);
        };
        if width >= PHONE {
            if width >= TABLET || !self.measuring {
                side(ui, Panel::right("controls"), (0.5 * width).min(304.0), &mut controls);
            }
            if self.measuring {
                let width = (0.5 * ui.available_width()).min(372.0);
                side(ui, Panel::left("measure"), width, &mut |ui| measure(ui, state));
            }
        } else if self.measuring {
            side(ui, Panel::bottom("measure"), 0.5 * ui.available_height(), &mut |ui| {
                measure(ui, state)
            });
        } else {
            side(ui, Panel::bottom("controls"), 0.36 * ui.available_height(), &mut controls);
        }
        if !is_timeline_wide {
            timeline(ui, state);
        }
        if closes_measure {
            commands.push(Command::Measure);
        }
    }
}
