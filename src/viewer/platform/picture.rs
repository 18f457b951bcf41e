//! The engine's picture of the latest snapshot. It is drawn once, refined while that helps, and kept.
//!
//! The engine works on a thread of its own, since measuring and uploading a large tree, or building
//! the shader of a typed field, can take seconds. Until then the last picture stays.

use std::sync::Arc;
use std::time::Duration;

use super::engine::{Drawn, Engine};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::viewer::state::State;
use crate::viewer::state::preview::Snapshot;
use crate::viewer::state::worker::Worker;

/// How long a frame of the window waits for the picture. A moving picture is kept quicker than this,
/// so it stays in step with what the panels paint over it.
const PATIENCE: Duration = Duration::from_millis(75);

pub struct Picture {
    worker: Worker<Step, Drawn>,
    patience: Duration,
    /// The last picture that the engine could draw, and whether it is opaque.
    pub texture: Option<(wgpu::Texture, bool)>,
    /// What the engine should do next, or has just done.
    step: Option<Step>,
}

/// Step 0 draws a snapshot, and each later one refines it.
#[derive(Clone)]
struct Step {
    snapshot: Arc<Snapshot>,
    number: u32,
    is_counted: bool,
}

impl PartialEq for Step {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.snapshot, &other.snapshot)
            && (self.number, self.is_counted) == (other.number, other.is_counted)
    }
}

impl Picture {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let mut engine = Engine::new(gpu, format);
        let worker = Worker::new(async move |step: Step| match step.number {
            0 => engine.draw(&step.snapshot.drawing, step.is_counted).await,
            _ => engine.refine(&step.snapshot.drawing).await,
        });
        // OpenGL serves one thread at a time, and wgpu panics if another is kept waiting for long.
        let patience =
            if gpu.info().backend == wgpu::Backend::Gl { Duration::MAX } else { PATIENCE };
        Self { worker, patience, texture: None, step: None }
    }

    /// Has a new snapshot drawn or the last refined, and tells whether there is any such work.
    pub fn update(&mut self, state: &mut State) -> Result<bool> {
        let Some(snapshot) = state.preview.snapshot() else { return Ok(false) };
        let is_counted = state.shows_counts;
        self.step.take_if(|step| {
            !Arc::ptr_eq(&step.snapshot, snapshot) || is_counted && !step.is_counted
        });
        let step = self.step.get_or_insert_with(|| Step {
            snapshot: snapshot.clone(),
            number: 0,
            is_counted,
        });
        let answer = match self.worker.is_busy() {
            true => self.worker.receive(self.patience),
            false => self.worker.ask(step, self.patience),
        };
        let Some((done, drawn)) = answer else { return Ok(self.worker.is_busy()) };
        let Drawn { texture, report } = drawn?;
        step.number += u32::from(done == *step && report.refining);
        if let Some(texture) = texture {
            self.texture = Some((texture, done.snapshot.drawing.style.background[3] == u8::MAX));
            if done.number == 0 {
                state.preview.pace.observe(done.snapshot.scale, report.milliseconds);
            }
        }
        state.report = report;
        Ok(true)
    }

    /// Waits until the engine is idle. The next update still takes in what it drew.
    pub fn wait(&mut self) {
        self.worker.wait();
    }
}

/// The engine's share of the device must go while the display is still connected.
impl Drop for Picture {
    fn drop(&mut self) {
        self.worker.join();
    }
}
