//! Mirror: where only the left half of a picture has been drawn, copies it to the right.

use glam::UVec2;
use wgpu::{CommandEncoder, Texture, TextureFormat, TextureUsages};

use super::compose;
use crate::gpu::arena::Arena;
use crate::gpu::device::Gpu;
use crate::gpu::pipelines::{Pipelines, Raster};
use crate::gpu::shader::{Shader, shader};
use crate::gpu::texture;

pub const MIRROR: Shader = shader!("mirror", "common/frame", "common/runs", "stages/mirror");

/// Whether the left half of `target` can be read back, as colours.
pub fn suits(target: &Texture) -> bool {
    target.usage().contains(TextureUsages::COPY_SRC) && target.format() != TextureFormat::Rgba16Uint
}

/// Mirrors the `size` pixels at the left of `target`, which hold what `arena` does.
pub fn encode(
    gpu: &Gpu,
    pipelines: &mut Pipelines,
    arena: &mut Arena,
    encoder: &mut CommandEncoder,
    (target, size): (&Texture, UVec2),
) {
    let half = texture::kept_texture(gpu, &mut arena.half, size, target.format());
    encoder.copy_texture_to_texture(target.as_image_copy(), half.as_image_copy(), half.size());
    let view = half.create_view(&Default::default());
    let resources =
        [arena.frame.binding(), ("left_half", wgpu::BindingResource::TextureView(&view))];
    let raster = Raster::new(["mirrored_runs", "mirror"], target.format())
        .of_instances::<UVec2>(&compose::BLOCKS);
    let mut pass = texture::begin_pass(encoder, "mirror", target, None);
    pass.set_pipeline(&pipelines.render(&MIRROR, raster, 0));
    pass.set_bind_group(0, &pipelines.bind(&MIRROR, &resources), &[]);
    compose::draw_blocks(&mut pass, arena, target.width() - size.x, size);
}
