//! The arena: the buffers in which a plan grows, and the stages that turn it into ink.

use std::sync::Arc;

use glam::UVec2;
use wgpu::{BufferUsages, CommandEncoder};

use super::batch::{Batch, ResidentKinds};
use super::device::Gpu;
use super::field::{Integrator, Prepared};
use super::light::{self, Light};
use super::pipelines::{Pipelines, Raster};
use super::plan::Plan;
use super::records::{
    BAND, BLOCK_HEIGHT, BLOCK_WIDTH, BLOCK_WORDS, FINISH_ROWS, Frame, Level, Node, Segment, Totals,
    WITH_SHADOW, WORKGROUP, space,
};
use super::shaders::{STROKE, Stages, TUBES};
use super::store::{self, Numbers, Store, TexelList};
use crate::error::Result;

const POINTS_SLOT: usize = 4;
const KNOTS_SLOT: usize = 5;

/// The least and the most threads that share one node's point set. Fewer load the node less often,
/// and merge more of their additions, but leave more of a large GPU idle.
const MIN_LANES: u32 = 4;
const MAX_LANES: u32 = 256;

/// The most points that one submission splats. An integrated GPU takes about 0.1 s for them, and
/// Windows resets a device after 2 s.
const SLICE_SPLATS: f64 = 4e7;

#[derive(Debug)]
pub struct Arena {
    pub frame: Store,
    numbers: Numbers,
    cohorts: Store,
    edges: Store,
    points: TexelList,
    pub knots: Store,
    pub nodes: Store,
    pub counters: Store,
    segments: Store,
    pub planes: Store,
    integrator: Integrator,
    pub light: Light,
    strokes: Option<wgpu::Texture>,
    sums: [Option<wgpu::Texture>; 2],
    /// The kinds that the cohorts, the edges and the knots hold, if they are resident.
    resident: Option<Arc<ResidentKinds>>,
}

/// A batch that has been uploaded, ready for its stages.
pub struct Loaded<'a> {
    batch: &'a Batch,
    gpu: Gpu,
    frame: Frame,
    group: wgpu::BindGroup,
    /// The `WITH_` bits that the stages are built with.
    features: u32,
    /// The tree's generator fields, if it has any.
    fields: Option<Prepared>,
    /// What the reactive shader binds, if every branch is integrated on its own.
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
        let is_sampled = !batch.fanouts.is_empty();
        Self {
            size,
            stride: size.x + 2,
            plane: plane_words(size) as u32,
            last_level: batch.levels.len().saturating_sub(1) as u32,
            given_segments: batch.given() as u32,
            flood_stride: size.x.div_ceil(32),
            block_stride: block_words(size).x,
            max_segments: (batch.given() + batch.segments) as u32,
            // These finish a node with only a few points.
            lanes: if batch.resident.is_some()
                || is_sampled
                || batch.is_lit() && batch.splats < 8.0 * batch.finished_nodes
            {
                1
            } else {
                MIN_LANES
            },
            first_finished: batch.finished_and_cut()[0].start as u32,
            slices: (batch.splats / SLICE_SPLATS).ceil().max(1.0) as u32,
            is_dense: is_sampled.into(),
            slabs: 1,
            ..Self::default()
        }
    }

    /// The same with nodes finished in so many `slabs`. Each lane probes for its node, so there are
    /// as few as may be.
    pub fn in_slabs(self, slabs: u32) -> Self {
        Self { slabs, lanes: if slabs > 1 { 1 } else { self.lanes }, ..self }
    }

    /// The same with enough lanes that `batch` is finished by about so many `threads`.
    pub fn spread_over(self, threads: u32, batch: &Batch) -> Self {
        let nodes = batch.finished_nodes.max(1.0);
        // A lane without a point would be idle.
        let lanes = (f64::from(threads).min(batch.splats) / nodes).min(MAX_LANES.into()) as u32;
        Self { lanes: self.lanes.max(lanes.next_power_of_two()), ..self }
    }
}

