//! The window's use of the renderer: a drawing goes into a texture, in tiles if it is large.

use std::sync::Arc;

use super::timer::{Span, Timer};
use crate::error::Result;
use crate::gpu::texture::texture;
use crate::gpu::{self, Gpu, Owned, Renderer, Tally, Tile};
use crate::scene::Drawing;
use crate::viewer::state::Report;

pub type Texture = Arc<Owned<wgpu::Texture>>;

pub struct Engine {
    gpu: Gpu,
    renderer: Renderer,
    timer: Timer,
    format: wgpu::TextureFormat,
    texture: Option<Texture>,
    /// The tiles that more passes would improve, each with its next pass. The last goes first.
    unfinished: Vec<(Tile, u32)>,
}

/// Work that has been submitted. Whatever is submitted after it finds the picture in the texture.
pub struct Drawn {
    /// The picture, unless the engine refused the drawing.
    pub texture: Option<Texture>,
    /// All of the report but its time and its counts, which are known once the GPU is done.
    pub report: Report,
    pub span: Span,
    /// One for each tile.
    pub tallies: Vec<Tally>,
}

impl Engine {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        Self {
            gpu: gpu.clone(),
            renderer: Renderer::new(gpu),
            timer: Timer::new(gpu),
            format,
            texture: None,
            unfinished: Vec::new(),
        }
    }

    /// Submits the first pass of a new picture. An error means that the device has failed.
    pub fn draw(&mut self, drawing: &Drawing, is_counted: bool) -> Result<Drawn> {
        self.renderer.set_counting_tree(is_counted);
        self.unfinished.clear();
        let tiles = self.renderer.tiles(drawing.size);
        self.submit(drawing, tiles.into_iter().map(|tile| (tile, 0)).collect())
    }

    /// Adds a pass to one tile of the picture that was drawn last.
    pub fn refine(&mut self, drawing: &Drawing) -> Result<Drawn> {
        let next = self.unfinished.pop();
        self.submit(drawing, next.into_iter().collect())
    }

    /// Submits the given pass of each tile.
    fn submit(&mut self, drawing: &Drawing, passes: Vec<(Tile, u32)>) -> Result<Drawn> {
        let texture = self.texture(drawing.size);
        let draw = |(tile, pass)| {
            // The renderer holds one tile's sums, so an earlier tile must begin again.
            self.unfinished.iter_mut().for_each(|(_, pass)| *pass = 0);
            let refines = self.renderer.draw_tile(drawing, tile, &texture, pass)?;
            self.unfinished.extend(refines.then_some((tile, pass + 1)));
            Ok(self.renderer.take_tally())
        };
        let (outcome, span) = self.timer.time(|| {
            let tallies: Result<Vec<Tally>> = passes.into_iter().map(draw).collect();
            self.gpu.audit();
            tallies
        });
        self.gpu.check()?;
        Ok(match outcome {
            Ok(tallies) => {
                let report = Report {
                    adapter: gpu::name_of(&self.gpu.info()),
                    notes: self.renderer.notes().to_vec(),
                    refining: !self.unfinished.is_empty(),
                    ..Report::default()
                };
                Drawn { texture: Some(texture), report, span, tallies }
            }
            Err(error) => {
                let report = Report { error: Some(error.to_string()), ..Report::default() };
                Drawn { texture: None, report, span, tallies: Vec::new() }
            }
        })
    }

    /// A texture of `size`. The window may still show the one that it replaces.
    fn texture(&mut self, size: [u32; 2]) -> Texture {
        self.texture.take_if(|old| [old.width(), old.height()] != size);
        let new = || Arc::new(texture(&self.gpu, "picture", size.into(), self.format).into());
        self.texture.get_or_insert_with(new).clone()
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
            let drawing = Scene::from_toml(&scene).unwrap().drawing().unwrap();
            let drawn = engine.draw(&drawing, false).unwrap();
            let part = UVec2::splat(200);
            gpu::read_texture(&gpu, &drawn.texture.unwrap(), (size - part) / 2, part).unwrap()
        };
        let large = middle(UVec2::new(5120, 2880));
        let small = middle(UVec2::splat(200));
        assert!(small.chunks(4).filter(|pixel| pixel[0] == 255).count() > 10_000);
        assert!(large.iter().zip(&small).all(|(a, b)| a.abs_diff(*b) <= 8));
    }
}
