//! One pass of a picture: the stages in their order, for ink and for light.

use std::sync::PoisonError;

use glam::{DVec3, UVec2};
use web_time::Instant;
use wgpu::Texture;

use super::arena::Arena;
use super::batch::{Batch, Stamps};
use super::counts;
use super::encoder::Encoder;
use super::frame::{channel_words, slices};
use super::passes::Passes;
use super::pen::Pen;
use super::plan::{Method, Plan, Purpose};
use super::records::*;
use super::renderer::Renderer;
use super::stages::compose::{Ink, Output};
use super::stages::stamp::StampPipelines;
use super::stages::stroke;
use super::stages::tree::Loaded;
use super::viewport::Viewport;
use crate::error::Result;
use crate::scene::Style;
use crate::view::Drawing;
use crate::view::Volume;

impl Renderer {
    /// Submits one pass over `viewport`, and says whether another is wanted. A still is composed to
    /// `target` only after its last.
    pub(super) fn paint(
        &mut self,
        drawing: &Drawing,
        viewport: Viewport,
        purpose: Purpose,
        pass: u32,
        target: Option<&Texture>,
    ) -> Result<(Passes, bool)> {
        self.check_size(viewport.size)?;
        let last = self
            .passes
            .take()
            .filter(|last| pass > 0 && last.continues(drawing, viewport, purpose));
        let mut passes = last.unwrap_or_else(|| {
            Passes::new(drawing, Plan::new(drawing, viewport, purpose, &mut self.written))
        });
        let is_counted = self.counting > 0 && purpose == Purpose::Live;
        let is_unfinished = self.next_pass(drawing, &mut passes, is_counted, target)?;
        self.passes = Some(passes.clone());
        Ok((passes, is_unfinished))
    }

    /// Submits the next of the `passes` of `drawing`, and says whether another is wanted.
    pub(super) fn next_pass(
        &mut self,
        drawing: &Drawing,
        passes: &mut Passes,
        is_counted: bool,
        target: Option<&Texture>,
    ) -> Result<bool> {
        let plan = &passes.plan.clone();
        self.notes = plan.notes.iter().map(|&note| note.into()).collect();
        let mut encoder = self.gpu.encoder();
        self.end_stage("plan", &mut encoder)?;

        let lit = drawing.volume().filter(|_| matches!(plan.batch.pen, Pen::Lit(_)));
        let is_wanted = passes.are_wanted();
        if is_wanted {
            match lit {
                Some(volume) => self.lit_pass(drawing, volume, passes, is_counted, &mut encoder)?,
                None => self.inked_pass(drawing, passes, is_counted, &mut encoder)?,
            }
            passes.done += 1;
        }
        let is_unfinished = is_wanted && passes.done < plan.passes;
        if let Some(target) = target.filter(|_| plan.purpose == Purpose::Live || !is_unfinished) {
            let output = lit.map_or(Output::Inked, |_| Output::Lit { has_sums: passes.done > 1 });
            if plan.is_flooded() {
                self.flood(plan, &mut encoder)?;
            }
            self.compose.annotate(&self.gpu, &drawing.annotations, &plan.whole);
            self.compose(&drawing.style, passes, (target, output), &mut encoder);
            self.end_stage("compose", &mut encoder)?;
        }
        encoder.submit();
        self.gpu.check().map(|()| is_unfinished)
    }

    /// Adds the next pass to the channels and the strokes.
    fn inked_pass(
        &mut self,
        drawing: &Drawing,
        passes: &Passes,
        is_counted: bool,
        encoder: &mut Encoder,
    ) -> Result<()> {
        let plan = &passes.plan;
        // Later passes add to the channels, so those must not be drawn over.
        if passes.done == 0 {
            self.imager.reset_meter(&self.gpu);
            if plan.is_flooded() {
                self.flood_wider_views(drawing, &plan.whole)?;
            }
            if let Some((images, meter)) = &plan.tone.meter {
                self.imager.meter(&self.gpu, images, *meter);
            }
        }
        self.ink(plan, passes.done, Some((passes, is_counted)), encoder)
    }

