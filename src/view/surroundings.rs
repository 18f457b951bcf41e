//! The wider views around a zoom, through which a flood finds its way in from outside the tree.
//!
//! The edge of a zoomed picture may lie in a sealed pocket. So the flood starts in a view of the whole tree,
//! and each narrower view takes its sources from the last. Their heights depend only on the tree, and their
//! centres are rounded. The frames of a dive therefore have the same wider views, which are flooded once.

use glam::{DAffine2, DVec2};

use super::drawing::{Drawing, Flat, Surroundings};
use crate::error::Result;
use crate::scene::camera::view::View;
use crate::scene::parameters::to_text;
use crate::scene::{Camera, Model, Scene, Style};

/// The side of each wider view in pixels, and the ratio of one's height in the world to the next one's.
pub const SIDE: u32 = 768;
pub const WIDENING: f64 = 6.0;

/// The greatest magnification at which a tree is flooded. It takes about 50 wider views.
pub const MAX_MAGNIFICATION: f64 = 1e40;

/// The last view is at least this many times as large as the picture. Its centre is rounded to a tenth of
/// its height, so it then holds the picture at any rotation.
const MIN_ROOM: f64 = 1.25;

impl Surroundings {
    /// The views around `drawing`, which shows `scene`, whose tree is `model`.
    pub(super) fn new(scene: &Scene, model: &Model, drawing: &Drawing<Flat>) -> Result<Self> {
        let ln_whole = (1.05 * model.bounds.size().length() + 2.0 * scene.trunk_width(model)).ln();
        let mut whole = scene.camera.clone();
        whole.set_center(&model.bounds.center().to_array().map(to_text).join(","))?;
        whole.set_ln_height(ln_whole);

        let ln_least =
            (MIN_ROOM * drawing.picture().size().max_element()).ln() - drawing.view.ln_scale();
        let ln_heights = (1..).map(|step| ln_whole - f64::from(step) * WIDENING.ln());
        let narrower = ln_heights.take_while(|&ln_height| ln_height >= ln_least);
        Ok(Self {
            cameras: [whole]
                .into_iter()
                .chain(narrower.map(|ln_height| drawing.view.rounded(ln_height)))
                .collect(),
            scene: Scene {
                tree: scene.tree.clone(),
                models: scene.models.clone(),
                size: [SIDE; 2],
                layers: Some(drawing.layers),
                style: Style { oversample: 1.0, ..scene.style.clone() },
                ..Scene::default()
            },
            flooded: drawing.subject.flooded,
        })
    }

    /// The view through one of its cameras. It has no curves, and no surroundings of its own.
    pub fn drawing(&self, camera: &Camera) -> Result<Drawing> {
        let mut drawing = Scene { camera: camera.clone(), ..self.scene.clone() }.bare_drawing()?;
        drawing.subject.flooded = self.flooded;
        Ok(drawing.map(super::Subject::Plane))
    }
}

/// The map from the pixels of a picture of `size` in `view` to those of the `wider` view around it.
pub fn placement(view: &View, size: [u32; 2], wider: &View) -> DAffine2 {
    let scale = (wider.ln_scale() - view.ln_scale()).exp();
    let center = 0.5 * f64::from(SIDE) + wider.offset_of(view).truncate();
    let corner = center - 0.5 * scale * DVec2::from(size.map(f64::from));
    DAffine2::from_scale_angle_translation(DVec2::splat(scale), 0.0, corner)
}
