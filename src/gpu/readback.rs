//! Finished tiles, read back to the host.

use glam::UVec2;
use half::f16;
use pollster::block_on;
use wgpu::TextureFormat;

use super::passes::Passes;
use super::plan::{Method, Purpose};
use super::renderer::Renderer;
use super::texture::{self, Pixels};
use super::viewport::Viewport;
use crate::error::Result;
use crate::formats::png::BitDepth;
use crate::view::Drawing;

/// How far a tile's flood looks into its neighbours, in pixels.
const APRON: u32 = 48;

/// A rectangle of a picture, in pixels from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tile {
    pub origin: [u32; 2],
    pub size: [u32; 2],
}

impl Tile {
    pub(super) fn viewport(&self, apron: u32) -> Viewport {
        let origin = UVec2::from(self.origin).as_dvec2() - f64::from(apron);
        Viewport { origin, scale: 1.0, size: UVec2::from(self.size) + 2 * apron }
    }
}

impl Renderer {
    /// The pixels around `tile` that are drawn with it, for its flood.
    pub(super) fn apron(&self, drawing: &Drawing, tile: Tile) -> u32 {
        let is_flooded = drawing.flat().is_some_and(|flat| !flat.flooded.is_empty());
        let has_room = self.check_size(tile.viewport(APRON).size).is_ok();
        if is_flooded && tile.size != drawing.size && has_room { APRON } else { 0 }
    }

    /// Submits a tile. The next can be submitted before this one's pixels are waited for. They are
    /// RGBA, sRGB encoded with straight alpha.
    pub(crate) async fn pixels(
        &mut self,
        drawing: &Drawing,
        tile: Tile,
        depth: BitDepth,
    ) -> Result<Pixels> {
        let apron = self.apron(drawing, tile);
        let viewport = tile.viewport(apron);
        self.check_size(viewport.size)?;

        let format = match depth {
            BitDepth::Eight => TextureFormat::Rgba8Unorm,
            BitDepth::Sixteen => TextureFormat::Rgba16Uint,
        };
        let target = texture::kept_texture(&self.gpu, &mut self.target, viewport.size, format);
        self.all_passes(drawing, viewport, Purpose::Still, Some(&target)).await?;
        Ok(texture::download_texture(&self.gpu, &target, UVec2::splat(apron), tile.size.into()))
    }

    /// The share of all the tree's tips in each pixel of a tile, row by row.
    pub(crate) fn density(&mut self, drawing: &Drawing, tile: Tile) -> Result<Vec<f32>> {
        let drawing = &drawing.with_true_shares()?;
        let Passes { plan, done, .. } =
            block_on(self.all_passes(drawing, tile.viewport(0), Purpose::Histogram, None))?;
        let ln_share = drawing.flat().map_or(0.0, |flat| flat.tree.ln_share);
        let share = plan.tone.share_per_unit * ln_share.exp() / f64::from(done);
        // Density images leave floats in the plane.
        let value = |word: u32| {
            if matches!(plan.method, Method::Images(_)) {
                f32::from_bits(word).into()
            } else {
                f64::from(word)
            }
        };
        Ok(self.tip_sums(tile.size)?.into_iter().map(|word| (value(word) * share) as f32).collect())
    }

    /// What the last picture, which had `size`, added up for the tips in each pixel.
    pub(crate) fn tip_sums(&self, size: [u32; 2]) -> Result<Vec<u32>> {
        /// The units in a stamped density of 1. The greatest half float then still fits.
        const UNITS: f32 = 65_536.0;
        let is_stamped = |last: &Passes| matches!(last.plan.method, Method::Stamps(_));
        match &self.stamper.sums {
            Some(sums) if self.passes.as_ref().is_some_and(is_stamped) => {
                let bytes =
                    block_on(texture::download_texture(&self.gpu, sums, UVec2::ZERO, size.into()))?;
                let red = |texel: &[u8; 8]| f16::from_le_bytes([texel[0], texel[1]]).to_f32();
                Ok(bytes.as_chunks().0.iter().map(|texel| (red(texel) * UNITS) as u32).collect())
            }
            _ => block_on(self.arena.channel(&self.gpu, super::records::TIPS, size.into())),
        }
    }

    async fn all_passes(
        &mut self,
        drawing: &Drawing,
        viewport: Viewport,
        purpose: Purpose,
        target: Option<&wgpu::Texture>,
    ) -> Result<Passes> {
        let mut pass = 0;
        loop {
            let (passes, is_unfinished) = self.paint(drawing, viewport, purpose, pass, target)?;
            if !is_unfinished {
                return Ok(passes);
            }
            // Only here can the picture turn out to be finished. Other passes follow without a wait.
            pass = passes.done;
            if pass.is_power_of_two() {
                self.gpu.done().await?;
            }
        }
    }
}
