//! From a scene and its model to a drawing.

use std::sync::Arc;

use glam::{DAffine2, DVec2};

use super::annotations::Numbers;
use super::drawing::{Drawing, Flat, Mark, Subject};
use super::figure::{Figure, Start};
use super::volume::{MAX_RADIUS, Volume};
use super::zoom::constants::EXACT_MAGNIFICATION;
use super::zoom::{Widths, Zoom, brightness};
use super::{annotations, overlays};
use crate::error::{Error, Result};
use crate::scene::camera::view::View;
use crate::scene::model::PlaneModel;
use crate::scene::{Layer, Layers, Look, Model, Scene, Style};
use crate::tree::{Bounds, Disc, Hues, Node, Rules};

const BLANK: &str = "no part of the tree is in view";
const CROWDED: &str = "so many subtrees overlap here that only those around the centre are drawn";
const THINNED: &str = "past 1000× the branches are drawn thinner than their width";

impl Scene {
    /// Places the tree in the picture.
    ///
    /// The scene keeps its compiled tree, and so do its clones. A new view or look is therefore quick.
    pub fn drawing(&self) -> Result<Drawing> {
        let model = self.model()?;
        self.drawing_of(&model, model.bounds)
    }

    /// Places `model`, which is this scene's tree. What the camera leaves open frames `bounds`.
    pub(crate) fn drawing_of(&self, model: &Model, bounds: Bounds) -> Result<Drawing> {
        self.drawing_as(model, bounds, Numbers::Plain)
    }

    /// The same for a picture that moves, in the window or a film.
    #[cfg(feature = "app")]
    pub(crate) fn frame_of(&self, model: &Model, bounds: Bounds) -> Result<Drawing> {
        self.drawing_as(model, bounds, Numbers::Padded)
    }

    fn drawing_as(&self, model: &Model, bounds: Bounds, numbers: Numbers) -> Result<Drawing> {
        let mut drawing = match self.plane_of(model) {
            Some(plane) => {
                let mut drawing = self.drawing_in_plane(model, plane, bounds)?;
                overlays::add(self, (model, plane), &mut drawing)?;
                drawing.map(Subject::Plane)
            }
            None => self.drawing_in_space(model, bounds)?.map(Subject::Space),
        };
        if let Some(aimed) = self.aimed(model, bounds, &drawing)? {
            return aimed.drawing_as(model, bounds, numbers);
        }
        if !self.camera.is_fitted() && drawing.is_blank() {
            drawing.notes.push(BLANK.into());
        }
        if drawing.layers.has(Layer::Branches) && model.is_only_tips {
            drawing.leave_out(Layer::Branches, "a finite depth, as not every map contracts");
        }
        let is_lit = drawing.volume().is_some_and(|volume| volume.look == Look::Lit);
        if !is_lit && (self.style.has_ground || self.style.sun != Style::default().sun) {
            drawing.notes.push("the sun and the ground do not apply: they need --look lit".into());
        }
        annotations::add(self, model, numbers, &mut drawing)?;
        Ok(drawing)
    }

    /// The drawing of a planar scene's tree, with nothing over it.
    pub(super) fn bare_drawing(&self) -> Result<Drawing<Flat>> {
        let model = self.model()?;
        let plane = model.plane().ok_or_else(|| Error::invalid("this tree is not planar"))?;
        self.drawing_in_plane(&model, plane, model.bounds)
    }

    /// The drawing of `subject`, with the notes that any tree may have.
    fn drawing_with<S>(&self, subject: S, model: &Model, view: View, bounds: Bounds) -> Drawing<S> {
        let limit = model.zoom_limit.filter(|limit| view.ln_magnification() > limit.ln());
        let inexact = limit.map(|limit| {
            format!("this tree is not self-similar, and is exact only to {limit:.0}×")
        });
        let layers = self.layers.unwrap_or(model.layers);
        // With no coloured tips beneath it, the canopy needs a colour of its own to be told from the wood.
        let canopy = (!layers.has(Layer::Density) && layers.has(Layer::Hull))
            .then(|| self.style.bare_canopy());
        Drawing {
            size: self.size,
            layers,
            style: Style {
                canopy: self.style.canopy.or(canopy),
                numbering: model.numbering,
                has_flat_ends: model.has_flat_ends,
                ..self.style.clone()
            },
            notes: model.notes.iter().cloned().chain(inexact).collect(),
            origin: Arc::new((Self { models: Default::default(), ..self.clone() }, bounds)),
            annotations: Vec::new(),
            subject,
            view,
        }
    }

