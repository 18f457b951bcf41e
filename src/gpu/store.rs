//! Buffers that are kept from frame to frame, and grow when they must.

use bytemuck::Pod;
use wgpu::BufferUsages;

use super::device::Gpu;
use super::download::Download;
use super::owned::{Owned, buffer};
use super::pipelines::Binding;
use crate::error::Result;

/// A buffer that holds at least what was last asked of it. Its label is its name in the shaders.
#[derive(Debug)]
pub struct Store {
    label: &'static str,
    pub buffer: Owned<wgpu::Buffer>,
}

impl Store {
    /// Room for one of any record, which an unused binding still needs.
    const MIN_BYTES: u64 = 256;

    pub fn new(gpu: &Gpu, label: &'static str, usage: BufferUsages) -> Self {
        let usage = usage | BufferUsages::COPY_DST | BufferUsages::COPY_SRC;
        Self { label, buffer: buffer(&gpu.device, label, usage, Self::MIN_BYTES) }
    }

    /// Makes room for `count` of `T`. What it held is lost if it grows.
    pub fn fit<T>(&mut self, gpu: &Gpu, count: usize) {
        let bytes = (count * size_of::<T>()) as u64;
        if bytes > self.buffer.size() {
            // The slack spares a sweep from a new buffer in every frame.
            let most = gpu.device.limits().max_storage_buffer_binding_size;
            let size = (bytes + bytes / 8).next_multiple_of(Self::MIN_BYTES).min(most).max(bytes);
            self.buffer = buffer(&gpu.device, self.label, self.buffer.usage(), size);
        }
    }

    /// Puts `items` at the start, ahead of the next submission.
    pub fn write<T: Pod>(&mut self, gpu: &Gpu, items: &[T]) {
        self.fit::<T>(gpu, items.len());
        if !items.is_empty() {
            gpu.queue.write_buffer(&self.buffer, 0, bytemuck::cast_slice(items));
        }
    }

    pub fn binding(&self) -> Binding<'_> {
        (self.label, self.buffer.as_entire_binding())
    }

    /// A binding of only the first `bytes` bytes, so that `arrayLength` in a shader gives the
    /// length in use.
    pub fn binding_of_first(&self, bytes: usize) -> Binding<'_> {
        let size = wgpu::BufferSize::new(bytes as u64);
        let binding = wgpu::BufferBinding { buffer: &self.buffer, offset: 0, size };
        (self.label, wgpu::BindingResource::Buffer(binding))
    }

    /// Waits for the GPU, and returns the first `count` of `T`.
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub fn read<T: Pod>(&self, gpu: &Gpu, count: usize) -> Result<Vec<T>> {
        pollster::block_on(self.fetch(gpu, count))
    }

    /// Like [`Store::read`], for code that also runs in a browser, where nothing may block.
    pub async fn fetch<T: Pod>(&self, gpu: &Gpu, count: usize) -> Result<Vec<T>> {
        let bytes = (count * size_of::<T>()) as u64;
        let copy = |encoder: &mut wgpu::CommandEncoder, staging: &wgpu::Buffer| {
            encoder.copy_buffer_to_buffer(&self.buffer, 0, staging, 0, bytes);
        };
        Download::start(gpu, bytes, copy)
            .read(|data| {
                data.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect()
            })
            .await
    }
}

/// A number for each dispatch of a stage, which its shader reads from a uniform with a dynamic
/// offset.
#[derive(Debug)]
pub struct Numbers(Store);

impl Numbers {
    /// The words between numbers: the 256-byte alignment that every device accepts for an offset.
    const STRIDE: usize = 64;

    pub fn new(gpu: &Gpu, label: &'static str) -> Self {
        Self(Store::new(gpu, label, BufferUsages::UNIFORM))
    }

    pub fn write(&mut self, gpu: &Gpu, numbers: impl Iterator<Item = u32>) {
        let padded = |number| std::array::from_fn(|word| if word == 0 { number } else { 0 });
        self.0.write::<[u32; Self::STRIDE]>(gpu, &numbers.map(padded).collect::<Vec<_>>());
    }

    pub fn binding(&self) -> Binding<'_> {
        self.0.binding_of_first(16)
    }

    /// The offset in bytes that picks a number.
    pub fn offset(index: u32) -> u32 {
        index * 4 * Self::STRIDE as u32
    }
}
