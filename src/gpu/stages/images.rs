//! The images stage: builds density images, and either meters the view's or turns it into ink.

use wgpu::BufferUsages;

use crate::gpu::arena::Arena;
use crate::gpu::batch::Images;
use crate::gpu::device::Gpu;
use crate::gpu::encoder::Encoder;
use crate::gpu::records::{
    BLOCK_HEIGHT, Meter, Reading, WITH_DENSITY, WITH_HUED_WOOD, WITH_HUES, WITH_TINT, WORKGROUP,
};
use crate::gpu::shader::{Shader, shader};
use crate::gpu::store::{Numbers, Store};

pub const IMAGES: Shader = shader!("images", "common/texels", "stages/images");

pub const UPSAMPLE: Shader =
    shader!("upsample", "common/frame", "common/texels", "stages/upsample");

pub const METER: Shader = shader!("meter", "stages/meter");

/// The most workgroups that every device takes along one dimension of a dispatch.
const MAX_WORKGROUPS: u32 = 65_535;

/// The pipelines that sum an image's terms, and that turn the view's image into ink.
pub fn image_pipelines(gpu: &Gpu, features: u32) -> [wgpu::ComputePipeline; 2] {
    const READ: u32 = WITH_DENSITY | WITH_TINT | WITH_HUES | WITH_HUED_WOOD;
    [
        gpu.pipelines.compute(&IMAGES, "sum_terms", features & WITH_HUES),
        gpu.pipelines.compute(&UPSAMPLE, "upsample", features & READ),
    ]
}

/// The pipelines that sum the meter's image, and that read it.
pub fn meter_pipelines(gpu: &Gpu) -> [wgpu::ComputePipeline; 2] {
    [gpu.pipelines.compute(&IMAGES, "sum_terms", 0), gpu.pipelines.compute(&METER, "read_meter", 0)]
}

/// The buffers of the images.
#[derive(Debug)]
pub struct Imager {
    first_tiles: Numbers,
    tiles: Store,
    lists: Store,
    terms: Store,
    texels: Store,
    masses: Store,
    /// A `ViewImage` or a [`Meter`].
    uniform: Store,
    /// The meter's last [`Reading`].
    pub reading: Store,
}

impl Imager {
    pub fn new(gpu: &Gpu) -> Self {
        let storage = |label| Store::new(gpu, label, BufferUsages::STORAGE);
        Self {
            first_tiles: Numbers::new(gpu, "first_tile"),
            tiles: storage("tiles"),
            lists: storage("lists"),
            terms: storage("terms"),
            texels: storage("texels"),
            masses: storage("masses"),
            uniform: Store::new(gpu, "view", BufferUsages::UNIFORM),
            reading: storage("reading"),
        }
    }

    /// Forgets the last reading, ahead of the next submission.
    pub fn reset_meter(&mut self, gpu: &Gpu) {
        self.reading.write(gpu, &[Reading { ln_gain: 0.0, contrast: 1.0 }]);
    }

    /// Submits work that builds `images` and meters the view's image.
    pub fn meter(&mut self, gpu: &Gpu, images: &Images, meter: Meter) {
        let [summing, reading] = meter_pipelines(gpu);
        let mut encoder = gpu.encoder();
        self.uniform.write(gpu, &[meter]);
        self.build(gpu, &mut encoder, images, &summing);
        let resources =
            [("meter", self.uniform.binding().1), self.texels.binding(), self.reading.binding()];
        encoder.compute("meter", |pass| {
            pass.set_pipeline(&reading);
            pass.set_bind_group(0, &gpu.pipelines.bind(&METER, &resources), &[]);
            pass.dispatch_workgroups(1, 1, 1);
        });
        encoder.submit();
    }

    /// Builds `images`, and inks the view's into the channels of `arena`, which has been loaded.
    pub fn ink(
        &mut self,
        gpu: &Gpu,
        encoder: &mut Encoder,
        arena: &Arena,
        images: &Images,
        features: u32,
    ) {
        let [summing, upsampling] = image_pipelines(gpu, features);
        let view = images.view;
        self.uniform.write(gpu, &[view]);
        self.build(gpu, encoder, images, &summing);
        let Arena { frame, channels, counters, .. } = arena;
        let resources = [frame, &self.uniform, &self.texels, &self.reading, channels, counters];
        let pixels = view.size * view.pitch;
        encoder.compute("upsample", |pass| {
            pass.set_pipeline(&upsampling);
            pass.set_bind_group(
                0,
                &gpu.pipelines.bind(&UPSAMPLE, &resources.map(Store::binding)),
                &[],
            );
            pass.dispatch_workgroups(
                pixels.x.div_ceil(WORKGROUP),
                pixels.y.div_ceil(BLOCK_HEIGHT) + 1,
                1,
            );
        });
    }

    /// Records the dispatches that build `images`.
    fn build(
        &mut self,
        gpu: &Gpu,
        encoder: &mut Encoder,
        images: &Images,
        pipeline: &wgpu::ComputePipeline,
    ) {
        let mut dispatches = Vec::new();
        let mut first = 0;
        for end in images.steps.iter().scan(0, |end, tiles| {
            *end += tiles;
            Some(*end)
        }) {
            while first < end {
                dispatches.push((first, (end - first).min(MAX_WORKGROUPS)));
                first = end.min(first + MAX_WORKGROUPS);
            }
        }
        self.first_tiles.write(gpu, dispatches.iter().map(|(first, _)| *first));
        self.tiles.write(gpu, &images.tiles);
        self.lists.write(gpu, &images.lists);
        self.terms.write(gpu, &images.terms);
        self.masses.write(gpu, &vec![0u32; images.count]);
        self.texels.fit::<f32>(gpu, images.words);

        let mut resources = vec![self.first_tiles.binding()];
        resources.extend(self.storage().map(Store::binding));
        let group = gpu.pipelines.bind(&IMAGES, &resources);
        encoder.compute("images", |pass| {
            pass.set_pipeline(pipeline);
            for (index, (_, tiles)) in (0..).zip(dispatches) {
                pass.set_bind_group(0, &group, &[Numbers::offset(index)]);
                pass.dispatch_workgroups(tiles, 1, 1);
            }
        });
    }

    fn storage(&self) -> [&Store; 5] {
        [&self.tiles, &self.lists, &self.terms, &self.texels, &self.masses]
    }

    pub fn bytes(&self) -> u64 {
        self.storage().iter().map(|store| store.buffer.size()).sum()
    }
}