    /// The view of `model`, without the rest of its drawing. A camera with no centre keeps to the middle.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) fn view_of(&self, model: &Model, bounds: Bounds) -> Result<View> {
        match self.plane_of(model) {
            Some(plane) => self.view_in_plane(model, plane, bounds),
            None => Ok(self.volume_of(model, bounds)?.1),
        }
    }

    /// The tree of `model`, if this scene draws it in the plane.
    fn plane_of<'a>(&self, model: &'a Model) -> Option<&'a PlaneModel> {
        model.plane().filter(|_| !self.is_in_space(model))
    }

    fn view_in_plane(&self, model: &Model, plane: &PlaneModel, bounds: Bounds) -> Result<View> {
        /// A table of more kinds is fitted by its box when the picture is turned.
        const MAX_TURNED_KINDS: usize = 20_000;
        let mut fit = overlays::widened(self, plane, bounds);
        if self.camera.rotate != 0.0 {
            let (turn, rules) = (self.camera.turn(), &plane.rules);
            let is_own = fit == model.bounds
                && model.frame.is_empty()
                && !rules.is_reactive()
                && rules.kinds.len() <= MAX_TURNED_KINDS;
            let turned = if is_own {
                Rules { kinds: rules.kinds.clone(), root: DAffine2::from_mat2(turn) * rules.root }
                    .bounds(1e-4)
            } else {
                Bounds::around(fit.corners().map(|corner| turn * corner))
            };
            fit = Bounds::around(
                [-0.5, 0.5].map(|side| turn.transpose() * turned.center() + side * turned.size()),
            );
        }
        let room = self.box_to_fit(fit.size(), self.trunk_width(model));
        let middle = fit.center() + self.camera.turn().transpose() * room.center();
        let fit = Bounds { min: middle - 0.5 * room.size(), max: middle + 0.5 * room.size() };
        self.camera.view_in_plane(model, plane, fit, self.size)
    }

    fn drawing_in_plane(
        &self,
        model: &Model,
        plane: &PlaneModel,
        bounds: Bounds,
    ) -> Result<Drawing<Flat>> {
        let view = self.view_in_plane(model, plane, bounds)?;
        let has_wood = self.layers.unwrap_or(model.layers).has(Layer::Branches);
        let zoom = Zoom::new(self, model, &view);
        let (mut tree, widths) = planar_figure(&zoom, model, plane, &view)?;
        if self.style.has_hues() {
            tree.colour(self.style.colour_by(), zoom.ln_excess_tips(&tree.rules));
        }
        let trunk_width = widths.ln_trunk.exp().min(widths.max);
        let frame = model.frame.iter().filter(|_| has_wood).map(|outline| Mark {
            layer: Layer::Branches,
            points: outline.iter().chain(outline.first()).map(|&p| view.project(p)).collect(),
            width: model.frame_width * trunk_width,
        });
        let is_whole = matches!(&tree.starts[..], [start] if start.address.is_empty());
        let corners = model.bounds.corners().map(|corner| view.project(corner));
        let caveats = view.notes(plane.whole(), if has_wood { &tree.crossings } else { &[] });
        let flat = Flat {
            extent: is_whole.then(|| Bounds::around(corners).grown(0.5 * trunk_width + 2.0)),
            tree,
            own_rules: plane.rules.clone(),
            curves: Vec::new(),
            marks: frame.collect(),
            flooded: Layers::default(),
            surroundings: None,
        };
        let mut drawing = self.drawing_with(flat, model, view, bounds);
        if widths.is_thinned {
            drawing.notes.push(THINNED.into());
        }
        drawing.notes.extend(caveats);
        Ok(drawing)
    }

    /// The view of `model` in space, and its volume with the true widths and the tree's own table.
    fn volume_of(&self, model: &Model, bounds: Bounds) -> Result<(Volume, View)> {
        let (space, width, look) = (model.spatial()?, self.trunk_width(model), self.look(model));
        let has_floor = self.style.has_ground && look == Look::Lit;
        let ground = has_floor.then(|| space.ground(self.style.sun[1]));
        let mut view = self.camera.view_in_space(
            model,
            space,
            (bounds, ground),
            |size| self.box_to_fit(size, width),
            self.size,
        )?;
        let lens = view.lens();
        // A tree that is one point still needs a volume with some size.
        let radius = (1.04 * space.radius() + width).max(4.0 / lens.scale);
        let mut volume = Volume {
            model: space.clone(),
            own_rules: space.rules.clone(),
            lens,
            look,
            sun: self.style.sun,
            starts: [Start { node: space.rules.trunk(), address: Vec::new() }].into(),
            ball: Disc { center: space.middle, radius },
            closeness: 0.0,
            is_thicket: false,
            width,
            max_width: f64::INFINITY,
            stout_width: width,
            frame: model.frame.clone().into(),
            frame_width: model.frame_width,
        };
        let max_radius = MAX_RADIUS * lens.size.length() / lens.scale;
        if max_radius < radius {
            let closeness = 1.0 - (max_radius / radius).powi(2);
            if self.camera.lacks_depth() {
                view.focus(
                    closeness * depth_of_nearest(&volume, width / view.ln_magnification().exp()),
                );
            }
            volume.lens = view.lens();
            let center = volume.lens.center.lerp(space.middle, 1.0 - closeness);
            (volume.ball, volume.closeness) = (Disc { center, radius: max_radius }, closeness);
        }
        Ok((volume, view))
    }

    fn drawing_in_space(&self, model: &Model, bounds: Bounds) -> Result<Drawing<Volume>> {
        let (mut volume, view) = self.volume_of(model, bounds)?;
        let (space, mut zoom) = (model.spatial()?, Zoom::new(self, model, &view));
        if volume.look == Look::Lit {
            zoom.fullness = brightness::fullness(&space.rules, volume.closeness);
        }
        let close_up = || space.close_ups.get(&space.rules, model.repeats(), zoom.is_given);
        volume.model.rules = zoom.rules(&space.rules, close_up);
        let hues = Hues::whole(self.style.colour_by(), zoom.ln_excess_tips(&volume.model.rules));
        volume.starts =
            [Start { node: Node { hues, ..space.rules.trunk() }, address: Vec::new() }].into();
        if let Some((crowd, is_at_rim)) = volume.crowd() {
            volume.starts = crowd.into();
            let has_wood = self.layers.unwrap_or(model.layers).has(Layer::Branches);
            volume.is_thicket = has_wood && zoom.fullness > 0.5 && !is_at_rim;
        }
        // A solid whose forks do not repeat, such as a scanned tree, has widths that are its data.
        let mut widths = zoom.true_widths();
        if model.repeats() && !zoom.has_true_widths() {
            let in_trunks = Volume { width: volume.lens.scale.recip(), ..volume.clone() };
            widths = zoom.widths(&in_trunks.figure(), 0.0, close_up());
            volume.width = (widths.ln_trunk - view.ln_scale()).exp();
            volume.max_width = widths.max / volume.lens.scale;
        }
        let exact_up_to = if zoom.is_given { EXACT_MAGNIFICATION } else { 1.0 };
        volume.stout_width *= (exact_up_to / view.ln_magnification().exp()).min(1.0);

        let is_crowd = volume.is_crowd();
        let mut drawing = self.drawing_with(volume, model, view, bounds);
        for layer in Layer::ALL.into_iter().filter(|layer| !layer.applies_in_space()) {
            if self.layers.is_some_and(|layers| layers.has(layer)) {
                drawing.leave_out(layer, "a planar tree, seen from the front and not lit");
            }
            drawing.layers = drawing.layers.with(layer, false);
        }
        if widths.is_thinned {
            drawing.notes.push(THINNED.into());
        }
        if self.iteration.is_some() {
            drawing.notes.push("the iteration does not apply: it needs a planar tree".into());
        }
        if is_crowd {
            drawing.notes.push(CROWDED.into());
        }
        Ok(drawing)
    }
}

