//! The window's use of the renderer: a drawing goes into a texture, in tiles if it is large.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::timer::{Span, Timer};
use crate::background::Task;
use crate::error::Result;
use crate::gpu::texture::texture;
use crate::gpu::{self, Gpu, Owned, Renderer, Tally, Tile, WarmUp};
use crate::view::Drawing;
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
    /// The last set of pipelines that was requested, and the tasks that build such sets.
    look: Option<WarmUp>,
    warm_ups: Vec<Task>,
}

/// Submitted GPU work. Commands that are submitted later see the picture in the texture.
pub struct Drawn {
    /// The picture, unless the engine refused the drawing.
    pub texture: Option<Texture>,
    /// All of the report but its time and its counts, which are known once the GPU is done.
    pub report: Report,
    pub span: Span,
    /// One for each tile.
    pub tallies: Vec<Tally>,
    /// The number of passes that were submitted for each tile.
    pub passes: u32,
    /// Whether the GPU's report of this work decides if more passes are wanted.
    pub awaits_report: bool,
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
            look: None,
            warm_ups: Vec::new(),
        }
    }

    /// Submits the first pass of a new picture. An error means that the device has failed.
    pub fn draw(&mut self, drawing: &Drawing, is_counted: bool) -> Result<Drawn> {
        self.renderer.set_counting_tree(is_counted);
        self.unfinished.clear();
        let tiles = self.renderer.tiles(drawing.size);
        let drawn = self.submit(drawing, tiles, 0..=0)?;
        self.warm_up(drawing);
        Ok(drawn)
    }

    /// Adds up to `most` passes to one tile of the last picture. It stops when the tile's total
    /// reaches a power of two, since the picture may turn out to be finished there.
    pub fn refine(&mut self, drawing: &Drawing, most: u32) -> Result<Drawn> {
        let Some((tile, first)) = self.unfinished.pop() else {
            return self.submit(drawing, Vec::new(), 0..=0);
        };
        let end = (first + most.max(1)).min((first + 1).next_power_of_two());
        self.submit(drawing, vec![tile], first..=end - 1)
    }

    /// Builds the pipelines that a gesture on `drawing` may need, unless they were the last
    /// requested.
    fn warm_up(&mut self, drawing: &Drawing) {
        let look = self.renderer.warm_up(drawing, self.format);
        let Some(new) = look.filter(|_| look != self.look) else { return };
        self.look = look;
        let gpu = self.gpu.clone();
        // OpenGL serves one thread at a time.
        if gpu.info().backend == wgpu::Backend::Gl {
            return new.build(&gpu);
        }
        self.warm_ups.retain(|task| !task.is_finished());
        self.warm_ups.push(Task::spawn(move || new.build(&gpu)));
    }

    /// Submits the given `passes` of each tile.
    fn submit(
        &mut self,
        drawing: &Drawing,
        tiles: Vec<Tile>,
        passes: RangeInclusive<u32>,
    ) -> Result<Drawn> {
        let texture = self.texture(drawing.size);
        let (count, next) = (passes.end() + 1 - passes.start(), passes.end() + 1);
        let awaits_report = next.is_power_of_two();
        let draw = |tile| {
            // The renderer accumulates only one tile at a time, so every other tile must restart.
            self.unfinished.iter_mut().for_each(|(_, pass)| *pass = 0);
            let refines = self.renderer.draw_tile(drawing, tile, &texture, passes.clone())?;
            if refines {
                self.unfinished.push((tile, next));
            }
            Ok(self.renderer.take_tally())
        };
        let (outcome, span) = self.timer.time(|| {
            let tallies: Result<Vec<Tally>> = tiles.into_iter().map(draw).collect();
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
                Drawn {
                    texture: Some(texture),
                    report,
                    span,
                    tallies,
                    passes: count,
                    awaits_report,
                }
            }
            Err(error) => {
                let report = Report { error: Some(error.to_string()), ..Report::default() };
                Drawn {
                    texture: None,
                    report,
                    span,
                    tallies: Vec::new(),
                    passes: count,
                    awaits_report,
                }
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
    fn no_pipeline_is_built_in_a_pan_a_resize_or_a_sweep() {
        let gpu = Gpu::new(None).unwrap();
        let mut engine = Engine::new(&gpu, wgpu::TextureFormat::Rgba8Unorm);
        let mut show = |scene: &str| {
            let drawing = Scene::from_toml(scene).unwrap().drawing().unwrap();
            let mut drawn = engine.draw(&drawing, true).unwrap();
            while drawn.report.refining {
                drawn = engine.refine(&drawing, 8).unwrap();
            }
            engine.warm_ups.clear();
            gpu.pipelines.built()
        };
        let planar = [
            "size = '320x200'\ncenter = '0.2,1'\nview-height = 3",
            "size = '320x200'\ncenter = '(LR)'\nview-height = 1e-40",
            "size = '200x1300'",
            "size = '200x1300'\nratio = 0.99",
            "size = '320x200'\nratio = 0.5",
            "size = '320x200'\nratio = 0.9\ncenter = '0,2'\nview-height = 0.01",
        ];
        let sweep = (0..=12).map(|step| format!("size = '320x200'\ntheta = {}", 15 * step));
        let first = show("size = '320x200'");
        for scene in planar.map(String::from).into_iter().chain(sweep) {
            assert_eq!(show(&scene).difference(&first).next(), None, "{scene}");
        }
        let first = show("children = 3\nsize = '96x64'");
        for change in ["size = '32x1300'", "size = '96x64'\ntheta = 20\nazimuth = 70"] {
            assert_eq!(show(&format!("children = 3\n{change}")).difference(&first).next(), None);
        }
    }

    #[test]
    fn refinement_takes_many_passes_at_once_and_stops_at_each_power_of_two() {
        let gpu = Gpu::new(None).unwrap();
        let mut engine = Engine::new(&gpu, wgpu::TextureFormat::Rgba8Unorm);
        let drawing = Scene::from_toml("children = 3\nsize = '96x64'").unwrap().drawing().unwrap();
        let mut finished = |most| {
            let mut steps = vec![engine.draw(&drawing, false).unwrap()];
            while steps.last().unwrap().report.refining {
                steps.push(engine.refine(&drawing, most).unwrap());
            }
            let texture = steps.last().unwrap().texture.as_ref().unwrap();
            let pixels = gpu::read_texture(&gpu, texture, UVec2::ZERO, UVec2::new(96, 64)).unwrap();
            (steps.iter().map(|step| step.passes).collect::<Vec<_>>(), pixels)
        };
        let [(singly, expected), (together, found)] = [1, 64].map(&mut finished);
        assert_eq!((singly, together), (vec![1; 4], vec![1, 1, 2]));
        assert!(found == expected);
    }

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
