//! The loads of the benchmark's score: one stage of the engine each, given a million threads.
//!
//! A picture leaves most of a large GPU idle, so a load does not start from a scene. It fills a
//! [`Batch`] itself, with the same records on every adapter, and the engine's own shaders run it.
//! Each load is built so that a formula gives all of its result.

mod clock;
mod curves;
mod grow;
mod integrate;
mod splat;

pub use clock::Reading;
use glam::{DVec2, UVec2};
use wgpu::BufferUsages;

use super::stopwatch::Stopwatch;
use crate::error::{Error, Result};
use crate::gpu::arena::Arena;
use crate::gpu::batch::Batch;
use crate::gpu::device::Gpu;
use crate::gpu::encoder::Encoder;
use crate::gpu::records::plane::Node;
use crate::gpu::records::{Frame, TIPS, TWIGS};
use crate::gpu::stages::stroke;
use crate::gpu::stages::tree::Loaded;
use crate::gpu::store::Store;

/// A load has `SIDE`² threads.
pub const SIDE: u32 = 1024;

pub const LOADS: [Load; 4] = [
    Load { name: "grow", unit: "branches", which: Which::Grow },
    Load { name: "integrate", unit: "branches", which: Which::Integrate },
    Load { name: "splat", unit: "tips", which: Which::Splat },
    Load { name: "curves", unit: "curves", which: Which::Curves },
];

#[derive(Clone, Copy)]
pub struct Load {
    pub name: &'static str,
    /// What its items are.
    pub unit: &'static str,
    which: Which,
}

/// Which of the modules builds a load and verifies it.
#[derive(Clone, Copy)]
enum Which {
    Grow,
    Integrate,
    Splat,
    Curves,
}

/// What one repetition of a load does.
pub struct Job {
    batch: Batch,
    /// The viewport.
    size: UVec2,
    pub items: u64,
    /// The threads of its widest dispatch, none of which is idle.
    pub threads: u64,
}

/// A job that has been uploaded, and can be repeated.
pub struct Runner<'a> {
    gpu: Gpu,
    load: Load,
    side: u32,
    arena: Arena,
    loaded: Loaded<'a>,
    frame: Frame,
    /// The arena's initial counters, which are restored before each repetition.
    counters: Store,
}

impl Load {
    /// Builds it for `side`² threads. The side is a power of two, from 128 up.
    pub fn job(&self, side: u32) -> Result<Job> {
        match self.which {
            Which::Grow => grow::build(side),
            Which::Integrate => integrate::build(side),
            Which::Splat => splat::build(side),
            Which::Curves => curves::build(side),
        }
    }

    fn channels(&self) -> &'static [u32] {
        match self.which {
            Which::Grow | Which::Integrate => &[],
            Which::Splat => &[TIPS],
            Which::Curves => &[TWIGS],
        }
    }
}

impl<'a> Runner<'a> {
    pub fn new(gpu: &Gpu, load: Load, job: &'a Job) -> Result<Self> {
        let mut arena = Arena::new(gpu);
        // No branch fades out.
        let frame =
            Frame { min_width: 1e-6, min_visibility: 1.0, ..Frame::new(&job.batch, job.size) };
        let mut encoder = gpu.unsigned_encoder();
        arena.clear(gpu, &mut encoder, &frame, load.channels());
        let loaded = Loaded::new(gpu, &mut arena, &job.batch, frame, 0);
        let mut counters = Store::new(gpu, "counters", BufferUsages::empty());
        let bytes = arena.counters.buffer.size();
        counters.fit::<u8>(gpu, bytes as usize);
        encoder.copy_buffer_to_buffer(&arena.counters.buffer, 0, &counters.buffer, 0, bytes);
        gpu.queue.submit([encoder.finish()]);
        gpu.wait()?;
        let side = job.threads.isqrt() as u32;
        Ok(Self { gpu: gpu.clone(), load, side, arena, loaded, frame, counters })
    }

    /// Makes `submissions` of `repeats` repetitions each, and waits once for them all.
    pub async fn run(
        &mut self,
        stopwatch: &mut Stopwatch,
        submissions: u32,
        repeats: u32,
    ) -> Result<Reading> {
        clock::time(stopwatch, submissions, repeats, |encoder| self.encode(encoder)).await
    }

