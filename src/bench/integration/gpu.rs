//! Integrates every branch of a binary tree and draws none, for the benchmark.

use glam::{DVec2, UVec2};

use crate::error::Result;
use crate::gpu::branches::whole_batch;
use crate::gpu::device::failure;
use crate::gpu::records::Frame;
use crate::gpu::records::plane::Node;
use crate::gpu::renderer::Renderer;
use crate::gpu::stages::tree::Loaded;
use crate::tree::Rules;

impl Renderer {
    /// Integrates `levels` levels: the first `split` at once, and then each subtree below them.
    /// Returns the branches that the GPU counted, and the tips of the leftmost subtree.
    pub(crate) fn integrate_all(
        &mut self,
        rules: &Rules,
        split: u32,
        levels: u32,
    ) -> Result<(u64, Vec<DVec2>)> {
        let mut batch = whole_batch(rules);
        let mut run = |renderer: &mut Self, seed: Option<Node>, levels: u32, ends: bool| {
            batch.seeds = seed.map_or(batch.seeds.clone(), |seed| [seed].into_iter().collect());
            batch.levels = (0..levels).map(|level| 1 << level).collect();
            let Self { gpu, arena, .. } = renderer;
            let loaded = Loaded::new(gpu, arena, &batch, Frame::new(&batch, UVec2::ZERO), 0);
            let mut encoder = gpu.unsigned_encoder();
            loaded.grow(&mut encoder);
            if ends {
                loaded.find_ends(levels as usize - 1, &mut encoder);
            }
            gpu.queue.submit([encoder.finish()]);
            pollster::block_on(arena.nodes_grown(gpu, levels as usize))
        };
        let top = run(self, None, split + 1, false)?;
        let mut seeds = self.arena.nodes.read::<Node>(&self.gpu, top)?.split_off(top / 2);
        // The leftmost goes last, so that its tips stay in the arena. Siblings share a heading.
        seeds.sort_by(|a, b| a.heading.total_cmp(&b.heading).then(b.cohort.cmp(&a.cohort)));
        let sizes = seeds.iter().map(|&seed| run(self, Some(seed), levels - split, true));
        let sizes = sizes.collect::<Result<Vec<usize>>>()?;
        let last = *sizes.last().ok_or_else(|| failure("no branch grew"))?;
        let tips = self.arena.nodes.read::<Node>(&self.gpu, last)?.split_off(last / 2);
        let tips = tips.iter().map(|tip| rules.root.transform_point2(tip.origin.as_dvec2()));
        Ok(((top / 2 + sizes.iter().sum::<usize>()) as u64, tips.collect()))
    }
}