impl Arena {
    pub fn new(gpu: &Gpu) -> Self {
        let storage = |label| Store::new(gpu, label, BufferUsages::STORAGE);
        Self {
            frame: Store::new(gpu, "frame", BufferUsages::UNIFORM),
            numbers: Numbers::new(gpu, "levels and slices"),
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
            light: Light::new(gpu),
            strokes: None,
            sums: [None, None],
            resident: None,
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
        self.numbers.write(gpu, 0..(frame.slices * frame.slabs).max(frame.last_level + 1));
        let [seeds, edges, points, knots] = batch.bytes();
        match (&batch.resident, std::mem::replace(&mut self.resident, batch.resident.clone())) {
            (Some(wanted), Some(held)) if Arc::ptr_eq(wanted, &held) => {}
            (Some(resident), _) => {
                let [_, edges, _, knots] = resident.lists.bytes();
                self.cohorts.write(gpu, &resident.kinds);
                self.edges.write(gpu, edges);
                self.points.write(gpu, &resident.spatial);
                self.knots.write(gpu, knots);
            }
            (None, _) => {
                self.cohorts.write(gpu, &batch.cohorts);
                self.edges.write(gpu, edges);
                self.points.write(gpu, points);
                self.knots.write(gpu, knots);
            }
        }
        let node_bytes =
            if batch.space.is_some() { size_of::<space::Node>() } else { size_of::<Node>() };
        self.nodes.fit::<u8>(gpu, batch.nodes() as usize * node_bytes);
        self.nodes.write(gpu, seeds);
        if let Some(space) = batch.space.as_ref().filter(|space| space.is_lit) {
            self.segments.fit::<space::Tube>(gpu, frame.max_segments as usize);
            self.segments.write(gpu, &space.tubes);
        } else {
            self.segments.fit::<Segment>(gpu, frame.max_segments as usize);
            self.segments.write(gpu, &batch.given_segments);
        }
        if let Some(space) = &batch.space {
            let jitter = light::jitter(frame.pass_number);
            self.light.stage.write(gpu, &[space::Stage { jitter, ..space.stage }]);
        }

        let totals = Totals {
            vertices: 4,
            segments: frame.given_segments,
            branches: batch.given_branches,
            ..Totals::default()
        };
        let level = |index: usize| Level {
            quota: batch.levels.get(index).copied().unwrap_or(0),
            fanout: batch.fanouts.get(index).copied().unwrap_or(0),
            ..Level::default()
        };
        let mut levels: Vec<Level> = (0..=frame.last_level as usize).map(level).collect();
        levels[0].count = (seeds.len() / node_bytes) as u32;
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

        let fields = self.integrator.load(gpu, pipelines, batch, [&self.frame, &self.knots]);

        let mut resources = vec![self.frame.binding(), self.numbers.binding()];
        resources.extend(self.storage().map(Store::binding));
        resources.insert(POINTS_SLOT, self.points.binding());
        resources.extend(batch.space.iter().flat_map(|_| self.light.bindings()));
        let group = pipelines.bind(Stages::plain(batch), &resources);
        let reactive = fields.as_ref().filter(|fields| fields.reactive).map(|_| {
            resources[KNOTS_SLOT] = self.integrator.reactive_kinds.binding();
            resources.push(self.integrator.fields.binding());
            pipelines.bind(&Stages::of(batch).reactive, &resources)
        });
        Loaded { batch, gpu: gpu.clone(), frame, group, features, fields, reactive }
    }

    /// Waits for the GPU, and returns how many nodes it has grown in the first `levels`.
    pub async fn nodes_grown(&self, gpu: &Gpu, levels: usize) -> Result<usize> {
        let skipped = BLOCKS.end as usize / 4;
        let words =
            self.counters.fetch::<u32>(gpu, skipped + levels * size_of::<Level>() / 4).await?;
        let levels: &[Level] = bytemuck::cast_slice(&words[skipped..]);
        Ok(levels.iter().map(|level| level.count as usize).sum())
    }

    /// Waits for the GPU, and returns one plane of a viewport of `size`, row by row.
    pub async fn plane(&self, gpu: &Gpu, plane: u32, size: UVec2) -> Result<Vec<u32>> {
        let (words, before) = (plane_words(size) as usize, plane as usize);
        let plane = &self.planes.fetch::<u32>(gpu, (before + 1) * words).await?[before * words..];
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

    /// In light: the sum of the earlier passes, or a texture of the size of the shadows.
    pub fn sums(&mut self, gpu: &Gpu, plan: &Plan) -> wgpu::Texture {
        let kept = &mut self.sums[usize::from(plan.features & WITH_SHADOW != 0)];
        store::kept_texture(gpu, kept, plan.viewport.size, wgpu::TextureFormat::Rgba16Float)
    }

    /// Draws the thick segments that the cut stage listed, over those of earlier passes if any.
    pub fn stroke(
        &self,
        pipelines: &mut Pipelines,
        encoder: &mut CommandEncoder,
        target: &wgpu::Texture,
        features: u32,
        is_first: bool,
    ) {
        const ATTRIBUTES: [wgpu::VertexAttribute; 4] =
            wgpu::vertex_attr_array![0 => Float32x2, 1 => Float32x2, 2 => Float32x2, 3 => Uint32];
        let (one, operation) = (wgpu::BlendFactor::One, wgpu::BlendOperation::Max);
        let most = wgpu::BlendComponent { src_factor: one, dst_factor: one, operation };
        let raster = Raster {
            blend: Some(wgpu::BlendState { color: most, alpha: most }),
            ..Raster::new(["corner", "stroke"], target.format())
                .of_instances::<Segment>(&ATTRIBUTES)
        };
        let mut pass = store::begin_pass(
            encoder,
            "stroke",
            target,
            is_first.then_some(wgpu::Color::TRANSPARENT),
        );
        pass.set_pipeline(&pipelines.render(&STROKE, raster, features));
        pass.set_bind_group(0, &pipelines.bind(&STROKE, &[self.frame.binding()]), &[]);
        pass.set_vertex_buffer(0, self.segments.buffer.slice(..));
        pass.draw_indirect(&self.counters.buffer, 0);
    }

    /// Draws the tubes that the cut stage listed into the samples. `target` only gives the size.
    pub fn stroke_tubes(
        &self,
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
        let resources: Vec<_> = [&self.frame, &self.planes]
            .map(Store::binding)
            .into_iter()
            .chain(self.light.bindings())
            .collect();
        let mut pass = store::begin_pass(encoder, "tubes", target, None);
        pass.set_pipeline(&pipelines.render(&TUBES, raster, features));
        pass.set_bind_group(0, &pipelines.bind(&TUBES, &resources), &[]);
        pass.set_vertex_buffer(0, self.segments.buffer.slice(..));
        pass.draw_indirect(&self.counters.buffer, 0);
    }

    pub fn bytes(&self) -> u64 {
        let buffers = self.storage().into_iter().chain([&self.frame]);
        buffers
            .chain(self.integrator.stores())
            .map(|store| store.buffer.size())
            .chain([self.points.bytes(), self.light.bytes()])
            .chain(self.strokes.iter().chain(self.sums.iter().flatten()).map(store::texture_bytes))
            .sum()
    }
}

impl Loaded<'_> {
    /// One dispatch for each level that has children.
    pub fn grow(&self, pipelines: &mut Pipelines, encoder: &mut CommandEncoder) {
        let parents = self.batch.levels.split_last().map_or(&[][..], |(_, parents)| parents);
        self.dispatch("grow", (0..).zip(parents.iter().copied()), pipelines, encoder);
    }

    pub fn cut(&self, pipelines: &mut Pipelines, encoder: &mut CommandEncoder) {
        if let Some(fields) = &self.fields {
            fields.integrate_knots(self.batch, pipelines, encoder);
        }
        // The first thread also writes the totals.
        let [_, levels] = self.batch.finished_and_cut();
        let threads = self.batch.nodes_in(levels).max(self.batch.given() as u32).max(1);
        self.in_slices("cut", threads, pipelines, encoder);
    }

    pub fn finish(&self, pipelines: &mut Pipelines, encoder: &mut CommandEncoder) {
        let [levels, _] = self.batch.finished_and_cut();
        if !levels.is_empty() {
            self.in_slices(
                "finish",
                self.batch.nodes_in(levels) * self.frame.lanes,
                pipelines,
                encoder,
            );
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
        let levels = (0..).zip(self.batch.levels.iter().copied()).skip(first_level);
        self.dispatch("find_ends", levels, pipelines, encoder);
    }

    /// Runs a stage in as many submissions as the frame has slices. The last is left in `encoder`.
    fn in_slices(
        &self,
        stage: &'static str,
        threads: u32,
        pipelines: &mut Pipelines,
        encoder: &mut CommandEncoder,
    ) {
        let slabs = if stage == "finish" { self.frame.slabs } else { 1 };
        for slice in 0..self.frame.slices * slabs {
            if slice > 0 && slice % slabs == 0 {
                self.gpu.queue.submit([std::mem::replace(encoder, self.gpu.encoder()).finish()]);
            }
            self.dispatch(
                stage,
                [(slice, threads.div_ceil(self.frame.slices))].into_iter(),
                pipelines,
                encoder,
            );
        }
    }

    /// Runs a stage once for each level or slice, with its count of threads.
    fn dispatch(
        &self,
        stage: &'static str,
        threads: impl Iterator<Item = (u32, u32)>,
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
                let shader = &Stages::of(self.batch).reactive;
                let features = self.features * u32::from(self.batch.space.is_some());
                (pipelines.compute_with(shader, stage, features, &fields.source), group)
            }
            _ => (pipelines.compute(Stages::plain(self.batch), stage, self.features), &self.group),
        };
        pass.set_pipeline(&pipeline);
        let rows = if stage == "finish" { FINISH_ROWS } else { 1 };
        for (number, threads) in threads {
            pass.set_bind_group(0, group, &[Numbers::offset(number)]);
            pass.dispatch_workgroups(threads.div_ceil(WORKGROUP * rows), rows, 1);
        }
    }
}
