//! Opening a device, with default limits. No optional feature is required.

use std::cell::OnceCell;
use std::sync::{Arc, OnceLock};

use futures_channel::oneshot;
use wgpu::InstanceDescriptor;

use super::adapters::{Choice, instance};
use super::receipts::{Number, Receipts};
use super::staging::Staging;
use crate::error::{Error, Result};

thread_local! {
    /// In a browser nothing can wait for a device to open, so all work shares the page's.
    static SHARED: OnceCell<Gpu> = const { OnceCell::new() };
}

/// An open device. Clones share it.
#[derive(Clone, Debug)]
pub struct Gpu {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(super) fault: Fault,
    pub(super) staging: Staging,
    /// An application's own device has none.
    receipts: Option<Arc<Receipts>>,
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
        if let Some(shared) = SHARED.with(|shared| shared.get().cloned()) {
            return Ok(shared);
        }
        let instance = instance(InstanceDescriptor::new_without_display_handle_from_env());
        Choice::new(adapter).first(&instance, Self::open).map(|(gpu, _)| gpu)
    }

    /// Uses an application's own device, and leaves its errors to that application.
    pub fn from_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self { device, queue, fault: Fault::default(), staging: Staging::default(), receipts: None }
    }

    /// Has every later [`Gpu::new`] give this device.
    #[cfg(target_family = "wasm")]
    pub(crate) fn share(&self) {
        SHARED.with(|shared| drop(shared.set(self.clone())));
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
        let receipts = Some(Arc::new(Receipts::new(&device)));
        Ok(Self { fault, receipts, ..Self::from_device(device, queue) })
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
        if cfg!(target_family = "wasm") {
            let (sender, receiver) = oneshot::channel();
            self.queue.on_submitted_work_done(|| _ = sender.send(()));
            // A lost device never reports, and is found below.
            let _ = receiver.await;
        }
        self.wait()
    }

    /// Waits for all that has been submitted. In a browser it returns at once.
    pub(crate) fn wait(&self) -> Result<()> {
        self.wait_for(None)
    }

    /// Waits for one submission, or else for the latest.
    pub(crate) fn wait_for(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<()> {
        let waited = self.device.poll(wgpu::PollType::Wait { submission_index, timeout: None });
        self.check()?;
        waited.map(drop).map_err(failure)
    }

    pub(crate) fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    /// Submits `encoder`'s commands. If the driver drops them, the next download fails.
    pub(crate) fn submit(&self, encoder: wgpu::CommandEncoder) {
        self.submit_with_receipts(encoder, None);
    }

    /// The same, with the receipts copied to the end of `staging`.
    pub(super) fn submit_with_receipts(
        &self,
        encoder: wgpu::CommandEncoder,
        staging: Option<&wgpu::Buffer>,
    ) -> (wgpu::SubmissionIndex, Option<Number>) {
        let Some(receipts) = &self.receipts else {
            return (self.queue.submit([encoder.finish()]), None);
        };
        let (submission, number) = receipts.submit(&self.queue, encoder, staging);
        (submission, Some(number))
    }
}

pub fn failure(cause: impl std::fmt::Display) -> Error {
    Error::System(format!("the graphics device failed: {cause}"))
}
