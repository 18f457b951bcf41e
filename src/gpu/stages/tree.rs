//! Grow, cut and finish: the stages that turn a batch into points in the channels and segments in a list.

use crate::gpu::arena::Arena;
use crate::gpu::batch::Batch;
use crate::gpu::device::Gpu;
use crate::gpu::encoder::Encoder;
use crate::gpu::field::Prepared;
use crate::gpu::pen::Pen;
use crate::gpu::records::{
    FINISH_ROWS, Frame, WITH_HUED_WOOD, WITH_HUES, WITH_ROULETTE, WITH_WIDE_TIPS, WORKGROUP,
};
use crate::gpu::store::Numbers;

/// The pipeline of one `stage` for a tree whose branches are alike throughout a kind.
pub fn pipeline(gpu: &Gpu, pen: &Pen, stage: &'static str, features: u32) -> wgpu::ComputePipeline {
    gpu.pipelines.compute(&pen.shaders().placed, stage, features & features_read(pen, stage))
}

/// The `WITH_` bits that a stage depends on. The others are masked out, so that changing them does
/// not rebuild its pipeline.
fn features_read(pen: &Pen, stage: &str) -> u32 {
    match (pen, stage) {
        (_, "finish" | "draw_patches") => u32::MAX,
        (Pen::Ink | Pen::XRay(_), "grow") => WITH_ROULETTE,
        _ => !WITH_WIDE_TIPS,
    }
}

/// A batch that has been uploaded, ready for its stages.
pub struct Loaded<'a> {
    batch: &'a Batch,
    gpu: Gpu,
    pub frame: Frame,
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
        arena: &mut Arena,
        batch: &'a Batch,
        frame: Frame,
        features: u32,
    ) -> Self {
        arena.upload(gpu, batch, frame);
        let fields = arena.integrator.load(gpu, batch, &arena.knots);
        let shaders = batch.pen.shaders();

        let resources = arena.bindings();
        let group = gpu.pipelines.bind(&shaders.placed, &resources);
        let is_reactive = fields.as_ref().is_some_and(|fields| fields.reactive);
        let reactive = is_reactive.then(|| gpu.pipelines.bind(&shaders.reactive, &resources));
        Self { batch, gpu: gpu.clone(), frame, group, features, fields, reactive }
    }

    /// One dispatch for each level that has children.
    pub fn grow(&self, encoder: &mut Encoder) {
        let parents = self.batch.levels.split_last().map_or(&[][..], |(_, parents)| parents);
        self.dispatch("grow", (0..).zip(parents.iter().copied()), encoder);
    }

    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn cut(&self, encoder: &mut Encoder) {
        self.cut_in_rounds(encoder, |_, _| {});
    }

    /// Cuts the branches, or draws the patches. If the frame has rounds, `stroke` must draw the list of
    /// segments after each but the last. It is given the round's number.
    pub fn cut_in_rounds(&self, encoder: &mut Encoder, mut stroke: impl FnMut(&mut Encoder, u32)) {
        if let Some(fields) = &self.fields {
            fields.integrate_knots(&self.gpu, self.batch, encoder);
        }
        // The first thread also writes the totals.
        let mut stages = vec![("cut", self.batch.cut_items().max(1) * self.frame.cut_lanes)];
        if self.batch.pieces.is_some() {
            let patches = self.batch.nodes().max(1) * self.frame.lanes;
            stages = vec![("cut_given", self.frame.given_segments), ("draw_patches", patches)];
        }
        for slice in 0..self.frame.slices {
            if slice > 0 {
                if self.frame.has_rounds == 1 {
                    stroke(encoder, slice - 1);
                    self.dispatch("next_round", [(0, 1)].into_iter(), encoder);
                }
                encoder.flush();
            }
            for &(stage, threads) in stages.iter().filter(|(_, threads)| *threads > 0) {
                self.dispatch_slice(stage, slice, threads, encoder);
            }
        }
    }

    /// Finishes the slabs in their order, each in slices. The last submission is left in `encoder`.
    pub fn finish(&self, encoder: &mut Encoder) {
        let [levels, _] = self.batch.finished_and_cut();
        if levels.is_empty() {
            return;
        }
        let threads = self.batch.nodes_in(levels) * self.frame.lanes;
        for slice in 0..self.frame.slices * self.frame.slabs {
            if slice > 0 && slice % self.frame.slabs == 0 {
                encoder.flush();
            }
            self.dispatch_slice("finish", slice, threads, encoder);
        }
    }

    /// Moves the nodes, from `first_level` down, to the ends of their branches. It is only for a
    /// tree whose branches all differ.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn find_ends(&self, first_level: usize, encoder: &mut Encoder) {
        let levels = (0..).zip(self.batch.levels.iter().copied()).skip(first_level);
        self.dispatch("find_ends", levels, encoder);
    }

    /// Runs one slice of a stage that has so many `threads` in all. Slices take workgroups in turn.
    fn dispatch_slice(&self, stage: &'static str, slice: u32, threads: u32, encoder: &mut Encoder) {
        self.dispatch(stage, [(slice, threads.div_ceil(self.frame.slices))].into_iter(), encoder);
    }

    /// Runs a stage once for each level or slice, with its count of threads.
    fn dispatch(
        &self,
        stage: &'static str,
        threads: impl Iterator<Item = (u32, u32)>,
        encoder: &mut Encoder,
    ) {
        let pen = &self.batch.pen;
        // Point sets are finished alike in every tree, so that stage is not built again for a field.
        let (pipeline, group) = match self.fields.as_ref().zip(self.reactive.as_ref()) {
            Some((fields, group)) if stage != "finish" => {
                let mut features = self.features & features_read(pen, stage);
                if let Pen::Ink = pen {
                    features &= WITH_HUES | WITH_HUED_WOOD;
                }
                let shader = &pen.shaders().reactive;
                (self.gpu.pipelines.compute_with(shader, stage, features, &fields.source), group)
            }
            _ => (pipeline(&self.gpu, pen, stage, self.features), &self.group),
        };
        let rows = if stage == "finish" { FINISH_ROWS } else { 1 };
        encoder.compute(stage, |pass| {
            pass.set_pipeline(&pipeline);
            for (number, threads) in threads {
                pass.set_bind_group(0, group, &[Numbers::offset(number)]);
                pass.dispatch_workgroups(threads.div_ceil(WORKGROUP * rows), rows, 1);
            }
        });
    }
}
