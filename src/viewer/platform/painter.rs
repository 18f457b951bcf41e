//! One frame of the window, in any texture: the panels' background, the picture, and then the
//! panels.
//!
//! All three are one render pass, so the window's pixels are written once and never read back.

use egui::Rect;

use super::picture::Picture;
use crate::error::Result;
use crate::gpu::Gpu;
use crate::gpu::device::failure;
use crate::gpu::encoder::cleared_to;
use crate::gpu::store::Store;
use crate::viewer::panels::theme;
use crate::viewer::state::State;

const WORD: wgpu::BufferSize = wgpu::BufferSize::new(4).expect("4 is not 0");

pub struct Painter {
    gpu: Gpu,
    picture: Picture,
    present: wgpu::RenderPipeline,
    sampler: wgpu::Sampler,
    panels: egui_wgpu::Renderer,
    /// A word that is written in each frame, to learn whether the device still takes writes.
    probe: Store,
}

impl Painter {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let device = &gpu.device;
        let module = &device
            .create_shader_module(wgpu::include_wgsl!("../../../shaders/tools/present.wgsl"));
        let present = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("present"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let linear = wgpu::FilterMode::Linear;
        let sampler = wgpu::SamplerDescriptor {
            mag_filter: linear,
            min_filter: linear,
            ..Default::default()
        };
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        Self {
            gpu: gpu.clone(),
            picture: Picture::new(gpu, format),
            present,
            sampler: device.create_sampler(&sampler),
            panels: egui_wgpu::Renderer::new(device, format, options),
            probe: Store::new(gpu, "probe", wgpu::BufferUsages::empty()),
        }
    }

    /// Paints the picture in `canvas`, which is in whole pixels, and the panels' `output` over it.
    /// Tells whether the engine has drawn anything, or is still at work.
    pub fn paint(
        &mut self,
        target: &wgpu::Texture,
        context: &egui::Context,
        mut output: egui::FullOutput,
        canvas: Rect,
        state: &mut State,
    ) -> Result<bool> {
        let Gpu { device, queue, .. } = &self.gpu;
        let freed = std::mem::take(&mut output.textures_delta.free);
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas.iter().for_each(|delta| self.panels.update_texture(device, queue, id, delta));
        }
        let drew = state.demo.is_none() && self.picture.update(state)?;
        let size_in_pixels = [target.width(), target.height()];
        let whole =
            Rect::from_min_size(egui::Pos2::ZERO, size_in_pixels.map(|side| side as f32).into());
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels,
            pixels_per_point: output.pixels_per_point,
        };
        let meshes = context.tessellate(output.shapes, output.pixels_per_point);
        // egui panics on a lost device, so check first. Waiting on the device gives the reason for
        // the loss.
        if queue.write_buffer_with(&self.probe.buffer, 0, WORD).is_none() {
            return self.gpu.wait().and(Err(failure("it was lost")));
        }
        let mut encoder = self.gpu.unsigned_encoder();
        let uploads = self.panels.update_buffers(device, queue, &mut encoder, &meshes, &screen);
        let [r, g, b, a] = theme::PANEL.to_normalized_gamma_f32().map(f64::from);
        encoder.render("window", target, cleared_to(wgpu::Color { r, g, b, a }), |pass| {
            if let Some(texture) = state.demo.as_ref().or(self.picture.texture.as_ref()) {
                self.place_picture(pass, texture, canvas.intersect(whole));
            }
            self.panels.render(pass, &meshes, &screen);
        });
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        freed.iter().for_each(|id| self.panels.free_texture(id));
        self.gpu.check().map(|()| drew)
    }

    fn place_picture(&self, pass: &mut wgpu::RenderPass, texture: &wgpu::Texture, canvas: Rect) {
        if !canvas.is_positive() {
            return;
        }
        let view = texture.create_view(&Default::default());
        let group = self.gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("present"),
            layout: &self.present.get_bind_group_layout(0),
            entries: &[
                wgpu::BindGroupEntry {
                    binding: 0,
                    resource: wgpu::BindingResource::TextureView(&view),
                },
                wgpu::BindGroupEntry {
                    binding: 1,
                    resource: wgpu::BindingResource::Sampler(&self.sampler),
                },
            ],
        });
        pass.set_viewport(canvas.left(), canvas.top(), canvas.width(), canvas.height(), 0.0, 1.0);
        pass.set_pipeline(&self.present);
        pass.set_bind_group(0, &group, &[]);
        pass.draw(0..3, 0..1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::Renderer;
    use crate::scene::Scene;
    use crate::viewer::panels::Panels;

    /// Paints a few frames as a new screen would, and returns the branches that the engine drew.
    fn show(gpu: &Gpu, lose: bool, panels: &mut Panels, state: &mut State) -> Result<u64> {
        let context = egui::Context::default();
        let target = Renderer::new(gpu).target([640, 480]);
        theme::install(&context);
        let mut painter = Painter::new(gpu, target.format());
        for frame in 0.. {
            if lose && frame == 6 {
                gpu.device.destroy();
            }
            let input = egui::RawInput {
                screen_rect: Some(Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(640.0, 480.0))),
                time: Some(context.time() + 0.5),
                ..Default::default()
            };
            let output = context.run_ui(input, |ui| panels.show(ui, state));
            state.preview.catch_up();
            let drew = painter.paint(&target, &context, output, panels.canvas(), state)?;

            gpu.wait()?;
            if frame >= 12 && !drew {
                break;
            }
        }
        Ok(std::mem::take(&mut state.report).counts.branches)
    }

    #[test]
    fn a_lost_device_is_an_error_and_the_next_one_draws_the_same_scene() {
        let scene = Scene::from_toml("theta-left = 33\ndepth = 3").unwrap();
        let mut state = State::new(scene.clone().into(), None);
        let mut panels = Panels::new(&state);
        let error = show(&Gpu::new(None).unwrap(), true, &mut panels, &mut state).unwrap_err();
        assert!(error.to_string().contains("device failed"), "{error}");

        state.report = Default::default();
        assert_eq!(show(&Gpu::new(None).unwrap(), false, &mut panels, &mut state).unwrap(), 15);
        assert_eq!(state.document.scene, scene);
    }
}
