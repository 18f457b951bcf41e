//! From the scene to the drawing on screen, on a thread of its own.
//!
//! The window waits a moment for each drawing, which is enough for most trees. A slow one arrives
//! some frames later, and until then, or after an error, the last good drawing stays.

use std::sync::Arc;
use std::time::Duration;

use super::pace::Pace;
use crate::background::Worker;
use crate::error::Result;
use crate::scene::{Depth, Model, ModelCache, Scene};
use crate::tree::Bounds;
use crate::view::Drawing;

/// How long a frame waits for its drawing. Longer would stall the panels on slow trees.
const DRAWING_WAIT: Duration = Duration::from_millis(25);

/// The time constant, in seconds, of the camera's exponential easing to a new framing. Longer is
/// calmer, but lets a growing tree run out of the picture.
const EASING: f64 = 0.14;

/// The seconds without a change after which the picture counts as still.
const REST: f64 = 0.2;

/// A scene with the model and the drawing that were built from it.
pub struct Snapshot {
    /// Its size is the drawing's.
    pub scene: Scene,
    pub model: Model,
    pub drawing: Drawing,
    /// The drawing's resolution, as a fraction of the canvas's width and height.
    pub scale: f32,
}

#[derive(Clone, PartialEq)]
struct Request {
    scene: Scene,
    scale: f32,
    /// What the camera frames, if not the tree's own bounds.
    framing: Option<Bounds>,
    /// Whether the depth is animated, so that the full-grown tree sets the framing and the widths.
    growing: bool,
    /// The number of framing resets so far. An answer from before the latest does not steer the
    /// camera.
    resets: u32,
}

pub struct Preview {
    worker: Worker<Request, Snapshot>,
    snapshot: Option<Arc<Snapshot>>,
    error: Option<String>,
    /// The bounds that the camera frames now, and those that it is easing towards.
    framing: Option<[Bounds; 2]>,
    resets: u32,
    /// The last request at full size, and the seconds for which it has been unchanged.
    wanted: Option<(Request, f64)>,
    moving: bool,
    pub pace: Pace,
    /// Whether the framing is to stay as it is for one more frame.
    pub is_held: bool,
}

impl Default for Preview {
    fn default() -> Self {
        let models = ModelCache::default();
        Self {
            worker: Worker::new(async move |request| snapshot(&models, &request)),
            snapshot: None,
            error: None,
            framing: None,
            resets: 0,
            wanted: None,
            moving: false,
            pace: Pace::default(),
            is_held: false,
        }
    }
}

impl Preview {
    /// The latest scene that could be drawn.
    pub fn snapshot(&self) -> Option<&Arc<Snapshot>> {
        self.snapshot.as_ref()
    }

    /// Why the latest scene could not be drawn.
    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    /// Whether the snapshot lags behind the scene.
    pub fn is_busy(&self) -> bool {
        self.worker.is_busy()
    }

    /// Makes the camera jump, not ease, to the next tree, which is unrelated to the last.
    pub fn reset_framing(&mut self) {
        self.framing = None;
        self.resets += 1;
    }

    /// Brings the snapshot up to `scene` on a canvas of `size` pixels, `elapsed` seconds after the
    /// last call. Returns how soon it should be called again, if at all.
    pub fn update(
        &mut self,
        scene: &Scene,
        size: [u32; 2],
        growing: bool,
        elapsed: f64,
    ) -> Option<Duration> {
        let is_held = std::mem::take(&mut self.is_held);
        if let Some([now, goal]) = self.framing.as_mut().filter(|_| !is_held) {
            *now =
                eased(*now, *goal, if scene.camera.is_fitted() { elapsed } else { f64::INFINITY });
        }
        let scene = Scene { size, ..scene.clone() };
        let framing = self.framing.map(|[now, _]| now);
        let mut request = Request { scene, scale: 1.0, framing, growing, resets: self.resets };
        self.track_motion(&request, elapsed);
        if self.moving {
            request.scale = self.pace.scale();
            request.scene.size = size.map(|side| (side as f32 * request.scale).ceil() as u32);
        }

        if let Some((request, answer)) = self.worker.ask(&request, DRAWING_WAIT) {
            self.accept(&request, answer);
        }

        if self.framing.is_some_and(|[now, goal]| now != goal) {
            Some(Duration::ZERO)
        } else if self.is_busy() {
            Some(DRAWING_WAIT)
        } else {
            let resting =
                self.wanted.as_ref().is_some_and(|(_, unchanged_for)| *unchanged_for < REST);
            resting.then(|| Duration::from_secs_f64(REST))
        }
    }

