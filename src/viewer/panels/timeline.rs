//! The bottom panel: the timeline, and a line of figures about the picture.
//!
//! The angle's track is drawn as the graph of the contact ratio, whose peaks are the critical angles.

use egui::{
    Align2, FontId, Mesh, Rect, RichText, Role, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2,
};

use super::commands::Command;
use super::form::{display, label};
use super::theme::{self, ACCENT, BRIGHT, FAINT, GLOW, LINE, PANEL};
use super::widgets::{KNOB, Rail, figures, keeping_focus, quiet};
use crate::theory::contact::contact_ratio;
use crate::viewer::state::State;
use crate::viewer::state::landmarks::LANDMARKS;
use crate::viewer::state::playback::FILM;
use crate::viewer::state::sweep::DEPTH;

/// How near a mark the pointer must come for the timeline to snap to it, in points.
const SNAP: f32 = 6.0;

const HEIGHT: f32 = 50.0;

const SPEEDS: [(f64, &str); 4] = [(0.25, "¼×"), (0.5, "½×"), (1.0, "1×"), (3.0, "3×")];

/// A place on the track that it snaps to.
struct Mark {
    value: f64,
    text: String,
    note: Option<&'static str>,
}

pub fn show(ui: &mut Ui, state: &mut State, commands: &mut Vec<Command>) {
    ui.allocate_ui_with_layout(
        vec2(ui.available_width(), HEIGHT),
        egui::Layout::left_to_right(egui::Align::Center),
        |ui| {
            if play_button(ui, state.playback.playing).clicked() {
                commands.push(Command::Play);
            }
            chooser(ui, state);
            track(ui, state);
        },
    );
    status(ui, state, commands);
}

fn play_button(ui: &mut Ui, playing: bool) -> egui::Response {
    let (rect, response) = ui.allocate_exact_size(vec2(36.0, 36.0), Sense::click());
    response.widget_info(|| {
        WidgetInfo::labeled(Role::Button, true, if playing { "Pause" } else { "Play" })
    });
    let middle = rect.center();
    let painter = ui.painter();
    painter.circle_filled(
        middle,
        17.0,
        if response.hovered() || response.has_focus() { BRIGHT } else { ACCENT },
    );
    if playing {
        for x in [-3.5, 3.5] {
            painter.rect_filled(
                Rect::from_center_size(middle + vec2(x, 0.0), vec2(3.5, 13.0)),
                1,
                PANEL,
            );
        }
    } else {
        let corners =
            [vec2(-4.0, -7.0), vec2(7.5, 0.0), vec2(-4.0, 7.0)].map(|corner| middle + corner);
        painter.add(Shape::convex_polygon(corners.into(), PANEL, Stroke::NONE));
    }
    response.on_hover_text(Command::Play.tooltip(ui.ctx()))
}

/// The menu of what the timeline animates, and how fast.
fn chooser(ui: &mut Ui, state: &mut State) {
    let title = |name: &str| if name == DEPTH { "Growth".into() } else { label(name) };
    let current = state.playback.parameter(&state.document);
    let names = state.playback.choices(&state.document.scene, state.model());
    let menu = egui::ComboBox::from_id_salt("animated")
        .selected_text(title(&current))
        .width(96.0)
        .height((ui.ctx().content_rect().height() - 140.0).clamp(80.0, 560.0))
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    let entries = |ui: &mut Ui| {
        ui.horizontal(|ui| {
            for (speed, text) in SPEEDS {
                ui.selectable_value(&mut state.playback.speed, speed, text);
            }
        });
        if ![DEPTH, FILM].contains(&current.as_str()) {
            let [mut from, mut to] = state.timeline().1;
            let speed = 0.005 * (to - from);
            ui.horizontal(|ui| {
                let mut is_changed = false;
                for (word, end) in [("from", &mut from), ("to", &mut to)] {
                    let word = ui.weak(word);
                    is_changed |= ui
                        .add(egui::DragValue::new(end).speed(speed))
                        .labelled_by(word.id)
                        .changed();
                }
                if is_changed && from < to && (to - from).is_finite() {
                    state.playback.ends = Some([from, to]);
                }
            });
        }
        ui.separator();
        for name in &names {
            if ui.selectable_label(*name == current, title(name)).clicked() {
                state.playback.choose(name, &mut state.document);
                ui.close();
            }
        }
    };
    menu.show_ui(ui, |ui| keeping_focus(ui, entries))
        .response
        .accessible_name("Animate")
        .on_hover_text("What the timeline animates, and how fast");
}

