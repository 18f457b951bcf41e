//! How the camera goes from one view to another.
//!
//! The zoom changes at a constant rate in log scale. The centre of the closer view is the
//! **target**. It moves at a constant speed in pixels, so it never leaves the picture, as it would
//! at once if the centre were interpolated in world units.

use crate::error::Result;
use crate::scene::camera::view::View;
use crate::scene::{Camera, Scene};

/// The camera that is `part` of the way from that of `scene` to `goal`.
pub fn between(scene: &Scene, goal: &Camera, part: f64) -> Result<Camera> {
    let (from, to) = (&scene.camera, &scene.camera.framed_as(goal));
    if from == to {
        return Ok(from.clone());
    }
    let model = scene.model()?;
    let with = |camera: &Camera| Scene { camera: camera.clone(), ..scene.clone() };
    let view = |camera: &Camera| with(camera).view_of(&model, model.bounds);
    // A zoom with no centre may head for a tip, which only its drawing can tell.
    let aimed = |camera: &Camera| -> Result<Camera> {
        if camera.is_fitted() || camera.center_text().is_some() {
            return Ok(camera.clone());
        }
        Ok(with(camera).drawing()?.view.camera().clone())
    };
    let (from, to) = (&aimed(from)?, &aimed(to)?);
    let at_height = |camera: &Camera, ln_height: f64| -> Result<View> {
        let mut camera = camera.clone();
        camera.set_ln_height(ln_height);
        view(&camera)
    };
    let ends = [view(from)?, view(to)?];
    let ln_heights = ends.each_ref().map(View::ln_height);
    let ln_wider = ln_heights[0].max(ln_heights[1]);
    let size = glam::UVec2::from(scene.size).as_dvec2();
    // If the two centres are far apart, zoom out to a view that holds both, and then back in.
    let apart = at_height(from, ln_wider)?.offset_of(&at_height(to, ln_wider)?);
    let excess = (apart.truncate() / (0.5 * size)).abs().max_element();
    let ln_fitted = ln_heights[0] + ends[0].ln_magnification();
    let ln_top = if excess <= 1.0 {
        ln_wider
    } else {
        (ln_wider + excess.ln()).min(ln_fitted + 1.0).max(ln_wider)
    };
    let [out, back] = ln_heights.map(|ln_height| ln_top - ln_height);
    let (target, other, ln_height, offset) = match part * (out + back) {
        _ if out + back < 1e-9 => (to, from, ln_top, 1.0 - part),
        gone if gone < out => (from, to, ln_heights[0] + gone, gone / (out + back)),
        gone => (to, from, ln_top - (gone - out), 1.0 - part),
    };
    let offset = offset * at_height(target, ln_top)?.offset_of(&at_height(other, ln_top)?);
    let view = at_height(target, ln_height)?;
    Ok(view.moved(offset, view.ln_height()))
}
