//! The arena: the buffers in which a plan grows, and into which it is drawn.

use std::sync::Arc;

use glam::UVec2;
use wgpu::{BufferUsages, CommandEncoder};

use super::batch::{Batch, Pieces};
use super::device::Gpu;
use super::field::Integrator;
use super::frame::channel_words;
use super::light::{self, Light};
use super::owned::Owned;
use super::pen::Pen;
use super::pipelines::Binding;
use super::records::{
    BAND, BLOCK_WORDS, FIRST_BLOCK_WORD, Frame, Level, STRIPES, Stripe, Totals, WITH_SHADOW, space,
};
use super::store::{Numbers, Store};
use super::texture::{self, TexelList};
use crate::error::Result;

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
    pub segments: Store,
    pub channels: Store,
    pub integrator: Integrator,
    pub light: Light,
    strokes: Option<Owned<wgpu::Texture>>,
    sums: Option<Owned<wgpu::Texture>>,
    dummy_targets: [Option<Owned<wgpu::Texture>>; 2],
    /// The flattened tree that `points` and `knots` hold, if any, so that it is not uploaded again.
    pieces: Option<Arc<Pieces>>,
}

/// The bytes of the totals and the stripes, which come first in the counters' buffer.
pub const COUNTED_BYTES: u64 = 4 * FIRST_BLOCK_WORD as u64;

/// The bytes of the blocks' bitmap in the counters' buffer. The levels follow it.
const BLOCKS: std::ops::Range<u64> = COUNTED_BYTES..COUNTED_BYTES + 4 * BLOCK_WORDS as u64;

impl Arena {
    pub fn new(gpu: &Gpu) -> Self {
        let storage = |label| Store::new(gpu, label, BufferUsages::STORAGE);
        Self {
            frame: Store::new(gpu, "frame", BufferUsages::UNIFORM),
            numbers: Numbers::new(gpu, "level"),
            cohorts: storage("cohorts"),
            edges: storage("edges"),
            points: TexelList::new(gpu, "points"),
            knots: storage("knots"),
            nodes: storage("nodes"),
            counters: Store::new(gpu, "counters", BufferUsages::STORAGE | BufferUsages::INDIRECT),
            segments: Store::new(gpu, "segments", BufferUsages::STORAGE | BufferUsages::VERTEX),
            channels: storage("channels"),
            integrator: Integrator::new(gpu),
            light: Light::new(gpu),
            strokes: None,
            sums: None,
            dummy_targets: [None, None],
            pieces: None,
        }
    }

    /// Makes room for `channels`, and empties them. Do this before anything binds them.
    pub fn clear(
        &mut self,
        gpu: &Gpu,
        encoder: &mut CommandEncoder,
        frame: &Frame,
        channels: &[u32],
    ) {
        let count = channels.iter().max().map_or(0, |last| last + 1);
        self.channels.fit::<u32>(gpu, (count * frame.channel_words) as usize);
        let bytes = 4 * u64::from(frame.channel_words);
        for &channel in channels {
            encoder.clear_buffer(&self.channels.buffer, u64::from(channel) * bytes, Some(bytes));
        }
    }

    pub fn upload(&mut self, gpu: &Gpu, batch: &Batch, frame: Frame) {
        self.frame.write(gpu, &[frame]);
        self.numbers.write(gpu, 0..(frame.slices * frame.slabs).max(frame.last_level + 1));
        match (&batch.pieces, std::mem::replace(&mut self.pieces, batch.pieces.clone())) {
            (Some(wanted), Some(held)) if Arc::ptr_eq(wanted, &held) => {}
            (Some(pieces), _) => {
                self.points.write(gpu, &pieces.records);
                self.knots.write(gpu, &pieces.knots.words);
            }
            (None, _) => {
                self.cohorts.write(gpu, &batch.cohorts);
                self.edges.write(gpu, &batch.edges.words);
                self.points.write(gpu, &batch.points.words);
                self.knots.write(gpu, &batch.knots.words);
            }
        }
        let shaders = batch.pen.shaders();
        self.nodes.fit::<u8>(gpu, batch.nodes() as usize * shaders.node_bytes);
        self.nodes.write(gpu, &batch.seeds.words);
        self.segments.fit::<u8>(gpu, frame.max_segments as usize * shaders.segment_bytes);
        self.segments.write(gpu, &batch.given_segments.words);
        if let Pen::XRay(volume) | Pen::Lit(volume) = batch.pen {
            let jitter = light::jitter(frame.pass_number);
            self.light.volume.write(gpu, &[space::Volume { jitter, ..volume }]);
        }

        let totals = Totals {
            vertices: 4,
            segments: frame.given_segments,
            nodes: batch.seeds.count as u32,
            ..Totals::default()
        };
        let mut stripes = [Stripe::default(); STRIPES as usize];
        stripes[0].branches = batch.given_branches;
        let level = |index: usize| Level {
            count: if index == 0 { batch.seeds.count as u32 } else { 0 },
            quota: batch.levels.get(index).copied().unwrap_or(0),
            fanout: batch.fanouts.get(index).copied().unwrap_or(0),
            ..Level::default()
        };
        let levels: Vec<Level> = (0..=frame.last_level as usize).map(level).collect();
        let marked = if frame.is_dense == 1 { u32::MAX } else { 0 };
        let blocks = [[marked, 0]; BLOCK_WORDS as usize / 2];
        let parts = [
            bytemuck::bytes_of(&totals),
            bytemuck::cast_slice(&stripes),
            bytemuck::cast_slice(&blocks),
            bytemuck::cast_slice(&levels),
        ];
        self.counters.write(gpu, &parts.concat());
    }

