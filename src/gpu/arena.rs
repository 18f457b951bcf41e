//! The arena: the buffers in which a plan grows, and the stages that turn it into ink.

use glam::UVec2;
use wgpu::{BufferUsages, CommandEncoder};

use super::batch::Batch;
use super::device::Gpu;
use super::field::{Integrator, Prepared, REACTIVE};
use super::pipelines::{Pipelines, Raster, Shader, Slot};
use super::records::{
    BAND, BLOCK_HEIGHT, BLOCK_WIDTH, BLOCK_WORDS, Cohort, FINISH_ROWS, Frame, LANES, Level, Node,
    Segment, Totals, WORKGROUP,
};
use super::store::{self, Store, TexelList};
use crate::error::Result;

pub const ARENA: Shader = Shader {
    name: "arena",
    files: &[
        include_str!("../../shaders/arena.wgsl"),
        include_str!("../../shaders/splat.wgsl"),
        include_str!("../../shaders/blocks.wgsl"),
        include_str!("../../shaders/placed.wgsl"),
        include_str!("../../shaders/grow.wgsl"),
        include_str!("../../shaders/cut.wgsl"),
        include_str!("../../shaders/finish.wgsl"),
    ],
    slots: {
        use Slot::*;
        &[Uniform, MovingUniform, Read, Read, Texture, Read, Write, Write, Write, Write]
    },
};

const POINTS_SLOT: usize = 4;
const KNOTS_SLOT: usize = 5;

pub const STROKE: Shader = Shader {
    name: "stroke",
    files: &[include_str!("../../shaders/stroke.wgsl")],
    slots: &[Slot::Uniform],
};

/// A level's number, padded to the alignment that every device accepts for a uniform's offset.
type LevelNumber = [u32; 64];

#[derive(Debug)]
pub struct Arena {
    pub frame: Store,
    level_numbers: Store,
    cohorts: Store,
    edges: Store,
    points: TexelList,
    pub knots: Store,
    pub nodes: Store,
    pub counters: Store,
    segments: Store,
    pub planes: Store,
    integrator: Integrator,
    strokes: Option<wgpu::Texture>,
}

/// A batch that has been uploaded, ready for its stages.
pub struct Loaded<'a> {
    batch: &'a Batch,
    group: wgpu::BindGroup,
    /// The `WITH_` bits that the stages are built with.
    features: u32,
    /// The tree's generator fields, if it has any.
    fields: Option<Prepared>,
    /// What [`REACTIVE`] binds, if every branch is integrated on its own.
    reactive: Option<wgpu::BindGroup>,
}

/// Where the blocks' bits and the levels lie in the counters' buffer, in bytes.
const BLOCKS: std::ops::Range<u64> =
    size_of::<Totals>() as u64..size_of::<Totals>() as u64 + 4 * BLOCK_WORDS as u64;

/// The words across and down that hold a bit for each block of a viewport.
pub fn block_words(size: UVec2) -> UVec2 {
    UVec2::new(size.x.div_ceil(32 * BLOCK_WIDTH), size.y.div_ceil(BLOCK_HEIGHT))
}

/// The words in a plane for a viewport of `size`.
pub fn plane_words(size: UVec2) -> u64 {
    let bordered = size.as_u64vec2() + 2;
    bordered.x * bordered.y.next_multiple_of(BAND.into())
}

impl Frame {
    /// The frame for `batch` in a viewport of `size`.
    pub fn new(batch: &Batch, size: UVec2) -> Self {
        let is_scattered = |c: &Cohort| c.tips.mask != 0 || c.twigs.mask != 0 || c.descents > 0;
        Self {
            size,
            stride: size.x + 2,
            plane: plane_words(size) as u32,
            last_level: batch.levels.len().saturating_sub(1) as u32,
            given_segments: batch.given_segments.len() as u32,
            flood_stride: size.x.div_ceil(32),
            block_stride: block_words(size).x,
            is_dense: batch.cohorts.iter().any(is_scattered).into(),
            ..Self::default()
        }
    }
}

impl Arena {
    pub fn new(gpu: &Gpu) -> Self {
        let storage = |label| Store::new(gpu, label, BufferUsages::STORAGE);
        Self {
            frame: Store::new(gpu, "frame", BufferUsages::UNIFORM),
            level_numbers: Store::new(gpu, "level numbers", BufferUsages::UNIFORM),
            cohorts: storage("cohorts"),
            edges: storage("edges"),
            points: TexelList::new(gpu, "points"),
            knots: storage("knots"),
            nodes: storage("nodes"),
            counters: Store::new(
                gpu,
                "counters",
                BufferUsages::STORAGE | BufferUsages::INDIRECT | BufferUsages::VERTEX,
            ),
            segments: Store::new(gpu, "segments", BufferUsages::STORAGE | BufferUsages::VERTEX),
            planes: storage("planes"),
            integrator: Integrator::new(gpu),
            strokes: None,
        }
    }

