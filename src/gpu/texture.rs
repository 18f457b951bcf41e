//! Textures that are kept from frame to frame, and the passes that draw to them.

use std::pin::Pin;

use bytemuck::Pod;
use glam::UVec2;
use wgpu::{TextureFormat, TextureUsages};

use super::device::Gpu;
use super::download::Download;
use super::owned::Owned;
use super::pipelines::Binding;
use super::records::TEXEL_LIST_WIDTH;
use crate::error::Result;

/// A list of records of four floats, kept as the texels of rows [`TEXEL_LIST_WIDTH`] long.
///
/// Mesa's software drivers fetch a texel for eight threads at once, but a buffer's words one by one.
#[derive(Debug)]
pub struct TexelList {
    label: &'static str,
    view: Owned<wgpu::TextureView>,
}

impl TexelList {
    pub fn new(gpu: &Gpu, label: &'static str) -> Self {
        Self::with_rows(gpu, label, 1)
    }

    fn with_rows(gpu: &Gpu, label: &'static str, rows: u32) -> Self {
        let size = UVec2::new(TEXEL_LIST_WIDTH, rows);
        let texture = texture(gpu, label, size, TextureFormat::Rgba32Float);
        Self { label, view: texture.create_view(&Default::default()).into() }
    }

    /// Puts `items` at the start, ahead of the next submission.
    pub fn write<T: Pod>(&mut self, gpu: &Gpu, items: &[T]) {
        let texels: &[[f32; 4]] = bytemuck::cast_slice(items);
        let rows = (texels.len() as u32).div_ceil(TEXEL_LIST_WIDTH);
        if rows > self.view.texture().height() {
            *self = Self::with_rows(gpu, self.label, (rows + rows / 8).min(TEXEL_LIST_WIDTH));
        }
        write_texels(gpu, self.view.texture(), texels);
    }

    pub fn binding(&self) -> Binding<'_> {
        (self.label, wgpu::BindingResource::TextureView(&self.view))
    }

    pub fn bytes(&self) -> u64 {
        texture_bytes(self.view.texture())
    }
}

/// A texture that can be drawn to, sampled and copied.
pub fn texture(gpu: &Gpu, label: &str, size: UVec2, format: TextureFormat) -> wgpu::Texture {
    let copies = TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
    // Not every device can draw to 32-bit floats, and the engine only looks them up.
    let drawn = if format == TextureFormat::Rgba32Float {
        copies
    } else {
        TextureUsages::RENDER_ATTACHMENT
    };
    gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: drawn | copies | TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    })
}

/// The texture in `kept`, after replacing it if it has another size or format.
pub fn kept_texture(
    gpu: &Gpu,
    kept: &mut Option<Owned<wgpu::Texture>>,
    size: UVec2,
    format: TextureFormat,
) -> wgpu::Texture {
    kept.take_if(|old| (old.width(), old.height(), old.format()) != (size.x, size.y, format));
    kept.get_or_insert_with(|| texture(gpu, "picture", size, format).into()).clone()
}

/// Fills `texture` row by row, as far as `texels` go, ahead of the next submission.
pub fn write_texels<T: Pod>(gpu: &Gpu, texture: &wgpu::Texture, texels: &[T]) {
    /// More would need a staging buffer larger than some devices have.
    const SLICE_TEXELS: usize = 1 << 20;
    let row = texture.width() as usize;
    let (whole, rest) = texels.split_at(texels.len() - texels.len() % row);
    let slice = SLICE_TEXELS / row * row;
    for (texels, first) in
        whole.chunks(slice).zip((0..).step_by(slice)).chain([(rest, whole.len())])
    {
        if first > 0 && first % slice == 0 {
            gpu.encoder().submit();
        }
        let y = (first / row) as u32;
        let width = (texels.len() as u32).min(texture.width());
        let Some(height) = (texels.len() as u32).checked_div(width) else { continue };
        let origin = wgpu::Origin3d { x: 0, y, z: 0 };
        let bytes_per_row = Some(width * size_of::<T>() as u32);
        gpu.queue.write_texture(
            wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
            bytemuck::cast_slice(texels),
            wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() },
            wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        );
    }
}

pub fn texture_bytes(texture: &wgpu::Texture) -> u64 {
    let texel = texture.format().block_copy_size(None).unwrap_or(4);
    u64::from(texture.width()) * u64::from(texture.height()) * u64::from(texel)
}

/// Waits for [`download_texture`].
#[cfg(test)]
pub fn read_texture(
    gpu: &Gpu,
    texture: &wgpu::Texture,
    origin: UVec2,
    size: UVec2,
) -> Result<Vec<u8>> {
    pollster::block_on(download_texture(gpu, texture, origin, size))
}

/// A rectangle of a texture on its way to the host.
pub struct Pixels {
    download: Download,
    size: UVec2,
    format: TextureFormat,
}

impl Pixels {
    /// Waits for the pixels, and copies them to `rows`. 16-bit samples are made big-endian.
    pub async fn copy_to(self, rows: impl Iterator<Item = &mut [u8]>) -> Result<()> {
        let (row_bytes, padded) = row_bytes(self.format, self.size.x);
        let copy = |data: &[u8]| {
            for (row, line) in rows.zip(data.chunks(padded as usize)) {
                row.copy_from_slice(&line[..row_bytes as usize]);
                if self.format == TextureFormat::Rgba16Uint {
                    row.as_chunks_mut()
                        .0
                        .iter_mut()
                        .for_each(|[low, high]| (*low, *high) = (*high, *low));
                }
            }
        };
        self.download.read(copy).await
    }
}

/// Gives the rows with no padding.
impl IntoFuture for Pixels {
    type Output = Result<Vec<u8>>;
    type IntoFuture = Pin<Box<dyn Future<Output = Self::Output>>>;

    fn into_future(self) -> Self::IntoFuture {
        let row_bytes = row_bytes(self.format, self.size.x).0 as usize;
        let mut bytes = vec![0; row_bytes * self.size.y as usize];
        Box::pin(async move { self.copy_to(bytes.chunks_mut(row_bytes)).await.map(|()| bytes) })
    }
}

/// The bytes in a row of pixels, and from one row to the next in a buffer.
fn row_bytes(format: TextureFormat, width: u32) -> (u32, u32) {
    let bytes = width * format.block_copy_size(None).unwrap_or(4);
    (bytes, bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT))
}

/// Submits the copy of a rectangle of `texture`.
pub fn download_texture(gpu: &Gpu, texture: &wgpu::Texture, origin: UVec2, size: UVec2) -> Pixels {
    let (_, padded) = row_bytes(texture.format(), size.x);
    let copy = |encoder: &mut wgpu::CommandEncoder, buffer: &wgpu::Buffer| {
        let origin = wgpu::Origin3d { x: origin.x, y: origin.y, z: 0 };
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(padded), ..Default::default() };
        encoder.copy_texture_to_buffer(
            wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
            wgpu::TexelCopyBufferInfo { buffer, layout },
            wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        );
    };
    let download = Download::start(gpu, u64::from(padded) * u64::from(size.y), copy);
    Pixels { download, size, format: texture.format() }
}
