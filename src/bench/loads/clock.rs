//! Times work on the GPU, by the wall clock and, where the device has them, by its own timestamps.

use std::time::Duration;

use web_time::Instant;
use wgpu::{BufferUsages, CommandEncoder};

use crate::error::Result;
use crate::gpu::device::Gpu;
use crate::gpu::store::Store;

/// The times of one wait.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// From the host's first command to the end of the wait.
    pub whole: Duration,
    /// From the first submission to the end of the wait.
    pub wall: Duration,
    /// From the start of the work to its end, by the GPU's timestamps. Some drivers' are nonsense.
    pub stamped: Option<Duration>,
}

/// Has `record` fill each of `submissions`, then submits them all and waits.
///
/// Nothing is submitted until all is recorded, so that a fast GPU never waits for the host.
pub async fn time(
    gpu: &Gpu,
    submissions: u32,
    mut record: impl FnMut(&mut CommandEncoder),
) -> Result<Reading> {
    let stamps = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
        let label = Some("clock");
        let ty = wgpu::QueryType::Timestamp;
        gpu.device.create_query_set(&wgpu::QuerySetDescriptor { label, ty, count: 2 })
    });
    let stamp = |index| stamps.as_ref().map(|stamps| timestamp(gpu, stamps, index));

    let began = Instant::now();
    let work = (0..submissions).map(|_| {
        let mut encoder = gpu.encoder();
        record(&mut encoder);
        encoder.finish()
    });
    let commands: Vec<_> = stamp(0).into_iter().chain(work).chain(stamp(1)).collect();
    let submitted = Instant::now();
    for commands in commands {
        gpu.queue.submit([commands]);
    }
    gpu.done().await?;
    let (whole, wall) = (began.elapsed(), submitted.elapsed());
    let stamped = match stamps {
        Some(stamps) => between(gpu, &stamps).await?,
        None => None,
    };
    Ok(Reading { whole, wall, stamped })
}

/// An empty pass that writes one timestamp. Writing one outside a pass needs a rarer feature.
fn timestamp(gpu: &Gpu, query_set: &wgpu::QuerySet, index: u32) -> wgpu::CommandBuffer {
    let mut encoder = gpu.encoder();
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
    let mut encoder = gpu.encoder();
    encoder.resolve_query_set(stamps, 0..2, &resolved.buffer, 0);
    gpu.queue.submit([encoder.finish()]);
    let ticks = resolved.fetch::<u64>(gpu, 2).await?;
    let tick = 1e-9 * f64::from(gpu.queue.get_timestamp_period());
    let seconds = ticks[1].checked_sub(ticks[0]).map(|ticks| ticks as f64 * tick);
    Ok(seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()))
}
