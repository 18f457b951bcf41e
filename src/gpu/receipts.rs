//! Evidence that the GPU has carried out what was submitted.
//!
//! A driver can drop a submission and report it as done. So the host writes each submission's
//! number to a ring on the GPU, and the submission's own last command erases it. A download brings
//! the ring along. It must hold the number of that download, and no other.

use std::sync::{Mutex, PoisonError};

use wgpu::{Buffer, BufferUsages, CommandEncoder, SubmissionIndex};

use super::owned::{self, Owned};

/// More submissions than any tile takes.
const SLOTS: u32 = 1024;

/// The size of the ring.
pub const BYTES: u64 = 4 * SLOTS as u64;

#[derive(Debug)]
pub struct Receipts {
    ring: Owned<Buffer>,
    latest: Mutex<Number>,
}

/// The number of a submission. It is never 0.
#[derive(Clone, Copy, Debug)]
pub struct Number(u32);

impl Receipts {
    pub fn new(device: &wgpu::Device) -> Self {
        let usage = BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        Self { ring: owned::buffer(device, "receipts", usage, BYTES), latest: Number(1).into() }
    }

    /// Submits `encoder`'s commands. After them the ring is copied to the end of `staging`, if any.
    pub fn submit(
        &self,
        queue: &wgpu::Queue,
        mut encoder: CommandEncoder,
        staging: Option<&Buffer>,
    ) -> (SubmissionIndex, Number) {
        // The lock keeps another thread's download from coming between the number and its erasure.
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        latest.0 = latest.0.checked_add(1).unwrap_or(1);
        let offset = 4 * u64::from(latest.0 % SLOTS);
        queue.write_buffer(&self.ring, offset, &latest.0.to_le_bytes());
        if let Some(staging) = staging {
            encoder.copy_buffer_to_buffer(&self.ring, 0, staging, staging.size() - BYTES, BYTES);
        }
        encoder.clear_buffer(&self.ring, offset, Some(4));
        (queue.submit([encoder.finish()]), *latest)
    }
}

impl Number {
    /// Whether the `ring` that this submission copied shows that it and all before it were done.
    pub fn is_alone_in(self, ring: &[u8]) -> bool {
        let expected = (0..SLOTS).map(|slot| if slot == self.0 % SLOTS { self.0 } else { 0 });
        ring.as_chunks().0.iter().copied().eq(expected.map(u32::to_le_bytes))
    }
}