fn track(ui: &mut Ui, state: &mut State) {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::CLICK | Sense::DRAG);
    let name = state.playback.parameter(&state.document);
    let rail = Rail {
        x: rect.x_range().shrink(3.0 * KNOB),
        range: state.playback.range(&state.document, state.model()),
    };
    // The landmarks and the graph of the contact ratio are those of planar trees.
    let has_profile = name == "theta"
        && rail.range == (0.0..=180.0)
        && !state.document.scene.tree.branching.leaves_plane();
    let mut marks = marks(&name, has_profile, &rail);
    marks.retain(|mark| rail.range.contains(&mark.value));
    let near = |x: f32| {
        let distance = |mark: &&Mark| (rail.x_of(mark.value) - x).abs();
        marks
            .iter()
            .filter(|mark| distance(mark) < SNAP)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    };
    if let Some(pointer) = response.interact_pointer_pos() {
        let snapped = near(pointer.x).filter(|_| !ui.input(|input| input.modifiers.shift));
        let value = snapped.map_or(rail.value_at(pointer.x), |mark| mark.value);
        state.playback.playing = false;
        state.play(|playback, document, model| playback.seek(value, document, model));
    }
    let value = state.playback.value(&state.document, state.model());
    response.widget_info(|| WidgetInfo::slider(true, value, "Timeline"));

    let painter = ui.painter().clone();
    let x = rail.x_of(value);
    let base = rect.bottom() - 18.0;
    let height = |theta: f64| {
        if has_profile { 120.0 * (contact_ratio(theta) - 0.5) as f32 } else { 0.0 }
    };
    if has_profile {
        profile(ui, &rail, base, x);
    }
    painter.hline(rail.x, base, Stroke::new(2.0, LINE));
    painter.hline(rail.x.min..=x, base, Stroke::new(2.0, ACCENT.gamma_multiply(0.8)));
    let mut taken: Vec<Rect> = Vec::new();
    for mark in &marks {
        let at = rail.x_of(mark.value);
        let colour = if mark.value == value { ACCENT } else { FAINT };
        painter.vline(
            at,
            base - height(mark.value)..=base + 4.0,
            Stroke::new(1.0, colour.gamma_multiply(0.55)),
        );
        let text = painter.layout_no_wrap(mark.text.clone(), FontId::proportional(11.0), colour);
        let place = Align2::CENTER_TOP.anchor_size(pos2(at, base + 7.0), text.size());
        if !taken.iter().any(|other| other.expand(4.0).intersects(place)) {
            taken.push(place);
            painter.galley(place.min, text, colour);
        }
    }
    if name == FILM {
        super::keyframes::show(ui, state, &rail, base - 16.0);
    }
    painter.circle(pos2(x, base), KNOB, ACCENT, Stroke::new(2.0, PANEL));
    if let Some(Mark { text, note: Some(note), .. }) =
        response.hover_pos().and_then(|pointer| near(pointer.x))
    {
        response.on_hover_text_at_pointer(format!("{text}: {note}"));
    }
}

/// The marks of a parameter's track, in order of their labels' priority.
fn marks(name: &str, has_landmarks: bool, rail: &Rail) -> Vec<Mark> {
    let mark = |value, note| Mark { value, text: display(name, Some(value)), note };
    let (least, most) = rail.range.clone().into_inner();
    let ends = [least, most].map(|end| mark(end, None)).into_iter();
    match name {
        DEPTH => {
            let step = (4.0 * SNAP * most as f32 / rail.x.span().max(1.0)).ceil().max(1.0) as usize;
            ends.chain((0..most as u32).step_by(step).skip(1).map(|level| mark(level.into(), None)))
                .collect()
        }
        _ if has_landmarks => ends
            .chain(LANDMARKS.iter().map(|landmark| mark(landmark.theta, Some(landmark.note))))
            .collect(),
        _ => ends.chain([mark(least.midpoint(most), None)]).collect(),
    }
}

