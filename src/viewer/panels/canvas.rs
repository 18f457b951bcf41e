//! The canvas: dragging, orbiting and zooming the picture, and what lights up under the pointer.
//!
//! The picture itself is painted by the window, under all that is painted here.

use egui::emath::GuiRounding;
use egui::{
    Color32, CursorIcon, Id, PointerButton, Pos2, Rect, Response, RichText, Role, Sense, Stroke,
    Ui, Vec2, WidgetInfo,
};
use glam::DVec2;

use super::handles;
use super::theme::{self, BRIGHT, FAINT};
use super::widgets::elided;
use crate::error::Result;
use crate::scene::Place;
use crate::scene::parameters::to_text;
use crate::scene::{Model, Scene};
use crate::tree::Address;
use crate::viewer::state::State;
use crate::viewer::state::preview::Snapshot;

/// How near the pointer must come to a branch, a handle or a marked centre, in points.
const REACH: f32 = 9.0;

/// How near the pointer a tip must be for the wheel to settle on it, in points.
const TIP_REACH: f32 = 18.0;

/// The points of scrolling that magnify e times.
const SCROLL_PER_FOLD: f32 = 220.0;

/// How far a drag goes round a tree in space.
const DEGREES_PER_POINT: f32 = 0.35;

/// The most pixels along a side of the picture, which is what a texture holds on every device.
const MAX_SIDE: f32 = 8192.0;

pub struct Canvas {
    /// Where the picture is, in points, on whole pixels.
    rect: Rect,
    pixels_per_point: f32,
    /// The address that the user typed or clicked.
    pub marked: String,
    /// Dragging that the camera has yet to follow, in points.
    pan: Vec2,
    orbit: Vec2,
    /// The same for zooming: the logarithm of a factor, and the point that stays in place.
    zoom: Option<(f64, Option<Pos2>)>,
    /// Where the pointer last steered a dive, or lay when that began.
    helm: Option<Pos2>,
}

impl Default for Canvas {
    fn default() -> Self {
        Self {
            rect: Rect::ZERO,
            pixels_per_point: 1.0,
            marked: String::new(),
            pan: Vec2::ZERO,
            orbit: Vec2::ZERO,
            zoom: None,
            helm: None,
        }
    }
}

impl Canvas {
    pub fn rect(&self) -> Rect {
        self.rect
    }

    /// Where the picture is, in pixels.
    pub fn pixels(&self) -> Rect {
        let pixels = self.rect * self.pixels_per_point;
        Rect::from_min_max(pixels.min.round(), pixels.max.round())
    }

    /// Whether the canvas is larger than any picture can be.
    pub fn is_stretched(&self) -> bool {
        self.pixels().size().max_elem() > MAX_SIDE
    }

    /// The picture's size at full resolution: the canvas's, unless no texture is that large.
    pub fn size(&self) -> [u32; 2] {
        let size = self.pixels().size().max(Vec2::splat(1.0));
        let size = size * (MAX_SIDE / size.max_elem()).min(1.0);
        [size.x, size.y].map(|side| (side as u32).max(1))
    }

    /// Zooms by e^`folds` about a point of the screen, or about the middle.
    pub fn zoom_by(&mut self, folds: f64, about: Option<Pos2>) {
        self.zoom = Some((folds + self.zoom.map_or(0.0, |(earlier, _)| earlier), about));
    }

