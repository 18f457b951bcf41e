//! How a scene shows its model: in the plane or in space, lit or not, and with how wide a trunk.

use super::definition::Scene;
use super::layers::{Layer, Layers};
use super::model::Model;
use super::style::Look;

impl Scene {
    /// Whether `model` is drawn in space: it lies there, or is seen from a side, or is lit.
    pub(crate) fn is_in_space(&self, model: &Model) -> bool {
        model.plane().is_none()
            || self.camera.angles(false) != [0.0; 2]
            || self.camera.fov > 0.0
            || self.style.look == Some(Look::Lit)
    }

    /// The look that the scene asks for, or else the one that suits `model`.
    pub(crate) fn look(&self, model: &Model) -> Look {
        self.style.look.unwrap_or(if model.is_solid() { Look::Lit } else { Look::XRay })
    }

    /// Stores the default angles, look and layers of a tree that `is_solid` as explicit values. The
    /// picture then does not jump when an animation passes through a planar tree, whose defaults
    /// differ.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) fn keep_in_space(&mut self, is_solid: bool) {
        [self.camera.azimuth, self.camera.elevation] = self.camera.angles(is_solid).map(Some);
        self.style.look = self.style.look.or(is_solid.then_some(Look::Lit));
        if self.tree.family.get().branches_by_angle() {
            self.layers.get_or_insert(Layers::of(&[Layer::Branches, Layer::Density]));
        }
    }

    /// The trunk's width in world units when the whole tree fits.
    pub(crate) fn trunk_width(&self, model: &Model) -> f64 {
        let [stout, slender] = match model.lit_widths {
            Some(widths) if self.look(model) == Look::Lit => widths,
            _ => [model.width, model.slender_width.unwrap_or(model.width)],
        };
        let natural = stout + self.style.slender * (slender - stout);
        self.style.width.or(self.style.fitted_width).unwrap_or(natural)
    }
}
