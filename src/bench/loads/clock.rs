//! Times work on the GPU, by the wall clock and, where the device has them, by its own timestamps.

use std::collections::VecDeque;
use std::time::Duration;

use web_time::Instant;
use wgpu::BufferUsages;

use crate::error::Result;
use crate::gpu::device::Gpu;
use crate::gpu::encoder::Encoder;
use crate::gpu::store::Store;

/// The most repetitions in a submission. Each takes up to five of the driver's command buffers, and
/// on Metal the device is lost when 4,096 of those are open.
const MAX_REPEATS: u32 = 32;
/// The most submissions in flight. A browser keeps its own limit.
const MAX_AHEAD: usize = 8;

/// The timings of one call of [`time`].
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// From the host's first command to the end of the wait.
    pub whole: Duration,
    /// The part of `whole` in which the host was recording commands.
    pub recording: Duration,
    /// From the first submission to the end of the wait.
    pub wall: Duration,
    /// From the start of the work to its end, by the GPU's timestamps. Some drivers' are nonsense.
    pub stamped: Option<Duration>,
}

/// Makes `submissions` submissions, each of `repeats` calls of `record`, and waits for them all. A
/// submission of more than [`MAX_REPEATS`] repetitions is split.
///
/// The host records while the GPU works on what came before, so that it holds few commands at a time.
pub async fn time(
    gpu: &Gpu,
    submissions: u32,
    repeats: u32,
    mut record: impl FnMut(&mut Encoder),
) -> Result<Reading> {
    let stamps = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
        let label = Some("clock");
        let ty = wgpu::QueryType::Timestamp;
        gpu.device.create_query_set(&wgpu::QuerySetDescriptor { label, ty, count: 2 })
    });
    let stamp = |index| stamps.as_ref().map(|stamps| timestamp(gpu, stamps, index));

    let began = Instant::now();
    let mut recording = Duration::ZERO;
    let mut submitted = None;
    let mut ahead = VecDeque::new();
    let parts =
        (0..repeats).step_by(MAX_REPEATS as usize).map(|done| MAX_REPEATS.min(repeats - done));
    for repeats in (0..submissions).flat_map(|_| parts.clone()) {
        if ahead.len() == MAX_AHEAD {
            gpu.wait_for(ahead.pop_front())?;
        }
        let started = Instant::now();
        let mut encoder = gpu.unsigned_encoder();
        (0..repeats).for_each(|_| record(&mut encoder));
        let commands = encoder.finish();
        recording += started.elapsed();
        if submitted.is_none() {
            let start = stamp(0);
            submitted = Some(Instant::now());
            gpu.queue.submit(start);
        }
        ahead.push_back(gpu.queue.submit([commands]));
    }
    gpu.queue.submit(stamp(1));
    gpu.done().await?;
    let (whole, wall) = (began.elapsed(), submitted.unwrap_or(began).elapsed());
    let stamped = match stamps {
        Some(stamps) => between(gpu, &stamps).await?,
        None => None,
    };
    Ok(Reading { whole, recording, wall, stamped })
}

/// An empty pass that writes one timestamp. Writing one outside a pass needs a rarer feature.
fn timestamp(gpu: &Gpu, query_set: &wgpu::QuerySet, index: u32) -> wgpu::CommandBuffer {
    let mut encoder = gpu.unsigned_encoder();
    let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
        query_set,
        beginning_of_pass_write_index: None,
        end_of_pass_write_index: Some(index),
    });
    encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
    encoder.finish()
}

/// The time between the two timestamps, unless they run backwards.
async fn between(gpu: &Gpu, stamps: &wgpu::QuerySet) -> Result<Option<Duration>> {
    let resolved = Store::new(gpu, "timestamps", BufferUsages::QUERY_RESOLVE);
    let mut encoder = gpu.unsigned_encoder();
    encoder.resolve_query_set(stamps, 0..2, &resolved.buffer, 0);
    gpu.queue.submit([encoder.finish()]);
    let ticks = resolved.fetch::<u64>(gpu, 2).await?;
    let tick = 1e-9 * f64::from(gpu.queue.get_timestamp_period());
    let seconds = ticks[1].checked_sub(ticks[0]).map(|ticks| ticks as f64 * tick);
    Ok(seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicU32, Ordering};

    use super::*;

    #[test]
    fn a_round_of_a_tiny_load_keeps_few_repetitions_open() {
        let gpu = Gpu::new(None).unwrap();
        let store = Store::new(&gpu, "tiny", BufferUsages::empty());
        let finished = Arc::new(AtomicU32::new(0));
        let (mut recorded, mut most_open) = (0, 0);
        let record = |encoder: &mut Encoder| {
            encoder.clear_buffer(&store.buffer, 0, None);
            let counter = finished.clone();
            encoder.on_submitted_work_done(move || _ = counter.fetch_add(1, Ordering::Relaxed));
            recorded += 1;
            most_open = most_open.max(recorded - finished.load(Ordering::Relaxed));
        };
        pollster::block_on(time(&gpu, 2, 4100, record)).unwrap();
        assert_eq!(finished.load(Ordering::Relaxed), 8200);
        // With five command buffers each, this is under a third of what Metal allows.
        assert!(most_open <= 256, "{most_open}");
    }
}
