//! Light: the shadows and the sky of a tree in space, and the tubes that are shaded with them.
//!
//! The sun's view is drawn by the same stages as the picture. It leaves the nearest depths, which are
//! the shadows, and the area in each voxel, from which the sky stage finds how much sky each sees. Both
//! are fixed in the world, so they are kept through an orbit, and are the same in every tile.

use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec2, DVec3, Vec2, Vec4};
use wgpu::{BindingResource, BufferUsages, CommandEncoder};

use super::colour::linear;
use super::device::Gpu;
use super::pipelines::{Pipelines, Shader, Slot};
use super::records::{VOXELS, space};
use super::store::{Store, TexelList};
use crate::scene::space::Stage;
use crate::scene::{Drawing, Layer, Layers, Style};
use crate::tree::{Affine, Disc, Rules};

pub const SKY: Shader = Shader {
    name: "sky",
    files: &[include_str!("../../shaders/stage.wgsl"), include_str!("../../shaders/sky.wgsl")],
    slots: {
        use Slot::*;
        &[Uniform, Read, Write, Unused, Unused, Unused, Unused, Unused, Unused, Unused, Uniform]
    },
};

/// The picture's pixels in one of the shadows', each of which has four samples. Fewer give sharper
/// shadows, and cost as their square.
const PIXELS_PER_SHADOW: f64 = 3.2;

/// The pixels along a side of the shadows. The least leaves a plane room for the voxels.
const SUN_SIDES: [f64; 2] = [192.0, 1400.0];

/// The bytes in a row of voxels, as a copy to a texture needs them.
const ROW_BYTES: u32 = 256;

/// The pixels along a side of the shadows of `stage`.
pub fn sun_side(stage: &Stage) -> u32 {
    let diameter = 2.0 * stage.ball.radius * stage.lens.scale;
    (diameter / PIXELS_PER_SHADOW).round().clamp(SUN_SIDES[0], SUN_SIDES[1]) as u32
}

/// What the shaders are told of `stage`, for a viewport at `origin`.
pub fn stage(drawing: &Drawing, stage: &Stage, origin: DVec2) -> space::Stage {
    let (lens, style, ball) = (&stage.lens, &drawing.style, stage.ball_in_picture());
    let sun = stage.in_sunlight(1).lens;
    // Through the stage's centre, since in a deep zoom the world's origin is too far for f64.
    let turn = sun.map().matrix3 * lens.map().matrix3.inverse();
    let to_light = DAffine3::from_mat3_translation(
        turn,
        DVec3::splat(0.5) - turn * (ball.center - origin.extend(0.0)),
    );
    let unit = |vector: DVec3| vector.normalize().as_vec3().extend(0.0).into();
    let [inner, outer, twig, trunk] =
        style.solid(drawing.layers.has(Layer::Density)).map(|colour| linear(colour).into());
    space::Stage {
        to_light: DMat4::from(to_light).as_mat4().to_cols_array(),
        sun: unit(stage.sun()),
        up: unit(sun.map().turn(DVec3::Y)),
        inner,
        outer,
        twig,
        trunk,
        eye: (lens.eye() - origin).as_vec2(),
        jitter: Vec2::ZERO,
        depths: DVec2::from(stage.depths()).as_vec2(),
        far: (ball.center.z - ball.radius) as f32,
        diameter: (2.0 * ball.radius) as f32,
        nearness: lens.nearness as f32,
        sun_side: sun_side(stage),
        // What a zoom looks at is in the middle of its stage, where a whole tree is already dimmer.
        gain: (style.exposure.exp2() * (1.0 + 0.4 * stage.closeness)) as f32,
        trunk_width: (stage.stout_width * lens.scale).max(1e-6) as f32,
    }
}

/// The shift of pass `number` within a sample, by the R2 sequence.
pub fn jitter(number: u32) -> Vec2 {
    0.5 * ((0.5 + Vec2::new(0.754_877_7, 0.569_840_3) * number as f32).fract() - 0.5)
}