/// The graph of the contact ratio over the track, lit as far as `x`.
fn profile(ui: &Ui, rail: &Rail, base: f32, x: f32) {
    static RATIOS: std::sync::LazyLock<[f32; 181]> = std::sync::LazyLock::new(|| {
        std::array::from_fn(|theta| contact_ratio(theta as f64) as f32)
    });
    let point =
        |(theta, ratio): (usize, &f32)| pos2(rail.x_of(theta as f64), base - 120.0 * (ratio - 0.5));
    let graph: Vec<_> = RATIOS.iter().enumerate().map(point).collect();
    let clip = ui.clip_rect();
    for (part, fill, line) in [
        (clip.with_max_x(x), GLOW, ACCENT.gamma_multiply(0.7)),
        (clip.with_min_x(x), LINE.gamma_multiply(0.35), LINE),
    ] {
        let mut mesh = Mesh::default();
        for point in &graph {
            mesh.colored_vertex(*point, fill);
            mesh.colored_vertex(pos2(point.x, base), fill.gamma_multiply(0.4));
        }
        (0..2 * graph.len() as u32 - 2)
            .for_each(|first| mesh.add_triangle(first, first + 1, first + 2));
        let painter = ui.painter_at(part);
        painter.add(mesh);
        painter.line(graph.clone(), Stroke::new(1.0, line));
    }
}

fn status(ui: &mut Ui, state: &mut State, commands: &mut Vec<Command>) {
    let small = |text: String| RichText::new(text).small().color(FAINT);
    ui.spacing_mut().interact_size.y = 18.0 + theme::for_fingers(ui);
    let is_narrow = ui.available_width() < 480.0;
    ui.spacing_mut().button_padding = vec2(6.0, 1.0);
    let report = state.report.clone();
    let snapshot = state.preview.snapshot().cloned();
    let activity = activity(state);
    egui::Sides::new().shrink_left().truncate().show(
        ui,
        |ui| {
            if ui.available_width() < 120.0 {
                return;
            }
            let [branches, tips] = [report.counts.branches, report.counts.tips].map(count);
            let text =
                format!("{:.0} ms  ·  {branches} branches  ·  {tips} tips", report.milliseconds);
            ui.label(small(text)).on_hover_text(format!(
                "What {} drew for the last picture. Of a large symmetric tree it draws one half, and mirrors it.",
                report.adapter
            ));
            if let Some(activity) = activity.filter(|_| ui.available_width() > 60.0) {
                ui.label(small(format!(" ·  {activity}")));
            }
        },
        |ui| {
            ui.style_mut().override_text_style = Some(egui::TextStyle::Small);
            let dive = quiet(
                if state.dive.is_running() {
                    if is_narrow { "Stop" } else { "Stop the dive" }
                } else {
                    "Dive"
                },
                true,
            );
            let dive = ui.add(dive).on_hover_text(Command::Dive.tooltip(ui.ctx()));
            if dive.clicked() {
                commands.push(Command::Dive);
            }
            super::keyframes::buttons(ui, state, commands);
            if !state.document.scene.camera.is_fitted() {
                let fit = ui
                    .add(quiet(if is_narrow { "Fit" } else { "Fit the tree" }, true))
                    .on_hover_text(Command::Fit.tooltip(ui.ctx()));
                if fit.clicked() {
                    commands.push(Command::Fit);
                }
            }
            if let Some(snapshot) = snapshot {
                let zoom = magnification(snapshot.drawing.view.ln_magnification());
                match ui.available_width() {
                    260.0.. => drop(ui.label(small(format!(
                        "depth {} on screen  ·  zoom {zoom}×",
                        snapshot.depth_on_screen()
                    )))),
                    100.0.. => drop(ui.label(small(format!("zoom {zoom}×")))),
                    _ => {}
                }
            }
        },
    );
}

/// Why the picture is not yet at its best.
pub fn activity(state: &State) -> Option<String> {
    match state.preview.snapshot() {
        Some(snapshot) if snapshot.scale < 1.0 => {
            Some(format!("{:.0}% resolution while moving", 100.0 * snapshot.scale))
        }

        _ if state.preview.is_busy() && !state.playback.playing => Some("growing the tree".into()),
        _ => state.report.refining.then(|| "refining".into()),
    }
}

/// A count to two or three figures, such as `1.2 M`.
fn count(n: u64) -> String {
    let units = [(1e9, " G"), (1e6, " M"), (1e3, " k")];
    let (unit, suffix) = units.into_iter().find(|(unit, _)| n as f64 >= *unit).unwrap_or((1.0, ""));
    let value = n as f64 / unit;
    format!("{value:.*}{suffix}", usize::from(unit > 1.0 && value < 10.0))
}

/// A magnification from its logarithm, which may be far past the range of f64.
fn magnification(ln: f64) -> String {
    let log = ln / std::f64::consts::LN_10;
    if log.abs() < 4.0 {
        figures(format!("{:.1e}", ln.exp()).parse().unwrap_or(1.0))
    } else {
        format!("{:.1}e{}", 10f64.powf(log - log.floor()).min(9.9), log.floor())
    }
}