    /// Reads back what the last repetition left, and fails at the first place where it is wrong.
    pub async fn verify(&mut self) -> Result<()> {
        let Self { gpu, arena, side, .. } = self;
        match self.load.which {
            Which::Grow => grow::verify(gpu, arena, *side).await,
            Which::Integrate => integrate::verify(gpu, arena, *side).await,
            Which::Splat => splat::verify(gpu, arena, *side).await,
            Which::Curves => curves::verify(gpu, arena, *side).await,
        }
    }

    fn encode(&mut self, encoder: &mut Encoder) {
        let Self { gpu, arena, loaded, .. } = self;
        let counters = &arena.counters.buffer;
        encoder.copy_buffer_to_buffer(&self.counters.buffer, 0, counters, 0, counters.size());
        arena.clear(gpu, encoder, &self.frame, self.load.channels());
        match self.load.which {
            Which::Grow | Which::Integrate => loaded.grow(encoder),
            Which::Splat => loaded.finish(encoder),
            Which::Curves => {
                loaded.cut(encoder);
                let strokes = arena.strokes(gpu, self.frame.size);
                stroke::segments(gpu, encoder, arena, &strokes, 0, true);
            }
        }
    }
}

/// The cells of a square grid, row by row.
fn cells(side: u32) -> impl Iterator<Item = UVec2> {
    (0..side * side).map(move |index| UVec2::new(index % side, index / side))
}

/// A node of cohort 0 and weight 1, whose linear map is complex multiplication by `x_axis`.
fn node(origin: DVec2, x_axis: DVec2) -> Node {
    let [origin, x_axis] = [origin, x_axis].map(|vector| vector.as_vec2());
    Node { origin, x_axis, y_axis: x_axis.perp(), weight: 1.0, ..Node::default() }
}

/// The nodes that a batch of `seeds` grew in its second level, which must number `count`.
async fn children(gpu: &Gpu, arena: &Arena, seeds: usize, count: usize) -> Result<Vec<Node>> {
    let grown = arena.nodes_grown(gpu, 2).await?.saturating_sub(seeds);
    expect(grown == count, || format!("{grown} branches were kept, not {count}"))?;
    Ok(arena.nodes.fetch::<Node>(gpu, seeds + count).await?.split_off(seeds))
}

/// The tent filter: a point's weight in a pixel whose centre is `offset` pixels away along one
/// axis.
fn tent(offset: f64) -> f64 {
    (1.0 - offset.abs()).max(0.0)
}

fn expect(holds: bool, fault: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::System(fault())) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SMALL: u32 = 128;

    #[test]
    fn each_load_verifies_after_repeats_but_not_before_it_has_run() {
        let gpu = Gpu::new(None).unwrap();
        let stopwatch = &mut pollster::block_on(Stopwatch::new(&gpu)).unwrap();
        for load in LOADS {
            let job = load.job(SMALL).unwrap();
            let mut runner = Runner::new(&gpu, load, &job).unwrap();
            assert!(pollster::block_on(runner.verify()).is_err(), "{}", load.name);
            pollster::block_on(runner.run(stopwatch, 2, 2)).unwrap();
            pollster::block_on(runner.verify())
                .unwrap_or_else(|fault| panic!("{}: {fault}", load.name));
        }
    }

    #[test]
    fn one_wrong_node_in_a_load_is_noticed() {
        let gpu = Gpu::new(None).unwrap();
        let stopwatch = &mut pollster::block_on(Stopwatch::new(&gpu)).unwrap();
        for load in LOADS {
            let mut job = load.job(SMALL).unwrap();
            let node: &mut Node = &mut bytemuck::cast_slice_mut(&mut job.batch.seeds.words)[1029];
            (node.x_axis, node.y_axis) = (0.5 * node.x_axis, 0.5 * node.y_axis);
            let mut runner = Runner::new(&gpu, load, &job).unwrap();
            pollster::block_on(runner.run(stopwatch, 1, 1)).unwrap();
            assert!(pollster::block_on(runner.verify()).is_err(), "{}", load.name);
        }
    }
}