    /// Draws one `pass` of `plan` in ink. If it is a pass of the picture itself, and not of a wider
    /// view, `reported` has the picture's passes and says whether it is counted.
    pub(super) fn ink(
        &mut self,
        plan: &Plan,
        pass: u32,
        reported: Option<(&Passes, bool)>,
        encoder: &mut Encoder,
    ) -> Result<()> {
        let is_counted = reported.is_some_and(|(_, is_counted)| is_counted);
        let frame = self.frame(plan, &plan.batch, plan.viewport.size, pass, is_counted);
        match &plan.method {
            Method::Stamps(stamps) => self.ink_sprites(plan, stamps, is_counted, encoder)?,
            _ => self.ink_channels(plan, frame, encoder)?,
        }
        if let Some((passes, is_counted)) = reported {
            self.report(passes, is_counted, encoder);
        }
        if let Method::Stamps(stamps) = &plan.method {
            // The arena holds one batch at a time.
            encoder.flush();
            self.arena.upload(&self.gpu, &plan.batch, frame);
            let pipelines = &StampPipelines::new(&self.gpu, plan.features);
            let loaded = (&self.arena, &frame);
            self.stamper.stamp(&self.gpu, encoder, pipelines, loaded, (stamps, plan.features));
            self.end_stage("stamp", encoder)?;
        }
        self.stroke(plan, pass == 0 && frame.has_rounds == 0, encoder);
        self.end_stage("stroke", encoder)
    }

    /// Draws the list of segments. Ink goes over what earlier passes and rounds drew, unless this one `is_first`.
    fn stroke(&mut self, plan: &Plan, is_first: bool, encoder: &mut Encoder) {
        let (size, features) = (plan.viewport.size, plan.features);
        if let Pen::Lit(_) = plan.batch.pen {
            if features & WITH_WOOD != 0 {
                let target = self.arena.blind(&self.gpu, size, features);
                stroke::tubes(&self.gpu, encoder, &self.arena, &target, features);
            }
        } else if plan.has_strokes() {
            let target = self.arena.strokes(&self.gpu, size);
            stroke::segments(&self.gpu, encoder, &self.arena, &target, features, is_first);
        }
    }

    /// Adds every point of a pass to the channels.
    fn ink_channels(&mut self, plan: &Plan, frame: Frame, encoder: &mut Encoder) -> Result<()> {
        if frame.pass_number == 0 {
            self.arena.clear(&self.gpu, encoder, &frame, &plan.channels);
        }
        let loaded =
            Loaded::new(&self.gpu, &mut self.arena, &plan.batch, frame, plan.tree_features());
        self.end_stage("clear", encoder)?;
        if let Method::Images(images) = &plan.method {
            self.imager.ink(&self.gpu, encoder, &self.arena, images, plan.channel_features());
            self.end_stage("images", encoder)?;
        }
        self.draw_tree(plan, &loaded, encoder)
    }

    /// Inks the sprites as a small picture of their own, and puts that in the atlas.
    fn ink_sprites(
        &mut self,
        plan: &Plan,
        stamps: &Stamps,
        is_counted: bool,
        encoder: &mut Encoder,
    ) -> Result<()> {
        let frame = self.frame(plan, &stamps.sprites, stamps.atlas_size, 0, is_counted);
        // The sprites have few points, and a thread takes longer to load its node than to ink one.
        let lanes = Frame::new(&stamps.sprites, stamps.atlas_size)
            .spread_over(self.threads / 8, &stamps.sprites)
            .lanes;
        let frame = Frame { hue_channel: SPRITE_HUES, lanes, ..frame };
        self.arena.clear(&self.gpu, encoder, &frame, &[TIPS, TWIGS, SPRITE_HUES]);
        let loaded =
            Loaded::new(&self.gpu, &mut self.arena, &stamps.sprites, frame, SPRITE_FEATURES);
        self.end_stage("clear", encoder)?;
        self.draw_tree(plan, &loaded, encoder)?;
        let pipelines = &StampPipelines::new(&self.gpu, plan.features);
        self.stamper.fill_atlas(&self.gpu, encoder, pipelines, &self.arena, stamps.atlas_size);
        self.end_stage("sprites", encoder)
    }

