//! The top panel: what is open, and the commands that are not about the tree's shape.

use egui::{RichText, Ui};

use super::commands::Command;
use super::theme::{BRIGHT, FAINT};
use super::widgets::{elided, quiet};
use crate::viewer::state::State;

/// Below this width, in points, the buttons fold into a menu.
const NARROW: f32 = 1200.0;

pub fn show(ui: &mut Ui, state: &mut State, measuring: bool, commands: &mut Vec<Command>) {
    let history = &state.history;
    let (can_undo, can_redo) = (history.can_undo(), history.can_redo());
    let mut button = |ui: &mut Ui, (text, command): (&str, Command)| {
        let enabled =
            (command != Command::Undo || can_undo) && (command != Command::Redo || can_redo);
        let response =
            ui.add_enabled(enabled, quiet(text, command == Command::Measure && measuring));
        if response.on_hover_text(command.tooltip(ui.ctx())).clicked() {
            commands.push(command);
        }
    };
    let files = [
        ("Open", Command::Open),
        ("Save", Command::Save),
        ("Export", Command::Export),
        ("Copy command", Command::Copy),
        ("Copy link", Command::CopyLink),
    ];
    let history = [("Undo", Command::Undo), ("Redo", Command::Redo)];
    let views =
        [("Score", Command::Score), ("Full screen", Command::FullScreen), ("Keys", Command::Keys)];
    let trees = [("Variants", Command::Variants), ("Random", Command::Surprise)];
    let groups = [&trees[..], &files, &history, &views];
    let narrow = ui.available_width() < NARROW;
    ui.horizontal_centered(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.label(RichText::new("ramula").size(18.0).color(BRIGHT));
        ui.add_space(14.0);
        button(ui, ("Gallery", Command::Gallery));
        button(ui, ("Measure", Command::Measure));
        if state.last.earlier.is_some() && ui.available_width() > 170.0 {
            button(ui, ("Last scene", Command::Restore));
        }
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            if narrow {
                ui.menu_button("Menu", |ui| {
                    let room = (ui.ctx().content_rect().height() - 64.0).max(40.0);
                    let area =
                        egui::ScrollArea::vertical().max_height(room).min_scrolled_height(room);
                    area.show(ui, |ui| {
                        groups.concat().into_iter().for_each(|entry| button(ui, entry))
                    });
                });
            } else {
                for group in groups.iter().rev() {
                    group.iter().rev().for_each(|&entry| button(ui, entry));
                    ui.add_space(18.0);
                }
            }
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                source(ui, state)
            });
        });
    });
}

/// The name of what is open, and a picker if it has several entries.
fn source(ui: &mut Ui, state: &mut State) {
    let source = state.document.source.clone();
    let (Some(path), Some(name)) = (&source.path, source.name()) else { return };
    ui.add_space(10.0);
    if source.entries.len() < 2 {
        ui.add(egui::Label::new(RichText::new(name).color(FAINT)).truncate());
        return;
    }
    let first = source.entries.iter().find(|entry| entry.problem.is_none());
    let current =
        source.entry.as_ref().or(first.map(|entry| &entry.selector)).map_or("", String::as_str);
    let picker = egui::ComboBox::from_id_salt("entry").selected_text(format!(
        "{}: {}",
        elided(&name, 16),
        elided(current, 20)
    ));
    let picker = picker.height(480.0).truncate().show_ui(ui, |ui| {
        for entry in &source.entries {
            let chosen = entry.selector.eq_ignore_ascii_case(current);
            let response = ui.add_enabled(
                entry.problem.is_none(),
                egui::Button::selectable(chosen, &entry.name),
            );
            let response =
                response.on_disabled_hover_text(entry.problem.as_deref().unwrap_or_default());
            if response.on_hover_text(&entry.description).clicked() {
                state.news = state.open(path, Some(&entry.selector)).err().map(Err);
            }
        }
    });
    picker.response.accessible_name("Entry");
}
