//! Zooms that are anchored to a tip: the mouse wheel's, and the automatic **dive**.
//!
//! The tip is kept as an address and found afresh in each picture, so no error can build up.

use std::f64::consts::LN_10;

use glam::DVec2;

use super::preview::Snapshot;
use crate::error::{Error, Result};
use crate::scene::Camera;
use crate::scene::camera::HEIGHT_EXPONENTS;
use crate::tree::Address;

/// A dive magnifies e times in this many seconds.
const SECONDS_PER_FOLD: f64 = 1.3;

/// The time constant, in seconds, of the tip's exponential glide to the centre of the view.
const GLIDE: f64 = 1.2;

/// The pointer steers to a tip within this fraction of the picture's height.
const STEERING_REACH: f64 = 0.3;

#[derive(Default)]
pub struct Dive {
    /// The tip that the last zoom was anchored to.
    tip: Option<Address>,
    /// While the dive runs: the elapsed seconds that have not yet been applied to the camera.
    due: Option<f64>,
}

impl Dive {
    pub fn is_running(&self) -> bool {
        self.due.is_some()
    }

    /// Starts a dive to a tip of the `marked` branch, or else to the camera's centre tip, or else
    /// to the best tip in view.
    pub fn start(&mut self, snapshot: &Snapshot, marked: Option<Address>) -> Result<()> {
        let Snapshot { scene, model, drawing, .. } = snapshot;
        let chosen = marked.or_else(|| scene.camera.center_address().cloned());
        let tip = chosen.map(|address| model.tip_from(&address));
        let tip = tip.or_else(|| drawing.best_tip(model));
        self.tip = Some(tip.ok_or_else(|| Error::invalid("no tip is in view to dive to"))?);
        self.due = Some(0.0);
        Ok(())
    }

    pub fn stop(&mut self) {
        self.due = None;
    }

    pub fn wait(&mut self, seconds: f64) {
        self.due = self.due.map(|due| (due + seconds).min(SECONDS_PER_FOLD));
    }

    /// Turns towards the tip that is nearest to `pixel`, if any is near.
    pub fn steer(&mut self, snapshot: &Snapshot, pixel: DVec2) {
        let reach = STEERING_REACH * f64::from(snapshot.drawing.size[1]);
        self.tip = snapshot.drawing.tip_near(&snapshot.model, pixel, reach).or(self.tip.take());
    }

    /// The camera after the wheel has zoomed by `factor`: on a tip within `reach` of `pixel`, or else
    /// on that pixel.
    pub fn zoom(&mut self, snapshot: &Snapshot, factor: f64, pixel: DVec2, reach: f64) -> Camera {
        let pixel = self.settle(snapshot, pixel, reach);
        snapshot.drawing.view_holding(&snapshot.model, self.tip.as_ref()).zoomed(factor, pixel)
    }

    fn settle(&mut self, snapshot: &Snapshot, pixel: DVec2, reach: f64) -> DVec2 {
        let Snapshot { model, drawing, .. } = snapshot;
        let place = |tip: &Option<Address>| drawing.pixel_of(model, tip.as_ref()?).ok();
        place(&self.tip).filter(|held| held.distance(pixel) <= reach + 1.0).unwrap_or_else(|| {
            self.tip = drawing.tip_near(model, pixel, reach);
            place(&self.tip).unwrap_or(pixel)
        })
    }

    /// A camera centred on a tip's address, so that the zoom in `snapshot` follows that tip when
    /// the tree changes. `None` if there is no need, or no tip in view.
    pub fn hold_on(&self, snapshot: &Snapshot) -> Option<Camera> {
        /// Under this magnification enough of a changing tree stays in view.
        const CLOSE: f64 = 3.0;
        let Snapshot { scene, model, drawing, .. } = snapshot;
        let is_zoomed_in =
            !scene.camera.follows_tree() && drawing.view.ln_magnification() > CLOSE.ln();
        if !is_zoomed_in {
            return None;
        }
        let picture = drawing.picture();
        let shows = |tip: &Address| {
            drawing.pixel_of(model, tip).is_ok_and(|at| picture.distance(at) == 0.0)
        };
        let tip = self
            .tip
            .clone()
            .filter(shows)
            .or_else(|| drawing.tip_near(model, picture.center(), picture.max.y))?;
        let mut camera = scene.camera.clone();
        camera
            .set_center(&model.place_of(&tip).to_string())
            .ok()
            .filter(|()| tip.is_tip())
            .map(|()| camera)
    }

    /// The dive's next camera, or `None` at its end. `folds` is extra zoom, as a natural logarithm.
    pub fn advance(&mut self, snapshot: &Snapshot, folds: f64) -> Result<Option<Camera>> {
        let Snapshot { model, drawing, .. } = snapshot;
        let (Some(seconds), Some(tip)) = (self.due.take(), &self.tip) else { return Ok(None) };
        let place = model.place_of(tip);
        let tip = &model.address_of(&place, drawing.view.ln_magnification())?;
        let view = drawing.view_holding(model, Some(tip));
        let picture = drawing.picture();
        let offset = drawing.pixel_of(model, tip)? - picture.center();
        let ln_last = drawing.ln_last_height(model, tip).max(HEIGHT_EXPONENTS[0] * LN_10);
        let room = (view.ln_height() - ln_last).max(0.0);
        if room < 1e-3 {
            return Ok(None);
        }
        self.due = Some(0.0);
        // It slows down as it nears the end of a finite tree.
        let folds = (seconds / SECONDS_PER_FOLD * (room + 0.1).min(1.0) + folds).min(room);
        // A tip far out of view is too far to glide to.
        let is_near = offset.length() < 2.0 * picture.size().length();
        let mut camera = view.zoomed(folds.exp(), picture.center());
        let left = offset * (-seconds / GLIDE).exp();
        if !is_near || left.length() < 0.25 && tip.is_tip() {
            camera.set_center(&place.to_string())?;
        } else {
            camera = view.carried(folds.exp(), [offset, left].map(|at| picture.center() + at));
        }
        Ok(Some(camera))
    }
}