/// The z of the tip or branch in the picture that is nearest to the viewer, or else 0. The zoom's widths
/// depend on that depth, so until then branches are capped at `max_width` in world units.
fn depth_of_nearest(volume: &Volume, max_width: f64) -> f64 {
    let mut orthographic = Volume { max_width, ..volume.clone() };
    orthographic.lens.nearness = 0.0;
    let picture = Bounds { min: DVec2::ZERO, max: volume.lens.size };
    orthographic.figure().nearest_in(picture, true).map_or(0.0, |hit| hit.depth)
}

/// The tree of `plane` as `view` shows it, with the table and the widths of `zoom`.
fn planar_figure(
    zoom: &Zoom,
    model: &Model,
    plane: &PlaneModel,
    view: &View,
) -> Result<(Figure, Widths)> {
    /// A crossing wider than e to this power times the cap is taken to be that wide, so that it stays finite.
    const LN_MAX_OVER_CAP: f64 = 16.0;
    let close_up = || plane.close_up(model, zoom.is_given);
    let rules = zoom.rules(&plane.rules, close_up);
    let mut widths = zoom.true_widths();
    if zoom.has_true_widths() {
        return Ok((Figure::new(rules, view, widths.ln_trunk)?, widths));
    }

    let mut anchors = view.anchors(&rules, f64::NEG_INFINITY)?;
    // In heavy overlap some anchors stand only for tips, and have no width.
    let mut wooded = anchors.clone();
    wooded.subtrees.retain(|anchor| anchor.ln_width.is_finite());
    let ln_unit =
        wooded.subtrees.iter().map(|anchor| anchor.ln_width).reduce(f64::max).unwrap_or(0.0);
    widths = zoom.widths(&Figure::anchored(rules.clone(), wooded, -ln_unit), ln_unit, close_up());
    if widths.max.is_infinite() {
        // Without a cap, wide branches can reach the picture from farther away than those anchors.
        return Ok((Figure::new(rules, view, widths.ln_trunk)?, widths));
    }
    for crossing in &mut anchors.crossings {
        let first =
            (widths.ln_trunk + crossing.ln_width).min(widths.max.ln() + LN_MAX_OVER_CAP).exp();
        let taper = rules.kinds[crossing.kind].taper;
        crossing.half_widths =
            crossing.span.map(|at| 0.5 * (first * (1.0 + (taper - 1.0) * at)).min(widths.max));
    }
    Ok((
        Figure { max_width: widths.max, ..Figure::anchored(rules, anchors, widths.ln_trunk) },
        widths,
    ))
}
