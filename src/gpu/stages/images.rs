//! The images stage: builds density images, and either meters the view's or turns it into ink.

use wgpu::{BufferUsages, CommandEncoder, ComputePass};

use crate::gpu::arena::Arena;
use crate::gpu::batch::Images;
use crate::gpu::device::Gpu;
use crate::gpu::pipelines::Pipelines;
use crate::gpu::records::{BLOCK_HEIGHT, Meter, Reading, WITH_HUES, WORKGROUP};
use crate::gpu::shader::{Shader, shader};
use crate::gpu::store::{Numbers, Store};

pub const IMAGES: Shader = shader!("images", "common/texels", "stages/images");

pub const UPSAMPLE: Shader =
    shader!("upsample", "common/frame", "common/texels", "stages/upsample");

pub const METER: Shader = shader!("meter", "stages/meter");

/// The most workgroups that every device takes along one dimension of a dispatch.
const MAX_WORKGROUPS: u32 = 65_535;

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

    /// Submits `images`, and the reading of the view's.
    pub fn meter(&mut self, gpu: &Gpu, pipelines: &mut Pipelines, images: &Images, meter: Meter) {
        let mut encoder = gpu.encoder();
        self.uniform.write(gpu, &[meter]);
        let mut pass = self.build(gpu, pipelines, &mut encoder, images, 0);
        let resources =
            [("meter", self.uniform.binding().1), self.texels.binding(), self.reading.binding()];
        pass.set_pipeline(&pipelines.compute(&METER, "read_meter", 0));
        pass.set_bind_group(0, &pipelines.bind(&METER, &resources), &[]);
        pass.dispatch_workgroups(1, 1, 1);
        drop(pass);
        gpu.submit(encoder);
    }

    /// Builds `images`, and inks the view's into the channels of `arena`, which has been loaded.
    pub fn ink(
        &mut self,
        (gpu, pipelines): (&Gpu, &mut Pipelines),
        encoder: &mut CommandEncoder,
        arena: &Arena,
        images: &Images,
        features: u32,
    ) {
        let view = images.view;
        self.uniform.write(gpu, &[view]);
        let mut pass = self.build(gpu, pipelines, encoder, images, features & WITH_HUES);
        let Arena { frame, channels, counters, .. } = arena;
        let resources = [frame, &self.uniform, &self.texels, &self.reading, channels, counters];
        pass.set_pipeline(&pipelines.compute(&UPSAMPLE, "upsample", features));
        pass.set_bind_group(0, &pipelines.bind(&UPSAMPLE, &resources.map(Store::binding)), &[]);
        let pixels = view.size * view.pitch;
        pass.dispatch_workgroups(
            pixels.x.div_ceil(WORKGROUP),
            pixels.y.div_ceil(BLOCK_HEIGHT) + 1,
            1,
        );
    }

    /// Begins a pass with the dispatches that build `images`.
    fn build<'a>(
        &mut self,
        gpu: &Gpu,
        pipelines: &mut Pipelines,
        encoder: &'a mut CommandEncoder,
        images: &Images,
        features: u32,
    ) -> ComputePass<'a> {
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
        let descriptor =
            wgpu::ComputePassDescriptor { label: Some("images"), ..Default::default() };
        let mut pass = encoder.begin_compute_pass(&descriptor);
        pass.set_pipeline(&pipelines.compute(&IMAGES, "sum_terms", features));
        let group = pipelines.bind(&IMAGES, &resources);
        for (index, (_, tiles)) in (0..).zip(dispatches) {
            pass.set_bind_group(0, &group, &[Numbers::offset(index)]);
            pass.dispatch_workgroups(tiles, 1, 1);
        }
        pass
    }

    fn storage(&self) -> [&Store; 5] {
        [&self.tiles, &self.lists, &self.terms, &self.texels, &self.masses]
    }

    pub fn bytes(&self) -> u64 {
        self.storage().iter().map(|store| store.buffer.size()).sum()
    }
}
