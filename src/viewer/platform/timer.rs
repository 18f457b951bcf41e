//! Times the GPU's work without waiting for it.
//!
//! The queue reports once before the work and once after. Both reports are equally late, however
//! late that is, so the time between them holds no latency and none of the work that came before.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::Duration;

use web_time::Instant;

use crate::formats::storage::IN_BROWSER;
use crate::gpu::Gpu;

/// How often the device is asked for its reports. A thread that waited on it instead would keep
/// the window from presenting.
const POLL: Duration = Duration::from_millis(1);

/// When the GPU reported that it had come to some point in its queue.
type Moment = Arc<OnceLock<Instant>>;

pub struct Timer {
    gpu: Gpu,
    /// The thread that polls the device until each moment has come. A browser does that itself, and
    /// OpenGL serves one thread at a time.
    watcher: Option<(Sender<Moment>, JoinHandle<()>)>,
}

/// The time of some work.
pub struct Span {
    start: Moment,
    end: Moment,
    /// What the host took to submit it. A browser reports nothing in that time.
    host: Duration,
}

impl Timer {
    pub fn new(gpu: &Gpu) -> Self {
        let watcher = (!IN_BROWSER && gpu.info().backend != wgpu::Backend::Gl).then(|| {
            let (sender, moments) = channel();
            let gpu = gpu.clone();
            let watch =
                move || moments.iter().for_each(|moment| poll(&gpu, &moment, Duration::MAX));
            (sender, std::thread::spawn(watch))
        });
        Self { gpu: gpu.clone(), watcher }
    }

    /// What `submit` returns, and the span of what it submits.
    pub fn time<T>(&self, submit: impl FnOnce() -> T) -> (T, Span) {
        let start = self.moment();
        let began = Instant::now();
        let result = submit();
        let host = began.elapsed();
        (result, Span { start, end: self.moment(), host })
    }

    fn moment(&self) -> Moment {
        let moment = Moment::default();
        let reported = moment.clone();
        self.gpu.queue.on_submitted_work_done(move || _ = reported.set(Instant::now()));
        // A failure here is found by the next check of the device.
        match &self.watcher {
            Some((moments, _)) => drop(moments.send(moment.clone())),
            None => drop(self.gpu.wait()),
        }
        moment
    }
}

/// The watcher's share of the device must go with the engine's.
impl Drop for Timer {
    fn drop(&mut self) {
        if let Some((moments, thread)) = self.watcher.take() {
            drop(moments);
            drop(thread.join());
        }
    }
}

impl Span {
    /// How long the work took, once it is done.
    pub fn cost(&self) -> Option<Duration> {
        Some(self.end.get()?.saturating_duration_since(*self.start.get()?).max(self.host))
    }

    /// How long the GPU is known to have been at it.
    pub fn so_far(&self) -> Duration {
        self.start.get().map_or(Duration::ZERO, Instant::elapsed)
    }

    /// Waits up to `patience` for its end. In a browser it returns at once.
    pub fn wait(&self, gpu: &Gpu, patience: Duration) {
        if !IN_BROWSER {
            poll(gpu, &self.end, patience);
        }
    }

    #[cfg(test)]
    pub fn unreported() -> Self {
        Self { start: Moment::default(), end: Moment::default(), host: Duration::ZERO }
    }
}

/// Polls until `moment` has come, the device has failed or `patience` is spent.
fn poll(gpu: &Gpu, moment: &Moment, patience: Duration) {
    let began = Instant::now();
    while gpu.device.poll(wgpu::PollType::Poll).is_ok()
        && gpu.check().is_ok()
        && moment.get().is_none()
        && began.elapsed() < patience
    {
        std::thread::sleep(POLL);
    }
}
