//! Handles on the ends of the first branches. Dragging one sets its angle and its ratio.

use egui::{CursorIcon, Id, Pos2, Rect, Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo};
use glam::{DMat2, DVec2};

use super::theme;
use super::widgets::figures;
use crate::error::Result;
use crate::scene::{Branching, Ratio, Tree};
use crate::viewer::state::State;
use crate::viewer::state::landmarks::LANDMARKS;
use crate::viewer::state::preview::Snapshot;

/// The side of the square that takes a mouse's drag, in points: little more than the ring.
const GRIP: f32 = 18.0;
/// How near a handle must come to a critical angle or to contact to snap there, in points.
const SNAP: f64 = 7.0;

/// A drag of a handle.
#[derive(Clone)]
struct Grasp {
    /// From the pointer to the handle's middle.
    offset: Vec2,
    /// The tree as it was, until a second finger brings that back.
    tree: Option<Tree>,
}

/// Takes the drags of a handle at `place` in `canvas`. Also returns where its middle should now be. A click moves
/// nothing, and a second finger undoes the drag, since the two are a pinch.
pub fn grip(
    ui: &Ui,
    id: Id,
    place: Pos2,
    canvas: Rect,
    state: &mut State,
) -> (Response, Option<Pos2>) {
    let area = Rect::from_center_size(place, Vec2::splat(GRIP + theme::for_fingers(ui)));
    let response = ui.interact(area.intersect(canvas), id, Sense::CLICK | Sense::DRAG);
    let (pressed_at, is_pinch) =
        ui.input(|input| (input.pointer.press_origin(), input.multi_touch().is_some()));
    let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) else {
        return (response, None);
    };
    let tree = &mut state.document.scene.tree;
    let known = ui.data(|data| data.get_temp::<Grasp>(id)).filter(|_| !response.drag_started());
    let mut grasp = known.unwrap_or_else(|| Grasp {
        offset: place - pressed_at.unwrap_or(place),
        tree: Some(tree.clone()),
    });
    if let Some(before) = grasp.tree.take_if(|_| is_pinch) {
        *tree = before;
    }
    let moved = grasp.tree.is_some().then_some(pointer + grasp.offset);
    ui.data_mut(|data| data.insert_temp(id, grasp));
    (response, moved)
}

