//! The two clocks that time a GPU: the wall clock and, where the device has them, its own timestamps.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use web_time::Instant;
use wgpu::BufferUsages;

use crate::error::Result;
use crate::gpu::Gpu;
use crate::gpu::store::Store;

/// The queries in the set. They are used in turn, and resolved when all have been written. Their 256 bytes
/// are the alignment that a resolve needs.
const QUERIES: u32 = 32;
/// The most timestamps between two readings: 1 MB.
const MAX_STAMPS: u32 = 1 << 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Clock {
    /// The GPU's own.
    Timestamps,
    Wall,
}

impl Clock {
    /// Timestamps can read zero, tick at another rate than the driver says, or be taken before the work
    /// is done. So a `stamped` time counts only if it is near the `wall` clock's.
    pub fn agrees(stamped: Duration, wall: Duration) -> bool {
        (0.9..=1.01).contains(&stamped.div_duration_f64(wall))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Timestamps => "GPU timestamps",
            Self::Wall => "the wall clock",
        }
    }
}

/// Takes the timestamps of one whole run of the benchmark.
pub struct Stopwatch {
    pub gpu: Gpu,
    /// How long a wait takes when there is no work. Firefox reports finished work only every 100 ms.
    pub latency: Duration,
    queries: Option<Queries>,
    resolved: Store,
    /// The timestamps since the last reading.
    stamps: u32,
}

/// A set of timestamp queries. Metal allows a process 32 sets, and a browser frees one only if it is destroyed.
struct Queries(wgpu::QuerySet);

impl Queries {
    fn new(gpu: &Gpu) -> Self {
        #[cfg(test)]
        limit::count(1);
        let ty = wgpu::QueryType::Timestamp;
        Self(gpu.device.create_query_set(&wgpu::QuerySetDescriptor {
            label: Some("clock"),
            ty,
            count: QUERIES,
        }))
    }
}

impl Drop for Queries {
    fn drop(&mut self) {
        #[cfg(test)]
        limit::count(-1);
        self.0.destroy();
    }
}

impl Stopwatch {
    pub async fn new(gpu: &Gpu) -> Result<Self> {
        // The first wait ends on a tick of the browser's timer, so the second takes a whole period of it.
        gpu.done().await?;
        let began = Instant::now();
        gpu.done().await?;
        let latency = began.elapsed();
        let mut resolved = Store::new(gpu, "timestamps", BufferUsages::QUERY_RESOLVE);
        resolved.fit::<u64>(gpu, MAX_STAMPS as usize);
        let has_timestamps = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        Ok(Self {
            gpu: gpu.clone(),
            latency,
            queries: has_timestamps.then(|| Queries::new(gpu)),
            resolved,
            stamps: 0,
        })
    }

    /// Takes a timestamp after all that has been submitted. What it returns ends when the GPU gets there.
    pub fn stamp(&mut self) -> impl Future<Output = Result<()>> + use<> {
        let index = self.stamps;
        self.stamps = self.stamps.saturating_add(1);
        let commands =
            self.queries.as_ref().filter(|_| index < MAX_STAMPS).map(|Queries(query_set)| {
                let mut encoder = self.gpu.unsigned_encoder();
                // Writing a timestamp outside a pass needs a rarer feature.
                let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
                    query_set,
                    beginning_of_pass_write_index: None,
                    end_of_pass_write_index: Some(index % QUERIES),
                });
                encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                    label: None,
                    timestamp_writes,
                });
                if self.stamps.is_multiple_of(QUERIES) {
                    self.resolve(&mut encoder, query_set, index);
                }
                encoder.finish()
            });
        self.gpu.submit_then(commands)
    }

    /// Resolves the queries of the turn that ends with the timestamp at `last`.
    fn resolve(&self, encoder: &mut wgpu::CommandEncoder, query_set: &wgpu::QuerySet, last: u32) {
        let offset = u64::from(last - last % QUERIES) * size_of::<u64>() as u64;
        encoder.resolve_query_set(query_set, 0..last % QUERIES + 1, &self.resolved.buffer, offset);
    }

    /// The times between the timestamps since the last reading, unless there are none or they run backwards.
    pub async fn read(&mut self) -> Result<Option<Vec<Duration>>> {
        let count = std::mem::take(&mut self.stamps);
        let Some(Queries(query_set)) =
            self.queries.as_ref().filter(|_| (1..=MAX_STAMPS).contains(&count))
        else {
            return Ok(None);
        };
        let mut encoder = self.gpu.unsigned_encoder();
        self.resolve(&mut encoder, query_set, count - 1);
        drop(self.gpu.submit_then(Some(encoder.finish())));
        let ticks = self.resolved.fetch::<u64>(&self.gpu, count as usize).await?;
        let tick = 1e-9 * f64::from(self.gpu.queue.get_timestamp_period());
        let between = |&[first, second]: &[u64; 2]| {
            Duration::try_from_secs_f64(second.checked_sub(first)? as f64 * tick).ok()
        };
        Ok(ticks.array_windows().map(between).collect())
    }
}

/// A stand-in for Metal's limit on query sets.
#[cfg(test)]
pub mod limit {
    use std::cell::Cell;

    thread_local! {
        /// The sets that this thread has made, and those of them that it has not destroyed.
        pub static SETS: Cell<[i32; 2]> = const { Cell::new([0; 2]) };
    }

    pub(super) fn count(change: i32) {
        let [made, live] = SETS.get();
        SETS.set([made + change.max(0), live + change]);
        assert!(live + change <= 32, "Metal would be out of memory");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timestamps_outnumber_the_queries_and_add_up_to_no_more_than_the_wall_clock() {
        let gpu = Gpu::new(None).unwrap();
        let mut stopwatch = pollster::block_on(Stopwatch::new(&gpu)).unwrap();
        for count in [2, QUERIES, 2 * QUERIES + 5] {
            let began = Instant::now();
            (0..count).for_each(|_| pollster::block_on(stopwatch.stamp()).unwrap());
            let times = pollster::block_on(stopwatch.read()).unwrap();
            assert_eq!(
                times.is_some(),
                gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
            );
            assert!(times.is_none_or(|times| times.len() == count as usize - 1
                && times.iter().sum::<Duration>() <= began.elapsed()));
        }
    }
}