    /// Takes the rest of the window, and moves the camera as the pointer says.
    pub fn steer(
        &mut self,
        ui: &mut Ui,
        state: &mut State,
        has_handles: bool,
        are_sides_apart: bool,
    ) -> Response {
        self.pixels_per_point = ui.pixels_per_point();
        self.rect = ui.available_rect_before_wrap().round_to_pixels(self.pixels_per_point);
        let response = ui.interact(self.rect, Id::unique("canvas"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Picture"));
        let is_touched = ui.input(|input| input.any_touches());
        if response.double_clicked() || response.triple_clicked() {
            state.fit();
        }

        if let Some(fingers) = ui
            .input(|input| input.multi_touch())
            .filter(|_| response.dragged() || response.contains_pointer())
        {
            state.dive.stop();
            self.pan += fingers.translation_delta;
            self.zoom_by(fingers.zoom_delta.ln().into(), Some(fingers.center_pos));
        } else if state.dive.is_running() && is_touched {
            // A finger steers wherever it lands, where a pointer has to move first.
            self.helm.get_or_insert(Pos2::new(f32::INFINITY, 0.0));
        } else if response.dragged() {
            state.dive.stop();
            let Scene { camera, .. } = &state.document.scene;
            let is_turned = camera.azimuth.is_some() || camera.elevation.is_some();
            let orbits = (is_turned || state.model().is_some_and(Model::is_solid))
                && response.dragged_by(PointerButton::Primary)
                && !ui.input(|input| input.modifiers.any());
            *(if orbits { &mut self.orbit } else { &mut self.pan }) += response.drag_delta();
            ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
        }
        let folds = ui.input(|input| {
            let pinch = if input.multi_touch().is_some() { 0.0 } else { input.zoom_delta().ln() };
            input.smooth_scroll_delta().y / SCROLL_PER_FOLD + pinch
        });
        if let Some(pointer) = response.hover_pos().filter(|_| folds != 0.0) {
            // Zooming on the very middle keeps a centre that is an address exact.
            let is_on_address = state.document.scene.camera.follows_tree()
                && pointer.distance(self.rect.center()) <= TIP_REACH;
            self.zoom_by(folds.into(), (!is_on_address).then_some(pointer));
        }
        if let Some(snapshot) = state.preview.snapshot().cloned() {
            if has_handles {
                self.drag_stem(ui, &snapshot, state);
                let place_pixel = |pixel| self.to_screen(&snapshot, pixel);
                handles::show(ui, self.rect, place_pixel, &snapshot, state, are_sides_apart);
            }
            self.steer_dive(
                response.interact_pointer_pos().or(response.hover_pos()),
                &snapshot,
                state,
            );
            self.move_camera(&snapshot, state);
        }
        if self.pan != Vec2::ZERO || self.orbit != Vec2::ZERO || self.zoom.is_some() {
            ui.ctx().request_repaint();
        }
        response
    }

    /// Starts a dive, or stops the one that runs.
    pub fn toggle_dive(&mut self, state: &mut State) {
        if state.dive.is_running() {
            return state.dive.stop();
        }
        let Some(snapshot) = state.preview.snapshot() else { return };
        self.helm = None;
        let started =
            state.dive.start(snapshot, self.marked_address(snapshot).and_then(Result::ok));
        state.news = Some(started.map(|()| "Steer with the pointer or a finger.".into()));
    }

    /// A pointer that rests leaves a dive on its course.
    fn steer_dive(&mut self, pointer: Option<Pos2>, snapshot: &Snapshot, state: &mut State) {
        let Some(pointer) = pointer.filter(|_| state.dive.is_running()) else { return };
        if self.helm.get_or_insert(pointer).distance(pointer) > REACH {
            self.helm = Some(pointer);
            state.dive.steer(snapshot, self.to_pixel(snapshot, pointer));
        }
    }

    /// A move starts from the view on screen, so it waits until that has caught up with the last.
    fn move_camera(&mut self, snapshot: &Snapshot, state: &mut State) {
        let is_film = !state.document.scene.keyframes.is_empty();
        let camera = &mut state.document.scene.camera;
        if *camera != snapshot.scene.camera && state.preview.error().is_none() {
            return;
        }
        let view = &snapshot.drawing.view;
        if self.orbit != Vec2::ZERO {
            let drag = std::mem::take(&mut self.orbit) * DEGREES_PER_POINT;
            let is_solid = snapshot.model.is_solid();
            let [from, _] = camera.angles(is_solid);
            *camera = view.orbited(DVec2::new((-drag.x).into(), drag.y.into()), is_solid);
            // A film turns the way that the drag did, also past 0° and 360°.
            if is_film {
                let nearest =
                    |to: f64| to + 360.0 * ((from - f64::from(drag.x) - to) / 360.0).round();
                camera.azimuth = camera.azimuth.map(nearest);
            }
        } else if self.pan != Vec2::ZERO {
            let pan = std::mem::take(&mut self.pan);
            let pan = self.to_pixel(snapshot, self.rect.min + pan);
            // Two fingers pan and zoom at once.
            *camera = match self.zoom.take() {
                Some((folds, about)) => {
                    let to = about.map_or(snapshot.drawing.picture().center(), |point| {
                        self.to_pixel(snapshot, point)
                    });
                    view.carried(folds.exp(), [to - pan, to])
                }
                None => view.panned(pan),
            };
        } else if state.dive.is_running() {
            match state.dive.advance(snapshot, self.zoom.take().map_or(0.0, |(folds, _)| folds)) {
                Ok(Some(next)) => *camera = next,
                Ok(None) => state.news = Some(Ok("This tree goes no deeper".into())),
                Err(error) => state.news = Some(Err(error)),
            }
        } else if let Some((folds, about)) = self.zoom.take() {
            let reach = f64::from(TIP_REACH) * self.scale(snapshot);
            *camera = match about.map(|point| self.to_pixel(snapshot, point)) {
                Some(pixel) => state.dive.zoom(snapshot, folds.exp(), pixel, reach),
                None => view.zoomed(folds.exp(), snapshot.drawing.picture().center()),
            };
        }
    }

    /// The handle at the foot of a tree that fills an outline.
    fn drag_stem(&self, ui: &Ui, snapshot: &Snapshot, state: &mut State) {
        let (Some(outline), Some(_)) = (&snapshot.model.outline, snapshot.drawing.flat()) else {
            return;
        };
        let stem = self.to_screen(snapshot, snapshot.drawing.view.project(outline.stem));
        let (response, moved) = handles::grip(ui, Id::unique("stem"), stem, self.rect, state);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Stem handle"));
        let colour = theme::rgb(snapshot.drawing.style.highlight());
        let fill = colour.gamma_multiply(if response.hovered() || response.dragged() {
            0.6
        } else {
            0.15
        });
        ui.painter_at(self.rect).circle(stem, 7.0, fill, Stroke::new(1.5, colour));
        if let Some(pointer) = moved
            && let [Ok(x), Ok(y)] = snapshot
                .drawing
                .view
                .coordinates(self.to_pixel(snapshot, pointer))
                .map(|text| text.parse())
            && let Err(error) = state
                .set("stem", &(outline.axes * DVec2::new(x, y)).to_array().map(to_text).join(","))
        {
            state.news = Some(Err(error));
        }
        response.on_hover_cursor(CursorIcon::Grab).on_hover_text("Drag the stem along the outline");
    }

    /// The marked address, unless there is none.
    pub fn marked_address(&self, snapshot: &Snapshot) -> Option<Result<Address>> {
        let ln_magnification = snapshot.drawing.view.ln_magnification();
        let place = self.marked_place(snapshot)?;
        Some(place.and_then(|place| snapshot.model.address_of(&place, ln_magnification)))
    }

    /// The same as it was typed.
    pub fn marked_place(&self, snapshot: &Snapshot) -> Option<Result<Place>> {
        (!self.marked.trim().is_empty())
            .then(|| Place::parse(&self.marked, &snapshot.model.alphabet()))
    }

    /// Lights the marked address, and what the pointer rests on.
    pub fn light(&mut self, ui: &Ui, response: &Response, state: &mut State) {
        let Some(snapshot) = &state.preview.snapshot().cloned() else { return };
        if let Some(Ok(address)) = self.marked_address(snapshot) {
            self.paint_way(ui, snapshot, &address, 1.0);
        }
        let still = !state.playback.playing
            && !state.dive.is_running()
            && !response.dragged()
            && !ui.input(|input| input.is_scrolling());
        let pointer =
            response.hover_pos().or(response.interact_pointer_pos().filter(|_| response.clicked()));
        let Some(pointer) = pointer.filter(|_| still) else { return };
        let pixel = self.to_pixel(snapshot, pointer);
        let pick =
            snapshot.pick(pixel, f64::from(REACH + theme::for_fingers(ui)) * self.scale(snapshot));
        if response.double_clicked() || response.triple_clicked() {
            // That fits the tree, and its first click was not meant to mark a branch.
            return self.marked.clear();
        } else if response.clicked() {
            self.marked = pick.as_ref().map(|pick| pick.address.to_string()).unwrap_or_default();
        }
        let Some(pick) = pick else { return };
        let end = self.paint_way(ui, snapshot, &pick.address, 0.85);
        let place = snapshot.coordinates(&pick.address, end.unwrap_or(pixel));
        let place = place.iter().map(|text| elided(text, 28)).collect::<Vec<_>>().join(", ");
        let (letters, depth) = (pick.address.to_string(), pick.address.prefix.len());
        let (name, what) = match (depth, pick.is_tip) {
            (_, true) => (format!("{}…", elided(&letters, 36)), "Tip".into()),
            (0, _) => ("Trunk".into(), "Its end".into()),
            _ => (elided(&letters, 36), format!("Depth {depth}, ending")),
        };
        let what = if end.is_some() { what } else { format!("Depth {depth}") };
        // A finger leaves nothing to hang a tooltip on.
        if response.hover_pos().is_none() {
            state.news = Some(Ok(format!("{name}\n{what} at ({place})")));
            return;
        }
        let tooltip = egui::Tooltip::always_open(
            ui.ctx().clone(),
            ui.layer_id(),
            response.id,
            egui::PopupAnchor::Pointer,
        );
        tooltip.gap(18.0).show(|ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.label(RichText::new(name).monospace().size(14.0).color(BRIGHT));
            ui.label(RichText::new(format!("{what} at ({place})")).small().color(FAINT));
        });
    }

    /// Paints the way from the root to `address`, and returns the pixel at which it ends.
    fn paint_way(
        &self,
        ui: &Ui,
        snapshot: &Snapshot,
        address: &Address,
        opacity: f32,
    ) -> Option<DVec2> {
        let way = snapshot.highlight(address);
        let painter = ui.painter_at(self.rect);
        let colour = theme::rgb(snapshot.drawing.style.highlight()).gamma_multiply(opacity);
        let [r, g, b, _] = snapshot.drawing.style.background;
        let halo = Color32::from_rgb(r, g, b).gamma_multiply(0.6 * opacity);
        for stroke in [Stroke::new(4.5, halo), Stroke::new(2.2, colour)] {
            for line in &way.lines {
                painter.line(
                    line.iter().map(|&pixel| self.to_screen(snapshot, pixel)).collect(),
                    stroke,
                );
            }
        }
        painter.circle(self.to_screen(snapshot, way.end?), 4.0, colour, Stroke::new(1.5, halo));
        way.end
    }

    /// The snapshot's pixels in one point.
    fn scale(&self, snapshot: &Snapshot) -> f64 {
        f64::from(snapshot.drawing.size[1]) / f64::from(self.rect.height().max(1.0))
    }

    fn to_pixel(&self, snapshot: &Snapshot, point: Pos2) -> DVec2 {
        let offset = point - self.rect.min;
        DVec2::new(offset.x.into(), offset.y.into()) * self.scale(snapshot)
    }

    pub fn to_screen(&self, snapshot: &Snapshot, pixel: DVec2) -> Pos2 {
        self.rect.min + Vec2::from((pixel / self.scale(snapshot)).as_vec2().to_array())
    }
}
