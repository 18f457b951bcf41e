//! Rows that edit one parameter each. They are made from the table of parameters, and every change
//! passes through `Scene::set`, so a field takes all that the flag of the same name takes.

use std::collections::HashMap;

use egui::{Align, Id, Key, Layout, Margin, Response, RichText, TextEdit, Ui};

use super::theme::{BRIGHT, FAINT};
use super::widgets::{self, capitalised, chip, complaint, figures};
use crate::scene::Parameter;
use crate::scene::parameters::to_text;
use crate::viewer::state::State;

/// What is being typed, and what was refused.
#[derive(Default)]
pub struct Form {
    drafts: HashMap<String, String>,
    /// Why each draft was refused.
    refusals: HashMap<String, String>,
    /// The parameter that was set last. If the tree cannot be drawn, its row says why.
    edited: Option<String>,
    /// Whether a row has said so in this frame.
    pub explained: bool,
}

/// What the panels call a parameter.
pub fn label(name: &str) -> String {
    match name {
        "theta" => "Angle θ".into(),
        "theta-left" => "Left angle".into(),
        "theta-right" => "Right angle".into(),
        "ratio-left" => "Left ratio".into(),
        "ratio-right" => "Right ratio".into(),
        "alpha" => "Diameter law α".into(),
        "width" => "Trunk width".into(),
        "trunk" => "Trunk length".into(),
        "rho" => "Speed ρ".into(),
        "kappa" => "Curvature κ".into(),
        "let" => "Named numbers".into(),
        "center" => "Centre".into(),
        _ if Parameter::find(name).is_none() => name.into(),
        _ => capitalised(&name.replace('-', " ")),
    }
}

/// A parameter's value as the panels write it.
pub fn display(name: &str, value: Option<f64>) -> String {
    match value {
        Some(value) if name.starts_with("theta") => format!("{}°", figures(value)),
        Some(value) => figures(value),
        None if name == "depth" => "∞".into(),
        None => "–".into(),
    }
}

/// The word that leaves a number to the program, and what its button says.
fn automatic_word(name: &str) -> Option<&'static str> {
    match name {
        "ratio" | "ratio-left" | "ratio-right" => Some("contact"),
        "depth" | "width" => Some("auto"),
        _ => None,
    }
}

impl Form {
    /// Sets a parameter, or keeps the reason why not for its row.
    pub fn set(&mut self, state: &mut State, name: &str, text: &str) {
        self.refusals.remove(name);
        match state.set(name, text) {
            Ok(()) => self.edited = Some(name.into()),
            Err(error) => {
                let message = error.to_string();
                let message = message.strip_prefix(&format!("{name}: ")).unwrap_or(&message);
                self.refusals.insert(name.into(), message.into());
            }
        }
    }

