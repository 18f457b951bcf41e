//! Stroke: draws the thick segments that the cut stage or the host listed, each in a quad.

use wgpu::TextureFormat;

use crate::gpu::arena::Arena;
use crate::gpu::device::Gpu;
use crate::gpu::encoder::{CLEAR, DISCARD, Encoder, KEEP};
use crate::gpu::pipelines::Raster;
use crate::gpu::records::{
    Segment, WITH_HUED_WOOD, WITH_HUES, WITH_LEAVES, WITH_LIGHT, WITH_SHADOW, WITH_TINT, space,
};
use crate::gpu::shader::{Shader, shader};

pub const STROKE: Shader = shader!("stroke", "common/frame", "common/quad", "stages/stroke");
pub const TUBES: Shader = shader!("tubes" => space, "common/frame", "space/volume", "common/samples", "pens/light", "stages/tubes");

pub const SEGMENT_ATTRIBUTES: [wgpu::VertexAttribute; 5] = wgpu::vertex_attr_array![
    0 => Float32x2, 1 => Float32x2, 2 => Float32x2, 3 => Uint32, 4 => Float32
];

pub fn segment_pipeline(gpu: &Gpu, features: u32) -> wgpu::RenderPipeline {
    let raster = Raster::new(["corner", "stroke"], TextureFormat::Rgba8Unorm)
        .blended(wgpu::BlendOperation::Max)
        .of_instances::<Segment>(&SEGMENT_ATTRIBUTES);
    gpu.pipelines.render(&STROKE, raster, features & WITH_TINT)
}

/// Draws the thick segments, over those of earlier passes unless this one `is_first`.
pub fn segments(
    gpu: &Gpu,
    encoder: &mut Encoder,
    arena: &Arena,
    target: &wgpu::Texture,
    features: u32,
    is_first: bool,
) {
    encoder.render("stroke", target, if is_first { CLEAR } else { KEEP }, |pass| {
        pass.set_pipeline(&segment_pipeline(gpu, features));
        pass.set_bind_group(0, &gpu.pipelines.bind(&STROKE, &[arena.frame.binding()]), &[]);
        pass.set_vertex_buffer(0, arena.segments.buffer.slice(..));
        pass.draw_indirect(&arena.counters.buffer, 0);
    });
}

pub fn tube_pipeline(gpu: &Gpu, features: u32) -> wgpu::RenderPipeline {
    const ATTRIBUTES: [wgpu::VertexAttribute; 4] =
        wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x3, 3 => Uint32];
    const READ: u32 =
        WITH_LIGHT | WITH_TINT | WITH_SHADOW | WITH_LEAVES | WITH_HUES | WITH_HUED_WOOD;
    let raster = Raster::new(["tube_corner", "tube"], TextureFormat::R8Unorm)
        .of_instances::<space::Tube>(&ATTRIBUTES);
    let raster = Raster { writes: wgpu::ColorWrites::empty(), ..raster };
    gpu.pipelines.render(&TUBES, raster, features & READ)
}

/// Draws the tubes that the cut stage listed into the samples. `target` only gives the size.
pub fn tubes(
    gpu: &Gpu,
    encoder: &mut Encoder,
    arena: &Arena,
    target: &wgpu::Texture,
    features: u32,
) {
    encoder.render("tubes", target, DISCARD, |pass| {
        pass.set_pipeline(&tube_pipeline(gpu, features));
        pass.set_bind_group(0, &gpu.pipelines.bind(&TUBES, &arena.bindings()), &[]);
        pass.set_vertex_buffer(0, arena.segments.buffer.slice(..));
        pass.draw_indirect(&arena.counters.buffer, 0);
    });
}
