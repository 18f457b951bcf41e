//! The few widgets that egui does not have in the form that the panels want.

use std::ops::RangeInclusive;

use egui::collapsing_header::CollapsingState;
use egui::emath::smart_aim::best_in_range_f64;
use egui::{
    Align2, Button, Color32, EventFilter, FontId, Id, Key, Pos2, Rangef, Response, RichText, Role,
    Sense, Stroke, Ui, WidgetInfo, pos2, remap_clamp, vec2,
};

use super::theme::{self, ACCENT, BRIGHT, FAINT, LINE, RAISED, TEXT};

/// The radius of a slider's knob.
pub const KNOB: f32 = 6.0;

/// A range of numbers laid along the screen's x axis.
pub struct Rail {
    pub x: Rangef,
    pub range: RangeInclusive<f64>,
}

impl Rail {
    pub fn x_of(&self, value: f64) -> f32 {
        remap_clamp(value, self.range.clone(), f64::from(self.x.min)..=f64::from(self.x.max)) as f32
    }

    /// The roundest number within a point of `x`.
    pub fn value_at(&self, x: f32) -> f64 {
        let at = |x: f32| {
            remap_clamp(
                f64::from(x),
                f64::from(self.x.min)..=f64::from(self.x.max),
                self.range.clone(),
            )
        };
        best_in_range_f64(at(x - 0.6), at(x + 0.6))
    }
}

/// A slider as wide as the panel. Returns the value that the user moved it to.
pub fn slider(
    ui: &mut Ui,
    label: &str,
    value: f64,
    range: RangeInclusive<f64>,
    automatic: bool,
) -> Option<f64> {
    // A finger's drag scrolls the panel, unless it turns out to run along the slider.
    let has_touch = ui.input(|input| input.has_touch_screen());
    let sense = if has_touch { Sense::click() } else { Sense::click_and_drag() };
    let (rect, response) = ui.allocate_exact_size(
        vec2(ui.available_width(), 14.0 + 1.5 * theme::for_fingers(ui)),
        sense,
    );
    let held = if has_touch { held_along(ui, &response) } else { response.interact_pointer_pos() };
    response.widget_info(|| WidgetInfo::slider(true, value, label));
    let rail = Rail { x: rect.x_range().shrink(KNOB + 0.25 * theme::for_fingers(ui)), range };
    let (x, y) = (rail.x_of(value), rect.center().y);
    let lit = response.hovered() || held.is_some() || response.has_focus();
    let painter = ui.painter();
    painter.hline(rect.x_range(), y, Stroke::new(2.0, LINE));
    painter.hline(
        rect.left()..=x,
        y,
        Stroke::new(2.0, if lit { ACCENT } else { FAINT.gamma_multiply(0.6) }),
    );
    // A hollow knob follows a value that the program chooses.
    let colour = if lit {
        ACCENT
    } else if automatic {
        FAINT
    } else {
        TEXT
    };
    let fill = if automatic { theme::PANEL } else { colour };
    painter.circle(
        pos2(x, y),
        KNOB - 1.5 + 0.25 * theme::for_fingers(ui),
        fill,
        Stroke::new(1.5, colour),
    );

    if response.has_focus() {
        let filter = EventFilter { horizontal_arrows: true, ..Default::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
        let presses = |key| ui.input(|input| input.num_presses(key)) as f32;
        let steps = presses(Key::ArrowRight) - presses(Key::ArrowLeft);
        if steps != 0.0 {
            return Some(rail.value_at(x + steps * rail.x.span() / 24.0));
        }
    }
    held.map(|pointer| rail.value_at(pointer.x))
}

/// The current position of a press that began on the widget. A finger's press counts only if it
/// first moved sideways.
fn held_along(ui: &Ui, response: &Response) -> Option<Pos2> {
    /// How far a finger goes before its direction counts, in points.
    const SLACK: f32 = 8.0;
    let (pointer, is_finger) = ui.input(|input| (input.pointer.clone(), input.any_touches()));
    let (began, now) = pointer.press_start_time().zip(pointer.interact_pos())?;
    let known = ui
        .data(|data| data.get_temp::<(f64, Option<bool>)>(response.id))
        .filter(|known| known.0 == began);
    let (_, is_along) = known.or(response
        .is_pointer_button_down_on()
        .then_some((began, (!is_finger).then_some(true))))?;
    let way = now - pointer.press_origin()?;
    let is_along = is_along.or((way.length() > SLACK).then_some(way.x.abs() > way.y.abs()));
    ui.data_mut(|data| data.insert_temp(response.id, (began, is_along)));
    (is_along == Some(true)).then(|| {
        ui.ctx().stop_dragging();
        now
    })
}

/// Shows the contents of a scroll area, and scrolls the focused field back into view when a phone's
/// keyboard shrinks the window.
pub fn keeping_focus(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    contents(ui);
    let (id, room) = (ui.scope_id().with("room"), ui.clip_rect().height());
    let before = ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or(id, room), room));
    let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
    if let Some(field) = focused.filter(|field| {
        room < before
            && field.layer_id == ui.layer_id()
            && ui.min_rect().contains(field.rect.center())
    }) {
        ui.scroll_to_rect(field.rect, Some(egui::Align::Center));
    }
}