    /// Makes room for `planes`, and empties them. Do this before [`Arena::load`].
    pub fn clear(
        &mut self,
        gpu: &Gpu,
        encoder: &mut CommandEncoder,
        frame: &Frame,
        planes: &[u32],
    ) {
        let count = planes.iter().max().map_or(0, |last| last + 1);
        self.planes.fit::<u32>(gpu, (count * frame.plane) as usize);
        let bytes = 4 * u64::from(frame.plane);
        for &plane in planes {
            encoder.clear_buffer(&self.planes.buffer, u64::from(plane) * bytes, Some(bytes));
        }
    }

    pub fn load<'a>(
        &mut self,
        gpu: &Gpu,
        pipelines: &mut Pipelines,
        batch: &'a Batch,
        frame: Frame,
        features: u32,
    ) -> Loaded<'a> {
        self.frame.write(gpu, &[frame]);
        let number = |level| std::array::from_fn(|word| if word == 0 { level } else { 0 });
        self.level_numbers
            .write::<LevelNumber>(gpu, &(0..=frame.last_level).map(number).collect::<Vec<_>>());
        self.cohorts.write(gpu, &batch.cohorts);
        self.edges.write(gpu, &batch.edges);
        self.points.write(gpu, &batch.points);
        self.knots.write(gpu, &batch.knots);
        self.nodes.fit::<Node>(gpu, batch.nodes() as usize);
        self.nodes.write(gpu, &batch.seeds);
        self.segments.fit::<Segment>(gpu, batch.given_segments.len() + batch.segments);
        self.segments.write(gpu, &batch.given_segments);

        let totals = Totals {
            vertices: 4,
            segments: frame.given_segments,
            branches: batch.given_branches,
            ..Totals::default()
        };
        let mut levels = vec![Level::default(); frame.last_level as usize + 1];
        levels[0].count = batch.seeds.len() as u32;
        let blocks = [[u32::MAX * frame.is_dense, 0]; BLOCK_WORDS as usize / 2];
        self.counters.write(
            gpu,
            &[
                bytemuck::bytes_of(&totals),
                bytemuck::cast_slice(&blocks),
                bytemuck::cast_slice(&levels),
            ]
            .concat(),
        );

        let fields =
            self.integrator.load(gpu, pipelines, &batch.integration, [&self.frame, &self.knots]);

        let level = wgpu::BufferBinding {
            buffer: &self.level_numbers.buffer,
            offset: 0,
            size: wgpu::BufferSize::new(16),
        };
        let mut resources = vec![self.frame.binding(), wgpu::BindingResource::Buffer(level)];
        resources.extend(self.storage().map(Store::binding));
        resources.insert(POINTS_SLOT, self.points.binding());
        let group = pipelines.bind(&ARENA, &resources);
        let reactive = fields.as_ref().filter(|fields| fields.reactive).map(|_| {
            resources[KNOTS_SLOT] = self.integrator.reactive_kinds.binding();
            resources.push(self.integrator.fields.binding());
            pipelines.bind(&REACTIVE, &resources)
        });
        Loaded { batch, group, features, fields, reactive }
    }

    /// Waits for the GPU, and returns how many nodes it has grown in the first `levels`.
    pub fn nodes_grown(&self, gpu: &Gpu, levels: usize) -> Result<usize> {
        let skipped = BLOCKS.end as usize / size_of::<Level>();
        let counters = self.counters.read::<Level>(gpu, skipped + levels)?;
        Ok(counters[skipped..].iter().map(|level| level.count as usize).sum())
    }

    /// Waits for the GPU, and returns one plane of a viewport of `size`, row by row.
    pub fn plane(&self, gpu: &Gpu, plane: u32, size: UVec2) -> Result<Vec<u32>> {
        let (words, before) = (plane_words(size) as usize, plane as usize);
        let plane = &self.planes.read::<u32>(gpu, (before + 1) * words)?[before * words..];
        let row = |y: u32| {
            let start = y / BAND * (size.x + 2) * BAND + y % BAND;
            (1..=size.x).map(move |x| plane[(start + x * BAND) as usize])
        };
        Ok((1..=size.y).flat_map(row).collect())
    }

    /// A bit for each block that holds ink.
    pub fn blocks(&self) -> wgpu::BufferSlice<'_> {
        self.counters.buffer.slice(BLOCKS)
    }

    fn storage(&self) -> [&Store; 7] {
        let Self { cohorts, edges, knots, nodes, counters, segments, planes, .. } = self;
        [cohorts, edges, knots, nodes, counters, segments, planes]
    }

    /// The texture that the stroke stage draws to.
    pub fn strokes(&mut self, gpu: &Gpu, size: UVec2) -> wgpu::Texture {
        store::kept_texture(gpu, &mut self.strokes, size, wgpu::TextureFormat::Rgba8Unorm)
    }

    /// Draws the thick segments that the cut stage listed.
    pub fn stroke(
        &self,
        pipelines: &mut Pipelines,
        encoder: &mut CommandEncoder,
        target: &wgpu::Texture,
        features: u32,
    ) {
        const ATTRIBUTES: [wgpu::VertexAttribute; 4] =
            wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32x2, 2 => Float32x2, 3 => Uint32];
        let (one, operation) = (wgpu::BlendFactor::One, wgpu::BlendOperation::Max);
        let most = wgpu::BlendComponent { src_factor: one, dst_factor: one, operation };
        let raster = Raster {
            vertex: "corner",
            fragment: "stroke",
            instances: Some(wgpu::VertexBufferLayout {
                array_stride: size_of::<Segment>() as u64,
                step_mode: wgpu::VertexStepMode::Instance,
                attributes: &ATTRIBUTES,
            }),
            format: target.format(),
            blend: Some(wgpu::BlendState { color: most, alpha: most }),
        };
        let mut pass = store::clearing(encoder, "stroke", target, wgpu::Color::TRANSPARENT);
        pass.set_pipeline(&pipelines.render(&STROKE, raster, features));
        pass.set_bind_group(0, &pipelines.bind(&STROKE, &[self.frame.binding()]), &[]);
        pass.set_vertex_buffer(0, self.segments.buffer.slice(..));
        pass.draw_indirect(&self.counters.buffer, 0);
    }

    pub fn bytes(&self) -> u64 {
        let buffers = self.storage().into_iter().chain([&self.frame, &self.level_numbers]);
        buffers
            .chain(self.integrator.stores())
            .map(|store| store.buffer.size())
            .chain([self.points.bytes()])
            .chain(self.strokes.iter().map(store::texture_bytes))
            .sum()
    }
}

