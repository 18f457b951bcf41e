//! Opening a device, with default limits. No optional feature is required.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use futures_channel::oneshot;
use web_time::Instant;
use wgpu::InstanceDescriptor;

use super::adapters::{Choice, instance};
use super::pipelines::Pipelines;
use super::staging::Staging;
use super::submission_check::SubmissionCheck;
use crate::error::{Error, Result};

/// The window's device, while there is one. The gallery and the exports use it too, with its pipelines.
static SHARED: Mutex<Option<Gpu>> = Mutex::new(None);

/// An open device. Clones share it, and the pipelines that have been built on it.
#[derive(Clone, Debug)]
pub struct Gpu {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(crate) pipelines: Arc<Pipelines>,
    pub(super) fault: Fault,
    pub(super) staging: Staging,
    /// `None` for a device that an application supplied.
    pub(super) submission_check: Option<Arc<SubmissionCheck>>,
    /// The total time that submitting has taken. OpenGL's software drivers draw in that time.
    driver_time: Arc<Mutex<Duration>>,
    /// Whether it waits by polling, because a blocking wait would keep the window from presenting.
    waits_by_polling: bool,
}

/// While this lives, [`Gpu::new`] gives the device that was shared.
pub struct Sharing(());

impl Drop for Sharing {
    fn drop(&mut self) {
        *SHARED.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// The first error that a device reported, or why it was lost. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Fault(Arc<OnceLock<String>>);

impl Fault {
    pub fn record(&self, cause: String) {
        self.0.get_or_init(|| cause);
    }

    pub fn check(&self) -> Result<()> {
        self.0.get().map_or(Ok(()), |cause| Err(failure(cause)))
    }
}

impl Gpu {
    /// Opens the best adapter, or the one whose name contains `adapter`, without a display.
    ///
    /// If that one does not open, the next is tried, with a warning on standard error.
    pub fn new(adapter: Option<&str>) -> Result<Self> {
        if let Some(shared) = SHARED.lock().unwrap_or_else(PoisonError::into_inner).clone() {
            return Ok(shared);
        }
        let instance = instance(InstanceDescriptor::new_without_display_handle_from_env());
        Choice::new(adapter).first(&instance, Self::open).map(|(gpu, _)| gpu)
    }

    /// Uses an application's own device, and leaves its errors to that application.
    pub fn from_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self {
            pipelines: Arc::new(Pipelines::new(&device)),
            device,
            queue,
            fault: Fault::default(),
            staging: Staging::default(),
            submission_check: None,
            driver_time: Arc::default(),
            waits_by_polling: false,
        }
    }

    /// Lends the window's device to other work. OpenGL is not lent, as it serves one thread at a time.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) fn share(&self) -> Sharing {
        if self.info().backend != wgpu::Backend::Gl {
            let lent = Self { waits_by_polling: !cfg!(target_family = "wasm"), ..self.clone() };
            *SHARED.lock().unwrap_or_else(PoisonError::into_inner) = Some(lent);
        }
        Sharing(())
    }

    /// Whether this is the window's own device, so that the window can show its textures.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) fn is_lent(&self) -> bool {
        self.waits_by_polling || cfg!(target_family = "wasm")
    }

    pub(super) fn without_submission_check(&self) -> Self {
        Self { submission_check: None, ..self.clone() }
    }

    pub(crate) fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        pollster::block_on(Self::request(adapter))
    }

    pub(crate) async fn request(adapter: &wgpu::Adapter) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("ramula"),
            // The benchmark uses timestamps where there are any.
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: wgpu::Limits::default().or_worse_values_from(&adapter.limits()),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = (adapter.request_device(&descriptor).await)
            .map_err(|e| Error::System(format!("it does not open: {e}")))?;
        let fault = Fault::default();
        let (on_loss, on_error) = (fault.clone(), fault.clone());
        device
            .set_device_lost_callback(move |_, why| on_loss.record(format!("it was lost: {why}")));
        device.on_uncaptured_error(Arc::new(move |error| on_error.record(error.to_string())));
        let submission_check = Some(Arc::new(SubmissionCheck::new(&device)));
        Ok(Self { fault, submission_check, ..Self::from_device(device, queue) })
    }

    /// The adapter's name, driver and back end.
    pub fn info(&self) -> wgpu::AdapterInfo {
        self.device.adapter_info()
    }

    /// Fails once the device has reported an error or been lost.
    pub(crate) fn check(&self) -> Result<()> {
        self.fault.check()
    }

    /// Ends when all that has been submitted is done. Unlike [`Gpu::wait`] it works in a browser too.
    pub(crate) async fn done(&self) -> Result<()> {
        self.submit_then(None).await
    }

    /// Submits `commands` at once. What it returns ends when they are done, and all before them.
    pub(crate) fn submit_then(
        &self,
        commands: Option<wgpu::CommandBuffer>,
    ) -> impl Future<Output = Result<()>> + use<> {
        let submission = self.exclusively(|| self.queue.submit(commands));
        let report = cfg!(target_family = "wasm").then(|| {
            let (sender, receiver) = oneshot::channel();
            self.queue.on_submitted_work_done(|| _ = sender.send(()));
            receiver
        });
        let gpu = self.clone();
        async move {
            if let Some(report) = report {
                // A lost device never reports, and is found below.
                let _ = report.await;
            }
            gpu.wait_for(Some(submission))
        }
    }

    /// Waits for all that has been submitted. In a browser it returns at once.
    pub(crate) fn wait(&self) -> Result<()> {
        // The window goes on submitting, so a poll for the latest submission might never succeed.
        self.wait_for(self.waits_by_polling.then(|| self.exclusively(|| self.queue.submit([]))))
    }

    /// Waits for one submission, or else for the latest.
    pub(crate) fn wait_for(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        /// The pause between two polls.
        const PAUSE: Duration = Duration::from_millis(1);
        let timeout = self.waits_by_polling.then_some(Duration::ZERO);
        let wait = wgpu::PollType::Wait { submission_index, timeout };
        let mut waited = self.device.poll(wait.clone());
        while matches!(waited, Err(wgpu::PollError::Timeout)) && self.check().is_ok() {
            std::thread::sleep(PAUSE);
            waited = self.device.poll(wait.clone());
        }
        self.check()?;
        waited.map(drop).map_err(failure)
    }

    /// Whether the adapter is a driver that runs on the processor.
    pub(crate) fn is_software(&self) -> bool {
        self.info().device_type == wgpu::DeviceType::Cpu
    }

    /// Runs `work` while no other thread submits, as configuring a surface needs.
    pub(crate) fn exclusively<T>(&self, work: impl FnOnce() -> T) -> T {
        let _lock = self.submission_check.as_ref().map(|check| check.lock());
        work()
    }

    /// Runs `submit`, and adds its time to [`Gpu::driver_time`].
    pub(super) fn in_driver<T>(&self, submit: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let result = submit();
        *self.driver_time.lock().unwrap_or_else(PoisonError::into_inner) += began.elapsed();
        result
    }

    /// The total time that submitting has taken.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub(crate) fn driver_time(&self) -> Duration {
        *self.driver_time.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn failure(cause: impl std::fmt::Display) -> Error {
    Error::System(format!("the graphics device failed: {cause}"))
}