/// A small button that is on or off.
pub fn chip(ui: &mut Ui, text: &str, on: bool) -> Response {
    // The style is put back by hand, since a scope would not wrap to the next row.
    let style = ui.style().clone();
    let more = theme::for_fingers(ui);
    ui.spacing_mut().button_padding = vec2(7.0 + 0.4 * more, 2.0);
    ui.spacing_mut().interact_size.y = 20.0 + 1.25 * more;
    let text = RichText::new(text).size(12.5).color(if on { ACCENT } else { FAINT });
    let button = Button::new(text).wrap_mode(egui::TextWrapMode::Extend);
    let response = ui.add(button.selected(on).corner_radius(10.0 + 0.6 * more));
    ui.set_style(style);
    response
}

/// A button without a frame until it is pointed at.
pub fn quiet(text: &str, selected: bool) -> Button<'_> {
    Button::new(text).selected(selected).frame_when_inactive(selected)
}

/// A dialog's default button.
pub fn primary(text: &str) -> Button<'static> {
    Button::new(RichText::new(text).color(Color32::BLACK)).fill(ACCENT).min_size(vec2(84.0, 28.0))
}

/// A box with `label` for a screen reader, which the caller paints. It is ringed when `selected`.
pub fn tile(ui: &mut Ui, size: egui::Vec2, label: &str, selected: bool) -> Response {
    let response = ui.allocate_response(size, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, selected, label));
    if selected || response.hovered() || response.has_focus() {
        let stroke = Stroke::new(1.5, if selected { ACCENT } else { FAINT });
        ui.painter().rect_stroke(response.rect.expand(1.5), 5, stroke, egui::StrokeKind::Outside);
    }
    response
}

/// A part of a panel that folds away under its title.
pub fn section(ui: &mut Ui, title: &str, open: bool, contents: impl FnOnce(&mut Ui)) {
    let mut state =
        CollapsingState::load_with_default_open(ui.ctx(), Id::unique((title, open)), open);
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 38.0), Sense::click());
    response.widget_info(|| {
        WidgetInfo::selected(Role::DisclosureTriangle, true, state.is_open(), title)
    });
    if response.clicked() {
        state.toggle(ui);
    }
    let colour = if response.hovered() || response.has_focus() { ACCENT } else { BRIGHT };
    ui.painter().text(
        rect.left_center(),
        Align2::LEFT_CENTER,
        title,
        FontId::proportional(15.0),
        colour,
    );
    let turn =
        egui::emath::Rot2::from_angle(std::f32::consts::FRAC_PI_2 * state.openness(ui.ctx()));
    let chevron = [vec2(-2.0, -4.0), vec2(2.0, 0.0), vec2(-2.0, 4.0)];
    let chevron = chevron.map(|point| rect.right_center() - vec2(6.0, 0.0) + turn * point);
    ui.painter().line(chevron.into(), Stroke::new(1.3, FAINT));
    ui.add_space(-ui.spacing().item_spacing.y);
    state.show_body_unindented(ui, |ui| {
        contents(ui);
        ui.add_space(6.0);
    });
    ui.painter().hline(rect.x_range(), ui.cursor().top(), Stroke::new(1.0, RAISED));
}