    /// A slider if the parameter has a range, and otherwise a line of text.
    pub fn row(&mut self, ui: &mut Ui, state: &mut State, name: &str) {
        ui.push_id(name, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            match state.document.range(name) {
                Some(range) => self.number(ui, state, name, range),
                None => self.text(ui, state, name),
            }
            let fault = state.preview.error().filter(|_| self.edited.as_deref() == Some(name));
            self.explained |= fault.is_some();
            if let Some(message) = self.refusals.get(name).map(String::as_str).or(fault) {
                complaint(ui, message);
            }
        });
    }

    fn number(
        &mut self,
        ui: &mut Ui,
        state: &mut State,
        name: &str,
        range: std::ops::RangeInclusive<f64>,
    ) {
        let (value, text) =
            (state.document.number(name, state.model()), state.document.scene.get(name));
        let word = automatic_word(name);
        let automatic =
            word.is_some() && text.as_deref().is_none_or(|t| t == "contact" || t == "inf");
        ui.horizontal(|ui| {
            caption(ui, name);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let id = Id::unique(("value", name));
                let typing = ui.memory(|memory| memory.has_focus(id));
                let shown = display(name, value);
                let mut draft = self.drafts.get(name).cloned().unwrap_or(shown);
                let mut edit =
                    TextEdit::singleline(&mut draft).id(id).align(egui::Align2::RIGHT_CENTER);
                edit = edit.text_color(if automatic && !typing { FAINT } else { BRIGHT });
                edit = match typing {
                    true => edit.desired_width(104.0),
                    false => edit
                        .desired_width(56.0)
                        .frame(egui::Frame::new().inner_margin(Margin::symmetric(0, 2))),
                };
                let response = ui.add(edit).accessible_name(format!("{} value", label(name)));
                if response.gained_focus() {
                    select_all(&response, &draft);
                }
                self.keep(&response, state, name, draft, false);
                if let Some(word) = word
                    && chip(ui, word, automatic).clicked()
                {
                    let fixed = value.map_or("12".into(), figures);
                    self.set(state, name, if automatic { &fixed } else { word });
                }
            });
        });
        let knob = value.unwrap_or(*range.end());
        if let Some(moved) = widgets::slider(ui, &label(name), knob, range, automatic) {
            self.set(state, name, &to_text(if name == "depth" { moved.round() } else { moved }));
        }
    }

    fn text(&mut self, ui: &mut Ui, state: &mut State, name: &str) {
        let parameter = Parameter::find(name);
        let mut text = state.document.scene.get(name).unwrap_or_default();
        let several = name == "rules";
        if several {
            text = text.split(';').map(str::trim).collect::<Vec<_>>().join("\n");
        }
        let mut draft = self.drafts.get(name).cloned().unwrap_or(text);
        let caption = caption(ui, name);
        let edit = if several {
            TextEdit::multiline(&mut draft).desired_rows(3)
        } else {
            TextEdit::singleline(&mut draft)
        };
        let hint = RichText::new(parameter.map_or("", |p| p.value).to_lowercase())
            .color(FAINT.gamma_multiply(0.6));
        let response = ui
            .add(field(edit).id(Id::unique(("text", name))).hint_text(hint))
            .labelled_by(caption.id);
        // A half-typed place or name would send the camera off, or stay in the scene.
        let live = !matches!(name, "center" | "view-height" | "let");
        self.keep(&response, state, name, draft, live);
    }

    /// Holds what is typed, and sets it when the field is left, or at every key if it is `live`.
    fn keep(
        &mut self,
        response: &Response,
        state: &mut State,
        name: &str,
        draft: String,
        live: bool,
    ) {
        if response.changed() {
            self.drafts.insert(name.into(), draft);
        }
        let escaped = response.ctx.input(|input| input.key_pressed(Key::Escape));
        if response.lost_focus() && escaped {
            self.refusals.remove(name);
        } else if let Some(draft) = self.drafts.get(name)
            && if live { response.changed() } else { response.lost_focus() }
        {
            let text = match (name, draft.trim()) {
                ("center" | "view-height", "") => "fit".into(),
                (_, text) => text.replace('\n', ";"),
            };
            self.set(state, name, &text);
        }
        if !response.has_focus() && !self.refusals.contains_key(name) {
            self.drafts.remove(name);
        }
    }
}

/// A parameter's label, with its help and its flag as the tooltip.
pub fn caption(ui: &mut Ui, name: &str) -> Response {
    ui.label(label(name)).on_hover_ui(|ui| match Parameter::find(name) {
        Some(parameter) => {
            ui.label(parameter.help);
            ui.label(
                RichText::new(format!("--{name} {}", parameter.value)).monospace().color(FAINT),
            );
        }
        None => {
            drop(ui.label(RichText::new(format!("--set {name}=NUMBER")).monospace().color(FAINT)))
        }
    })
}

/// The look of every field that takes text.
pub fn field(edit: TextEdit<'_>) -> TextEdit<'_> {
    edit.font(egui::TextStyle::Monospace)
        .desired_width(f32::INFINITY)
        .margin(Margin::symmetric(8, 6))
}

/// Selects a field's text, so that typing replaces it.
pub fn select_all(response: &Response, text: &str) {
    use egui::text::{CCursor, CCursorRange};
    let mut state = TextEdit::load_state(&response.ctx, response.id).unwrap_or_default();
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    state.cursor.set_char_range(Some(all));
    state.store(&response.ctx, response.id);
}
