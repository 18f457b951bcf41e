//! Rows that edit one parameter each. They are made from the table of parameters, and every change
//! passes through `Scene::set`, so a field takes all that the flag of the same name takes.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use egui::{Align, Id, Key, Layout, Margin, Response, RichText, TextEdit, Ui};

use super::theme::{self, BRIGHT, FAINT};
use super::widgets::{self, capitalised, chip, complaint, figures};
use crate::scene::Branching;
use crate::scene::Parameter;
use crate::scene::parameters::to_text;
use crate::scene::style::Look;
use crate::tree::ColourBy;
use crate::viewer::state::State;
use crate::viewer::state::playback::FILM;
use crate::viewer::state::sweep::ZOOM;

/// What is being typed, and what was refused.
#[derive(Default)]
pub struct Form {
    drafts: HashMap<String, String>,
    /// The box that has the focus, until something is typed in it. Its text stands still, and sets nothing.
    untouched: Option<String>,
    refusals: HashMap<String, Refusal>,
    /// The parameter that was set last. If the tree cannot be drawn, its row says why.
    edited: Option<String>,
    /// For a named number whose value is outside its slider's usual range: that range, and a wider
    /// one that holds the value.
    ranges: HashMap<String, [RangeInclusive<f64>; 2]>,
    /// Whether a row has shown, in this frame, why the tree cannot be drawn.
    pub explained: bool,
}

/// Why a text was refused. It is shown for as long as its parameter keeps the value that it had then.
struct Refusal {
    message: String,
    value: Option<String>,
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
        "draw" => "Letters that draw".into(),
        "move" => "Letters that move".into(),
        "center" => "Centre".into(),
        "color-by" => "Colour by".into(),
        "mark" => "Marks".into(),
        FILM => "Film".into(),
        _ if Parameter::find(name).is_none() => name.into(),
        _ => capitalised(&name.replace('-', " ")),
    }
}

/// A parameter's value as the panels write it.
pub fn display(name: &str, value: Option<f64>) -> String {
    match value {
        Some(value) if name.starts_with("theta") => format!("{}°", figures(value)),
        Some(value) if name == FILM => format!("{} s", figures(value)),
        Some(value) if name == ZOOM => format!("1e{}×", figures(value)),
        Some(value) => figures(value),
        None if name == "depth" || name == "iteration" => "∞".into(),
        None => "–".into(),
    }
}

const BRANCH_CONTACT: &str = "branch-contact";