    /// Takes the samples of the next pass, once the last one's are in the sums.
    fn lit_pass(
        &mut self,
        drawing: &Drawing,
        volume: &Volume,
        passes: &Passes,
        is_counted: bool,
        encoder: &mut Encoder,
    ) -> Result<()> {
        let plan = &passes.plan;
        let mut before = self.gpu.encoder();
        if passes.done == 0 {
            self.light(drawing, volume, &mut before)?;
        } else {
            let sums = self.arena.sums(&self.gpu, plan.viewport.size);
            let output = Output::Sums { is_first: passes.done == 1 };
            self.compose(&drawing.style, passes, (&sums, output), &mut before);
        }
        before.submit();
        self.sample(plan, passes.done, is_counted, encoder)?;
        self.report(passes, is_counted, encoder);
        Ok(())
    }

    fn sample(
        &mut self,
        plan: &Plan,
        pass: u32,
        is_counted: bool,
        encoder: &mut Encoder,
    ) -> Result<()> {
        let frame = self.frame(plan, &plan.batch, plan.viewport.size, pass, is_counted);
        self.arena.clear(&self.gpu, encoder, &frame, &plan.channels);
        let loaded =
            Loaded::new(&self.gpu, &mut self.arena, &plan.batch, frame, plan.tree_features());
        self.end_stage("clear", encoder)?;
        self.draw_tree(plan, &loaded, encoder)?;
        self.stroke(plan, true, encoder);
        self.end_stage("stroke", encoder)
    }

    /// Finds the shadows and the sky of `volume`, unless those of the last picture serve.
    fn light(&mut self, drawing: &Drawing, volume: &Volume, encoder: &mut Encoder) -> Result<()> {
        if volume.model.rules.measures()[0].colour.is_some() || drawing.style.has_hues() {
            self.arena.light.set_colours(&self.gpu, &drawing.style);
        }
        if !self.arena.light.turn_to(volume, drawing.layers) {
            return Ok(());
        }
        let plan = Plan::of_shadows(drawing, volume, &mut self.written);
        // A profile counts all of this as one stage.
        let stage_times = self.stage_times.take();
        let sampled = self.sample(&plan, 0, false, encoder);
        self.stage_times = stage_times;
        sampled?;
        let Arena { light, frame, channels, .. } = &mut self.arena;
        light.keep(&self.gpu, encoder, [frame, channels], channel_words(plan.viewport.size));
        self.end_stage("light", encoder)
    }

    /// What the stages are told of one pass in which they draw `batch` on so many pixels or texels.
    fn frame(
        &self,
        plan: &Plan,
        batch: &Batch,
        size: UVec2,
        pass_number: u32,
        is_counted: bool,
    ) -> Frame {
        let slabs = if let Method::Enumerated { slabs } = plan.method { slabs } else { 1 };
        let (max_width, clip) = match plan.method {
            Method::Patches { max_width, clip } => (max_width, clip),
            _ => (f64::INFINITY, [DVec3::ZERO; 2]),
        };
        let plain = Frame::new(batch, size).in_slabs(slabs).spread_over(self.threads, batch);
        let widest_point = plan.lines.tip_width.max(plan.lines.curve_width);
        Frame {
            // A wide tip is as much work as many points.
            slices: plain.slices.max(slices(batch.splats * plan.lines.tip_width.powi(2))),
            pass_number,
            counting: if is_counted { self.counting } else { 0 },
            hue_channel: plan.hue_channel(),
            least: clip[0].extend(0.0).as_vec4().into(),
            greatest: clip[1].extend(0.0).as_vec4().into(),
            max_width: max_width.min(1e30) as f32,
            tip_sharpness: if plan.purpose == Purpose::Histogram {
                TIP_SHARPNESS
            } else {
                plan.lines.tip_width.recip() as f32
            },
            tip_reach: TIP_RADIUS * (widest_point as f32 - 1.0) + f32::from(widest_point > 1.0),
            min_width: plan.lines.min_width as f32,
            min_visibility: f32::from(!plan.lines.shows_tips),
            width_scale: plan.lines.width_scale as f32,
            has_flat_ends: plan.lines.has_flat_ends.into(),
            has_only_tips: (!plan.channels.contains(&TWIGS)).into(),
            ..plain
        }
        .in_rounds(self.max_listed, batch)
    }