/// Shows the handles within `canvas`, where `place_pixel` says that each pixel of the picture lies.
/// Each side moves alone if the sides differ, or if the user has said that they `are_apart`.
pub fn show(
    ui: &Ui,
    canvas: Rect,
    place_pixel: impl Fn(DVec2) -> Pos2,
    snapshot: &Snapshot,
    state: &mut State,
    are_apart: bool,
) {
    let tree = &snapshot.scene.tree;
    let is_shown = !tree.family.has_settings()
        && tree.family.get().branches_by_angle()
        && !state.playback.playing
        && !state.dive.is_running()
        && snapshot.drawing.view.ln_magnification() < 3.0;
    if !is_shown {
        return;
    }
    // Both children of a binary tree start in the plane z = 0, as the first of any tree does.
    let to_screen = |world: DVec2| {
        let pixel = match snapshot.drawing.volume() {
            None => snapshot.drawing.view.project(world),
            Some(volume) => {
                volume.lens.project(volume.lens.map().transform_point3(world.extend(0.0)))
            }
        };
        let point = place_pixel(pixel);
        DVec2::new(point.x.into(), point.y.into())
    };
    let Branching { theta, shift, trunk, children, .. } = tree.branching;
    for (side, name) in
        ["left", "right"].into_iter().enumerate().take(if children == 2 { 2 } else { 1 })
    {
        let Some(ratio) = snapshot.scene.number(&format!("ratio-{name}"), Some(&snapshot.model))
        else {
            return;
        };
        let sign = [1.0, -1.0][side];
        let start = DVec2::Y * trunk * [1.0, shift][side];
        let end = start + DVec2::from_angle(sign * theta[side].to_radians()).perp() * ratio * trunk;
        let place = Pos2::from(to_screen(end).as_vec2().to_array());
        let (response, moved) = grip(ui, Id::unique(("handle", side)), place, canvas, state);
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Button, true, format!("Handle of the {name} branch"))
        });
        let colour = theme::rgb(snapshot.drawing.style.highlight());
        let fill =
            colour.gamma_multiply(if response.hovered() || response.dragged() { 0.7 } else { 0.2 });
        ui.painter_at(canvas).circle(place, 7.0, fill, Stroke::new(1.5, colour));
        if let Some(pointer) = moved {
            // The view holds still under the hand.
            state.preview.is_held = true;
            let step = 1e-2 * trunk;
            let slope = DMat2::from_cols(
                to_screen(end + DVec2::X * step) - to_screen(end),
                to_screen(end + DVec2::Y * step) - to_screen(end),
            ) / step;
            let points = slope.x_axis.length().max(slope.y_axis.length());
            if slope.determinant().abs() > 0.05 * points * points {
                let moved = end
                    + slope.inverse()
                        * (DVec2::new(pointer.x.into(), pointer.y.into()) - to_screen(end));
                let is_apart = are_apart
                    || theta[0] != theta[1]
                    || tree.branching.ratio[0] != tree.branching.ratio[1];
                let is_free =
                    children == 2 && (is_apart || ui.input(|input| input.modifiers.shift));
                let branch = (moved - start) * DVec2::new(sign, 1.0) / trunk;
                if let Err(error) =
                    set(state, is_free.then_some(side), branch, SNAP / (points * trunk))
                {
                    state.news = Some(Err(error));
                }
            }
        }
        response
            .on_hover_cursor(CursorIcon::Grab)
            .on_hover_text("Drag to set the angle and the ratio. Shift frees this side.");
    }
}

/// Sets the angle and ratio of one `side`, or of both, from `branch`: the vector of a left branch on a
/// trunk of length 1. Within `reach` of a critical angle or of contact, it snaps there.
fn set(state: &mut State, side: Option<usize>, branch: DVec2, reach: f64) -> Result<()> {
    const RATIOS: [f64; 2] = [0.05, 0.95];
    const SIDES: [&str; 2] = ["left", "right"];
    let name =
        |number: &str| side.map_or(number.into(), |side| format!("{number}-{}", SIDES[side]));
    // The other side keeps its length, which a contact ratio would not.
    if let Some(other) = side.map(|side| 1 - side)
        && state.document.scene.tree.branching.ratio[other].is_found()
    {
        let ratio = state.document.scene.tree.branching.binary()?.ratio[other];
        state.set(&format!("ratio-{}", SIDES[other]), &figures(ratio))?;
    }
    let ratio = branch.length().clamp(RATIOS[0], RATIOS[1]);
    let theta = DVec2::Y.angle_to(branch).to_degrees().abs();
    let gap = |angle: &f64| (angle - theta).abs().to_radians() * ratio;
    let critical = LANDMARKS
        .iter()
        .map(|landmark| landmark.theta)
        .filter(|angle| *angle >= 30.0 && gap(angle) < reach);
    let theta =
        critical.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or((10.0 * theta).round() / 10.0);
    state.set(&name("theta"), &theta.to_string())?;
    let mut touching = state.document.scene.tree.branching.clone();
    match side {
        Some(side) => touching.ratio[side] = Ratio::Contact,
        None => touching.ratio = [Ratio::Auto, Ratio::Auto],
    }
    let word = if side.is_some() { "contact" } else { "auto" };
    let touches =
        touching.binary().is_ok_and(|tree| (tree.ratio[side.unwrap_or(0)] - ratio).abs() < reach);
    state.set(&name("ratio"), &if touches { word.into() } else { figures(ratio) })
}
