//! The room that a fitted view leaves around its tree: a margin, and a place for the caption.

use glam::DVec2;

use super::annotations;
use crate::scene::Scene;
use crate::theory::contact::bisect;
use crate::tree::Bounds;

impl Scene {
    /// The box that the view fits, for a tree whose own box is `size` across and whose trunk is `width` wide. It is
    /// measured from the middle of the tree's box, along the picture's sides, with y up.
    pub(super) fn box_to_fit(&self, size: DVec2, width: f64) -> Bounds {
        let picture = DVec2::from(self.size.map(f64::from)).max(DVec2::ONE);
        let tree = Bounds { min: -0.5 * size, max: 0.5 * size };
        let fit = match self.camera.margin {
            None => tree.with_margin(width),
            Some(part) => {
                let (inked, margin) = (tree.grown(0.5 * width), part * picture.min_element());
                let units_per_pixel = (inked.size() / (picture - 2.0 * margin)).max_element();
                inked.grown(margin * units_per_pixel)
            }
        };
        let Some(caption) = annotations::caption_corner(self).filter(|_| self.camera.is_fitted())
        else {
            return fit;
        };
        // The tree moves down, and shrinks if it must, until it is below the caption or beside it.
        let is_covered = |headroom: f64| {
            let whole = fit.size() + DVec2::Y * headroom;
            let scale = (picture / whole).min_element();
            let top_left = 0.5 * (picture - whole * scale) + DVec2::Y * headroom * scale;
            top_left.cmplt(caption).all()
        };
        let most = fit.size().max_element();
        let headroom = if is_covered(most) { 0.0 } else { bisect(0.0, most, is_covered) };
        Bounds { max: fit.max + DVec2::Y * headroom, ..fit }
    }
}
