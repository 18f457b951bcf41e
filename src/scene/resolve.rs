//! From a scene and its model to a drawing.

use super::camera::view::View;
use super::drawing::{Drawing, Figure, Mark};
use super::wood::Wood;
use super::{Layer, Layers, Model, Scene, Style, overlays};
use crate::error::Result;
use crate::tree::Bounds;

const BLANK: &str = "no part of the tree is in view";
const THINNED: &str = "past 1000× the branches are drawn thinner than their width";

impl Scene {
    /// Compiles the tree and places it in the picture.
    pub fn drawing(&self) -> Result<Drawing> {
        let model = self.tree.model()?;
        self.drawing_of(&model, model.bounds)
    }

    /// Places `model`, which is this scene's tree. What the camera leaves open frames `bounds`.
    pub(crate) fn drawing_of(&self, model: &Model, bounds: Bounds) -> Result<Drawing> {
        if self.is_in_space(model) {
            return self.drawing_in_space(model, bounds);
        }
        let bounds = overlays::widened(self, model, bounds);
        let fit = bounds.with_margin(self.trunk_width(model));
        let whole = model.whole();
        let view = self.camera.view(whole, &model.exact, fit, self.size)?;

        let layers = self.layers.unwrap_or(model.layers);
        let Wood { figure: tree, trunk_width, is_thinned } = Wood::new(self, model, &view)?;
        let frame =
            model.frame.iter().filter(|_| layers.has(Layer::Branches)).map(|outline| Mark {
                layer: Layer::Branches,
                points: outline.iter().chain(outline.first()).map(|&p| view.project(p)).collect(),
                width: model.frame_width * trunk_width,
            });
        let is_whole = matches!(&tree.starts[..], [start] if start.address.is_empty());
        let (corners, margin) = ([model.bounds.min, model.bounds.max], 0.5 * trunk_width + 2.0);
        let mut drawing = Drawing {
            size: self.size,
            layers,
            style: Style { numbering: model.numbering, ..self.style.clone() },
            extent: is_whole
                .then(|| Bounds::around(corners.map(|p| view.project(p))).grown(margin)),
            stage: None,
            tree,
            own_rules: model.rules.clone(),
            curves: Vec::new(),
            marks: frame.collect(),
            flooded_canopy: false,
            notes: model.notes.clone(),
            view,
        };
        if is_thinned {
            drawing.notes.push(THINNED.into());
        }
        drawing.notes.extend(inexact(model, &drawing.view));
        let crossings = if layers.has(Layer::Branches) { &drawing.tree.crossings[..] } else { &[] };
        drawing.notes.extend(drawing.view.notes(whole, crossings));
        overlays::add(self, model, &mut drawing)?;
        if !self.camera.is_fitted() && drawing.is_blank(&model.discs) {
            drawing.notes.push(BLANK.into());
        }
        Ok(drawing)
    }

    fn drawing_in_space(&self, model: &Model, bounds: Bounds) -> Result<Drawing> {
        let (stage, view) = self.staged(model, bounds)?;
        let wanted = self.layers.unwrap_or(model.layers);
        let mut layers = Layers::default();
        let mut notes: Vec<_> = model.notes.iter().cloned().chain(inexact(model, &view)).collect();
        for layer in Layer::ALL.into_iter().filter(|&layer| wanted.has(layer)) {
            layers = layers.with(layer, layer.applies_in_space());
            if self.layers.is_some() && !layer.applies_in_space() {
                let name = layer.name();
                notes.push(format!("the {name} layer does not apply: it needs a planar tree, seen from the front and not lit"));
            }
        }
        if self.style.width.is_some_and(|width| stage.stout_width < width)
            && stage.max_width.is_finite()
        {
            notes.push(THINNED.into());
        }
        if !self.camera.is_fitted() && stage.is_blank() {
            notes.push(BLANK.into());
        }
        let (starts, crossings, rules) = (Vec::new(), Vec::new(), model.rules.clone());
        Ok(Drawing {
            size: self.size,
            view,
            layers,
            style: Style { numbering: model.numbering, ..self.style.clone() },
            stage: Some(stage),
            own_rules: rules.clone(),
            tree: Figure { rules, starts, crossings, ln_share: 0.0, max_width: f64::INFINITY },
            extent: None,
            curves: Vec::new(),
            marks: Vec::new(),
            flooded_canopy: false,
            notes,
        })
    }
}

/// What to say of a view that is closer than `model` is exact.
fn inexact(model: &Model, view: &View) -> Option<String> {
    let limit = model.zoom_limit.filter(|limit| view.ln_magnification() > limit.ln())?;
    Some(format!("this tree is not self-similar, and is exact only to {limit:.0}×"))
}
