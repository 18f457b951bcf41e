//! From the scene to the drawing on screen, on a thread of its own.
//!
//! The window waits a moment for each drawing, which is enough for most trees. A slow one arrives
//! some frames later, and until then, or after an error, the last good drawing stays.

use std::sync::Arc;
use std::time::Duration;

use super::pace::Pace;
use super::worker::Worker;
use crate::error::Result;
use crate::scene::{Depth, Model, ModelCache, Scene};
use crate::tree::Bounds;
use crate::view::Drawing;

/// How long a frame waits for its drawing. Longer would stall the panels on slow trees.
const PATIENCE: Duration = Duration::from_millis(25);

/// The seconds in which the camera closes all but 1/e of its way to a new framing. Longer is
/// calmer, but lets a growing tree run out of the picture.
const EASING: f64 = 0.14;

/// The seconds without a change after which the picture counts as still.
const REST: f64 = 0.2;

/// A scene with all that was worked out to show it.
pub struct Snapshot {
    /// Its size is the drawing's.
    pub scene: Scene,
    pub model: Model,
    pub drawing: Drawing,
    /// The part of the canvas's width and height that the drawing has.
    pub scale: f32,
}

#[derive(Clone, PartialEq)]
struct Order {
    scene: Scene,
    scale: f32,
    /// What the camera frames, if not the tree's own bounds.
    framing: Option<Bounds>,
    /// Whether the depth is animated, so that the full-grown tree sets the framing and the widths.
    growing: bool,
    /// Counts the resets of the framing. An answer from before one does not steer the camera.
    resets: u32,
}

pub struct Preview {
    worker: Worker<Order, Snapshot>,
    snapshot: Option<Arc<Snapshot>>,
    error: Option<String>,
    /// What the camera frames now, and what it is on its way to.
    framing: Option<[Bounds; 2]>,
    resets: u32,
    /// The last order at full size, and the seconds for which it has stood.
    wanted: Option<(Order, f64)>,
    moving: bool,
    pub pace: Pace,
    /// Whether the framing is to stay as it is for one more frame.
    pub is_held: bool,
}

impl Default for Preview {
    fn default() -> Self {
        let models = ModelCache::default();
        Self {
            worker: Worker::new(async move |order| snapshot(&models, &order)),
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

    /// Lets the camera jump to the next tree, which is no relation of the last.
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
        let mut order = Order { scene, scale: 1.0, framing, growing, resets: self.resets };
        self.watch(&order, elapsed);
        if self.moving {
            order.scale = self.pace.scale();
            order.scene.size = size.map(|side| (side as f32 * order.scale).ceil() as u32);
        }

        if let Some((order, answer)) = self.worker.ask(&order, PATIENCE) {
            self.accept(&order, answer);
        }

        if self.framing.is_some_and(|[now, goal]| now != goal) {
            Some(Duration::ZERO)
        } else if self.is_busy() {
            Some(PATIENCE)
        } else {
            let resting = self.wanted.as_ref().is_some_and(|(_, stood)| *stood < REST);
            resting.then(|| Duration::from_secs_f64(REST))
        }
    }

    /// Things move when one change follows another, and stop when none has come for a while.
    fn watch(&mut self, order: &Order, elapsed: f64) {
        match &mut self.wanted {
            Some((last, stood)) if last == order => {
                *stood += elapsed;
                self.moving &= *stood < REST;
            }
            wanted => {
                self.moving = wanted.as_ref().is_some_and(|(_, stood)| *stood < REST);
                *wanted = Some((order.clone(), 0.0));
            }
        }
    }

    fn accept(&mut self, order: &Order, answer: Result<Snapshot>) {
        self.error = answer.as_ref().err().map(ToString::to_string);
        let Ok(snapshot) = answer else { return };
        if order.resets == self.resets {
            let goal = snapshot.model.bounds;
            self.framing = Some([self.framing.map_or(goal, |[now, _]| now), goal]);
        }
        self.snapshot = Some(Arc::new(snapshot));
    }
}

/// `now` after it has moved towards `goal` for `elapsed` seconds.
fn eased(now: Bounds, goal: Bounds, elapsed: f64) -> Bounds {
    /// A gap below this part of the tree's size is less than a pixel.
    const ARRIVED: f64 = 3e-4;
    /// Past this multiple of its size the tree would be out of sight for most of the way.
    const LOST: f64 = 100.0;
    let left = (-elapsed / EASING).exp();
    let next = Bounds { min: goal.min.lerp(now.min, left), max: goal.max.lerp(now.max, left) };
    let gap = (next.min - goal.min).abs().max((next.max - goal.max).abs()).max_element();
    if (ARRIVED..LOST).contains(&(gap / goal.size().max_element())) { next } else { goal }
}

fn snapshot(models: &ModelCache, order: &Order) -> Result<Snapshot> {
    let scene = order.scene.clone();
    let mut model = models.get(&scene.tree)?;
    if order.growing && model.has_limit() {
        let mut full_grown = scene.tree.clone();
        full_grown.branching.depth = Depth::Auto;
        if let Ok(grown) = models.get(&full_grown) {
            (model.bounds, model.width) = (grown.bounds, grown.width);
        }
    }
    let eased = order.framing.filter(|_| !model.grows_in_jumps);
    let drawing = scene.drawing_of(&model, eased.unwrap_or(model.bounds))?;
    Ok(Snapshot { scene, model, drawing, scale: order.scale })
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Preview {
        /// Waits for the drawing that is under way, however slow the machine is.
        pub fn catch_up(&mut self) {
            if let Some((order, answer)) = self.worker.receive(Duration::MAX) {
                self.accept(&order, answer);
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
