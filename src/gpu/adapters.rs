//! Choosing an adapter.

use std::io::Write;

use wgpu::{DeviceType, DownlevelFlags, InstanceDescriptor};

use crate::error::{Error, Result};

const NO_ADAPTER: &str = "no graphics adapter that can run compute shaders was found.
  Linux:   install your GPU's Vulkan driver, or Mesa's: `apt install mesa-vulkan-drivers`
           (`dnf install mesa-vulkan-drivers`), which also works without a GPU
  macOS:   Metal is built in from macOS 10.13; update the system
  Windows: install your GPU maker's current driver, for Direct3D 12 or Vulkan
If WGPU_BACKEND is set, check that it names a back end that this machine has.";

/// An instance for `descriptor`, which should come from the environment.
pub fn instance(mut descriptor: InstanceDescriptor) -> wgpu::Instance {
    // The shaders keep the counts of the engine's indirect draws within their buffers, and
    // validating them would cost two more pipelines at every start.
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
    // A browser may keep the name to itself.
    let name = if info.name.is_empty() { "this browser's adapter" } else { &info.name };
    format!("{name} ({})", info.backend)
}

/// The name of each adapter, best first, with its type and driver.
#[cfg_attr(not(cli), expect(dead_code))]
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

/// Goes through the adapters from the best down, and remembers those that have failed.
pub struct Choice {
    /// A part of the name or back end of the adapters that may be used.
    wanted: String,
    /// Each name with its cause.
    failures: Vec<(String, String)>,
}

impl Choice {
    pub fn new(wanted: Option<&str>) -> Self {
        Self { wanted: wanted.unwrap_or_default().into(), failures: Vec::new() }
    }

    /// Passes over this adapter from now on.
    pub fn reject(&mut self, adapter: &wgpu::AdapterInfo, cause: &Error) {
        self.failures.push((name_of(adapter), cause.to_string()));
    }

    /// Calls `open` on each adapter, best first, and returns its first success. If a better adapter
    /// has failed, a warning is printed, and returned too.
    pub fn first<T>(
        &mut self,
        instance: &wgpu::Instance,
        mut open: impl FnMut(&wgpu::Adapter) -> Result<T>,
    ) -> Result<(T, Option<String>)> {
        let adapters = adapters(instance)?;
        let wanted = self.wanted.to_lowercase();
        let names: Vec<String> = adapters.iter().map(|a| name_of(&a.get_info())).collect();
        for (adapter, name) in adapters.iter().zip(&names) {
            if !name.to_lowercase().contains(&wanted) || self.failures.iter().any(|f| f.0 == *name)
            {
                continue;
            }
            match open(adapter) {
                Ok(opened) if self.failures.is_empty() => return Ok((opened, None)),
                Ok(opened) => {
                    let warning = format!("{}{name} is used instead", self.causes());
                    let _ = writeln!(std::io::stderr(), "warning: {warning}");
                    return Ok((opened, Some(warning)));
                }
                Err(cause) => self.reject(&adapter.get_info(), &cause),
            }
        }
        let causes = self.causes();
        let names = names.join(", ");
        Err(Error::System(if causes.is_empty() {
            format!("no adapter is called `{}`; --adapter takes: {names}", self.wanted)
        } else {
            format!("{causes}Update the graphics driver, or give --adapter one of: {names}")
        }))
    }

    /// A line for each failure.
    fn causes(&self) -> String {
        self.failures.iter().map(|(name, cause)| format!("{name}: {cause}\n")).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::device::failure;

    #[test]
    fn every_adapter_is_tried_once_and_the_last_error_names_the_flag() {
        let instance = instance(InstanceDescriptor::new_without_display_handle_from_env());
        let mut choice = Choice::new(None);
        let mut tried = Vec::new();
        let mut refuse = |adapter: &wgpu::Adapter| -> Result<()> {
            tried.push(name_of(&adapter.get_info()));
            Err(failure("no memory"))
        };
        let message = choice.first(&instance, &mut refuse).unwrap_err().to_string();
        assert!(choice.first(&instance, &mut refuse).is_err());
        let mut listed: Vec<_> = list_adapters().unwrap().into_iter().map(|row| row.0).collect();
        listed.dedup();
        assert_eq!(tried, listed);
        assert!(message.contains("no memory") && message.contains("--adapter"), "{message}");
    }

    #[test]
    fn the_adapter_that_takes_over_is_named_with_the_cause() {
        let instance = instance(InstanceDescriptor::new_without_display_handle_from_env());
        let mut choice = Choice::new(None);
        let (info, warning) = choice.first(&instance, |adapter| Ok(adapter.get_info())).unwrap();
        assert_eq!(warning, None);
        let name = name_of(&info);
        choice.reject(&wgpu::AdapterInfo { name: "Abacus".into(), ..info }, &failure("a bead"));
        let warning = choice.first(&instance, |_| Ok(())).unwrap().1.unwrap();
        assert!(warning.starts_with("Abacus") && warning.contains(&name), "{warning}");
    }
}
