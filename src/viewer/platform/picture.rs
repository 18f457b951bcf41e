//! The engine's picture of the latest snapshot. It is drawn once, refined while that helps, and kept.

use std::sync::Arc;
use std::time::Instant;

use wgpu::TextureUsages;

use crate::error::Result;
use crate::gpu::{self, Gpu, Renderer};
use crate::viewer::state::preview::Snapshot;
use crate::viewer::state::{Report, State};

pub struct Picture {
    gpu: Gpu,
    renderer: Renderer,
    format: wgpu::TextureFormat,
    /// The last picture that the engine could draw, and whether it is opaque.
    pub texture: Option<(wgpu::Texture, bool)>,
    snapshot: Option<Arc<Snapshot>>,
    /// The number of the pass that would refine the snapshot.
    next_pass: Option<u32>,
}

impl Picture {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let renderer = Renderer::new(gpu);
        Self { gpu: gpu.clone(), renderer, format, texture: None, snapshot: None, next_pass: None }
    }

    /// Draws a new snapshot or refines the last, and tells whether there was any such work.
    pub fn update(&mut self, state: &mut State) -> Result<bool> {
        let Some(snapshot) = state.preview.snapshot().cloned() else { return Ok(false) };
        if !self
            .snapshot
            .replace(snapshot.clone())
            .is_some_and(|last| Arc::ptr_eq(&last, &snapshot))
        {
            self.next_pass = Some(0);
        }
        let Some(pass) = self.next_pass.take() else { return Ok(false) };

        let texture = self.sized(snapshot.drawing.size);
        let started = Instant::now();
        let drawn = self.renderer.draw(&snapshot.drawing, &texture, pass);
        self.gpu.wait()?;
        let milliseconds = 1e3 * started.elapsed().as_secs_f32();
        state.report = match drawn {
            Ok(refining) => {
                self.texture = Some((texture, snapshot.drawing.style.background[3] == u8::MAX));
                self.next_pass = refining.then_some(pass + 1);
                if pass == 0 {
                    state.preview.pace.observe(snapshot.scale, milliseconds);
                }
                Report {
                    adapter: gpu::name_of(&self.gpu.info()),
                    milliseconds,
                    counts: self.renderer.counts(),
                    notes: self.renderer.notes().to_vec(),
                    refining,
                    error: None,
                }
            }
            Err(error) => Report { error: Some(error.to_string()), ..Report::default() },
        };
        Ok(true)
    }

    /// A texture of `size` to draw in: the last one, if that fits.
    fn sized(&self, [width, height]: [u32; 2]) -> wgpu::Texture {
        let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
        match &self.texture {
            Some((texture, _)) if texture.size() == size => texture.clone(),
            _ => self.gpu.device.create_texture(&wgpu::TextureDescriptor {
                label: Some("picture"),
                size,
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: self.format,
                usage: TextureUsages::RENDER_ATTACHMENT
                    | TextureUsages::TEXTURE_BINDING
                    | TextureUsages::COPY_SRC,
                view_formats: &[],
            }),
        }
    }
}
