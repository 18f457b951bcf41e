//! Live pictures that are too large to draw at once, such as a full screen at 5K or 8K.

use std::ops::RangeInclusive;

use glam::UVec2;

use super::counts::Tally;
use super::plan::Purpose;
use super::readback::Tile;
use super::renderer::Renderer;
use super::texture;
use crate::error::Result;
use crate::view::Drawing;

/// The largest tile. With the flood's apron it is just within what can be drawn at once.
const MAX_TILE: UVec2 = UVec2::new(3840, 1920);

impl Renderer {
    /// The fewest tiles that cover a picture of `size`. They have one size, so that they can share
    /// their textures, and so may overlap by a few pixels.
    pub(crate) fn tiles(&self, size: [u32; 2]) -> Vec<Tile> {
        let whole = UVec2::from(size);
        if self.check_size(whole).is_ok() {
            return vec![Tile { origin: [0; 2], size }];
        }
        let counts = (whole + MAX_TILE - 1) / MAX_TILE;
        let step = (whole + counts - 1) / counts;
        let tile = |index: u32| {
            let origin = (UVec2::new(index % counts.x, index / counts.x) * step).min(whole - step);
            Tile { origin: origin.into(), size: step.into() }
        };
        (0..counts.element_product()).map(tile).collect()
    }

    /// Hands over the counts of the pass that was submitted last, so that no later one replaces them.
    pub(crate) fn take_tally(&mut self) -> Tally {
        Tally(std::mem::take(&mut self.counts))
    }

    /// As [`Renderer::draw`], for some `passes` of one tile of `target`. Only the last is composed. A
    /// tile's passes must follow one another.
    pub(crate) fn draw_tile(
        &mut self,
        drawing: &Drawing,
        tile: Tile,
        target: &wgpu::Texture,
        passes: RangeInclusive<u32>,
    ) -> Result<bool> {
        let apron = self.apron(drawing, tile);
        let viewport = tile.viewport(apron);
        let (mut pass, last) = passes.into_inner();
        while pass < last {
            let (_, is_unfinished) = self.paint(drawing, viewport, Purpose::Live, pass, None)?;
            pass += 1;
            if !is_unfinished {
                break;
            }
        }
        if tile.size == drawing.size {
            return self.draw(drawing, target, pass);
        }
        let drawn =
            texture::kept_texture(&self.gpu, &mut self.target, viewport.size, target.format());
        let (_, is_unfinished) =
            self.paint(drawing, viewport, Purpose::Live, pass, Some(&drawn))?;

        let at = |texture, [x, y]: [u32; 2]| wgpu::TexelCopyTextureInfo {
            origin: wgpu::Origin3d { x, y, z: 0 },
            ..wgpu::Texture::as_image_copy(texture)
        };
        let [width, height] = tile.size;
        let mut encoder = self.gpu.encoder();
        let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
        encoder.copy_texture_to_texture(at(&drawn, [apron; 2]), at(target, tile.origin), size);
        encoder.submit();
        Ok(is_unfinished)
    }
}
