//! Light: the shadows and the sky of a tree in space, and the tubes that are shaded with them.
//!
//! The sun's view is drawn by the same stages as the picture. Its nearest depths are the shadow
//! map. It also sums the surface area in each voxel, from which the sky stage finds the ambient
//! occlusion. Both are fixed in the world, so they are kept through an orbit, and are the same in
//! every tile.

use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec2, DVec3, Vec2, Vec4};
use wgpu::{BindingResource, BufferUsages};

use crate::gpu::colour::linear;
use crate::gpu::device::Gpu;
use crate::gpu::encoder::Encoder;
use crate::gpu::owned::Owned;
use crate::gpu::pipelines::Binding;
use crate::gpu::records::{VOXELS, space};
use crate::gpu::shader::{Shader, shader};
use crate::gpu::store::Store;
use crate::gpu::texture::TexelList;
use crate::scene::{Layer, Layers, Style};
use crate::tree::{Affine, Disc, Table};
use crate::view::zoom::brightness;
use crate::view::{Drawing, Volume};

pub const SKY: Shader = shader!("sky" => space, "common/frame", "space/volume", "stages/sky");

/// The side of a shadow-map pixel, which has four samples, in the picture's pixels. Halving it
/// gives sharper shadows at four times the cost.
const PIXELS_PER_SHADOW: f64 = 3.2;

/// The least and the greatest side of the shadow map, in pixels. At the least, a channel still has
/// room for the voxels.
const SUN_SIDES: [f64; 2] = [192.0, 1400.0];

/// The radius at which the floor has faded out, as a multiple of the volume's radius.
const FLOOR: f64 = 1.9;
/// The bytes in a row of voxels, padded as a copy to a texture requires.
const ROW_BYTES: u32 = 256;

/// The side in pixels of the shadow map for `volume`.
pub fn sun_side(volume: &Volume) -> u32 {
    let diameter = 2.0 * volume.ball.radius * volume.lens.scale;
    (diameter / PIXELS_PER_SHADOW).round().clamp(SUN_SIDES[0], SUN_SIDES[1]) as u32
}

/// The shaders' uniform for `volume`, in a viewport at `origin`.
pub fn record(drawing: &Drawing, volume: &Volume, origin: DVec2) -> space::Volume {
    let lens = &volume.lens;
    let style = &drawing.style;
    let ball = volume.ball_in_picture();
    let sun = volume.in_sunlight(1).lens;
    // Built relative to the volume's centre, since in a deep zoom the world's origin is too far
    // away for f64.
    let turn = sun.map().matrix3 * lens.map().matrix3.inverse();
    let to_light = DAffine3::from_mat3_translation(
        turn,
        DVec3::splat(0.5) - turn * (ball.center - origin.extend(0.0)),
    );
    let unit = |vector: DVec3| vector.normalize().as_vec3().extend(0.0).into();
    let [inner, outer, twig, trunk] =
        style.solid(drawing.layers.has(Layer::Density)).map(|colour| linear(colour).into());
    let up = lens.map().turn(DVec3::Y).normalize();

    // On a light background, dimming with distance would turn hues grey, so haze is used instead.
    // Colour by density keeps the dimming, and the weaker lamp.
    let is_hazy = style.has_hues() && style.is_on_light();
    let lamp =
        if style.has_hues() { 1.6 + 1.8 * (0.45 - volume.sun().z as f32).max(0.0) } else { 1.0 };
    let lamp = lamp
        * if volume.is_thicket {
            1.0
        } else {
            brightness::fill_light(&volume.model.rules, volume.closeness) as f32
        };
    space::Volume {
        to_light: DMat4::from(to_light).as_mat4().to_cols_array(),
        sun: unit(volume.sun()),
        up: unit(sun.map().turn(DVec3::Y)),
        floor_normal: up.as_vec3().extend(1.0 - volume.closeness as f32).into(),
        floor: (lens.map().transform_point3(volume.model.foot()) - origin.extend(0.0))
            .as_vec3()
            .extend((FLOOR * ball.radius) as f32)
            .into(),
        distance: if is_hazy { [0.8, 0.85, 0.9, lamp] } else { [0.26, 0.36, 0.46, lamp] },
        haze: if is_hazy { 0.15 + 0.85 * volume.closeness as f32 } else { 0.0 },
        taper: (style.slender * volume.closeness * 0.7 * ball.radius) as f32,
        padding: Default::default(),
        inner,
        outer,
        twig,
        trunk,
        eye: (lens.eye() - origin).as_vec2(),
        jitter: Vec2::ZERO,
        depths: DVec2::from(volume.depths()).as_vec2(),
        far: (ball.center.z - ball.radius) as f32,
        diameter: (2.0 * ball.radius) as f32,
        nearness: lens.nearness as f32,
        sun_side: sun_side(volume),
        // A zoom's subject lies at mid-depth, where depth cueing dims it, so the gain rises to make
        // up.
        gain: (style.exposure.exp2() * (1.0 + 0.4 * volume.closeness)) as f32,
        trunk_width: (volume.stout_width * lens.scale).max(1e-6) as f32,
    }
}

