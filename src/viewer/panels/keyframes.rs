//! A film's keyframes on the timeline. A click goes to one, and a drag moves it.

use egui::{CursorIcon, Id, Rect, Role, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::commands::Command;
use super::theme::{ACCENT, BRIGHT, FAINT};
use super::widgets::{Rail, figures, quiet};
use crate::scene::film::Easing;
use crate::viewer::state::{Document, State};

/// Shows a diamond for each keyframe, at the height `y`.
pub fn show(ui: &Ui, state: &mut State, rail: &Rail, y: f32) {
    let current = state.playback.keyframe(&state.document);
    for (index, keyframe) in state.document.scene.keyframes.clone().iter().enumerate() {
        let place = pos2(rail.x_of(keyframe.time), y);
        let area = Rect::from_center_size(place, vec2(22.0 + super::theme::for_fingers(ui), 26.0));
        let response =
            ui.interact(area, Id::unique(("keyframe", index)), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Button, true, format!("Keyframe {}", index + 1))
        });
        let colour = if current == Some(index) {
            ACCENT
        } else if response.hovered() {
            BRIGHT
        } else {
            FAINT
        };
        let corners = [vec2(0.0, -6.0), vec2(5.0, 0.0), vec2(0.0, 6.0), vec2(-5.0, 0.0)];
        ui.painter().add(Shape::convex_polygon(
            corners.map(|corner| place + corner).into(),
            colour,
            Stroke::NONE,
        ));
        if response.dragged() {
            // The rail ends at the last keyframe, so a drag keeps the scale that it began with.
            let grasped = (keyframe.time, rail.range.end() / f64::from(rail.x.span()));
            let (from, pace) = ui.data_mut(|data| {
                if response.drag_started() {
                    data.insert_temp(response.id, grasped);
                }
                data.get_temp(response.id).unwrap_or(grasped)
            });
            let moved = from + pace * f64::from(response.total_drag_delta().unwrap_or_default().x);
            state.document.scene.move_keyframe(index, moved);
        }
        if response.clicked() || response.dragged() {
            let time = state.document.scene.keyframes[index].time;
            state.playback.playing = false;
            state.play(|playback, document, model| playback.seek(time, document, model));
        }
        let values = keyframe
            .values
            .iter()
            .take(6)
            .map(|(name, text)| format!("\n{name} = {}", super::widgets::elided(text, 32)));
        response.on_hover_cursor(CursorIcon::Grab).on_hover_text(format!(
            "{} s{}",
            figures(keyframe.time),
            values.collect::<String>()
        ));
    }
}

/// The buttons that add a keyframe, and that edit the one under the playhead.
pub fn buttons(ui: &mut Ui, state: &mut State, commands: &mut Vec<Command>) {
    let text = if ui.available_width() < 420.0 { "Keyframe" } else { "Add a keyframe" };
    let add = ui.add(quiet(text, true)).on_hover_text(Command::Keyframe.tooltip(ui.ctx()));
    if add.clicked() {
        commands.push(Command::Keyframe);
    }
    let Some(index) = state.playback.keyframe(&state.document).filter(|_| !state.playback.playing)
    else {
        return;
    };
    let easing = &mut state.document.scene.keyframes[index].easing;
    if index > 0
        && ui
            .add(quiet(easing.name(), true))
            .on_hover_text("The easing of the stretch that ends here")
            .clicked()
    {
        *easing = Easing::ALL[(*easing as usize + 1) % Easing::ALL.len()];
    }
    if ui.add(quiet("Remove", true)).clicked() {
        let Document { scene, playhead, .. } = &mut state.document;
        state.news = scene.remove_keyframe(*playhead).err().map(Err);
    }
}