    fn draw_tree(&mut self, plan: &Plan, loaded: &Loaded, encoder: &mut Encoder) -> Result<()> {
        let has_patches = matches!(plan.method, Method::Patches { .. });
        if !has_patches {
            loaded.grow(encoder);
            self.end_stage("grow", encoder)?;
        }
        loaded.cut_in_rounds(encoder, |encoder, round| {
            self.stroke(plan, loaded.frame.pass_number == 0 && round == 0, encoder);
        });
        if has_patches {
            return self.end_stage("patches", encoder);
        }
        self.end_stage("cut", encoder)?;
        loaded.finish(encoder);
        self.end_stage("finish", encoder)
    }

    /// Floods the viewport of `plan`, which has just been inked.
    pub(super) fn flood(&mut self, plan: &Plan, encoder: &mut Encoder) -> Result<()> {
        let strokes = &self.arena.strokes(&self.gpu, plan.viewport.size);
        self.flood.prepare(&self.gpu, &plan.viewport, plan.is_mirrored());
        self.flood.encode(&self.gpu, encoder, self.ink_with(strokes), plan.features);
        self.end_stage("flood", encoder)
    }

    fn compose(
        &mut self,
        style: &Style,
        passes: &Passes,
        (target, output): (&Texture, Output),
        encoder: &mut Encoder,
    ) {
        let plan = &passes.plan;
        let strokes = &match output {
            Output::Inked => self.arena.strokes(&self.gpu, plan.viewport.size),
            Output::Lit { .. } | Output::Sums { .. } => {
                self.arena.sums(&self.gpu, plan.viewport.size)
            }
        };
        self.compose.prepare(&self.gpu, style, plan, passes.done);
        if plan.tone.meter.is_some() {
            self.compose.take_reading(encoder, &self.imager.reading);
        }
        let viewport = (plan.viewport.size, plan.is_mirrored());
        self.runs.list(&self.gpu, encoder, &self.arena, viewport, plan.features);
        self.compose.encode(
            &self.gpu,
            encoder,
            plan,
            (self.ink_with(strokes), &self.runs),
            (target, output),
        );
    }

    fn ink_with<'a>(&'a self, strokes: &'a Texture) -> Ink<'a> {
        let (stamped, stamped_path) =
            (self.stamper.sums.as_deref(), self.stamper.path_sums.as_deref());
        Ink { arena: &self.arena, rim: &self.flood.rim, strokes, stamped, stamped_path }
    }

    /// Has the pass's totals sent back when it is done, if any are wanted.
    fn report(&self, passes: &Passes, is_counted: bool, encoder: &mut Encoder) {
        // A live frame must cost the host little, so only a still is always checked for lost segments.
        let is_still = passes.plan.purpose != Purpose::Live;
        if !is_counted && !is_still && !matches!(passes.plan.method, Method::Roulette { .. }) {
            return;
        }
        let fault = self.gpu.fault.clone();
        let (latest, all) = (self.counts.clone(), passes.totals.clone());
        counts::when_done(
            &self.gpu,
            encoder,
            &self.arena.counters,
            &passes.plan,
            move |counts, totals| {
                if totals.lost_segments > 0 {
                    fault.record(format!(
                        "{} strokes found no room in their list",
                        totals.lost_segments
                    ));
                }
                all.lock().unwrap_or_else(PoisonError::into_inner).push(totals);
                if is_counted {
                    *latest.lock().unwrap_or_else(PoisonError::into_inner) = counts;
                }
            },
        );
    }

    /// Ends a stage. Only a profiled frame waits for it.
    fn end_stage(&mut self, stage: &'static str, encoder: &mut Encoder) -> Result<()> {
        if let Some((since, stage_times)) = &mut self.stage_times {
            encoder.flush();
            self.gpu.wait()?;
            stage_times.push((stage, since.elapsed()));
            *since = Instant::now();
        }
        Ok(())
    }
}
