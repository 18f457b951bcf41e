//! Stroke: draws the thick segments that the cut stage listed, each in a quad.

use wgpu::CommandEncoder;

use crate::gpu::arena::Arena;
use crate::gpu::pipelines::{Pipelines, Raster};
use crate::gpu::records::{Segment, space};
use crate::gpu::shader::{Shader, shader};
use crate::gpu::texture;

pub const STROKE: Shader = shader!("stroke", "common/frame", "stages/stroke");
pub const TUBES: Shader = shader!("tubes" => space, "common/frame", "space/volume", "common/samples", "pens/light", "stages/tubes");

/// Draws the thick segments that the cut stage listed, over those of earlier passes if any.
pub fn segments(
    arena: &Arena,
    pipelines: &mut Pipelines,
    encoder: &mut CommandEncoder,
    target: &wgpu::Texture,
    features: u32,
    is_first: bool,
) {
    const ATTRIBUTES: [wgpu::VertexAttribute; 5] = wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32x2, 2 => Float32x2, 3 => Uint32, 4 => Float32];
    let one = wgpu::BlendFactor::One;
    let operation = wgpu::BlendOperation::Max;
    let most = wgpu::BlendComponent { src_factor: one, dst_factor: one, operation };
    let raster = Raster {
        blend: Some(wgpu::BlendState { color: most, alpha: most }),
        ..Raster::new(["corner", "stroke"], target.format()).of_instances::<Segment>(&ATTRIBUTES)
    };
    let mut pass = texture::begin_pass(
        encoder,
        "stroke",
        target,
        is_first.then_some(wgpu::Color::TRANSPARENT),
    );
    pass.set_pipeline(&pipelines.render(&STROKE, raster, features));
    pass.set_bind_group(0, &pipelines.bind(&STROKE, &[arena.frame.binding()]), &[]);
    pass.set_vertex_buffer(0, arena.segments.buffer.slice(..));
    pass.draw_indirect(&arena.counters.buffer, 0);
}

/// Draws the tubes that the cut stage listed into the samples. `target` only gives the size.
pub fn tubes(
    arena: &Arena,
    pipelines: &mut Pipelines,
    encoder: &mut CommandEncoder,
    target: &wgpu::Texture,
    features: u32,
) {
    const ATTRIBUTES: [wgpu::VertexAttribute; 4] =
        wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x3, 3 => Uint32];
    let raster = Raster {
        writes: wgpu::ColorWrites::empty(),
        ..Raster::new(["tube_corner", "tube"], target.format())
            .of_instances::<space::Tube>(&ATTRIBUTES)
    };

    let mut pass = texture::begin_blind_pass(encoder, "tubes", target);
    pass.set_pipeline(&pipelines.render(&TUBES, raster, features));
    pass.set_bind_group(0, &pipelines.bind(&TUBES, &arena.bindings()), &[]);
    pass.set_vertex_buffer(0, arena.segments.buffer.slice(..));
    pass.draw_indirect(&arena.counters.buffer, 0);
}
