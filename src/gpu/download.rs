//! Copies from the GPU to the host.

use futures_channel::oneshot;
use wgpu::BufferUsages;

use super::device::{Gpu, failure};
use crate::error::Result;

/// A buffer that the host can map.
pub fn staging(gpu: &Gpu, bytes: u64) -> wgpu::Buffer {
    buffer(gpu, "staging", BufferUsages::MAP_READ | BufferUsages::COPY_DST, bytes)
}

/// A copy to the host that has been submitted.
pub struct Download {
    gpu: Gpu,
    staging: wgpu::Buffer,
    submission: wgpu::SubmissionIndex,
    mapped: oneshot::Receiver<()>,
}

impl Download {
    pub fn start(
        gpu: &Gpu,
        bytes: u64,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
    ) -> Self {
        let staging = staging(gpu, bytes);
        let mut encoder = gpu.encoder();
        copy(&mut encoder, &staging);
        let submission = gpu.queue.submit([encoder.finish()]);
        // If the mapping fails, so does asking for its range.
        let (sender, mapped) = oneshot::channel();
        staging.map_async(wgpu::MapMode::Read, .., |_| _ = sender.send(()));
        Self { gpu: gpu.clone(), staging, submission, mapped }
    }

    /// Waits for the copy, but not for what was submitted after it.
    pub async fn read<T>(self, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.gpu.wait_for(Some(self.submission))?;
        let _ = self.mapped.await;
        Ok(read(&self.staging.get_mapped_range(..).map_err(failure)?))
    }
}

pub fn buffer(gpu: &Gpu, label: &str, usage: BufferUsages, size: u64) -> wgpu::Buffer {
    let descriptor =
        wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false };
    gpu.device.create_buffer(&descriptor)
}
