//! Draws into a texture of an application's own wgpu device.

use ramula::{Gpu, Renderer, Scene, wgpu};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    let mut scene = Scene::default();
    scene.set("size", "800x600")?;
    scene.set("children", "3")?;
    let drawing = scene.drawing()?;
    let [width, height] = drawing.size();
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("tree"),
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });

    // A lit tree gets smoother with each pass. An application would draw one pass a frame.
    let mut renderer = Renderer::new(&Gpu::from_device(device.clone(), queue));
    let mut pass = 0;
    while renderer.draw(&drawing, &texture, pass)? {
        pass += 1;
    }
    device.poll(wgpu::PollType::wait_indefinitely())?;
    println!("{} passes, the last with {} tips", pass + 1, renderer.counts().tips);
    Ok(())
}
