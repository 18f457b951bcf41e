//! The window's use of the renderer: a drawing goes into a texture, in tiles if it is large.

use web_time::Instant;

use crate::error::Result;
use crate::gpu::{self, Counts, Gpu, Renderer, Tile};
use crate::scene::Drawing;
use crate::viewer::state::Report;

pub struct Engine {
    gpu: Gpu,
    renderer: Renderer,
    format: wgpu::TextureFormat,
    texture: Option<wgpu::Texture>,
    /// The tiles that more passes would improve, each with its next pass. The last goes first.
    unfinished: Vec<(Tile, u32)>,
    /// The work of the picture's first pass, over all tiles.
    counts: Counts,
}

pub struct Drawn {
    /// The picture, unless the engine refused the drawing.
    pub texture: Option<wgpu::Texture>,
    pub report: Report,
}

impl Engine {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let (texture, unfinished, counts) = Default::default();
        Self { gpu: gpu.clone(), renderer: Renderer::new(gpu), format, texture, unfinished, counts }
    }

    /// Draws the first pass of a new picture. An error means that the device has failed.
    pub async fn draw(&mut self, drawing: &Drawing, is_counted: bool) -> Result<Drawn> {
        self.renderer.set_counting(is_counted);
        (self.unfinished, self.counts) = Default::default();
        self.report(drawing, async |engine, texture| {
            for tile in engine.renderer.tiles(drawing.size) {
                // The renderer holds one tile's sums, so an earlier tile must begin again.
                engine.unfinished.iter_mut().for_each(|(_, pass)| *pass = 0);
                engine.pass(drawing, texture, tile, 0).await?;
                let counts = engine.renderer.counts();
                engine.counts.branches += counts.branches;
                engine.counts.tips += counts.tips;
            }
            Ok(())
        })
        .await
    }

    /// Adds a pass to one tile of the picture that was drawn last.
    pub async fn refine(&mut self, drawing: &Drawing) -> Result<Drawn> {
        self.report(drawing, async |engine, texture| match engine.unfinished.pop() {
            Some((tile, pass)) => engine.pass(drawing, texture, tile, pass).await,
            None => Ok(()),
        })
        .await
    }

    async fn pass(
        &mut self,
        drawing: &Drawing,
        texture: &wgpu::Texture,
        tile: Tile,
        pass: u32,
    ) -> Result<()> {
        let refines = self.renderer.draw_tile(drawing, tile, texture, pass)?;
        self.unfinished.extend(refines.then_some((tile, pass + 1)));
        self.gpu.done().await
    }

    /// Times `work` on a texture of the drawing's size, and says what came of it.
    async fn report(
        &mut self,
        drawing: &Drawing,
        work: impl AsyncFnOnce(&mut Self, &wgpu::Texture) -> Result<()>,
    ) -> Result<Drawn> {
        let texture =
            gpu::kept_texture(&self.gpu, &mut self.texture, drawing.size.into(), self.format);
        let started = Instant::now();
        let outcome = work(self, &texture).await;
        self.gpu.wait()?;
        if let Err(error) = outcome {
            let report = Report { error: Some(error.to_string()), ..Report::default() };
            return Ok(Drawn { texture: None, report });
        }
        let report = Report {
            adapter: gpu::name_of(&self.gpu.info()),
            milliseconds: 1e3 * started.elapsed().as_secs_f32(),
            counts: self.counts,
            notes: self.renderer.notes().to_vec(),
            refining: !self.unfinished.is_empty(),
            error: None,
        };
        Ok(Drawn { texture: Some(texture), report })
    }
}

#[cfg(test)]
mod tests {
    use glam::UVec2;

    use super::*;
    use crate::scene::Scene;

    #[test]
    fn a_5k_picture_is_drawn_in_tiles_that_match_a_small_view_across_their_corner() {
        let gpu = Gpu::new(None).unwrap();
        let mut engine = Engine::new(&gpu, wgpu::TextureFormat::Rgba8Unorm);
        let mut middle = |size: UVec2| {
            let height = f64::from(size.y) / 1000.0;
            let [x, y] = size.to_array();
            let scene = format!(
                "depth = 3\nwidth = 0.05\nlayers = 'branches'\nwood = 'white'\ncenter = '0.003,0.98'\n\
                 size = '{x}x{y}'\nview-height = {height}"
            );
            let drawn = pollster::block_on(
                engine.draw(&Scene::from_toml(&scene).unwrap().drawing().unwrap(), false),
            )
            .unwrap();
            let part = UVec2::splat(200);
            gpu::read_texture(&gpu, &drawn.texture.unwrap(), (size - part) / 2, part).unwrap()
        };
        let large = middle(UVec2::new(5120, 2880));
        let small = middle(UVec2::splat(200));
        assert!(small.chunks(4).filter(|pixel| pixel[0] == 255).count() > 10_000);
        assert!(large.iter().zip(&small).all(|(a, b)| a.abs_diff(*b) <= 8));
    }
}
