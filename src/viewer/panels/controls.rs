//! The side panel: the parameters that apply to this tree, in the order in which people reach for them.

use egui::{Align, Color32, Layout, Mesh, Rect, RichText, Shape, TextEdit, Ui, vec2};

use super::canvas::Canvas;
use super::form::{Form, caption, field};
use super::theme::{self, FAINT};
use super::widgets::{capitalised, chip, complaint, elided, section, tile};
use crate::scene::model::either;
use crate::scene::palette::to_hex;
use crate::scene::parameters::{Group, parameters};
use crate::scene::{Layer, Layers, Look, Marked, Palette, Style};
use crate::scene::{Model, Place};
use crate::theory::analysis::similarity_dimension_of;
use crate::theory::contact;
use crate::theory::curves::{self, Moran};
use crate::theory::tips;
use crate::viewer::state::State;

/// The parameters whose rows are placed explicitly. The rest are listed with their group.
const PLACED: &[&str] = &[
    "color-by",
    "iteration",
    "mark",
    "caption",
    "legend",
    "sun",
    "ground",
    "axiom",
    "heading",
    "draw",
    "move",
    "theta",
    "theta-left",
    "theta-right",
    "ratio",
    "ratio-left",
    "ratio-right",
    "depth",
    "smooth",
    "trunk",
    "alpha",
    "width",
    "fitted-width",
    "layers",
    "palette",
    "background",
    "wood",
    "size",
    "scaffold",
];

#[derive(Default)]
pub struct Controls {
    pub form: Form,
    /// Whether the user asked for both sides' rows although the sides are still equal.
    pub apart: bool,
}

impl Controls {
    pub fn show(&mut self, ui: &mut Ui, state: &mut State, canvas: &mut Canvas) {
        let family = &state.document.scene.tree.family;
        let has_settings = family.has_settings();
        let noun = family.get().noun();
        let title = match state.document.scene.tree.branching.children {
            children @ 3.. if !has_settings => format!("Tree of {children} children"),
            _ => capitalised(noun.split_once(' ').map_or(noun, |(_article, rest)| rest)),
        };
        section(ui, &title, true, |ui| {
            if let Some(text) = state.model().and_then(dimensions) {
                ui.label(RichText::new(text).size(13.0).color(theme::FAINT));
            }
            if has_settings {
                self.rows(ui, state, &["axiom"]);
                self.group(ui, state, Group::Family);
            }
            for (name, _) in state.document.scene.tree.family.get().named() {
                self.form.row(ui, state, &name);
            }
            self.sides(ui, state);
            self.rows(ui, state, &["depth", "smooth"]);
            self.group(ui, state, Group::Tree);
            if has_settings && state.document.scene.accepts("axiom") {
                self.rows(ui, state, &["heading", "draw", "move"]);
            }
            let help = "Give the branches a speed and a curvature, which you can write as formulas";
            if !has_settings
                && state.document.scene.accepts("kappa")
                && chip(ui, "Curve the branches", false).on_hover_text(help).clicked()
            {
                self.form.set(state, "kappa", "theta");
            }
        });
        section(ui, "Layers", true, |ui| self.layers(ui, state));
        section(ui, "Look", true, |ui| {
            self.rows(ui, state, &["color-by"]);
            self.palettes(ui, state);
            self.colours(ui, state);
            self.rows(ui, state, &["width", "alpha"]);
            self.group(ui, state, Group::Look);
            if state.model().is_some_and(|model| state.document.scene.look(model) == Look::Lit) {
                self.rows(ui, state, &["sun", "ground"]);
            }
        });
        section(ui, "Text", false, |ui| self.rows(ui, state, &["caption", "legend", "mark"]));
        section(ui, "Find an address", false, |ui| self.find(ui, state, canvas));
        section(ui, "Camera", false, |ui| {
            self.group(ui, state, Group::Camera);
            self.rows(ui, state, &["trunk"]);
        });
    }

