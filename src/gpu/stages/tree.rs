//! Grow, cut and finish: the stages that turn a batch into points in the channels and segments in a list.

use wgpu::CommandEncoder;

use crate::gpu::arena::Arena;
use crate::gpu::batch::Batch;
use crate::gpu::device::Gpu;
use crate::gpu::field::Prepared;
use crate::gpu::pen::Pen;
use crate::gpu::pipelines::Pipelines;
use crate::gpu::records::{FINISH_ROWS, Frame, WORKGROUP};
use crate::gpu::records::{WITH_HUED_WOOD, WITH_HUES};
use crate::gpu::store::Numbers;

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

impl<'a> Loaded<'a> {
    /// Uploads `batch` to `arena`, whose channels have been cleared.
    pub fn new(
        gpu: &Gpu,
        pipelines: &mut Pipelines,
        arena: &mut Arena,
        batch: &'a Batch,
        frame: Frame,
        features: u32,
    ) -> Self {
        arena.upload(gpu, batch, frame);
        let fields = arena.integrator.load(gpu, pipelines, batch, &arena.knots);
        let shaders = batch.pen.shaders();

        let resources = arena.bindings();
        let group = pipelines.bind(&shaders.placed, &resources);
        let is_reactive = fields.as_ref().is_some_and(|fields| fields.reactive);
        let reactive = is_reactive.then(|| pipelines.bind(&shaders.reactive, &resources));
        Self { batch, gpu: gpu.clone(), frame, group, features, fields, reactive }
    }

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
        let threads = self.batch.nodes_in(levels).max(self.frame.given_segments).max(1);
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

    /// Draws a batch of patches, which needs no other stage, after the segments that the host has listed.
    pub fn draw_patches(&self, pipelines: &mut Pipelines, encoder: &mut CommandEncoder) {
        if self.frame.given_segments > 0 {
            self.in_slices("cut_given", self.frame.given_segments, pipelines, encoder);
        }
        self.in_slices(
            "draw_patches",
            self.batch.nodes().max(1) * self.frame.lanes,
            pipelines,
            encoder,
        );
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
                self.gpu.submit(std::mem::replace(encoder, self.gpu.encoder()));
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
                let shader = &self.batch.pen.shaders().reactive;
                let asked = if let Pen::Ink = self.batch.pen {
                    WITH_HUES | WITH_HUED_WOOD
                } else {
                    u32::MAX
                };
                let features = self.features & asked;
                (pipelines.compute_with(shader, stage, features, &fields.source), group)
            }
            _ => (
                pipelines.compute(&self.batch.pen.shaders().placed, stage, self.features),
                &self.group,
            ),
        };
        pass.set_pipeline(&pipeline);
        let rows = if stage == "finish" { FINISH_ROWS } else { 1 };
        for (number, threads) in threads {
            pass.set_bind_group(0, group, &[Numbers::offset(number)]);
            pass.dispatch_workgroups(threads.div_ceil(WORKGROUP * rows), rows, 1);
        }
    }
}
