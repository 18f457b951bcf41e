//! The renderer: runs the stages of a frame in order.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use glam::{DVec2, UVec2};
use serde::{Deserialize, Serialize};
use wgpu::{CommandEncoder, TextureFormat};

use super::arena::{self, Arena};
use super::compose::{Compose, Ink};
use super::device::Gpu;
use super::flood::{self, Flood};
use super::pipelines::Pipelines;
use super::plan::{self, Measured, Plan, Purpose};
use super::records::{Frame, Totals, WITH_FLOODED_CANOPY, WITH_HULL, WITH_TINT};
use super::store;
use super::viewport::Viewport;
use crate::error::{Error, Result};
use crate::scene::Drawing;

/// The most pixels that can be drawn at once, with their padding: four planes in one binding.
pub const MAX_TILE_PIXELS: u64 = (128 << 20) / 16;

/// Draws pictures on one device. It keeps its pipelines and buffers, so reuse it.
#[derive(Debug)]
pub struct Renderer {
    pub(super) gpu: Gpu,
    pub(super) pipelines: Pipelines,
    pub(super) arena: Arena,
    compose: Compose,
    pub(super) flood: Flood,
    /// The picture that is read back.
    pub(super) target: Option<wgpu::Texture>,
    measured: Option<Arc<Measured>>,
    notes: Vec<String>,
    counts: Arc<Mutex<Counts>>,
    /// While a frame is being profiled: when the last stage ended, and how long each took.
    stage_times: Option<(Instant, Vec<(&'static str, Duration)>)>,
}

/// The work that the GPU did in one pass. None of it depends on the machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// The nodes grown and stored.
    pub nodes: u64,
    /// The branches drawn, as strokes or from tables.
    pub branches: u64,
    /// The points splatted for tips.
    pub tips: u64,
    /// The points splatted for thin branches.
    pub twig_points: u64,
    /// The atomic operations that put those points in the picture.
    pub additions: u64,
    /// The quads drawn for thick branches and marks.
    pub quads: u64,
    /// The compute dispatches of the grow, cut and finish stages.
    pub dispatches: u64,
}

impl Renderer {
    /// A renderer on `gpu`. Pipelines are built when a picture first needs them.
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            pipelines: Pipelines::new(&gpu.device),
            arena: Arena::new(gpu),
            compose: Compose::new(gpu),
            flood: Flood::new(gpu),
            target: None,
            measured: None,
            notes: Vec::new(),
            counts: Arc::default(),
            stage_times: None,
        }
    }

    /// Submits a frame of `drawing` to `target`, and does not wait for it.
    ///
    /// The target is an `Rgba8Unorm` or `Bgra8Unorm` render attachment of the drawing's size. It
    /// gets sRGB-encoded colours with straight alpha. Pass 0 starts a picture. In heavy overlap
    /// this returns true, and drawing the same again with the next `pass` makes it less grainy.
    pub fn draw(&mut self, drawing: &Drawing, target: &wgpu::Texture, pass: u32) -> Result<bool> {
        let size = UVec2::from(drawing.size);
        if size != UVec2::new(target.width(), target.height())
            || !matches!(target.format(), TextureFormat::Rgba8Unorm | TextureFormat::Bgra8Unorm)
        {
            let wanted = format!("an Rgba8Unorm or Bgra8Unorm texture of {}×{}", size.x, size.y);
            return Err(Error::invalid(format!("this drawing's target must be {wanted}")));
        }
        let viewport = Viewport { origin: DVec2::ZERO, scale: 1.0, size };
        let plan = self.paint(drawing, viewport, Purpose::Live, pass, Some(target))?;
        Ok(plan.pass + 1 < plan.passes)
    }

    /// What the user should be told about how the last picture was drawn.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The counts of the latest pass that the GPU has finished.
    pub fn counts(&self) -> Counts {
        // A failure here is reported by the next call that draws.
        let _ = self.gpu.device.poll(wgpu::PollType::Poll);
        *self.counts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A texture of its own to draw to, in the format that a window's surface has.
    pub(crate) fn target(&mut self, size: [u32; 2]) -> wgpu::Texture {
        store::kept_texture(&self.gpu, &mut self.target, size.into(), TextureFormat::Bgra8Unorm)
    }

    /// Lets go of the buffers that earlier pictures needed.
    pub(crate) fn release(&mut self) {
        (self.arena, self.flood) = (Arena::new(&self.gpu), Flood::new(&self.gpu));
    }

    /// The bytes of the buffers and textures that it holds.
    pub(crate) fn bytes(&self) -> u64 {
        self.arena.bytes()
            + self.flood.bytes()
            + self.target.as_ref().map_or(0, store::texture_bytes)
    }

    /// Draws a frame, waiting for each stage, and returns their times by the wall clock.
    pub(crate) fn profile(
        &mut self,
        drawing: &Drawing,
        target: &wgpu::Texture,
    ) -> Result<Vec<(&'static str, Duration)>> {
        self.stage_times = Some((Instant::now(), Vec::new()));
        let drawn = self.draw(drawing, target, 0);
        let stage_times =
            self.stage_times.take().map(|(_, stage_times)| stage_times).unwrap_or_default();
        drawn.map(|_| stage_times)
    }

    /// Submits one pass over `viewport`. A still is composed to `target` only on its last pass.
    pub(super) fn paint(
        &mut self,
        drawing: &Drawing,
        viewport: Viewport,
        purpose: Purpose,
        pass: u32,
        target: Option<&wgpu::Texture>,
    ) -> Result<Plan> {
        self.check_size(viewport.size)?;
        let tree = Measured::of(&drawing.tree.rules, self.measured.take());
        self.measured = Some(tree.clone());
        let pass = pass.min(plan::SAMPLED_PASSES - 1);
        let mut plan = Plan::new(drawing, &tree, viewport, purpose, pass);
        plan.pass = pass.min(plan.passes - 1);
        let is_flooded = plan.features & (WITH_HULL | WITH_FLOODED_CANOPY) != 0;
        let wider = match drawing.extent {
            Some(extent) if is_flooded => flood::surroundings(&viewport, &extent),
            _ => Vec::new(),
        };
        self.notes = notes(&plan, is_flooded, drawing.extent.is_none());
        let mut encoder = self.gpu.encoder();
        self.end_stage("plan", &mut encoder)?;

        // Later passes add to the planes, so they must not be drawn over.
        for (index, &viewport) in wider.iter().enumerate().filter(|_| plan.pass == 0) {
            let mut encoder = self.gpu.encoder();
            let strokes = self.ink(
                drawing,
                &Plan::new(drawing, &tree, viewport, Purpose::Live, 0),
                &mut encoder,
            )?;
            self.flood(&viewport, wider[..index].last(), &strokes, &mut encoder)?;
            self.flood.keep();
            self.gpu.queue.submit([encoder.finish()]);
        }
        let strokes = self.ink(drawing, &plan, &mut encoder)?;
        if let Some(target) =
            target.filter(|_| purpose == Purpose::Live || plan.pass + 1 == plan.passes)
        {
            if is_flooded {
                self.flood(&viewport, wider.last(), &strokes, &mut encoder)?;
            }
            let size = UVec2::from(drawing.size).as_dvec2();
            let typical = plan::typical_share(&drawing.tree, &tree.measures, tree.dimension, size);
            self.compose.prepare(&self.gpu, &drawing.style, &plan, typical);
            let ink = Ink { arena: &self.arena, rim: &self.flood.rim, strokes: &strokes };
            self.compose.encode(&mut self.pipelines, &mut encoder, &plan, ink, target);
            self.end_stage("compose", &mut encoder)?;
        }
        self.count(&plan, &mut encoder);
        self.gpu.queue.submit([encoder.finish()]);
        self.gpu.check().map(|()| plan)
    }

    pub(super) fn check_size(&self, size: UVec2) -> Result<()> {
        let side = self.gpu.device.limits().max_texture_dimension_2d.min(8192);
        let pixels = arena::plane_words(size);
        if size.min_element() == 0 || size.max_element() > side || pixels > MAX_TILE_PIXELS {
            return Err(Error::invalid(format!(
                "{}×{} pixels cannot be drawn at once: the limit is {side} a side and {MAX_TILE_PIXELS} in all",
                size.x, size.y
            )));
        }
        Ok(())
    }

    /// Grows the plan into the planes, and returns the texture of its thick strokes.
    fn ink(
        &mut self,
        drawing: &Drawing,
        plan: &Plan,
        encoder: &mut CommandEncoder,
    ) -> Result<wgpu::Texture> {
        let frame = Frame {
            salt: plan.pass,
            min_width: plan.min_width as f32,
            min_visibility: f32::from(!plan.shows_tips),
            width_scale: 1080.0 / drawing.size[1] as f32,
            ..Frame::new(&plan.batch, plan.viewport.size)
        };
        if plan.pass == 0 {
            self.arena.clear(&self.gpu, encoder, &frame, &plan.planes);
        }
        let features = plan.features & WITH_TINT;
        let loaded = self.arena.load(&self.gpu, &mut self.pipelines, &plan.batch, frame, features);
        self.end_stage("clear", encoder)?;
        loaded.grow(&mut self.pipelines, encoder);
        self.end_stage("grow", encoder)?;
        loaded.cut(&mut self.pipelines, encoder);
        self.end_stage("cut", encoder)?;
        loaded.finish(&mut self.pipelines, encoder);
        self.end_stage("finish", encoder)?;
        let strokes = self.arena.strokes(&self.gpu, plan.viewport.size);
        if plan.has_strokes() && plan.pass == 0 {
            self.arena.stroke(&mut self.pipelines, encoder, &strokes, features);
            self.end_stage("stroke", encoder)?;
        }
        Ok(strokes)
    }

    fn flood(
        &mut self,
        viewport: &Viewport,
        wider: Option<&Viewport>,
        strokes: &wgpu::Texture,
        encoder: &mut CommandEncoder,
    ) -> Result<()> {
        self.flood.prepare(&self.gpu, viewport, wider);
        let ink = Ink { arena: &self.arena, rim: &self.flood.rim, strokes };
        self.flood.encode(&mut self.pipelines, encoder, ink);
        self.end_stage("flood", encoder)
    }

    /// Ends a stage. Only a profiled frame waits for it.
    fn end_stage(&mut self, stage: &'static str, encoder: &mut CommandEncoder) -> Result<()> {
        if let Some((since, stage_times)) = &mut self.stage_times {
            self.gpu.queue.submit([std::mem::replace(encoder, self.gpu.encoder()).finish()]);
            self.gpu.wait()?;
            stage_times.push((stage, since.elapsed()));
            *since = Instant::now();
        }
        Ok(())
    }

    /// Has the totals sent to `counts` when the pass is done.
    fn count(&self, plan: &Plan, encoder: &mut CommandEncoder) {
        let staging = store::staging(&self.gpu, size_of::<Totals>() as u64);
        encoder.copy_buffer_to_buffer(&self.arena.counters.buffer, 0, &staging, 0, staging.size());
        let (mapped, counts) = (staging.clone(), self.counts.clone());
        let dispatches = plan.batch.levels.len().max(1) as u64 + 1;
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |_| {
            let Ok(bytes) = mapped.get_mapped_range(..) else { return };
            let totals: Totals = bytemuck::pod_read_unaligned(&bytes);
            *counts.lock().unwrap_or_else(PoisonError::into_inner) = Counts {
                nodes: totals.nodes.into(),
                branches: totals.branches.into(),
                tips: totals.tips.into(),
                twig_points: totals.twigs.into(),
                additions: totals.additions.into(),
                quads: totals.segments.into(),
                dispatches,
            };
        });
    }
}

fn notes(plan: &Plan, is_flooded: bool, is_deep: bool) -> Vec<String> {
    [
        (
            plan.passes > 1 && !plan.is_starved,
            "the tree overlaps heavily, so its finest levels are sampled",
        ),
        (
            plan.is_starved,
            "the tree overlaps too heavily for this zoom: the picture is a sparse sample",
        ),
        (
            is_flooded && plan.passes > 1,
            "the flood stops at the sampled tips, which fall short of the tree's true edge",
        ),
        (
            is_flooded && is_deep,
            "at this zoom the flood starts from the picture's edge, which may not be outside",
        ),
    ]
    .into_iter()
    .filter(|(holds, _)| *holds)
    .map(|(_, note)| note.to_owned())
    .collect()
}
