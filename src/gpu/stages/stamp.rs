//! The stamp stage: copies sprites from the atlas into the picture's sums, with the rasteriser.

use glam::UVec2;
use wgpu::{BindingResource, BlendOperation, BufferUsages, TextureFormat};

use super::stroke::SEGMENT_ATTRIBUTES;
use crate::gpu::arena::Arena;
use crate::gpu::batch::{ATLAS_SIDE, Stamps};
use crate::gpu::device::Gpu;
use crate::gpu::encoder::{CLEAR, Encoder, KEEP, Operations};
use crate::gpu::owned::Owned;
use crate::gpu::pipelines::Raster;
use crate::gpu::records::{Frame, Segment, Stamp, WITH_HUED_WOOD, WITH_PATH, WORKGROUP};
use crate::gpu::shader::{Shader, shader};
use crate::gpu::store::Store;
use crate::gpu::texture;

pub const SPRITES: Shader = shader!("sprites", "common/frame", "stages/sprites");
pub const MARK: Shader = shader!("mark", "common/frame", "common/blocks", "stages/mark");
pub const STAMP: Shader = shader!("stamp", "common/frame", "common/quad", "stages/stamp");

/// The widest format that every device can both filter and blend.
pub const FORMAT: TextureFormat = TextureFormat::Rgba16Float;

#[derive(Debug)]
pub struct Stamper {
    stamps: Store,
    sampler: wgpu::Sampler,
    zeros: Store,
    atlas: Option<Owned<wgpu::Texture>>,
    /// The sums of the last stamped picture. All four components are in use, so the path has a
    /// second texture.
    pub sums: Option<Owned<wgpu::Texture>>,
    pub path_sums: Option<Owned<wgpu::Texture>>,
}

/// The pipelines of the stage.
pub struct StampPipelines {
    sprites: wgpu::RenderPipeline,
    mark: wgpu::ComputePipeline,
    stamps: wgpu::RenderPipeline,
    lines: wgpu::RenderPipeline,
}

impl StampPipelines {
    pub fn new(gpu: &Gpu, features: u32) -> Self {
        const ATTRIBUTES: [wgpu::VertexAttribute; 5] = wgpu::vertex_attr_array![
            0 => Float32x2, 1 => Float32x4, 2 => Float32x2, 3 => Float32x4, 4 => Float32x3
        ];

        let adding = |entries| Raster::new(entries, FORMAT).blended(BlendOperation::Add);
        let stamps = adding(["stamp_corner", "stamp"]).of_instances::<Stamp>(&ATTRIBUTES);
        let lines =
            adding(["line_corner", "thin_line"]).of_instances::<Segment>(&SEGMENT_ATTRIBUTES);

        let sprites = Raster::new(["cover_atlas", "sprite_texel"], FORMAT);
        Self {
            sprites: gpu.pipelines.render(&SPRITES, sprites, 0),
            mark: gpu.pipelines.compute(&MARK, "mark", 0),
            stamps: gpu.pipelines.render(&STAMP, stamps, features & WITH_HUED_WOOD),
            lines: gpu.pipelines.render(&STAMP, lines, features & WITH_HUED_WOOD),
        }
    }
}

