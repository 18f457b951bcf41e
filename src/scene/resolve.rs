//! From a scene and its model to a drawing.

use std::sync::Arc;

use super::camera::view::View;
use super::drawing::{Drawing, Flat, Mark};
use super::model::{Body, PlaneModel};
use super::space::Volume;
use super::wood::Wood;
use super::{Layer, Model, Scene, Style, Subject, overlays};
use crate::error::Result;
use crate::tree::Bounds;

const BLANK: &str = "no part of the tree is in view";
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
        match &model.body {
            Body::Plane(plane) if !self.is_in_space(model) => {
                Ok(self.drawing_in_plane(model, plane, bounds)?.map(Subject::Plane))
            }
            _ => Ok(self.drawing_in_space(model, bounds)?.map(Subject::Space)),
        }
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
            subject,
            view,
        }
    }

    fn drawing_in_plane(
        &self,
        model: &Model,
        plane: &PlaneModel,
        bounds: Bounds,
    ) -> Result<Drawing<Flat>> {
        let fit = overlays::widened(self, plane, bounds).with_margin(self.trunk_width(model));
        let view = self.camera.view(plane.whole(), &plane.exact, fit, self.size)?;
        let has_wood = self.layers.unwrap_or(model.layers).has(Layer::Branches);
        let Wood { figure: tree, trunk_width, is_thinned } = Wood::new(self, model, plane, &view)?;
        let frame = model.frame.iter().filter(|_| has_wood).map(|outline| Mark {
            layer: Layer::Branches,
            points: outline.iter().chain(outline.first()).map(|&p| view.project(p)).collect(),
            width: model.frame_width * trunk_width,
        });
        let is_whole = matches!(&tree.starts[..], [start] if start.address.is_empty());
        let corners = [model.bounds.min, model.bounds.max].map(|corner| view.project(corner));
        let caveats = view.notes(plane.whole(), if has_wood { &tree.crossings } else { &[] });
        let flat = Flat {
            extent: is_whole.then(|| Bounds::around(corners).grown(0.5 * trunk_width + 2.0)),
            tree,
            own_rules: plane.rules.clone(),
            curves: Vec::new(),
            marks: frame.collect(),
            flooded_canopy: false,
        };
        let mut drawing = self.drawing_with(flat, model, view, bounds);
        drawing.notes.extend(is_thinned.then(|| THINNED.into()).into_iter().chain(caveats));
        overlays::add(self, plane, &mut drawing)?;
        drawing
            .notes
            .extend((!self.camera.is_fitted() && drawing.is_blank()).then(|| BLANK.into()));
        Ok(drawing)
    }

    fn drawing_in_space(&self, model: &Model, bounds: Bounds) -> Result<Drawing<Volume>> {
        let (volume, view) = self.volume_of(model, bounds)?;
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
        drawing.notes.extend(is_blank.then(|| BLANK.into()));
        Ok(drawing)
    }
}