    fn rows(&mut self, ui: &mut Ui, state: &mut State, names: &[&str]) {
        for name in names {
            let scene = &state.document.scene;
            let branching = &scene.tree.branching;
            if scene.accepts(name)
                && scene.named(name).is_none()
                && (*name != "shift" || branching.children == 2 || branching.shift != 1.0)
                && scene.tree.family.get().shows(name)
            {
                self.form.row(ui, state, name);
            }
        }
    }

    fn group(&mut self, ui: &mut Ui, state: &mut State, group: Group) {
        let names = parameters().filter(|p| p.group == group).map(|p| p.name);
        self.rows(ui, state, &names.filter(|name| !PLACED.contains(name)).collect::<Vec<_>>());
    }

    /// The angle and the ratio, for both sides at once or for each.
    fn sides(&mut self, ui: &mut Ui, state: &mut State) {
        let tree = &state.document.scene.tree;
        if !tree.family.get().branches_by_angle() {
            return;
        }
        let apart = self.apart
            || tree.branching.theta[0] != tree.branching.theta[1]
            || tree.branching.ratio[0] != tree.branching.ratio[1];
        if tree.branching.children > 2 && !apart {
            return self.rows(ui, state, &["theta", "ratio"]);
        }
        ui.horizontal(|ui| {
            if chip(ui, "symmetric", !apart).clicked() {
                let tree = &mut state.document.scene.tree;
                (tree.branching.theta[1], tree.branching.ratio[1]) =
                    (tree.branching.theta[0], tree.branching.ratio[0].clone());
                self.apart = false;
            }
            self.apart |= chip(ui, "two sides", apart).clicked();
        });
        if apart {
            self.rows(ui, state, &["theta-left", "theta-right", "ratio-left", "ratio-right"]);
        } else {
            self.rows(ui, state, &["theta", "ratio"]);
        }
    }

    fn layers(&mut self, ui: &mut Ui, state: &mut State) {
        let shown = layers(state);
        ui.horizontal_wrapped(|ui| {
            for (index, layer) in Layer::ALL.into_iter().enumerate() {
                if !shown.has(layer) && !applies(layer, state) {
                    continue;
                }
                let text = RichText::new(layer.name()).size(13.0).color(if shown.has(layer) {
                    theme::BRIGHT
                } else {
                    FAINT
                });
                let button = egui::Button::new(text).corner_radius(18);
                let colour = theme::rgb(
                    Style { background: [0, 0, 0, 255], ..state.document.scene.style.clone() }
                        .line(layer),
                );
                let button = if shown.has(layer) {
                    button
                        .selected(true)
                        .fill(colour.gamma_multiply(0.16))
                        .stroke((1.0, colour.gamma_multiply(0.7)))
                } else {
                    button.fill(Color32::TRANSPARENT).stroke((1.0, theme::LINE))
                };
                if ui
                    .add(button)
                    .on_hover_text(format!("{} ({})", layer.help(), index + 1))
                    .clicked()
                {
                    toggle(layer, state);
                }
            }
        });
        if (shown.has(Layer::Canopy) || shown.has(Layer::Path)) && applies(Layer::Path, state) {
            self.rows(ui, state, &["iteration"]);
        }
        if shown.has(Layer::Scaffold) {
            let tangent =
                state.document.scene.get("scaffold").is_some_and(|form| form == "tangent");
            ui.horizontal(|ui| {
                for (form, on) in [("chord", !tangent), ("tangent", tangent)] {
                    if chip(ui, form, on).clicked() {
                        self.form.set(state, "scaffold", form);
                    }
                }
            });
        }
    }

