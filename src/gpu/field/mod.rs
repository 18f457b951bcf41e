//! Generator fields on the GPU: the shader that is written for a tree, and what it is fed.
//!
//! Where the branches of a kind are alike, one dispatch integrates each kind's knots before the
//! cut stage reads them. Where they all differ, the arena's own stages are built with a file that
//! integrates every node from the state that it inherits.

mod ends;
mod program;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::DAffine2;
use wgpu::{BufferUsages, CommandEncoder};

use super::device::Gpu;
use super::pipelines::{Pipelines, Shader, Slot};
use super::plan::Growth;
use super::records::{self, Breed, Edge, Task, WORKGROUP};
use super::store::Store;
use crate::tree::Measure;
use crate::tree::Rules;
use crate::tree::generator::Curve;
use crate::tree::smooth::{Equation, Field};
use program::Program;

const MATHS: &str = include_str!("../../../shaders/maths.wgsl");
const INTEGRATE: &str = include_str!("../../../shaders/integrate.wgsl");

const KNOTS: Shader = Shader {
    name: "knots",
    files: &[MATHS, INTEGRATE, include_str!("../../../shaders/integrate_knots.wgsl")],
    slots: &[Slot::Uniform, Slot::Uniform, Slot::Read, Slot::Write],
};

/// The arena's shader for a tree whose branches all differ. Its breeds take the knots' slot.
pub const BY_BRANCH: Shader = Shader {
    name: "by branch",
    files: &[
        MATHS,
        INTEGRATE,
        include_str!("../../../shaders/arena.wgsl"),
        include_str!("../../../shaders/splat.wgsl"),
        include_str!("../../../shaders/blocks.wgsl"),
        include_str!("../../../shaders/grow.wgsl"),
        include_str!("../../../shaders/cut.wgsl"),
        include_str!("../../../shaders/finish.wgsl"),
        include_str!("../../../shaders/field_branch.wgsl"),
        include_str!("../../../shaders/field_ways.wgsl"),
    ],
    slots: {
        use Slot::*;
        &[Uniform, MovingUniform, Read, Read, Texture, Read, Write, Write, Write, Write, Uniform]
    },
};

/// What the GPU is to integrate for one growth.
#[derive(Debug, Default)]
pub struct Integration {
    fields: Arc<[Field]>,
    /// The kinds whose knots are wanted.
    pub tasks: Vec<Task>,
    /// One for each kind, if every branch is integrated on its own.
    breeds: Vec<Breed>,
    /// From the nodes' pixels.
    to_world: DAffine2,
}

impl Growth {
    /// Makes room for the knots of `curve`, and returns the first. Those of a field's curve are
    /// left for the GPU to fill.
    pub fn add_knots(&mut self, curve: &Curve) -> u32 {
        /// Past this gain the speed itself leaves the range of f32.
        const MAX_GAIN: f64 = 1e25;
        let (first_knot, knots) = (self.knots.len() as u32, curve.knots());
        match curve.equation().filter(|e| (MAX_GAIN.recip()..MAX_GAIN).contains(&e.gain)) {
            Some(equation) => {
                let spans = knots.len() as u32 - 1;
                self.integration.fields = equation.fields.clone();
                self.integration.tasks.push(Task { equation: equation.into(), first_knot, spans });
                self.knots.resize(self.knots.len() + knots.len(), records::Knot::default());
            }
            None => self.knots.extend(knots.iter().map(|knot| records::Knot {
                position: knot.position.as_vec2(),
                velocity: knot.velocity.as_vec2(),
            })),
        }
        first_knot
    }