/// The keywords that let the program choose a parameter's value. Each gets a button.
fn automatic_words(name: &str, state: &State) -> &'static [&'static str] {
    let scene = &state.document.scene;
    // For most trees `auto` is the contact ratio, so one button is enough.
    let is_solid = state.model().is_some_and(|model| model.is_solid());
    let differ = is_solid || scene.tree.family.has_settings();
    let Branching { theta, shift, smooth, .. } = scene.tree.branching;
    let is_straight = !scene.tree.family.has_settings() && smooth == 0.0;
    let is_asymmetric = is_straight && (theta[0] != theta[1] || shift != 1.0);
    match name {
        "ratio" if is_straight && is_solid => &[BRANCH_CONTACT, "contact", "auto"],
        "ratio" | "ratio-left" | "ratio-right" if is_asymmetric && !is_solid => {
            &[BRANCH_CONTACT, "auto"]
        }
        "ratio" | "ratio-left" | "ratio-right" if differ => &["contact", "auto"],
        "ratio" | "ratio-left" | "ratio-right" => &["auto"],
        "depth" | "width" | "margin" | "tip-size" | "iteration" => &["auto"],
        _ => &[],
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
                let value = state.document.scene.get(name);
                self.refusals.insert(name.into(), Refusal { message: message.into(), value });
            }
        }
    }

    /// Shows `text` in the box of `name`, with the `message` that says why it is refused.
    pub fn refuse(&mut self, state: &State, name: &str, text: String, message: &str) {
        let value = state.document.scene.get(name);
        self.drafts.insert(name.into(), text);
        self.refusals.insert(name.into(), Refusal { message: message.into(), value });
    }

    /// A slider if the parameter has a range, and otherwise a line of text.
    pub fn row(&mut self, ui: &mut Ui, state: &mut State, name: &str) {
        if self
            .refusals
            .get(name)
            .is_some_and(|refusal| refusal.value != state.document.scene.get(name))
        {
            self.refusals.remove(name);
        }
        ui.push_id(name, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            match self.range(state, name) {
                Some(range) => self.number(ui, state, name, range),
                None if name == "look" => self.look(ui, state),
                None if name == "color-by" => self.colour_by(ui, state),
                None if ["ground", "legend"].contains(&name) => self.switch(ui, state, name),
                None if name == "sun" => self.sun(ui, state),
                None if name == "seed" => self.seed(ui, state),
                None => self.text(ui, state, name),
            }
            let fault = state.preview.error().filter(|_| self.edited.as_deref() == Some(name));
            self.explained |= fault.is_some();
            if let Some(message) =
                self.refusals.get(name).map(|refusal| refusal.message.as_str()).or(fault)
            {
                complaint(ui, message);
            }
        });
    }

    fn range(&mut self, state: &State, name: &str) -> Option<RangeInclusive<f64>> {
        let usual = state.document.range(name)?;
        let Some(value) = state.document.scene.named(name) else { return Some(usual) };
        let kept =
            self.ranges.get(name).filter(|[from, own]| *from == usual && own.contains(&value));
        if let Some([_, own]) = kept {
            return Some(own.clone());
        } else if usual.contains(&value) {
            self.ranges.remove(name);
            return Some(usual);
        }
        let own = (2.0 * value).min(0.0)..=(2.0 * value).max(0.0);
        self.ranges.insert(name.into(), [usual, own.clone()]);
        Some(own)
    }

    fn number(&mut self, ui: &mut Ui, state: &mut State, name: &str, range: RangeInclusive<f64>) {
        let (value, text) =
            (state.document.number(name, state.model()), state.document.scene.get(name));
        // Two sides that are equal have their text under `ratio`.
        let both = || state.document.scene.get("ratio").filter(|_| name.starts_with("ratio-"));
        let text = text.or_else(both);
        let words = automatic_words(name, state);
        let automatic = !words.is_empty()
            && text
                .as_deref()
                .is_none_or(|t| ["auto", "contact", BRANCH_CONTACT, "inf"].contains(&t));
        ui.horizontal(|ui| {
            caption(ui, name);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let id = Id::unique(("value", name));
                let typing = ui.memory(|memory| memory.has_focus(id));
                let shown = if name == ZOOM {
                    value.map_or(String::new(), figures)
                } else {
                    display(name, value)
                };
                let mut draft = self.drafts.get(name).cloned().unwrap_or(shown);
                let mut edit =
                    TextEdit::singleline(&mut draft).id(id).align(egui::Align2::RIGHT_CENTER);
                edit = edit.text_color(if automatic && !typing { FAINT } else { BRIGHT });
                edit = if typing {
                    edit.desired_width(104.0)
                } else {
                    edit.desired_width(56.0).frame(egui::Frame::new().inner_margin(
                        Margin::symmetric(0, 2 + (0.6 * theme::for_fingers(ui)) as i8),
                    ))
                };
                let response = ui.add(edit).accessible_name(format!("{} value", label(name)));
                if response.gained_focus() {
                    select_all(&response, &draft);
                }
                self.keep(&response, state, name, draft, false);
                // Beside a slider, a number that was refused would look like the value.
                if !response.has_focus() {
                    self.drafts.remove(name);
                }
                for &word in words {
                    // Where `auto` is the contact ratio, its button says so.
                    let is_contact =
                        name.starts_with("ratio") && word == "auto" && !words.contains(&"contact");
                    let is_on = automatic
                        && match text.as_deref() {
                            Some("contact") if is_contact => true,
                            text => words.len() == 1 || text == Some(word),
                        };
                    let says = match word {
                        BRANCH_CONTACT => "any",
                        _ if is_contact => "contact",
                        _ => word,
                    };
                    let mut button = chip(ui, says, is_on);
                    if word == BRANCH_CONTACT {
                        button =
                            button.on_hover_text("The ratio at which any two parts first meet");
                    }
                    if button.clicked() {
                        let fixed = value
                            .map_or(if name == "iteration" { "1" } else { "12" }.into(), figures);
                        // A branch contact is for both sides at once, and so is the way back from it.
                        let is_for_both =
                            !is_on && [Some(word), text.as_deref()].contains(&Some(BRANCH_CONTACT));
                        let name = if is_for_both { "ratio" } else { name };
                        self.set(state, name, if is_on { &fixed } else { word });
                    }
                }
            });
        });
        let knob = value.unwrap_or(*range.end());
        if let Some(moved) = widgets::slider(ui, &label(name), knob, range, automatic) {
            // An arrow key moves the knob by less than a whole number.
            let is_key =
                !ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
            let whole = if is_key && moved > knob {
                moved.ceil()
            } else if is_key {
                moved.floor()
            } else {
                moved.round()
            };
            let value = match name {
                "depth" => moved.round(),
                "children" if state.document.scene.named(name).is_none() => whole,
                _ => moved,
            };
            self.set(state, name, &to_text(value));
        }
    }

    /// A chip for each way of showing a tree.
    fn look(&mut self, ui: &mut Ui, state: &mut State) {
        let is_solid = state.model().is_some_and(|model| model.is_solid());
        let usual = if is_solid { Look::Lit } else { Look::XRay };
        let shown = state.document.scene.style.look.unwrap_or(usual);
        ui.horizontal(|ui| {
            caption(ui, "look");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                for look in [Look::XRay, Look::Lit] {
                    if chip(ui, look.name(), look == shown).clicked() {
                        state.document.scene.style.look = (look != usual).then_some(look);
                    }
                }
            });
        });
    }

    fn colour_by(&mut self, ui: &mut Ui, state: &mut State) {
        caption(ui, "color-by");
        ui.horizontal_wrapped(|ui| {
            for by in ColourBy::ALL {
                if chip(ui, by.name(), by == state.document.scene.style.colour_by()).clicked() {
                    self.set(state, "color-by", by.name());
                }
            }
        });
    }

    fn switch(&mut self, ui: &mut Ui, state: &mut State, name: &str) {
        let is_on = state.document.scene.get(name).is_some_and(|text| text == "true");
        ui.horizontal(|ui| {
            caption(ui, name);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if chip(ui, &format!("show the {name}"), is_on).clicked() {
                    self.set(state, name, &(!is_on).to_string());
                }
            });
        });
    }

    /// A slider for each of the sun's two angles.
    fn sun(&mut self, ui: &mut Ui, state: &mut State) {
        let mut angles = state.document.scene.style.sun;
        for (index, (text, range)) in
            [("Sun's azimuth", -180.0..=180.0), ("Sun's elevation", -90.0..=90.0)]
                .into_iter()
                .enumerate()
        {
            egui::Sides::new().show(
                ui,
                |ui| ui.label(text),
                |ui| ui.label(format!("{}°", figures(angles[index]))),
            );
            if let Some(moved) = widgets::slider(ui, text, angles[index], range, false) {
                angles[index] = moved.round();
                self.set(state, "sun", &angles.map(to_text).join(","));
            }
        }
    }

    /// The random seed, and a button that increments it.
    fn seed(&mut self, ui: &mut Ui, state: &mut State) {
        let text = state.document.scene.get("seed").unwrap_or_default();
        ui.horizontal(|ui| {
            caption(ui, "seed");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let mut draft = self.drafts.get("seed").unwrap_or(&text).clone();
                let edit = TextEdit::singleline(&mut draft).id(Id::unique(("value", "seed")));
                let edit = edit.align(egui::Align2::RIGHT_CENTER).desired_width(56.0);
                let response = ui.add(edit).accessible_name("Seed value");
                self.keep(&response, state, "seed", draft, false);
                if chip(ui, "another plant", false).clicked() {
                    let next = text.parse::<u32>().unwrap_or_default().wrapping_add(1);
                    self.set(state, "seed", &next.to_string());
                }
            });
        });
    }

    fn text(&mut self, ui: &mut Ui, state: &mut State, name: &str) {
        let parameter = Parameter::find(name);
        let mut text = state.document.scene.get(name).unwrap_or_default();
        let several = name == "rules" || name == "mark";
        if name == "rules" && !text.contains('\n') {
            text = text.split(';').map(str::trim).collect::<Vec<_>>().join("\n");
        }
        let mut draft = self.drafts.get(name).cloned().unwrap_or(text);
        let caption = caption(ui, name);
        let edit = if several {
            TextEdit::multiline(&mut draft).desired_rows(if name == "mark" { 1 } else { 3 })
        } else {
            TextEdit::singleline(&mut draft)
        };
        let hint = match name {
            "rules" => "rules, or paste a whole L-system",
            "draw" => "FG",
            "move" => "f",
            "mark" => "LR^3(LR), one to a line",
            "caption" => "θ = {theta}",
            _ => parameter.map_or("", |p| p.value),
        };
        let hint = RichText::new(if name == "draw" || name == "mark" {
            hint.into()
        } else {
            hint.to_lowercase()
        })
        .color(FAINT.gamma_multiply(0.6));
        let response = ui
            .add(field(edit).id(Id::unique(("text", name))).hint_text(hint))
            .labelled_by(caption.id);
        // These apply only when the field is left: a half-typed value would move the camera away,
        // or leave a stray name in the scene.
        let live = !matches!(name, "center" | "view-height" | "zoom" | "let" | "mark" | "canopy");
        self.keep(&response, state, name, draft, live);
    }

    /// Stores the typed `draft`, and applies it when the field loses focus, or at every key if
    /// `live`.
    fn keep(
        &mut self,
        response: &Response,
        state: &mut State,
        name: &str,
        draft: String,
        live: bool,
    ) {
        if response.changed() {
            self.untouched = None;
            self.drafts.insert(name.into(), draft);
        } else if response.has_focus() && !self.drafts.contains_key(name) {
            self.untouched = Some(name.into());
            self.drafts.insert(name.into(), draft);
        }
        let is_untouched = self.untouched.as_deref() == Some(name);
        if !response.has_focus() && is_untouched {
            self.untouched = None;
            self.drafts.remove(name);
        }
        let escaped = response.ctx.input(|input| input.key_pressed(Key::Escape));
        if response.lost_focus() && escaped {
            self.refusals.remove(name);
        } else if let Some(draft) = self.drafts.get(name)
            && if live { response.changed() } else { response.lost_focus() }
        {
            let text = match (name, draft.trim()) {
                ("center" | "view-height" | "zoom", "") => "fit".into(),
                ("canopy", "") => "auto".into(),
                ("rules", _) => draft.clone(),
                (_, text) => text.into(),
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
