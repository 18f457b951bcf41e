//! The benchmark's yardsticks: the textbook way to draw a tree, and the least that a frame costs.

use glam::{DVec2, UVec2, Vec2, Vec4};
use wgpu::BufferUsages;

use super::batch::Batch;
use super::device::Gpu;
use super::pipelines::{Pipelines, Raster, Shader, Slot};
use super::records::{Frame, WORKGROUP};
use super::store::{self, Store};
use crate::error::Result;
use crate::tree::Binary;

pub const BASELINE: Shader = Shader {
    name: "baseline",
    files: &[include_str!("../../shaders/baseline.wgsl")],
    slots: &[Slot::Uniform, Slot::Uniform, Slot::MovingUniform, Slot::Write, Slot::Read],
};

/// The most levels that the textbook method has room for.
const MAX_DEPTH: u32 = 20;

/// The bytes between the levels' numbers: the alignment of a uniform's offset.
const LEVEL_STRIDE: u32 = 256;

pub struct Baseline {
    gpu: Gpu,
    pipelines: Pipelines,
    target: wgpu::Texture,
    branches: Store,
    plane: Store,
    /// The bindings while the branches are written, and while they are vertices.
    groups: [wgpu::BindGroup; 2],
}

impl Baseline {
    /// Yardsticks for `tree`, fitted to a picture of `size`.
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
        let mut uniforms = ["frame", "textbook", "levels"]
            .map(|label| Store::new(gpu, label, BufferUsages::UNIFORM));
        uniforms[0].write(gpu, &[frame]);
        uniforms[1].write::<Vec2>(gpu, &textbook.map(|pair| pair.as_vec2()));
        let levels = (0..MAX_DEPTH).flat_map(|level| [level; LEVEL_STRIDE as usize / 4]);
        uniforms[2].write(gpu, &levels.collect::<Vec<_>>());
        let storage = |label| Store::new(gpu, label, BufferUsages::STORAGE | BufferUsages::VERTEX);
        let (mut branches, mut plane, unused) =
            (storage("branches"), storage("plane"), storage("unused"));
        branches.fit::<Vec4>(gpu, 2 << MAX_DEPTH);
        branches.write(gpu, &[Vec4::ZERO, Vec4::new(0.0, 0.0, 0.0, tree.trunk as f32)]);
        plane.fit::<u32>(gpu, frame.plane as usize);

        let mut pipelines = Pipelines::new(&gpu.device);
        let groups = [&branches, &unused].map(|written| {
            let level = wgpu::BufferBinding {
                buffer: &uniforms[2].buffer,
                offset: 0,
                size: wgpu::BufferSize::new(16),
            };
            let level = wgpu::BindingResource::Buffer(level);
            pipelines.bind(
                &BASELINE,
                &[
                    uniforms[0].binding(),
                    uniforms[1].binding(),
                    level,
                    written.binding(),
                    plane.binding(),
                ],
            )
        });
        let target = store::texture(gpu, "baseline", size, wgpu::TextureFormat::Bgra8Unorm);
        Self { gpu: gpu.clone(), pipelines, target, branches, plane, groups }
    }

    /// Expands every node to `depth`, draws each as a quad, and waits.
    pub fn textbook(&mut self, depth: u32) -> Result<()> {
        let mut encoder = self.gpu.encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&self.pipelines.compute(&BASELINE, "expand", 0));
        for level in 0..depth {
            pass.set_bind_group(0, &self.groups[0], &[level * LEVEL_STRIDE]);
            pass.dispatch_workgroups((1u32 << level).div_ceil(WORKGROUP), 1, 1);
        }
        drop(pass);
        const BRANCH: [wgpu::VertexAttribute; 1] = wgpu::vertex_attr_array![0 => Float32x4];
        let step_mode = wgpu::VertexStepMode::Instance;
        let instances =
            wgpu::VertexBufferLayout { array_stride: 16, step_mode, attributes: &BRANCH };
        self.draw(encoder, ["quad", "plain"], Some(instances), [4, (2 << depth) - 1])
    }

    /// Clears one plane, tone maps it in one full-screen pass, and waits.
    pub fn floor(&mut self) -> Result<()> {
        let mut encoder = self.gpu.encoder();
        encoder.clear_buffer(&self.plane.buffer, 0, None);
        self.draw(encoder, ["cover", "tone"], None, [3, 1])
    }

    fn draw(
        &mut self,
        mut encoder: wgpu::CommandEncoder,
        [vertex, fragment]: [&'static str; 2],
        instances: Option<wgpu::VertexBufferLayout<'static>>,
        [vertex_count, instance_count]: [u32; 2],
    ) -> Result<()> {
        let raster = Raster { instances, ..Raster::new([vertex, fragment], self.target.format()) };
        let mut pass =
            store::begin_pass(&mut encoder, fragment, &self.target, Some(wgpu::Color::BLACK));
        pass.set_pipeline(&self.pipelines.render(&BASELINE, raster, 0));
        pass.set_bind_group(0, &self.groups[1], &[0]);
        pass.set_vertex_buffer(0, self.branches.buffer.slice(16..));
        pass.draw(0..vertex_count, 0..instance_count);
        drop(pass);
        self.gpu.queue.submit([encoder.finish()]);
        self.gpu.wait()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_textbook_method_draws_the_whole_tree() {
        // The 90° tree fills a rectangle √2 times as wide as it is high, here 100 / 1.1 pixels high.
        let (gpu, size) = (Gpu::new(None).unwrap(), UVec2::new(200, 100));
        let mut baseline = Baseline::new(&gpu, &Binary::symmetric(90.0, 0.5f64.sqrt()), size);
        baseline.textbook(18).unwrap();
        let pixels = store::read_texture(&gpu, &baseline.target, UVec2::ZERO, size).unwrap();
        let lit = pixels.chunks(4).filter(|pixel| pixel[0] == 255).count() as f64;
        let expected = 2f64.sqrt() * (100.0f64 / 1.1).powi(2);
        assert!((lit / expected - 1.0).abs() < 0.04, "{lit} pixels, not {expected}");
    }
}
