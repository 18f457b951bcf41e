//! From a scene and its model to a drawing.

use std::sync::Arc;

use glam::DAffine2;

use super::annotations;
use super::drawing::{Drawing, Flat, Mark};
use super::volume::Volume;
use super::wood::Wood;
use super::{Subject, overlays};
use crate::error::Result;
use crate::scene::Look;
use crate::scene::camera::view::View;
use crate::scene::model::{Body, PlaneModel};
use crate::scene::{Layer, Model, Scene, Style};
use crate::tree::Bounds;
use crate::tree::Rules;

/// A tree whose branches hardly shrink is coloured as one of this dimension.
const MAX_DIMENSION: f64 = 40.0;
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
        let mut drawing = match &model.body {
            Body::Plane(plane) if !self.is_in_space(model) => {
                self.drawing_in_plane(model, plane, bounds)?.map(Subject::Plane)
            }
            _ => self.drawing_in_space(model, bounds)?.map(Subject::Space),
        };
        let is_lit = matches!(&drawing.subject, Subject::Space(volume) if volume.look == Look::Lit);
        if !is_lit && (self.style.has_ground || self.style.sun != Style::default().sun) {
            drawing.notes.push("the sun and the ground do not apply: they need --look lit".into());
        }
        annotations::add(self, model, &mut drawing)?;
        Ok(drawing)
    }

    /// The drawing of `subject`, with the notes that any tree may have.
    fn drawing_with<S>(&self, subject: S, model: &Model, view: View, bounds: Bounds) -> Drawing<S> {
        let limit = model.zoom_limit.filter(|limit| view.ln_magnification() > limit.ln());
        let inexact = limit.map(|limit| {
            format!("this tree is not self-similar, and is exact only to {limit:.0}×")
        });
        Drawing {
            size: self.size,
            layers: self.layers.unwrap_or(model.layers),
            style: Style { numbering: model.numbering, ..self.style.clone() },
            notes: model.notes.iter().cloned().chain(inexact).collect(),
            origin: Arc::new((Self { models: Default::default(), ..self.clone() }, bounds)),
            annotations: Vec::new(),
            subject,
            view,
        }
    }

    /// The view of `model`, without the rest of its drawing.
    pub(crate) fn view_of(&self, model: &Model) -> Result<View> {
        match &model.body {
            Body::Plane(plane) if !self.is_in_space(model) => {
                self.view_in_plane(model, plane, model.bounds)
            }
            _ => Ok(self.volume_of(model, model.bounds)?.1),
        }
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
            let turned = match is_own {
                true => Rules {
                    kinds: rules.kinds.clone(),
                    root: DAffine2::from_mat2(turn) * rules.root,
                }
                .bounds(1e-4),
                false => Bounds::around(fit.corners().map(|corner| turn * corner)),
            };
            fit = Bounds::around(
                [-0.5, 0.5].map(|side| turn.transpose() * turned.center() + side * turned.size()),
            );
        }
        self.camera.view_in_plane(model, plane, fit.with_margin(self.trunk_width(model)), self.size)
    }

    fn drawing_in_plane(
        &self,
        model: &Model,
        plane: &PlaneModel,
        bounds: Bounds,
    ) -> Result<Drawing<Flat>> {
        let view = self.view_in_plane(model, plane, bounds)?;
        let has_wood = self.layers.unwrap_or(model.layers).has(Layer::Branches);
        let Wood { figure: mut tree, trunk_width, is_thinned } =
            Wood::new(self, model, plane, &view)?;
        if self.style.has_hues() {
            let ln_zoom = view.ln_magnification().max(0.0);
            let dimension =
                if ln_zoom > 0.0 { tree.rules.dimension().min(MAX_DIMENSION) } else { 0.0 };
            tree.colour(self.style.colour_by(), dimension * ln_zoom);
        }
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
            flooded_canopy: false,
            flooded_hull: false,
        };
        let mut drawing = self.drawing_with(flat, model, view, bounds);
        drawing.notes.extend(is_thinned.then(|| THINNED.into()).into_iter().chain(caveats));
        overlays::add(self, (model, plane), &mut drawing)?;
        drawing
            .notes
            .extend((!self.camera.is_fitted() && drawing.is_blank()).then(|| BLANK.into()));
        Ok(drawing)
    }

    fn drawing_in_space(&self, model: &Model, bounds: Bounds) -> Result<Drawing<Volume>> {
        let (mut volume, view) = self.volume_of(model, bounds)?;
        volume.crowd = volume.thinned_crowd().map(Into::into);
        let is_crowded = volume.crowd.is_some();
        let is_thinned = self.style.width.is_some_and(|width| volume.stout_width < width)
            && volume.max_width.is_finite();
        let is_blank = !self.camera.is_fitted() && volume.is_blank();
        let mut drawing = self.drawing_with(volume, model, view, bounds);
        for layer in Layer::ALL.into_iter().filter(|layer| !layer.applies_in_space()) {
            if self.layers.is_some_and(|layers| layers.has(layer)) {
                let name = layer.name();
                drawing.notes.push(format!("the {name} layer does not apply: it needs a planar tree, seen from the front and not lit"));
            }
            drawing.layers = drawing.layers.with(layer, false);
        }
        drawing.notes.extend(is_thinned.then(|| THINNED.into()));
        drawing.notes.extend(
            self.iteration.map(|_| "the iteration does not apply: it needs a planar tree".into()),
        );
        drawing.notes.extend(is_crowded.then(|| CROWDED.into()));
        drawing.notes.extend(is_blank.then(|| BLANK.into()));
        Ok(drawing)
    }
}
