//! The buffers through which results reach the host. They are pooled for reuse.

use std::sync::{Arc, Mutex, PoisonError};

use wgpu::{Buffer, BufferUsages};

use super::owned::{self, Owned};

/// The most that idle buffers may take: a few tiles of a still. In a browser the device outlives
/// every export, so there only the small buffers of the window's pictures stay.
const IDLE_BYTES: u64 = if cfg!(target_family = "wasm") { 1 << 16 } else { 72 << 20 };

/// The idle buffers, oldest first. Clones share them.
#[derive(Clone, Debug, Default)]
pub struct Staging(Arc<Mutex<Vec<Owned<Buffer>>>>);

impl Staging {
    /// A buffer of `bytes` bytes that the host can map. It may hold an earlier result.
    pub fn take(&self, device: &wgpu::Device, bytes: u64) -> Owned<Buffer> {
        let mut idle = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        match idle.iter().rposition(|buffer| buffer.size() == bytes) {
            Some(index) => idle.remove(index),
            None => owned::buffer(device, "staging", usage, bytes),
        }
    }

    /// Reads a `buffer` that has been mapped, and keeps it for the next [`Staging::take`].
    pub fn read<T>(
        &self,
        buffer: Owned<Buffer>,
        read: impl FnOnce(&[u8]) -> T,
    ) -> Result<T, wgpu::MapRangeError> {
        let result = read(&buffer.get_mapped_range(..)?);
        buffer.unmap();
        if buffer.size() <= IDLE_BYTES {
            let mut idle = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            idle.push(buffer);
            while idle.iter().map(|buffer| buffer.size()).sum::<u64>() > IDLE_BYTES {
                idle.remove(0);
            }
        }
        Ok(result)
    }

    #[cfg(test)]
    pub fn idle(&self) -> Vec<Buffer> {
        self.0.lock().unwrap().iter().map(|buffer| Buffer::clone(buffer)).collect()
    }
}
