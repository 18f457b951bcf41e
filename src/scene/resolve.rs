//! From a scene and its model to a drawing.

use super::drawing::{Drawing, Mark};
use super::wood::Wood;
use super::{Layer, Model, Scene, overlays};
use crate::error::Result;
use crate::tree::Bounds;

/// The space left around a fitted tree, as a part of its longer side.
const MARGIN: f64 = 0.04;

impl Scene {
    /// Compiles the tree and places it in the picture.
    pub fn drawing(&self) -> Result<Drawing> {
        let model = self.tree.model()?;
        self.drawing_of(&model, model.bounds)
    }

    /// Places `model`, which is this scene's tree. What the camera leaves open frames `bounds`.
    pub(crate) fn drawing_of(&self, model: &Model, bounds: Bounds) -> Result<Drawing> {
        let width = self.trunk_width(model);
        let bounds = overlays::widened(self, model, bounds);
        let fit = bounds.grown((MARGIN * bounds.size().max_element()).max(0.6 * width));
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
            style: self.style.clone(),
            extent: is_whole
                .then(|| Bounds::around(corners.map(|p| view.project(p))).grown(margin)),
            tree,
            own_rules: model.rules.clone(),
            curves: Vec::new(),
            marks: frame.collect(),
            flooded_canopy: false,
            notes: model.notes.clone(),
            view,
        };
        if is_thinned {
            drawing.notes.push("past 1000× the branches are drawn thinner than their width".into());
        }
        if let Some(limit) = model.zoom_limit.filter(|l| drawing.view.ln_magnification() > l.ln()) {
            let note = format!("this tree is not self-similar, and is exact only to {limit:.0}×");
            drawing.notes.push(note);
        }
        let crossings = if layers.has(Layer::Branches) { &drawing.tree.crossings[..] } else { &[] };
        drawing.notes.extend(drawing.view.notes(whole, crossings));
        overlays::add(self, model, &mut drawing)?;
        if !self.camera.is_fitted() && drawing.is_blank(&model.discs) {
            drawing.notes.push("no part of the tree is in view".into());
        }
        Ok(drawing)
    }
}
