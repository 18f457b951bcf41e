//! Runs: the blocks that hold ink, as two lists of quads. Later passes draw only those.

use glam::{UVec2, UVec4};
use wgpu::BufferUsages;

use crate::gpu::arena::Arena;
use crate::gpu::device::Gpu;
use crate::gpu::encoder::Encoder;
use crate::gpu::frame::block_words;
use crate::gpu::pipelines::Raster;
use crate::gpu::records::{IndirectDraw, WITH_GROUND, WORKGROUP};
use crate::gpu::shader::{Shader, shader};
use crate::gpu::store::Store;

pub const RUNS: Shader = shader!("runs", "common/frame", "stages/runs");

/// The bytes of the two lists' draws, which come first in the buffer.
const DRAW_BYTES: usize = 2 * size_of::<IndirectDraw>();

/// Which blocks a list has.
#[derive(Clone, Copy)]
pub enum Blocks {
    WithoutCurves,
    WithCurves,
}

#[derive(Debug)]
pub struct Runs {
    runs: Store,
    /// The bytes that each list has room for.
    list_bytes: usize,
}

impl Runs {
    pub fn new(gpu: &Gpu) -> Self {
        let usage = BufferUsages::STORAGE | BufferUsages::VERTEX | BufferUsages::INDIRECT;
        Self { runs: Store::new(gpu, "runs", usage), list_bytes: 0 }
    }

    pub fn pipeline(gpu: &Gpu, features: u32) -> wgpu::ComputePipeline {
        gpu.pipelines.compute(&RUNS, "list_runs", features & WITH_GROUND)
    }

    /// `raster`, with a run for each instance.
    pub fn as_instances(raster: Raster) -> Raster {
        const RUN: [wgpu::VertexAttribute; 1] = wgpu::vertex_attr_array![0 => Uint32x4];
        raster.of_instances::<UVec4>(&RUN)
    }

    /// Lists the blocks that `arena` has marked in a viewport of `size`, once in a submission.
    pub fn list(
        &mut self,
        gpu: &Gpu,
        encoder: &mut Encoder,
        arena: &Arena,
        (size, is_mirrored): (UVec2, bool),
        features: u32,
    ) {
        // At most every second block starts a run.
        let words = block_words(size);
        self.list_bytes = 16 * words.element_product() as usize * size_of::<UVec4>();
        let bytes = DRAW_BYTES + 2 * self.list_bytes;
        self.runs.fit::<u8>(gpu, bytes);
        // A mirrored run is two quads in one strip, joined by degenerate triangles.
        let draw =
            IndirectDraw { vertices: if is_mirrored { 10 } else { 4 }, ..Default::default() };
        self.runs.write(gpu, &[draw; 2]);
        let resources =
            [arena.frame.binding(), arena.counters.binding(), self.runs.binding_of_first(bytes)];
        encoder.compute("runs", |pass| {
            pass.set_pipeline(&Self::pipeline(gpu, features));
            pass.set_bind_group(0, &gpu.pipelines.bind(&RUNS, &resources), &[]);
            pass.dispatch_workgroups(words.y.div_ceil(WORKGROUP), 2, 1);
        });
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, blocks: Blocks) {
        let list = blocks as usize;
        pass.set_vertex_buffer(
            0,
            self.runs.buffer.slice((DRAW_BYTES + list * self.list_bytes) as u64..),
        );
        pass.draw_indirect(&self.runs.buffer, (list * size_of::<IndirectDraw>()) as u64);
    }

    pub fn bytes(&self) -> u64 {
        self.runs.buffer.size()
    }
}