/// All that the shadows and the sky depend on.
#[derive(Debug)]
struct Subject {
    rules: Arc<Rules<DAffine3>>,
    ball: Disc<DVec3>,
    widths: [f64; 2],
    layers: Layers,
    side: u32,
}

/// What the shaders of a tree in space bind after the arena's own buffers.
#[derive(Debug)]
pub struct Light {
    pub stage: Store,
    shadows: Store,
    voxels: Store,
    sky: wgpu::TextureView,
    sampler: wgpu::Sampler,
    colours: TexelList,
    subject: Option<Subject>,
}

impl Light {
    pub fn new(gpu: &Gpu) -> Self {
        let sky = gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("sky"),
            size: wgpu::Extent3d { width: VOXELS, height: VOXELS, depth_or_array_layers: VOXELS },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D3,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        let (mag_filter, min_filter) = (wgpu::FilterMode::Linear, wgpu::FilterMode::Linear);
        Self {
            stage: Store::new(gpu, "stage", BufferUsages::UNIFORM),
            shadows: Store::new(gpu, "shadows", BufferUsages::STORAGE),
            voxels: Store::new(gpu, "voxels", BufferUsages::STORAGE),
            sky: sky.create_view(&Default::default()),
            sampler: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter,
                min_filter,
                ..Default::default()
            }),
            colours: TexelList::new(gpu, "colours"),
            subject: None,
        }
    }

    /// Whether the shadows must be drawn afresh for `stage`. It takes them to be from then on.
    pub fn turn_to(&mut self, stage: &Stage, layers: Layers) -> bool {
        let (rules, widths) = (stage.model.rules.clone(), [stage.width, stage.max_width]);
        let new = Subject { rules, ball: stage.ball, widths, layers, side: sun_side(stage) };
        let is_same = self.subject.as_ref().is_some_and(|old| {
            Arc::ptr_eq(&old.rules, &new.rules)
                && (old.ball, old.widths, old.layers, old.side)
                    == (new.ball, widths, layers, new.side)
        });
        self.subject = Some(new);
        !is_same
    }

    /// Uploads the branches' colours by number.
    pub fn set_colours(&mut self, gpu: &Gpu, style: &Style) {
        let colours: Vec<Vec4> = (0..=u8::MAX).map(|index| linear(style.numbered(index))).collect();
        self.colours.write(gpu, &colours);
    }

    /// Takes the shadows and the sky from the `planes` of the sun's view, each of which has so many `words`.
    pub fn keep(
        &mut self,
        gpu: &Gpu,
        pipelines: &mut Pipelines,
        encoder: &mut CommandEncoder,
        [frame, planes]: [&Store; 2],
        words: u64,
    ) {
        let bytes = 16 * words;
        self.shadows.fit::<u8>(gpu, bytes as usize);
        encoder.copy_buffer_to_buffer(&planes.buffer, 0, &self.shadows.buffer, 0, bytes);

        self.voxels.fit::<u8>(gpu, (ROW_BYTES * VOXELS * VOXELS) as usize);
        let group =
            pipelines.bind(&SKY, &[frame, planes, &self.voxels, &self.stage].map(Store::binding));
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some("sky"),
            ..Default::default()
        });
        pass.set_pipeline(&pipelines.compute(&SKY, "sky", 0));
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(VOXELS / 4, VOXELS / 4, VOXELS / 4);
        drop(pass);
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(ROW_BYTES),
            rows_per_image: Some(VOXELS),
        };
        let (buffer, sky) = (&self.voxels.buffer, self.sky.texture());
        encoder.copy_buffer_to_texture(
            wgpu::TexelCopyBufferInfo { buffer, layout },
            sky.as_image_copy(),
            sky.size(),
        );
    }

    /// The stage, the shadows, the sky, its sampler and the colours.
    pub fn bindings(&self) -> [BindingResource<'_>; 5] {
        let (sky, sampler) =
            (BindingResource::TextureView(&self.sky), BindingResource::Sampler(&self.sampler));
        [self.stage.binding(), self.shadows.binding(), sky, sampler, self.colours.binding()]
    }

    pub fn bytes(&self) -> u64 {
        self.shadows.buffer.size() + self.voxels.buffer.size()
    }
}
