//! The renderer: runs the stages of a frame in order.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use glam::{DAffine3, DVec2, UVec2};
use web_time::Instant;
use wgpu::{CommandEncoder, TextureFormat};

use super::arena::{self, Arena};
use super::compose::{Compose, Ink, Output};
use super::counts::{self, Counts};
use super::device::Gpu;
use super::flood::{self, Flood};
use super::images::Imager;
use super::passes::Passes;
use super::pipelines::Pipelines;
use super::plan::{Measured, Plan, Purpose};
use super::records::{
    Frame, TIP_SHARPNESS, TIPS, WITH_DENSITY, WITH_FLOODED_CANOPY, WITH_HULL, WITH_LEAVES,
    WITH_LIGHT, WITH_SAMPLES, WITH_SHADOW, WITH_TINT,
};
use super::store;
use super::viewport::Viewport;
use crate::error::{Error, Result};
use crate::scene::Drawing;
use crate::scene::space::Stage;

/// The most pixels that can be drawn at once, with their padding: four planes in one binding.
pub const MAX_TILE_PIXELS: u64 = (128 << 20) / 16;

/// The threads that a frame's work is spread over. A large GPU runs about 10⁵ at once, and a CPU
/// is fastest with few, each doing much.
const SOFTWARE_THREADS: u32 = 1 << 12;
pub(super) const HARDWARE_THREADS: u32 = 1 << 17;

