//! Two baselines for planar trees: the textbook method of a quad per branch, and the least that a
//! frame costs.

use glam::{DVec2, UVec2, Vec2, Vec4};
use wgpu::BufferUsages;

use crate::error::Result;
use crate::families::Binary;
use crate::gpu::batch::Batch;
use crate::gpu::device::Gpu;
use crate::gpu::encoder::{Encoder, cleared_to};
use crate::gpu::pipelines::Raster;
use crate::gpu::records::{Frame, WORKGROUP};
use crate::gpu::shader::{Shader, shader};
use crate::gpu::store::{Numbers, Store};
use crate::gpu::texture;

pub const BASELINE: Shader = shader!("baseline", "common/frame", "baselines/quads");

/// The most levels that the textbook method has room for.
const MAX_DEPTH: u32 = 20;

pub struct Baseline {
    gpu: Gpu,
    target: wgpu::Texture,
    branches: Store,
    channel: Store,
    /// The bind groups for the compute pass that writes the branches, and for the render pass that
    /// reads them as vertices.
    groups: [wgpu::BindGroup; 2],
}

impl Baseline {
    /// Baselines for `tree`, fitted to a picture of `size`.
    pub fn new(gpu: &Gpu, tree: &Binary, size: UVec2) -> Self {
        let bounds = tree.rules(2.0).bounds(1e-6);
        let pixel = 1.1 * (bounds.size() / size.as_dvec2()).max_element();
        let scale = 2.0 / (pixel * size.as_dvec2());
        let [left, right] = tree.maps().map(|map| map.matrix2.x_axis);
        let textbook = [
            left,
            right,
            scale,
            -scale * bounds.center(),
            DVec2::new(0.5 * pixel, 0.02),
            DVec2::ZERO,
        ];

        let frame = Frame::new(&Batch::default(), size);
        let mut uniforms =
            ["frame", "tree"].map(|label| Store::new(gpu, label, BufferUsages::UNIFORM));
        uniforms[0].write(gpu, &[frame]);
        uniforms[1].write::<Vec2>(gpu, &textbook.map(|pair| pair.as_vec2()));
        let mut levels = Numbers::new(gpu, "level");
        levels.write(gpu, 0..MAX_DEPTH);
        let storage = |label| Store::new(gpu, label, BufferUsages::STORAGE | BufferUsages::VERTEX);
        let mut branches = storage("branches");
        let mut channel = storage("channels");
        branches.fit::<Vec4>(gpu, 2 << MAX_DEPTH);
        branches.write(gpu, &[Vec4::ZERO, Vec4::new(0.0, 0.0, 0.0, tree.trunk as f32)]);
        channel.fit::<u32>(gpu, frame.channel_words as usize);

        let groups = [&branches, &storage("branches")].map(|written| {
            let buffers = [&uniforms[0], &uniforms[1], written, &channel].map(Store::binding);
            gpu.pipelines.bind(&BASELINE, &[&buffers[..], &[levels.binding()]].concat())
        });
        let target = texture::texture(gpu, "baseline", size, wgpu::TextureFormat::Bgra8Unorm);
        Self { gpu: gpu.clone(), target, branches, channel, groups }
    }

    /// Expands every node to `depth`, draws each as a quad, and waits.
    pub fn textbook(&mut self, depth: u32) -> Result<()> {
        let mut encoder = self.gpu.unsigned_encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&self.gpu.pipelines.compute(&BASELINE, "expand", 0));
        for level in 0..depth {
            pass.set_bind_group(0, &self.groups[0], &[Numbers::offset(level)]);
            pass.dispatch_workgroups((1u32 << level).div_ceil(WORKGROUP), 1, 1);
        }
        drop(pass);
        const BRANCH: [wgpu::VertexAttribute; 1] = wgpu::vertex_attr_array![0 => Float32x4];
        let raster = Raster::new(["quad", "plain"], self.target.format());
        self.draw(encoder, raster.of_instances::<Vec4>(&BRANCH), [4, (2 << depth) - 1])
    }

    /// Clears one channel, tone maps it in one full-screen pass, and waits.
    pub fn floor(&mut self) -> Result<()> {
        let mut encoder = self.gpu.unsigned_encoder();
        encoder.clear_buffer(&self.channel.buffer, 0, None);
        self.draw(encoder, Raster::new(["cover", "tone"], self.target.format()), [3, 1])
    }

    fn draw(
        &mut self,
        mut encoder: Encoder,
        raster: Raster,
        [vertex_count, instance_count]: [u32; 2],
    ) -> Result<()> {
        encoder.render("baseline", &self.target, cleared_to(wgpu::Color::BLACK), |pass| {
            pass.set_pipeline(&self.gpu.pipelines.render(&BASELINE, raster, 0));
            pass.set_bind_group(0, &self.groups[1], &[0]);
            pass.set_vertex_buffer(0, self.branches.buffer.slice(16..));
            pass.draw(0..vertex_count, 0..instance_count);
        });
        self.gpu.queue.submit([encoder.finish()]);
        self.gpu.wait()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shader_is_portable() {
        crate::gpu::shader_tests::assert_portable(&BASELINE.source(0));
    }

    #[test]
    fn the_textbook_method_draws_the_whole_tree() {
        // The 90° tree fills a rectangle √2 times as wide as it is high, here 100 / 1.1 pixels high.
        let gpu = Gpu::new(None).unwrap();
        let size = UVec2::new(200, 100);
        let mut baseline = Baseline::new(&gpu, &Binary::symmetric(90.0, 0.5f64.sqrt()), size);
        baseline.textbook(18).unwrap();
        let pixels = texture::read_texture(&gpu, &baseline.target, UVec2::ZERO, size).unwrap();
        let lit = pixels.chunks(4).filter(|pixel| pixel[0] == 255).count() as f64;
        let expected = 2f64.sqrt() * (100.0f64 / 1.1).powi(2);
        assert!((lit / expected - 1.0).abs() < 0.04, "{lit} pixels, not {expected}");
    }
}