impl Loaded<'_> {
    /// One dispatch for each level that has children.
    pub fn grow(&self, pipelines: &mut Pipelines, encoder: &mut CommandEncoder) {
        let parents = self.batch.levels.split_last().map_or(&[][..], |(_, parents)| parents);
        self.dispatch("grow", parents, pipelines, encoder);
    }

    pub fn cut(&self, pipelines: &mut Pipelines, encoder: &mut CommandEncoder) {
        if let Some(fields) = &self.fields {
            fields.integrate_knots(pipelines, encoder);
        }
        let threads = self.batch.nodes().max(self.batch.given_segments.len() as u32);
        self.dispatch("cut", &[threads], pipelines, encoder);
    }

    pub fn finish(&self, pipelines: &mut Pipelines, encoder: &mut CommandEncoder) {
        self.dispatch("finish", &[self.batch.nodes() * LANES], pipelines, encoder);
        if self.batch.cohorts.iter().any(|cohort| cohort.descents > 0) {
            self.dispatch("descend", &[self.batch.nodes()], pipelines, encoder);
        }
    }

    /// Moves the nodes, from `first_level` down, to the ends of their branches. It is only for a
    /// tree whose branches all differ.
    pub fn find_ends(
        &self,
        first_level: usize,
        pipelines: &mut Pipelines,
        encoder: &mut CommandEncoder,
    ) {
        let mut threads = self.batch.levels.clone();
        threads[..first_level].fill(0);
        self.dispatch("find_ends", &threads, pipelines, encoder);
    }

    /// Runs a stage once for each count of threads, with that count's index as the level.
    fn dispatch(
        &self,
        stage: &'static str,
        threads: &[u32],
        pipelines: &mut Pipelines,
        encoder: &mut CommandEncoder,
    ) {
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: Some(stage),
            ..Default::default()
        });
        // Point sets are finished alike in every tree, so that stage is not built again for a field.
        let (pipeline, group) = match self.fields.as_ref().zip(self.reactive.as_ref()) {
            Some((fields, group)) if stage != "finish" => {
                (pipelines.compute_with(&REACTIVE, stage, &fields.source), group)
            }
            _ => (pipelines.compute(&ARENA, stage, self.features), &self.group),
        };
        pass.set_pipeline(&pipeline);
        let rows = if stage == "finish" { FINISH_ROWS } else { 1 };
        for (level, threads) in (0..).zip(threads) {
            pass.set_bind_group(0, group, &[level * size_of::<LevelNumber>() as u32]);
            pass.dispatch_workgroups(threads.div_ceil(WORKGROUP * rows), rows, 1);
        }
    }
}