/// The subpixel jitter of pass `number`, within one sample, from the R2 low-discrepancy sequence.
pub fn jitter(number: u32) -> Vec2 {
    0.5 * ((0.5 + Vec2::new(0.754_877_7, 0.569_840_3) * number as f32).fract() - 0.5)
}

/// All that the shadows and the sky depend on.
#[derive(Debug)]
struct Lighting {
    rules: Arc<Table<DAffine3>>,
    ball: Disc<DVec3>,
    widths: [f64; 2],
    layers: Layers,
    side: u32,
    sun: [f64; 2],
}

/// What the shaders of a tree in space bind after the arena's own buffers.
#[derive(Debug)]
pub struct Light {
    pub volume: Store,
    shadows: Store,
    voxels: Store,
    sky: Owned<wgpu::TextureView>,
    sampler: wgpu::Sampler,
    colours: TexelList,
    lighting: Option<Lighting>,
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
        // Compose binds it for a planar picture too.
        let mut volume = Store::new(gpu, "volume", BufferUsages::UNIFORM);
        volume.write(gpu, &[space::Volume::default()]);
        let (mag_filter, min_filter) = (wgpu::FilterMode::Linear, wgpu::FilterMode::Linear);
        Self {
            volume,
            shadows: Store::new(gpu, "shadows", BufferUsages::STORAGE),
            voxels: Store::new(gpu, "voxels", BufferUsages::STORAGE),
            sky: sky.create_view(&Default::default()).into(),
            sampler: gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter,
                min_filter,
                ..Default::default()
            }),
            colours: TexelList::new(gpu, "colours"),
            lighting: None,
        }
    }

    /// Returns whether the shadow map must be redrawn for `volume`. If so the caller must redraw
    /// it, since the next call compares with this one.
    pub fn turn_to(&mut self, volume: &Volume, layers: Layers) -> bool {
        let rules = volume.model.rules.clone();
        let widths = [volume.width, volume.max_width];
        let new = Lighting {
            rules,
            ball: volume.ball,
            widths,
            layers,
            side: sun_side(volume),
            sun: volume.sun,
        };
        let is_same = self.lighting.as_ref().is_some_and(|old| {
            Arc::ptr_eq(&old.rules, &new.rules)
                && old.sun == new.sun
                && (old.ball, old.widths, old.layers, old.side)
                    == (new.ball, widths, layers, new.side)
        });
        self.lighting = Some(new);
        !is_same
    }

    /// Uploads the branches' colours by number, and after them the hues.
    pub fn set_colours(&mut self, gpu: &Gpu, style: &Style) {
        let hues = (0..=u8::MAX).map(|index| style.of_hue(f32::from(index) / 255.0));
        let colours: Vec<Vec4> =
            (0..=u8::MAX).map(|index| style.numbered(index)).chain(hues).map(linear).collect();
        self.colours.write(gpu, &colours);
    }

    /// Copies the shadow map out of the `channels` of the sun's view, and computes the sky from
    /// their voxels. `words` is the length of one channel.
    pub fn keep(
        &mut self,
        gpu: &Gpu,
        encoder: &mut Encoder,
        [frame, channels]: [&Store; 2],
        words: u64,
    ) {
        let bytes = 16 * words;
        self.shadows.fit::<u8>(gpu, bytes as usize);
        encoder.copy_buffer_to_buffer(&channels.buffer, 0, &self.shadows.buffer, 0, bytes);

        self.voxels.fit::<u8>(gpu, (ROW_BYTES * VOXELS * VOXELS) as usize);
        let group = gpu
            .pipelines
            .bind(&SKY, &[frame, channels, &self.voxels, &self.volume].map(Store::binding));
        encoder.compute("sky", |pass| {
            pass.set_pipeline(&gpu.pipelines.compute(&SKY, "sky", 0));
            pass.set_bind_group(0, &group, &[]);
            pass.dispatch_workgroups(VOXELS / 4, VOXELS / 4, VOXELS / 4);
        });
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(ROW_BYTES),
            rows_per_image: Some(VOXELS),
        };
        let buffer = &self.voxels.buffer;
        let sky = self.sky.texture();
        encoder.copy_buffer_to_texture(
            wgpu::TexelCopyBufferInfo { buffer, layout },
            sky.as_image_copy(),
            sky.size(),
        );
    }

    /// The volume, the shadows, the sky, its sampler and the colours.
    pub fn bindings(&self) -> [Binding<'_>; 5] {
        let sky = BindingResource::TextureView(&self.sky);
        let sampler = BindingResource::Sampler(&self.sampler);
        [
            self.volume.binding(),
            self.shadows.binding(),
            ("sky", sky),
            ("smoothly", sampler),
            self.colours.binding(),
        ]
    }

    pub fn bytes(&self) -> u64 {
        self.shadows.buffer.size() + self.voxels.buffer.size()
    }
}
