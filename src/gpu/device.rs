//! Choosing an adapter and opening a device, with default limits. No optional feature is required.

use std::sync::{Arc, Mutex, PoisonError};

use wgpu::{DeviceType, DownlevelFlags, InstanceDescriptor};

use crate::error::{Error, Result};

const NO_ADAPTER: &str = "no graphics adapter that can run compute shaders was found.
  Linux:   install your GPU's Vulkan driver, or Mesa's: `apt install mesa-vulkan-drivers`
           (`dnf install mesa-vulkan-drivers`), which also works without a GPU
  macOS:   Metal is built in from macOS 10.13; update the system
  Windows: install your GPU maker's current driver, for Direct3D 12 or Vulkan
If WGPU_BACKEND is set, check that it names a back end that this machine has.";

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
    pub fn new(adapter: Option<&str>) -> Result<Self> {
        let instance = instance(InstanceDescriptor::new_without_display_handle_from_env());
        Self::open(&choose_adapter(&instance, adapter, None)?)
    }

    /// Uses an application's own device, and leaves its errors to that application.
    pub fn from_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self { device, queue, fault: Arc::default() }
    }

    pub(crate) fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("ramula"),
            // The benchmark uses timestamps where there are any.
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            required_limits: wgpu::Limits::default().or_worse_values_from(&adapter.limits()),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|e| Error::System(format!("cannot open {}: {e}", adapter.get_info().name)))?;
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

    /// Waits for all that has been submitted.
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

pub(super) fn failure(cause: impl std::fmt::Display) -> Error {
    Error::System(format!("the graphics device failed: {cause}"))
}

/// An instance for `descriptor`, which should come from the environment.
pub fn instance(mut descriptor: InstanceDescriptor) -> wgpu::Instance {
    // The engine's one indirect call has a count that the shader keeps within its buffer, and
    // checking it would cost two more pipelines at every start.
    descriptor.flags.remove(wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL);
    wgpu::Instance::new(descriptor)
}

/// The adapters that can run the engine, best first.
fn adapters(instance: &wgpu::Instance) -> Result<Vec<wgpu::Adapter>> {
    let needed = DownlevelFlags::COMPUTE_SHADERS
        | DownlevelFlags::FRAGMENT_STORAGE
        | DownlevelFlags::INDIRECT_EXECUTION;
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| adapter.get_downlevel_capabilities().flags.contains(needed));
    adapters.sort_by_key(|adapter| {
        let info = adapter.get_info();
        let rank = match info.device_type {
            DeviceType::DiscreteGpu => 0,
            DeviceType::IntegratedGpu => 1,
            DeviceType::VirtualGpu | DeviceType::Other => 2,
            DeviceType::Cpu => 3,
        };
        (rank, info.backend == wgpu::Backend::Gl)
    });
    if adapters.is_empty() { Err(Error::System(NO_ADAPTER.into())) } else { Ok(adapters) }
}

/// What users call an adapter.
pub fn name_of(info: &wgpu::AdapterInfo) -> String {
    format!("{} ({})", info.name, info.backend)
}

/// The name of each adapter, best first, with its type and driver.
pub fn list_adapters() -> Result<Vec<(String, String)>> {
    let describe = |adapter: &wgpu::Adapter| {
        let info = adapter.get_info();
        let kind = match info.device_type {
            DeviceType::DiscreteGpu => "discrete GPU",
            DeviceType::IntegratedGpu => "integrated GPU",
            DeviceType::VirtualGpu => "virtual GPU",
            DeviceType::Cpu => "software",
            DeviceType::Other => "other",
        };
        let driver = format!("{} {}", info.driver, info.driver_info);
        (name_of(&info), format!("{kind}, {}", driver.trim()))
    };
    let instance = instance(InstanceDescriptor::new_without_display_handle_from_env());
    Ok(adapters(&instance)?.iter().map(describe).collect())
}

/// The best adapter that can draw to `surface` and whose name or back end contains `name`.
pub fn choose_adapter(
    instance: &wgpu::Instance,
    name: Option<&str>,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<wgpu::Adapter> {
    let mut adapters = adapters(instance)?;
    adapters.retain(|adapter| surface.is_none_or(|surface| adapter.is_surface_supported(surface)));
    let wanted = name.unwrap_or_default();
    let matches =
        |a: &&wgpu::Adapter| name_of(&a.get_info()).to_lowercase().contains(&wanted.to_lowercase());
    adapters.iter().find(matches).cloned().ok_or_else(|| {
        let known: Vec<String> = adapters.iter().map(|a| name_of(&a.get_info())).collect();
        Error::System(match known.is_empty() {
            true => format!("no adapter can draw to this window; {NO_ADAPTER}"),
            false => format!("no adapter is called `{wanted}`; there are: {}", known.join(", ")),
        })
    })
}
