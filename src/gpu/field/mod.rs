//! Generator fields on the GPU: the shader that is generated for a tree, and its inputs.
//!
//! Where the branches of a kind are alike, one dispatch integrates each kind's knots before the
//! cut stage reads them. Where they all differ, the arena's own stages are built with a file that
//! integrates every node from the state that it inherits.

mod program;
#[cfg(test)]
mod tests;

use wgpu::BufferUsages;

use super::batch::{Batch, Integration};
use super::device::Gpu;
use super::encoder::Encoder;
use super::pen::Pen;
use super::records::{Task, WORKGROUP};
use super::store::Store;
use program::Program;

/// The buffers that the integrator reads.
#[derive(Debug)]
pub struct Integrator {
    pub fields: Store,
    tasks: Store,
    pub reactive_kinds: Store,
}

/// An integration that has been uploaded.
pub struct Prepared {
    /// The part of the shader that is written from the expressions.
    pub source: String,
    /// Whether the arena's stages are to be the reactive ones.
    pub reactive: bool,
    knots: Option<(wgpu::BindGroup, u32)>,
}

impl Integrator {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            fields: Store::new(gpu, "fields", BufferUsages::UNIFORM),
            tasks: Store::new(gpu, "tasks", BufferUsages::STORAGE),
            reactive_kinds: Store::new(gpu, "reactive_kinds", BufferUsages::STORAGE),
        }
    }

    /// Uploads what `batch` is to integrate, unless that is nothing. `knots` are the arena's.
    pub fn load(&mut self, gpu: &Gpu, batch: &Batch, knots: &Store) -> Option<Prepared> {
        let Integration { fields, tasks, reactive_kinds, to_world } = &batch.integration;
        if tasks.is_empty() && reactive_kinds.is_empty() {
            return None;
        }
        let Program { source, uniform } =
            Program::new(fields, to_world, !matches!(batch.pen, Pen::Ink));
        self.fields.write(gpu, &uniform);
        self.reactive_kinds.write(gpu, reactive_kinds);
        let workgroups = (tasks.len() as u32).div_ceil(WORKGROUP);
        let mut tasks = tasks.clone();
        // A task without spans tells a spare thread to do nothing.
        tasks.resize((workgroups * WORKGROUP) as usize, Task::default());
        self.tasks.write(gpu, &tasks);
        let knots = (workgroups > 0).then(|| {
            let resources = [&self.fields, &self.tasks, knots].map(Store::binding);
            (gpu.pipelines.bind(&batch.pen.shaders().knots, &resources), workgroups)
        });
        Some(Prepared { source, reactive: !reactive_kinds.is_empty(), knots })
    }

    pub fn stores(&self) -> [&Store; 3] {
        [&self.fields, &self.tasks, &self.reactive_kinds]
    }
}

impl Prepared {
    /// Fills in the knots that were left for the GPU.
    pub fn integrate_knots(&self, gpu: &Gpu, batch: &Batch, encoder: &mut Encoder) {
        let Some((group, workgroups)) = &self.knots else { return };
        let (shader, stage) = (&batch.pen.shaders().knots, "integrate_knots");
        encoder.compute(stage, |pass| {
            pass.set_pipeline(&gpu.pipelines.compute_with(shader, stage, 0, &self.source));
            pass.set_bind_group(0, group, &[]);
            pass.dispatch_workgroups(*workgroups, 1, 1);
        });
    }
}
