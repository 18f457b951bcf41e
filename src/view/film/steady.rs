//! A steady camera for a film that turns.
//!
//! A fitted view depends on its angles. In a turn the tree would grow and shrink, and its trunk would wander.
//! So each frame gets the centre and the height that hold its tree at every angle of the film.

use glam::{DVec2, DVec3};

use crate::error::Result;
use crate::scene::film::Film;
use crate::scene::parameters::to_text;
use crate::scene::{Camera, Layer, Model, Scene};
use crate::tree::Bounds;

/// The angles at which a turn is sampled are at most this many degrees apart. The margin round the tree covers
/// what happens between them.
const STEP: f64 = 15.0;

impl Film {
    /// The camera of `scene`, which is one of its frames, with what it leaves to be fitted held steady. That
    /// frames `bounds`, or else the frame's own tree.
    pub fn steady_camera(&self, scene: &Scene, bounds: Option<Bounds>) -> Result<Camera> {
        let rotations = || self.stops().iter().map(|(_, stop)| stop.camera.rotate);
        let (least, most) =
            (rotations().fold(f64::MAX, f64::min), rotations().fold(f64::MIN, f64::max));
        let orbits =
            self.stops().iter().any(|(_, stop)| stop.camera.azimuth != scene.camera.azimuth);
        let mut camera = scene.camera.clone();
        if least == most && !orbits || camera.ln_height().is_some() {
            return Ok(camera);
        }
        let model = scene.model()?;
        let view_with = |camera: Camera| {
            Scene { camera, ..scene.clone() }.view_of(&model, bounds.unwrap_or(model.bounds))
        };
        let mut fitted = camera.clone();
        fitted.fit();

        let mut halfway = fitted.clone();
        halfway.rotate = least.midpoint(most);
        let middle = view_with(halfway)?.lens().center;
        let step = if orbits { towards_trunk(scene, &model)? } else { DVec3::ZERO };
        // In an orbit the middle swings round the trunk, in an ellipse with these half axes.
        let rise = camera.angles(model.is_solid())[1].to_radians().sin().abs();
        let swing = step.length() * DVec2::new(1.0, rise);

        let turn = (most - least).min(360.0);
        let steps = (turn / STEP).ceil().max(1.0);
        let mut height = 0.0f64;
        for index in 0..=steps as u32 {
            fitted.rotate = least + turn * f64::from(index) / steps;
            let view = view_with(fitted.clone())?;
            let lens = view.lens();
            let offset = (lens.map().matrix3 * (middle - lens.center)).truncate().abs()
                + fitted.turn().abs() * swing * lens.scale;
            height = height.max(view.height_to_fit_from(offset));
        }

        let ln_zoom = camera.ln_zoom();
        if camera.center_text().is_none() && ln_zoom <= 0.0 {
            let coordinates = (middle + step).to_array().map(to_text);
            camera.set_center(
                &coordinates[..if model.is_solid() || orbits { 3 } else { 2 }].join(","),
            )?;
        }
        camera.set_ln_height(height.ln() - ln_zoom);
        Ok(camera)
    }
}

/// The horizontal step from the vertical that a fitted camera circles to the foot of the trunk. It fades to
/// nothing where the foot lies near the rim, as the first step of a curve does, or where no branch is shown.
fn towards_trunk(scene: &Scene, model: &Model) -> Result<DVec3> {
    /// The distances, in the tree's radii, between which it fades.
    const FADE: [f64; 2] = [0.4, 0.6];
    let space = model.spatial()?;
    let step = (space.rules.root.translation - space.middle).with_y(0.0);
    let part =
        (FADE[1] - step.length() / space.radius().max(f64::MIN_POSITIVE)) / (FADE[1] - FADE[0]);
    let has_trunk = scene.layers.unwrap_or(model.layers).has(Layer::Branches);
    Ok(if has_trunk { step * part.clamp(0.0, 1.0) } else { DVec3::ZERO })
}