    /// Updates `moving`. It is set when two changes come within [`REST`] seconds, and cleared when
    /// none has come for that long.
    fn track_motion(&mut self, request: &Request, elapsed: f64) {
        match &mut self.wanted {
            Some((last, unchanged_for)) if last == request => {
                *unchanged_for += elapsed;
                self.moving &= *unchanged_for < REST;
            }
            wanted => {
                self.moving =
                    wanted.as_ref().is_some_and(|(_, unchanged_for)| *unchanged_for < REST);
                *wanted = Some((request.clone(), 0.0));
            }
        }
    }

    fn accept(&mut self, request: &Request, answer: Result<Snapshot>) {
        self.error = answer.as_ref().err().map(ToString::to_string);
        let Ok(snapshot) = answer else { return };
        if request.resets == self.resets {
            let goal = snapshot.model.bounds;
            self.framing = Some([self.framing.map_or(goal, |[now, _]| now), goal]);
        }
        self.snapshot = Some(Arc::new(snapshot));
    }
}

/// `now` after it has moved towards `goal` for `elapsed` seconds.
fn eased(now: Bounds, goal: Bounds, elapsed: f64) -> Bounds {
    /// A gap below this fraction of the tree's size is less than a pixel, so the easing ends.
    const ARRIVED: f64 = 3e-4;
    /// If the gap exceeds this multiple of the tree's size, the camera jumps: the tree would be out
    /// of sight for most of the way.
    const LOST: f64 = 100.0;
    let left = (-elapsed / EASING).exp();
    let next = Bounds { min: goal.min.lerp(now.min, left), max: goal.max.lerp(now.max, left) };
    let gap = (next.min - goal.min).abs().max((next.max - goal.max).abs()).max_element();
    if (ARRIVED..LOST).contains(&(gap / goal.size().max_element())) { next } else { goal }
}

fn snapshot(models: &ModelCache, request: &Request) -> Result<Snapshot> {
    let mut scene = request.scene.clone();
    scene.style.resolution = request.scale.into();
    let mut model = models.get(&scene.tree)?;
    if request.growing && model.has_limit() {
        let mut full_grown = scene.tree.clone();
        full_grown.branching.depth = Depth::Auto;
        if let Ok(grown) = models.get(&full_grown) {
            (model.bounds, model.width) = (grown.bounds, grown.width);
        }
    }
    let eased = request.framing.filter(|_| !model.grows_in_jumps);
    let drawing = scene.frame_of(&model, eased.unwrap_or(model.bounds))?;
    Ok(Snapshot { scene, model, drawing, scale: request.scale })
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Preview {
        /// Waits for the drawing that is under way, however slow the machine is.
        pub fn catch_up(&mut self) {
            if let Some((request, answer)) = self.worker.receive(Duration::MAX) {
                self.accept(&request, answer);
            }
        }

        fn frame(&mut self, scene: &Scene) -> (Arc<Snapshot>, bool) {
            let again = self.update(scene, [400, 300], false, 1.0 / 60.0).is_some();
            self.catch_up();
            (self.snapshot.clone().unwrap(), again)
        }
    }

    #[test]
    fn the_camera_glides_to_a_new_tree_and_then_all_work_stops() {
        let (mut preview, mut scene) = (Preview::default(), Scene::default());
        let mut ln_height = preview.frame(&scene).0.drawing.view.ln_height();
        scene.set("trunk", "2").unwrap();
        let expected = ln_height + 2f64.ln();
        for _ in 0..120 {
            let next = preview.frame(&scene).0.drawing.view.ln_height();
            assert!((next - ln_height).abs() < 0.15, "a jump from {ln_height} to {next}");
            ln_height = next;
        }
        assert!((ln_height - expected).abs() < 1e-9);
        let (before, (after, again)) = (preview.frame(&scene).0, preview.frame(&scene));
        assert!(Arc::ptr_eq(&before, &after) && !again);
    }

    #[test]
    fn a_slow_adapter_gets_fewer_pixels_only_while_things_move() {
        let (mut preview, mut scene) = (Preview::default(), Scene::default());
        for theta in 60..70 {
            scene.set("theta", &theta.to_string()).unwrap();
            let scale = preview.frame(&scene).0.scale;
            preview.pace.observe(scale, 160.0 * scale * scale);
        }
        assert_eq!(preview.frame(&scene).0.drawing.size, [200, 150]);
        let last = (0..120).map(|_| preview.frame(&scene).0).last().unwrap();
        assert_eq!(last.drawing.size, [400, 300]);
    }
}
