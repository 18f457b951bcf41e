//! Opening a device, with default limits. No optional feature is required.

use std::cell::OnceCell;
use std::sync::{Arc, Mutex, PoisonError};

use futures_channel::oneshot;
use wgpu::InstanceDescriptor;

use super::adapters::{Choice, instance};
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
    /// The first error that the device reported, or why it was lost.
    fault: Arc<Mutex<Option<String>>>,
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
        Self { device, queue, fault: Arc::default() }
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
        let gpu = Self::from_device(device, queue);
        let fault = gpu.fault.clone();
        let record = move |message: String| {
            fault.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(message);
        };
        let on_loss = record.clone();
        gpu.device.set_device_lost_callback(move |_, why| on_loss(format!("it was lost: {why}")));
        gpu.device.on_uncaptured_error(Arc::new(move |error| record(error.to_string())));
        Ok(gpu)
    }

    /// The adapter's name, driver and back end.
    pub fn info(&self) -> wgpu::AdapterInfo {
        self.device.adapter_info()
    }

    /// Fails once the device has reported an error or been lost.
    pub(crate) fn check(&self) -> Result<()> {
        match &*self.fault.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(fault) => Err(failure(fault)),
            None => Ok(()),
        }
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
}

pub fn failure(cause: impl std::fmt::Display) -> Error {
    Error::System(format!("the graphics device failed: {cause}"))
}
