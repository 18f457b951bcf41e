//! Times the repetitions of a load.

use std::collections::VecDeque;
use std::time::Duration;

use web_time::Instant;

use crate::bench::stopwatch::Stopwatch;
use crate::error::Result;
use crate::gpu::encoder::Encoder;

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
    stopwatch: &mut Stopwatch,
    submissions: u32,
    repeats: u32,
    mut record: impl FnMut(&mut Encoder),
) -> Result<Reading> {
    let gpu = &stopwatch.gpu.clone();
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
            submitted = Some(Instant::now());
            drop(stopwatch.stamp());
        }
        ahead.push_back(gpu.exclusively(|| gpu.queue.submit([commands])));
    }
    stopwatch.stamp().await?;
    let (whole, wall) = (began.elapsed(), submitted.unwrap_or(began).elapsed());
    let stamped = stopwatch.read().await?.map(|times| times.iter().sum());
    Ok(Reading { whole, recording, wall, stamped })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicU32, Ordering};

    use wgpu::BufferUsages;

    use super::*;
    use crate::gpu::Gpu;
    use crate::gpu::store::Store;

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
        let stopwatch = &mut pollster::block_on(Stopwatch::new(&gpu)).unwrap();
        pollster::block_on(time(stopwatch, 2, 4100, record)).unwrap();
        assert_eq!(finished.load(Ordering::Relaxed), 8200);
        // With five command buffers each, this is under a third of what Metal allows.
        assert!(most_open <= 256, "{most_open}");
    }
}