    fn palettes(&mut self, ui: &mut Ui, state: &mut State) {
        let current = state.document.scene.style.ramp().clone();
        ui.horizontal(|ui| {
            caption(ui, "palette");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.weak(current.name().unwrap_or("your own"))
            });
        });
        let count = Palette::names().count().div_ceil(2) as f32;
        let width = (ui.available_width() + ui.spacing().item_spacing.x) / count
            - ui.spacing().item_spacing.x;
        ui.horizontal_wrapped(|ui| {
            for (name, palette) in
                Palette::names().filter_map(|name| Some((name, Palette::parse(name).ok()?)))
            {
                let response = tile(
                    ui,
                    vec2(width.floor(), 26.0 + theme::for_fingers(ui)),
                    name,
                    palette == current,
                );
                ui.painter().add(ramp(response.rect, &palette));
                if response.on_hover_text(name).clicked() {
                    self.form.set(state, "palette", name);
                }
            }
        });
        ui.add_space(2.0);
    }

    fn colours(&mut self, ui: &mut Ui, state: &mut State) {
        let style = state.document.scene.style.clone();
        ui.horizontal(|ui| {
            let caption = caption(ui, "background");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let [r, g, b, _] = style.background;
                if let Some(colour) = colour_well(ui, [r, g, b], caption.id) {
                    self.form.set(state, "background", &colour);
                }
                for (word, ground) in
                    [("clear", [0; 4]), ("white", [255; 4]), ("dark", Style::default().background)]
                {
                    if chip(ui, word, style.background == ground).clicked() {
                        state.document.scene.style.background = ground;
                    }
                }
            });
        });
        ui.horizontal(|ui| {
            let caption = caption(ui, "wood");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if let Some(colour) = colour_well(ui, style.wood(1.0), caption.id) {
                    self.form.set(state, "wood", &colour);
                }
                if chip(ui, "auto", style.wood.is_none()).clicked() {
                    state.document.scene.style.wood = style.wood.is_none().then(|| style.wood(1.0));
                }
            });
        });
    }

    fn find(&mut self, ui: &mut Ui, state: &mut State, canvas: &mut Canvas) {
        let edit =
            field(TextEdit::singleline(&mut canvas.marked)).hint_text("RLR, LR^3(LR) or contact");
        ui.add(edit).accessible_name("Address");
        let Some(snapshot) = state.preview.snapshot().cloned() else { return };
        let Some(place) = canvas.marked_place(&snapshot) else {
            ui.label(
                RichText::new("Or click or tap a branch while the tree is still.").small().weak(),
            );
            return;
        };
        let model = &snapshot.model;
        let located = place.and_then(|place| {
            let address = model.address_of(&place, 0.0)?;
            Ok((model.point(&address)?, address, place))
        });
        match located {
            Err(error) => complaint(ui, &error.to_string()),
            Ok((point, address, place)) => {
                let axes = &["x", "y", "z"][..2 + usize::from(model.is_solid())];
                let point = axes.iter().zip(point.to_array());
                let point = point.map(|(axis, value)| format!("{axis} = {value:.9}"));
                // The address of a contact may have no end, and then it is no fraction.
                let binary = model.alphabet() == "LR" && place != Place::Contact;
                let fraction =
                    binary.then(|| format!("fraction {}", elided(&tips::fraction(&address), 24)));
                let lines: Vec<String> = point.chain(fraction).collect();
                ui.add(
                    egui::Label::new(RichText::new(lines.join("\n")).monospace()).selectable(true),
                );
                if ui
                    .button("Centre on it")
                    .on_hover_text("Then + zooms in on it without end")
                    .clicked()
                {
                    self.form.set(state, "center", &place.to_string());
                }
                let marked = &mut state.document.scene.marked;
                let known = marked.iter().position(|mark| mark.place == place);
                if ui
                    .button(if known.is_some() {
                        "Take its label away"
                    } else {
                        "Label it in the scene"
                    })
                    .clicked()
                {
                    match known {
                        Some(index) => drop(marked.remove(index)),
                        None => marked.push(Marked { place, text: None }),
                    }
                }
            }
        }
    }
}