    /// All that a shader of the grow, cut, finish or stroke stages may bind.
    pub fn bindings(&self) -> Vec<Binding<'_>> {
        let stores = self.stores().map(Store::binding);
        stores
            .chain([self.numbers.binding(), self.points.binding()])
            .chain(self.light.bindings())
            .collect()
    }

    /// Waits for the GPU, and returns how many nodes it has grown in the first `levels`.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub async fn nodes_grown(&self, gpu: &Gpu, levels: usize) -> Result<usize> {
        let skipped = BLOCKS.end as usize / 4;
        let words =
            self.counters.fetch::<u32>(gpu, skipped + levels * size_of::<Level>() / 4).await?;
        let levels: &[Level] = bytemuck::cast_slice(&words[skipped..]);
        Ok(levels.iter().map(|level| level.count as usize).sum())
    }

    /// Waits for the GPU, and returns one channel of a viewport of `size`, row by row.
    pub async fn channel(&self, gpu: &Gpu, channel: u32, size: UVec2) -> Result<Vec<u32>> {
        let (words, before) = (channel_words(size) as usize, channel as usize);
        let channel =
            &self.channels.fetch::<u32>(gpu, (before + 1) * words).await?[before * words..];
        let row = |y: u32| {
            let start = y / BAND * (size.x + 2) * BAND + y % BAND;
            (1..=size.x).map(move |x| channel[(start + x * BAND) as usize])
        };
        Ok((1..=size.y).flat_map(row).collect())
    }

    fn stores(&self) -> impl Iterator<Item = &Store> {
        let Self { frame, cohorts, edges, knots, nodes, counters, segments, channels, .. } = self;
        [frame, cohorts, edges, knots, nodes, counters, segments, channels]
            .into_iter()
            .chain(self.integrator.stores())
    }

    /// The texture that the stroke stage draws to.
    pub fn strokes(&mut self, gpu: &Gpu, size: UVec2) -> wgpu::Texture {
        texture::kept_texture(gpu, &mut self.strokes, size, wgpu::TextureFormat::Rgba8Unorm)
    }

    /// The texture in which the lit pen sums its passes.
    pub fn sums(&mut self, gpu: &Gpu, size: UVec2) -> wgpu::Texture {
        texture::kept_texture(gpu, &mut self.sums, size, wgpu::TextureFormat::Rgba16Float)
    }

    /// A dummy render target, which only sets the size of a pass that draws tubes. The picture and
    /// the shadow map each have their own.
    pub fn blind(&mut self, gpu: &Gpu, size: UVec2, features: u32) -> wgpu::Texture {
        let kept = &mut self.dummy_targets[usize::from(features & WITH_SHADOW != 0)];
        texture::kept_texture(gpu, kept, size, wgpu::TextureFormat::R8Unorm)
    }

    pub fn bytes(&self) -> u64 {
        self.stores()
            .map(|store| store.buffer.size())
            .chain([self.points.bytes(), self.light.bytes()])
            .chain(
                self.strokes
                    .iter()
                    .chain(&self.sums)
                    .chain(self.dummy_targets.iter().flatten())
                    .map(|kept| texture::texture_bytes(kept)),
            )
            .sum()
    }
}