    /// Has every branch of `rules` integrated on its own, if its field asks for that.
    /// `trunk` carries the trunk's frame to the nodes' pixels.
    pub fn add_breeds(&mut self, rules: &Rules, measures: &[Measure], trunk: DAffine2) {
        let Some(first) = rules.kinds[0].generator.inherited() else { return };
        let mut breeds = vec![Breed::default(); rules.kinds.len()];
        for (index, (kind, measure)) in rules.kinds.iter().zip(measures).enumerate() {
            let Some(field) = kind.generator.inherited() else { continue };
            breeds[index] = Breed {
                equation: (&field.equation).into(),
                center: measure.disc.center.as_vec2(),
                wood_center: measure.wood_center.as_vec2(),
                start: breeds[index].start,
                reach: field.reach as f32,
                extent: measure.extent as f32,
                wood: measure.wood as f32,
                length: measure.length as f32,
                taper: kind.taper as f32,
                first_edge: self.edges.len() as u32,
                edges: kind.children.len() as u32,
            };
            for (child, &at) in kind.children.iter().zip(&field.events) {
                breeds[child.kind].start = at as f32;
                self.edges.push(Edge::new(child, child.kind));
            }
        }
        let (fields, to_world) = (first.equation.fields.clone(), rules.root * trunk.inverse());
        self.integration = Integration { fields, tasks: Vec::new(), breeds, to_world };
    }
}

impl From<&Equation> for records::Equation {
    fn from(equation: &Equation) -> Self {
        Self {
            field: equation.index as u32,
            phase: equation.phase as f32,
            gain: equation.gain as f32,
            steps: equation.steps as u32,
        }
    }
}

/// The buffers that the integrator reads.
#[derive(Debug)]
pub struct Integrator {
    pub fields: Store,
    tasks: Store,
    pub breeds: Store,
}

/// An integration that has been uploaded.
pub struct Prepared {
    /// The part of the shader that is written from the expressions.
    pub source: String,
    /// Whether the arena's stages are to be [`BY_BRANCH`].
    pub by_branch: bool,
    knots: Option<(wgpu::BindGroup, u32)>,
}

impl Integrator {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            fields: Store::new(gpu, "fields", BufferUsages::UNIFORM),
            tasks: Store::new(gpu, "tasks", BufferUsages::STORAGE),
            breeds: Store::new(gpu, "breeds", BufferUsages::STORAGE),
        }
    }

    /// Uploads `integration`, unless it is empty. `frame` and `knots` are the arena's.
    pub fn load(
        &mut self,
        gpu: &Gpu,
        pipelines: &mut Pipelines,
        integration: &Integration,
        [frame, knots]: [&Store; 2],
    ) -> Option<Prepared> {
        let Integration { fields, tasks, breeds, to_world } = integration;
        if tasks.is_empty() && breeds.is_empty() {
            return None;
        }
        let Program { source, uniform } = Program::new(fields, to_world);
        self.fields.write(gpu, &uniform);
        self.breeds.write(gpu, breeds);
        let workgroups = (tasks.len() as u32).div_ceil(WORKGROUP);
        let mut tasks = tasks.clone();
        // A task without spans tells a spare thread to do nothing.
        tasks.resize((workgroups * WORKGROUP) as usize, Task::default());
        self.tasks.write(gpu, &tasks);
        let knots = (workgroups > 0).then(|| {
            let resources = [frame, &self.fields, &self.tasks, knots].map(Store::binding);
            (pipelines.bind(&KNOTS, &resources), workgroups)
        });
        Some(Prepared { source, by_branch: !breeds.is_empty(), knots })
    }

    pub fn stores(&self) -> [&Store; 3] {
        [&self.fields, &self.tasks, &self.breeds]
    }
}

impl Prepared {
    /// Fills in the knots that were left for the GPU.
    pub fn integrate_knots(&self, pipelines: &mut Pipelines, encoder: &mut CommandEncoder) {
        let Some((group, workgroups)) = &self.knots else { return };
        let stage = "integrate_knots";
        let descriptor = wgpu::ComputePassDescriptor { label: Some(stage), ..Default::default() };
        let mut pass = encoder.begin_compute_pass(&descriptor);
        pass.set_pipeline(&pipelines.compute_with(&KNOTS, stage, &self.source));
        pass.set_bind_group(0, group, &[]);
        pass.dispatch_workgroups(*workgroups, 1, 1);
    }
}
