//! `ramula adapters`: the devices that can draw, the default first.

use wgpu::{DeviceType, InstanceDescriptor};

use crate::{Result, gpu};

pub fn run() -> Result<()> {
    let instance = gpu::instance(InstanceDescriptor::new_without_display_handle_from_env());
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
        (format!("{} ({})", info.name, info.backend), format!("{kind}, {}", driver.trim()))
    };
    super::print_columns(&gpu::adapters(&instance)?.iter().map(describe).collect::<Vec<_>>())
}