/// A line with the dimension of the tips of an infinite tree, and that of its canopy if a formula gives it.
fn dimensions(model: &Model) -> Option<String> {
    let ratios = model.binary().or(model.space().and_then(|space| Some(space.fork?.binary)))?.ratio;
    let children = model.space().and_then(|space| space.fork).map_or(2, |fork| fork.children);
    let ratios = ratios.into_iter().cycle().take(children).collect::<Vec<_>>();
    let tips = format!("Dimension of the tips {:.3}", similarity_dimension_of(&ratios)?);
    let canopy = model.binary().filter(|tree| {
        tree.theta[0] == tree.theta[1] && contact::holds(tree) && curves::has_exact_canopy(tree)
    });
    let canopy =
        canopy.map(|tree| Moran::canopy(contact::folded(tree.theta[0])).dimension(tree.ratio[0]));
    Some(tips + &canopy.map_or(String::new(), |canopy| format!(", canopy {canopy:.3}")))
}

/// The layers that are shown.
fn layers(state: &State) -> Layers {
    let drawn = state.preview.snapshot().map(|snapshot| snapshot.drawing.layers);
    state.document.scene.layers.or(drawn).unwrap_or_default()
}

pub fn toggle(layer: Layer, state: &mut State) {
    let shown = layers(state);
    let layers = &mut state.document.scene.layers;
    if layers.is_none() {
        state.usual_layers = Some(shown);
    }
    // Back at the usual layers, the tree chooses them again: it hides the canopy only while it grows.
    *layers =
        Some(shown.with(layer, !shown.has(layer))).filter(|&new| Some(new) != state.usual_layers);
}

/// Whether a layer can show anything of this family of trees.
fn applies(layer: Layer, state: &State) -> bool {
    match layer {
        _ if state.preview.snapshot().is_some_and(|shown| shown.drawing.volume().is_some()) => {
            layer.applies_in_space()
        }
        Layer::Path | Layer::Contacts => {
            state.model().is_some_and(|model| model.binary().is_some())
        }
        Layer::Scaffold => state.model().is_some_and(|model| {
            model.outline.is_some() || either!(&model.body, own => own.rules.has_curves())
        }),
        _ => true,
    }
}

/// A button that opens a colour picker. Returns the colour that was picked.
fn colour_well(ui: &mut Ui, colour: [u8; 3], label: egui::Id) -> Option<String> {
    let size = vec2(26.0, 20.0) + egui::Vec2::splat(theme::for_fingers(ui));
    let outline = egui::Stroke::new(1.0, theme::LINE);
    let well = egui::Button::new("").fill(theme::rgb(colour)).stroke(outline).min_size(size);
    let well = ui.add(well).labelled_by(label);
    let popup =
        egui::Popup::menu(&well).close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    let mut picked = colour;
    popup.show(|ui| {
        ui.set_width(200.0);
        for (name, channel) in ["Red", "Green", "Blue"].into_iter().zip(&mut picked) {
            ui.label(format!("{name} {channel}"));
            let moved = super::widgets::slider(ui, name, f64::from(*channel), 0.0..=255.0, false);
            *channel = moved.map_or(*channel, |value| value.round() as u8);
        }
    });
    (picked != colour).then(|| to_hex(picked))
}

/// A gradient of the palette's colours, from the bottom of `rect` to the top.
fn ramp(rect: Rect, palette: &Palette) -> Shape {
    const STOPS: u32 = 8;
    let mut mesh = Mesh::default();
    for stop in 0..=STOPS {
        let fraction = stop as f32 / STOPS as f32;
        for side in [0.0, 1.0] {
            mesh.colored_vertex(
                rect.lerp_inside([side, 1.0 - fraction]),
                theme::rgb(palette.at(fraction)),
            );
        }
    }
    (0..2 * STOPS).for_each(|first| mesh.add_triangle(first, first + 1, first + 2));
    mesh.into()
}