impl Stamper {
    pub fn new(gpu: &Gpu) -> Self {
        let linear = wgpu::FilterMode::Linear;
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: linear,
            min_filter: linear,
            ..Default::default()
        });
        let stamps = Store::new(gpu, "stamps", BufferUsages::STORAGE | BufferUsages::VERTEX);

        let zeros = Store::new(gpu, "zeros", BufferUsages::empty());
        Self { stamps, sampler, zeros, atlas: None, sums: None, path_sums: None }
    }

    /// Fills the atlas from the channels of `arena`, in which sprites have been inked over `size`
    /// texels.
    pub fn fill_atlas(
        &mut self,
        gpu: &Gpu,
        encoder: &mut Encoder,
        pipelines: &StampPipelines,
        arena: &Arena,
        size: UVec2,
    ) {
        let group =
            gpu.pipelines.bind(&SPRITES, &[arena.frame.binding(), arena.channels.binding()]);
        encoder.render("sprites", &self.atlas(gpu), KEEP, |pass| {
            pass.set_pipeline(&pipelines.sprites);
            pass.set_bind_group(0, &group, &[]);
            pass.set_viewport(0.0, 0.0, size.x as f32, size.y as f32, 0.0, 1.0);
            pass.draw(0..4, 0..1);
        });
    }

    /// Adds up `stamps` and the thin segments of `arena`, which has been loaded for `frame`, and marks
    /// their blocks.
    pub fn stamp(
        &mut self,
        gpu: &Gpu,
        encoder: &mut Encoder,
        pipelines: &StampPipelines,
        (arena, frame): (&Arena, &Frame),
        (stamps, features): (&Stamps, u32),
    ) {
        // A binding cannot be empty.
        let list = if stamps.list.is_empty() { &[Stamp::default()] } else { &stamps.list[..] };
        self.stamps.write(gpu, list);
        let mut resources =
            [&arena.frame, &arena.segments, &arena.counters].map(Store::binding).to_vec();
        resources.push(self.stamps.binding_of_first(size_of_val(list)));
        encoder.compute("mark", |pass| {
            pass.set_pipeline(&pipelines.mark);
            pass.set_bind_group(0, &gpu.pipelines.bind(&MARK, &resources), &[]);
            let threads = frame.given_segments.max(list.len() as u32);
            pass.dispatch_workgroups(threads.div_ceil(WORKGROUP), 1, 1);
        });

        let atlas = self.atlas(gpu).create_view(&Default::default());
        let resources = [
            arena.frame.binding(),
            ("atlas", BindingResource::TextureView(&atlas)),
            ("bilinear", BindingResource::Sampler(&self.sampler)),
        ];
        let group = gpu.pipelines.bind(&STAMP, &resources);
        let draw = |pass: &mut wgpu::RenderPass, instances| {
            pass.set_pipeline(&pipelines.stamps);
            pass.set_bind_group(0, &group, &[]);
            pass.set_vertex_buffer(0, self.stamps.buffer.slice(..));
            pass.draw(0..4, instances);
        };

        let sums = texture::kept_texture(gpu, &mut self.sums, frame.size, FORMAT);

        let operations = zero_sums(gpu, encoder, &sums, &mut self.zeros);
        encoder.render("stamp", &sums, operations, |pass| {
            draw(pass, 0..stamps.first_of_path);
            pass.set_pipeline(&pipelines.lines);
            pass.set_vertex_buffer(0, arena.segments.buffer.slice(..));
            pass.draw(0..4, 0..frame.given_segments);
        });
        if features & WITH_PATH != 0 {
            let sums = texture::kept_texture(gpu, &mut self.path_sums, frame.size, FORMAT);
            let instances = stamps.first_of_path..stamps.list.len() as u32;
            let operations = zero_sums(gpu, encoder, &sums, &mut self.zeros);
            encoder.render("stamp the path", &sums, operations, |pass| draw(pass, instances));
        }
    }

    fn atlas(&mut self, gpu: &Gpu) -> wgpu::Texture {
        texture::kept_texture(gpu, &mut self.atlas, UVec2::splat(ATLAS_SIDE), FORMAT)
    }

    pub fn bytes(&self) -> u64 {
        let textures = [&self.atlas, &self.sums, &self.path_sums].into_iter().flatten();
        self.stamps.buffer.size() + textures.map(|kept| texture::texture_bytes(kept)).sum::<u64>()
    }
}

/// Arranges for `sums` to be zeroed, and returns the operations for its render pass: either a
/// clear, or a load after copies from `zeros`.
///
/// A GPU clears at no cost. A software driver may convert the colour anew for each half-float texel,
/// which on SwiftShader takes a quarter of the frame.
fn zero_sums(
    gpu: &Gpu,
    encoder: &mut Encoder,
    sums: &wgpu::Texture,
    zeros: &mut Store,
) -> Operations {
    /// The rows in one copy.
    const ROWS: u32 = 32;
    if !gpu.is_software() {
        return CLEAR;
    }
    let row_bytes = (8 * sums.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    zeros.fit::<u8>(gpu, (ROWS * row_bytes) as usize);
    let layout =
        wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes), ..Default::default() };
    for y in (0..sums.height()).step_by(ROWS as usize) {
        encoder.copy_buffer_to_texture(
            wgpu::TexelCopyBufferInfo { buffer: &zeros.buffer, layout },
            wgpu::TexelCopyTextureInfo {
                origin: wgpu::Origin3d { x: 0, y, z: 0 },
                ..sums.as_image_copy()
            },
            wgpu::Extent3d { height: ROWS.min(sums.height() - y), ..sums.size() },
        );
    }
    KEEP
}