/// Draws pictures on one device. It keeps its pipelines and buffers, so reuse it.
#[derive(Debug)]
pub struct Renderer {
    pub(super) gpu: Gpu,
    pub(super) pipelines: Pipelines,
    pub(super) arena: Arena,
    imager: Imager,
    compose: Compose,
    pub(super) flood: Flood,
    /// The picture that is read back.
    pub(super) target: Option<wgpu::Texture>,
    measured: Option<Arc<Measured>>,
    measured_in_space: Option<Arc<Measured<DAffine3>>>,
    /// The last picture, which a later pass adds to.
    passes: Option<Passes>,
    /// About how many threads keep the adapter busy.
    pub(super) threads: u32,
    is_counting: bool,
    notes: Vec<String>,
    counts: Arc<Mutex<Counts>>,
    /// While a frame is being profiled: when the last stage ended, and how long each took.
    stage_times: Option<(Instant, Vec<(&'static str, Duration)>)>,
}

impl Renderer {
    /// A renderer on `gpu`. Pipelines are built when a picture first needs them.
    pub fn new(gpu: &Gpu) -> Self {
        let is_software = gpu.info().device_type == wgpu::DeviceType::Cpu;
        Self {
            gpu: gpu.clone(),
            pipelines: Pipelines::new(&gpu.device),
            arena: Arena::new(gpu),
            imager: Imager::new(gpu),
            compose: Compose::new(gpu),
            flood: Flood::new(gpu),
            target: None,
            measured: None,
            measured_in_space: None,
            passes: None,
            threads: if is_software { SOFTWARE_THREADS } else { HARDWARE_THREADS },
            is_counting: true,
            notes: Vec::new(),
            counts: Arc::default(),
            stage_times: None,
        }
    }

    /// Submits a frame of `drawing` to `target`, and does not wait for it.
    ///
    /// The target is an `Rgba8Unorm` or `Bgra8Unorm` render attachment of the drawing's size. It
    /// gets sRGB-encoded colours with straight alpha. Pass 0 starts a picture. If the tree is lit or must be
    /// sampled this returns true, and drawing the same again with the next `pass` makes it smoother.
    pub fn draw(&mut self, drawing: &Drawing, target: &wgpu::Texture, pass: u32) -> Result<bool> {
        let size = UVec2::from(drawing.size);
        if size != UVec2::new(target.width(), target.height())
            || !matches!(target.format(), TextureFormat::Rgba8Unorm | TextureFormat::Bgra8Unorm)
        {
            let wanted = format!("an Rgba8Unorm or Bgra8Unorm texture of {}×{}", size.x, size.y);
            return Err(Error::invalid(format!("this drawing's target must be {wanted}")));
        }
        let viewport = Viewport { origin: DVec2::ZERO, scale: 1.0, size };
        Ok(self.paint(drawing, viewport, Purpose::Live, pass, Some(target))?.1)
    }

    /// What the user should be told about how the last picture was drawn.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Says whether [`Renderer::draw`] is to count its work. It does at first, and is faster if not.
    pub fn set_counting(&mut self, is_counting: bool) {
        self.is_counting = is_counting;
    }

    /// The counts of the latest counted pass that the GPU has finished.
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
        (self.imager, self.passes) = (Imager::new(&self.gpu), None);
    }

    /// The bytes of the buffers and textures that it holds.
    pub(crate) fn bytes(&self) -> u64 {
        self.arena.bytes()
            + self.imager.bytes()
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

    /// Submits one pass over `viewport`, and says whether another is wanted. A still is composed to
    /// `target` only after its last.
    pub(super) fn paint(
        &mut self,
        drawing: &Drawing,
        viewport: Viewport,
        purpose: Purpose,
        pass: u32,
        target: Option<&wgpu::Texture>,
    ) -> Result<(Passes, bool)> {
        self.check_size(viewport.size)?;
        let tree = Measured::of(&drawing.tree.rules, self.measured.take());
        self.measured = Some(tree.clone());
        let goes_on = |last: &Passes| {
            let Plan { passes, viewport: drawn, purpose: meant, .. } = *last.plan;
            pass > 0 && passes > 1 && (drawn, meant) == (viewport, purpose)
        };
        let in_space = drawing.stage.as_ref().map(|stage| {
            let tree = Measured::of(&stage.model.rules, self.measured_in_space.take());
            (stage, self.measured_in_space.insert(tree).clone())
        });
        let mut passes = (self.passes.take().filter(goes_on)).unwrap_or_else(|| {
            Passes::new(match &in_space {
                Some((stage, tree)) => Plan::in_space(drawing, stage, tree, viewport, purpose),
                None => Plan::new(drawing, &tree, viewport, purpose),
            })
        });
        let plan = &passes.plan.clone();
        let is_flooded = plan.features & (WITH_HULL | WITH_FLOODED_CANOPY) != 0;
        let wider = match drawing.extent {
            Some(extent) if is_flooded => flood::surroundings(&viewport, &extent),
            _ => Vec::new(),
        };
        self.notes = notes(plan, is_flooded, drawing.extent.is_none());
        let mut encoder = self.gpu.encoder();
        self.end_stage("plan", &mut encoder)?;

        // Later passes add to the planes, so they must not be drawn over.
        if passes.done == 0 {
            self.imager.reset_meter(&self.gpu);
            self.flood_surroundings(drawing, &tree, &wider)?;
            if let Some((images, meter)) = &plan.meter {
                self.imager.meter(
                    &self.gpu,
                    &mut self.pipelines,
                    &self.arena.frame,
                    images,
                    *meter,
                );
            }
        }
        let mut is_unfinished = passes.are_wanted();
        if let Some((stage, tree)) = in_space.filter(|_| plan.batch.is_lit() && is_unfinished) {
            match passes.done {
                0 => self.light(drawing, stage, &tree)?,
                done => {
                    self.compose.prepare(&self.gpu, &drawing.style, plan, done);
                    self.gather(plan, done == 1);
                }
            }
        }
        if is_unfinished {
            let is_counted = self.is_counting && purpose == Purpose::Live;
            self.ink(drawing, plan, passes.done, is_counted, &mut encoder)?;
            self.report(&passes, is_counted, &mut encoder);
            passes.done += 1;
            is_unfinished = passes.done < plan.passes;
        }
        if let Some(target) = target.filter(|_| purpose == Purpose::Live || !is_unfinished) {
            let strokes = match plan.batch.is_lit() {
                true => self.arena.sums(&self.gpu, plan),
                false => self.arena.strokes(&self.gpu, viewport.size),
            };
            if is_flooded {
                self.flood(&viewport, wider.last(), &strokes, &mut encoder)?;
            }
            self.compose.prepare(&self.gpu, &drawing.style, plan, passes.done);
            if plan.meter.is_some() {
                self.compose.take_reading(&mut encoder, &self.imager.reading);
            }
            let ink = Ink { arena: &self.arena, rim: &self.flood.rim, strokes: &strokes };
            self.compose.encode(
                &mut self.pipelines,
                &mut encoder,
                plan,
                ink,
                (target, Output::Picture { has_sums: passes.done > 1 }),
            );
            self.end_stage("compose", &mut encoder)?;
        }
        self.gpu.queue.submit([encoder.finish()]);
        self.passes = Some(passes.clone());
        self.gpu.check().map(|()| (passes, is_unfinished))
    }

    /// Submits the shadows and the sky of `stage`, unless those of the last picture serve.
    fn light(&mut self, drawing: &Drawing, stage: &Stage, tree: &Measured<DAffine3>) -> Result<()> {
        if tree.measures[0].colour.is_some() {
            self.arena.light.set_colours(&self.gpu, &drawing.style);
        }
        if !self.arena.light.turn_to(stage, drawing.layers) {
            return Ok(());
        }
        let (plan, mut encoder) = (Plan::of_shadows(drawing, stage, tree), self.gpu.encoder());
        // A profile counts all of this as one stage.
        let stage_times = self.stage_times.take();
        let inked = self.ink(drawing, &plan, 0, false, &mut encoder);
        self.stage_times = stage_times;
        inked?;
        let Arena { light, frame, planes, .. } = &mut self.arena;
        light.keep(
            &self.gpu,
            &mut self.pipelines,
            &mut encoder,
            [frame, planes],
            arena::plane_words(plan.viewport.size),
        );
        self.end_stage("light", &mut encoder)?;
        self.gpu.queue.submit([encoder.finish()]);
        Ok(())
    }

    /// Adds the last pass of a tree in light to the sums, before the next takes its samples.
    fn gather(&mut self, plan: &Plan, is_first: bool) {
        let (sums, mut encoder) = (self.arena.sums(&self.gpu, plan), self.gpu.encoder());
        let ink = Ink { arena: &self.arena, rim: &self.flood.rim, strokes: &sums };
        self.compose.encode(
            &mut self.pipelines,
            &mut encoder,
            plan,
            ink,
            (&sums, Output::Sums { is_first }),
        );
        self.gpu.queue.submit([encoder.finish()]);
    }

    /// Submits the floods of the `wider` viewports, each of which starts from the one before.
    fn flood_surroundings(
        &mut self,
        drawing: &Drawing,
        tree: &Measured,
        wider: &[Viewport],
    ) -> Result<()> {
        for (index, &viewport) in wider.iter().enumerate() {
            let mut encoder = self.gpu.encoder();
            let plan = Plan::new(drawing, tree, viewport, Purpose::Live);
            self.ink(drawing, &plan, 0, false, &mut encoder)?;
            let strokes = self.arena.strokes(&self.gpu, viewport.size);
            self.flood(&viewport, wider[..index].last(), &strokes, &mut encoder)?;
            self.flood.keep();
            self.gpu.queue.submit([encoder.finish()]);
        }
        Ok(())
    }

    /// Has the pass's totals sent back when it is done, if any are wanted.
    fn report(&self, passes: &Passes, is_counted: bool, encoder: &mut CommandEncoder) {
        if !is_counted && (passes.plan.passes == 1 || passes.plan.batch.is_lit()) {
            return;
        }
        let (latest, all) = (self.counts.clone(), passes.totals.clone());
        counts::when_done(
            &self.gpu,
            encoder,
            &self.arena.counters,
            &passes.plan,
            move |counts, totals| {
                all.lock().unwrap_or_else(PoisonError::into_inner).push(totals);
                if is_counted {
                    *latest.lock().unwrap_or_else(PoisonError::into_inner) = counts;
                }
            },
        );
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

    /// Adds one pass of `plan` to the planes and the strokes.
    fn ink(
        &mut self,
        drawing: &Drawing,
        plan: &Plan,
        pass_number: u32,
        is_counted: bool,
        encoder: &mut CommandEncoder,
    ) -> Result<()> {
        let frame = Frame {
            pass_number,
            is_counted: is_counted.into(),
            grain: plan.grain as f32,
            tip_sharpness: if plan.purpose == Purpose::Histogram { TIP_SHARPNESS } else { 1.0 },
            min_width: plan.min_width as f32,
            min_visibility: f32::from(!plan.shows_tips),
            width_scale: 1080.0 / drawing.size[1] as f32,
            ..Frame::new(&plan.batch, plan.viewport.size)
                .in_slabs(plan.slabs)
                .spread_over(self.threads, &plan.batch)
        };
        let is_lit = plan.batch.is_lit();
        if pass_number == 0 || is_lit {
            self.arena.clear(&self.gpu, encoder, &frame, &plan.planes);
        }
        // These stages are built with only the features that they ask about.
        let tint = plan.features & WITH_TINT;
        let with_tips = tint | (WITH_DENSITY * u32::from(plan.planes.contains(&TIPS)));
        let features = if is_lit {
            plan.features & (WITH_LIGHT | WITH_TINT | WITH_DENSITY | WITH_SHADOW | WITH_LEAVES)
        } else if plan.batch.resident.is_some() {
            with_tips
        } else {
            tint | (WITH_SAMPLES * u32::from(plan.passes > 1))
        };
        let loaded = self.arena.load(&self.gpu, &mut self.pipelines, &plan.batch, frame, features);
        self.end_stage("clear", encoder)?;
        if let Some(images) = &plan.images {
            self.imager.ink(
                (&self.gpu, &mut self.pipelines),
                encoder,
                &self.arena,
                images,
                with_tips,
            );
            self.end_stage("images", encoder)?;
        }
        loaded.grow(&mut self.pipelines, encoder);
        self.end_stage("grow", encoder)?;
        loaded.cut(&mut self.pipelines, encoder);
        self.end_stage("cut", encoder)?;
        loaded.finish(&mut self.pipelines, encoder);
        self.end_stage("finish", encoder)?;
        if plan.has_strokes() && is_lit {
            let target = self.arena.sums(&self.gpu, plan);
            self.arena.stroke_tubes(
                &mut self.pipelines,
                encoder,
                &target,
                features & !WITH_DENSITY,
            );
            self.end_stage("stroke", encoder)?;
        } else if plan.has_strokes() {
            let strokes = self.arena.strokes(&self.gpu, plan.viewport.size);
            self.arena.stroke(&mut self.pipelines, encoder, &strokes, tint, pass_number == 0);
            self.end_stage("stroke", encoder)?;
        }
        Ok(())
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
}

fn notes(plan: &Plan, is_flooded: bool, is_deep: bool) -> Vec<String> {
    [
        (
            is_flooded && plan.images.is_some() && plan.features & WITH_HULL != 0,
            "in heavy overlap the tips fade out with no edge, so the hull shows only where they are sharp",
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
