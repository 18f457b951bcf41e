//! Buffers and textures whose memory is freed when they are dropped, in a browser too.
//!
//! There wgpu leaves that to the garbage collector, which does not know how large they are.

use std::ops::Deref;

/// A handle to memory on the GPU.
pub trait Resource: Clone + 'static {
    const DESTROY: fn(&Self);
}

impl Resource for wgpu::Buffer {
    const DESTROY: fn(&Self) = Self::destroy;
}

impl Resource for wgpu::Texture {
    const DESTROY: fn(&Self) = Self::destroy;
}

impl Resource for wgpu::TextureView {
    const DESTROY: fn(&Self) = |view| view.texture().destroy();
}

/// The handle that decides how long a resource lives. Once it is dropped, its clones and the
/// commands that use them stay valid only until the next `await`.
#[derive(Debug)]
pub struct Owned<T: Resource>(T);

impl<T: Resource> From<T> for Owned<T> {
    fn from(resource: T) -> Self {
        Self(resource)
    }
}

impl<T: Resource> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Resource> Drop for Owned<T> {
    fn drop(&mut self) {
        let resource = self.0.clone();
        // Commands that are still being recorded may use it, so it goes when the caller yields.
        let destroy = async move { T::DESTROY(&resource) };
        #[cfg(target_family = "wasm")]
        wasm_bindgen_futures::spawn_local(destroy);
        // Elsewhere the memory goes with the last handle.
        #[cfg(not(target_family = "wasm"))]
        drop(destroy);
    }
}

pub fn buffer(
    device: &wgpu::Device,
    label: &str,
    usage: wgpu::BufferUsages,
    size: u64,
) -> Owned<wgpu::Buffer> {
    let descriptor =
        wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false };
    device.create_buffer(&descriptor).into()
}
