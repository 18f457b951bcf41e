//! Times the GPU's work without waiting for it.
//!
//! The queue calls back once before the work and once after. Both callbacks have the same latency,
//! so the time between them excludes both that latency and any earlier work.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::Duration;

use web_time::Instant;

use crate::formats::storage::IN_BROWSER;
use crate::gpu::Gpu;

/// How often the device is polled for its callbacks. A thread that blocked on the device instead
/// would keep the window from presenting.
const POLL: Duration = Duration::from_millis(1);

/// The most by which a browser is late with its reports, apart from the host's own work. Firefox looks every 100 ms.
const MAX_LATENCY: Duration = Duration::from_millis(110);

/// When the GPU reported that it had come to some point in its queue.
type Moment = Arc<OnceLock<Instant>>;

pub struct Timer {
    gpu: Gpu,
    /// The thread that polls the device until each moment has come. A browser does that itself, and
    /// OpenGL serves one thread at a time.
    watcher: Option<(Sender<Moment>, JoinHandle<()>)>,
}

/// The timing of one piece of GPU work.
pub struct Span {
    start: Moment,
    end: Moment,
    /// When the host began to plan it, and when it had submitted all of it.
    began: Instant,
    submitted: Instant,
    /// The time spent inside the driver between `began` and `submitted`.
    in_driver: Duration,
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

    /// Runs `submit`, and returns its result with the timing of the work that it submits.
    pub fn time<T>(&self, submit: impl FnOnce() -> T) -> (T, Span) {
        let start = self.moment();
        let (began, driver_time) = (Instant::now(), self.gpu.driver_time());
        let result = submit();
        let (submitted, in_driver) = (Instant::now(), self.gpu.driver_time() - driver_time);
        (result, Span { start, end: self.moment(), began, submitted, in_driver })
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

/// Joins the polling thread, so that its handle to the device is dropped with the engine's.
impl Drop for Timer {
    fn drop(&mut self) {
        if let Some((moments, thread)) = self.watcher.take() {
            drop(moments);
            drop(thread.join());
        }
    }
}

impl Span {
    /// How long the work took from its start to its end, once it is done.
    pub fn whole(&self) -> Option<Duration> {
        // A browser reports nothing while the host is at work.
        Some(self.end.get()?.saturating_duration_since(*self.start.get()?).max(self.host()))
    }

    /// How long the host took to plan and submit it.
    pub fn host(&self) -> Duration {
        self.submitted - self.began
    }

    /// How long the device took, once it is done. Only this part falls with the resolution.
    pub fn on_device(&self) -> Option<Duration> {
        let start = self.submitted.max(*self.start.get()?);
        Some(self.end.get()?.saturating_duration_since(start) + self.in_driver)
    }

    /// A lower bound on the mean time that the device took for this and the work queued before it, which were
    /// `queued` pieces in all. Firefox can report many pieces at once, and then each seems to take no time.
    pub fn least_mean(&self, queued: u32) -> Option<Duration> {
        let waited = self.end.get()?.saturating_duration_since(self.submitted);
        Some(waited.saturating_sub(MAX_LATENCY + self.host()) / queued)
    }

    /// The time since the GPU was reported to have started the work, or zero before that.
    pub fn so_far(&self) -> Duration {
        self.start.get().map_or(Duration::ZERO, Instant::elapsed)
    }

    /// Waits up to `timeout` for its end. In a browser it returns at once.
    pub fn wait(&self, gpu: &Gpu, timeout: Duration) {
        if !IN_BROWSER {
            poll(gpu, &self.end, timeout);
        }
    }

    #[cfg(test)]
    pub fn unreported() -> Self {
        let (start, end, in_driver) = Default::default();
        Self { start, end, began: Instant::now(), submitted: Instant::now(), in_driver }
    }
}

/// Polls until `moment` is reported, the device fails or `timeout` has passed.
fn poll(gpu: &Gpu, moment: &Moment, timeout: Duration) {
    let began = Instant::now();
    while gpu.device.poll(wgpu::PollType::Poll).is_ok()
        && gpu.check().is_ok()
        && moment.get().is_none()
        && began.elapsed() < timeout
    {
        std::thread::sleep(POLL);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_work_that_is_reported_all_at_once_is_not_taken_for_quick() {
        let began = Instant::now();
        let reported_after = |milliseconds| {
            let moment: Moment = Arc::new((began + Duration::from_millis(milliseconds)).into());
            let in_driver = Duration::ZERO;
            Span { start: moment.clone(), end: moment, began, submitted: began, in_driver }
        };
        assert_eq!(reported_after(710).on_device(), Some(Duration::ZERO));
        assert_eq!(reported_after(710).least_mean(6), Some(Duration::from_millis(100)));
        assert_eq!(reported_after(104).least_mean(6), Some(Duration::ZERO));
    }

    #[test]
    fn the_hosts_planning_is_not_in_the_devices_time() {
        let began = Instant::now();
        let after = |milliseconds| began + Duration::from_millis(milliseconds);
        let span = |start, end| Span {
            start: Arc::new(after(start).into()),
            end: Arc::new(after(end).into()),
            began,
            submitted: after(130),
            in_driver: Duration::from_millis(1),
        };
        // The device is idle while the host plans, and then still busy with an earlier picture.
        assert_eq!(span(0, 134).on_device(), Some(Duration::from_millis(5)));
        assert_eq!(span(0, 134).whole(), Some(Duration::from_millis(134)));
        assert_eq!(span(150, 154).on_device(), Some(Duration::from_millis(5)));
    }
}
