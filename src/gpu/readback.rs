//! Finished tiles, read back to the host.

use glam::UVec2;
use wgpu::TextureFormat;

use super::plan::{Plan, Purpose};
use super::renderer::Renderer;
use super::store;
use super::viewport::Viewport;
use crate::error::Result;
use crate::formats::png::BitDepth;
use crate::scene::{Drawing, Layer};

/// How far a tile's flood looks into its neighbours, in pixels.
const APRON: u32 = 48;

/// A rectangle of a picture, in pixels from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tile {
    pub origin: [u32; 2],
    pub size: [u32; 2],
}

/// Waits for a tile that has been submitted, and gives its rows of RGBA, sRGB encoded with straight
/// alpha. 16-bit samples are big-endian.
pub type Pixels = Box<dyn FnOnce() -> Result<Vec<u8>>>;

impl Tile {
    pub(super) fn viewport(&self, apron: u32) -> Viewport {
        let origin = UVec2::from(self.origin).as_dvec2() - f64::from(apron);
        Viewport { origin, scale: 1.0, size: UVec2::from(self.size) + 2 * apron }
    }
}

impl Renderer {
    /// The pixels around `tile` that are drawn with it, for its flood.
    pub(super) fn apron(&self, drawing: &Drawing, tile: Tile) -> u32 {
        let is_flooded = drawing.flooded_canopy || drawing.layers.has(Layer::Hull);
        let has_room = self.check_size(tile.viewport(APRON).size).is_ok();
        if is_flooded && tile.size != drawing.size && has_room { APRON } else { 0 }
    }

    /// Submits a tile. The next can be submitted before this one's pixels are waited for.
    pub(crate) fn pixels(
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
        let target = store::kept_texture(&self.gpu, &mut self.target, viewport.size, format);
        self.all_passes(drawing, viewport, Purpose::Still, Some(&target))?;
        let rows =
            store::download_texture(&self.gpu, &target, UVec2::splat(apron), tile.size.into());
        Ok(Box::new(move || {
            let mut bytes = rows()?;
            if depth == BitDepth::Sixteen {
                bytes.chunks_exact_mut(2).for_each(<[u8]>::reverse);
            }
            Ok(bytes)
        }))
    }

    /// The share of all the tree's tips in each pixel of a tile, row by row.
    pub(crate) fn density(&mut self, drawing: &Drawing, tile: Tile) -> Result<Vec<f32>> {
        let drawing = &drawing.with_true_shares()?;
        let plan = self.all_passes(drawing, tile.viewport(0), Purpose::Histogram, None)?;
        let share = plan.share_per_unit * drawing.tree.ln_share.exp() / f64::from(plan.passes);
        let sums = self.tip_sums(tile.size)?;
        Ok(sums.into_iter().map(|units| (f64::from(units) * share) as f32).collect())
    }

    /// What the last picture, which had `size`, added up for the tips in each pixel.
    pub(crate) fn tip_sums(&self, size: [u32; 2]) -> Result<Vec<u32>> {
        self.arena.plane(&self.gpu, super::records::TIPS, size.into())
    }

    fn all_passes(
        &mut self,
        drawing: &Drawing,
        viewport: Viewport,
        purpose: Purpose,
        target: Option<&wgpu::Texture>,
    ) -> Result<Plan> {
        let mut plan = self.paint(drawing, viewport, purpose, 0, target)?;
        for pass in 1..plan.passes {
            self.gpu.wait()?;
            plan = self.paint(drawing, viewport, purpose, pass, target)?;
        }
        Ok(plan)
    }
}