/// Shows an error message. If it points at a column with a caret, that part is monospaced and not
/// wrapped.
pub fn complaint(ui: &mut Ui, message: &str) {
    let (first, rest) = message.split_once('\n').unwrap_or((message, ""));
    ui.add(
        egui::Label::new(
            RichText::new(capitalised(&unflagged(first))).size(13.0).color(theme::ALARM),
        )
        .wrap(),
    );
    if rest.trim_end().ends_with('^') {
        egui::ScrollArea::horizontal().id_salt(first).show(ui, |ui| {
            ui.add(egui::Label::new(RichText::new(rest).monospace().color(theme::ALARM)).extend());
        });
    } else if !rest.is_empty() {
        ui.add(egui::Label::new(RichText::new(rest).size(13.0).color(theme::ALARM)).wrap());
    }
}

/// A dialog over the dimmed window, which clears `open` when it is dismissed.
pub fn dialog(ui: &Ui, title: &str, width: f32, open: &mut bool, contents: impl FnOnce(&mut Ui)) {
    let width = width.min(ui.ctx().content_rect().width() - 72.0);
    let way_out = if title.ends_with('?') { "Go back" } else { "Close" };
    let modal = egui::Modal::new(Id::unique(title))
        .frame(theme::card(16))
        .backdrop_color(Color32::from_black_alpha(140));
    let response = modal.show(ui.ctx(), |ui| {
        ui.set_width(width + 8.0);
        egui::Frame::new().inner_margin(4).show(ui, |ui| {
            egui::Sides::new().show(
                ui,
                |ui| ui.label(RichText::new(title).heading().color(BRIGHT)),
                |ui| *open &= !ui.add(quiet(way_out, false)).clicked(),
            )
        });
        let room = (ui.ctx().content_rect().height() - 120.0).max(40.0);
        let area = egui::ScrollArea::vertical()
            .max_height(room)
            .min_scrolled_height(room)
            .content_margin(4);
        area.show(ui, |ui| keeping_focus(ui, contents));
    });
    *open &= !response.should_close();
}

/// Covers all but the menus, so that a click which closes one does nothing else.
pub fn shield(ui: &Ui) {
    let window = ui.ctx().content_rect();
    let area = egui::Area::new(Id::unique("shield"))
        .fixed_pos(window.min)
        .sense(Sense::CLICK | Sense::DRAG);
    area.show(ui.ctx(), |ui| ui.allocate_space(window.size()));
}

/// The row that ends a dialog. Its contents run from right to left. It stays in view while the rest scrolls.
pub fn last_row(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    const GAP: f32 = 6.0;
    ui.add_space(GAP);
    let height = ui.spacing().interact_size.y.max(28.0);
    let (_, own) = ui.allocate_space(vec2(ui.available_width(), height));
    // A field that has the keyboard needs what little room there is.
    let hidden =
        if ui.ctx().text_edit_focused() { 0.0 } else { own.bottom() - ui.clip_rect().bottom() };
    let place = own.translate(vec2(0.0, -hidden.max(0.0)));
    if hidden > 0.0 {
        ui.painter().rect_filled(place.expand(GAP), 0, theme::card(0).fill);
    }
    let layout = egui::Layout::right_to_left(egui::Align::Center);
    contents(&mut ui.new_child(egui::UiBuilder::new().max_rect(place).layout(layout)));
}

/// `text` with a capital first letter, unless it starts with a path or a Greek letter.
pub fn capitalised(text: &str) -> String {
    let word = text.split(' ').next().unwrap_or_default();
    let mut text = text.to_owned();
    if let Some(first) = text.get_mut(..1).filter(|_| !word.contains(['/', '\\', '.'])) {
        first.make_ascii_uppercase();
    }
    text
}

/// A message with the `--` removed from the flags that it names, as the panels use the bare words.
pub fn unflagged(text: &str) -> String {
    let is_flag = |word: &str| {
        word.trim_start_matches('`')
            .strip_prefix("--")
            .is_some_and(|name| name.bytes().take_while(u8::is_ascii_lowercase).count() > 2)
    };
    text.split_inclusive(' ')
        .map(|word| if is_flag(word) { word.replacen("--", "", 1) } else { word.into() })
        .collect()
}

/// `text` with its middle left out, if it has more than `most` characters.
pub fn elided(text: &str, most: usize) -> String {
    let chars: Vec<char> = text.chars().collect();
    if chars.len() > most {
        chars[..most / 2].iter().chain(&['…']).chain(&chars[chars.len() - most / 2..]).collect()
    } else {
        text.into()
    }
}

/// `value` to four significant figures, without trailing zeros.
pub fn figures(value: f64) -> String {
    crate::scene::parameters::to_text(format!("{value:.3e}").parse().unwrap_or(value))
}
