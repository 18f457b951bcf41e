//! The race between the engine and a chaos game on one CPU thread, to draw the fern equally well.
//!
//! A picture's error is its summed absolute difference over blocks of 16×16 pixels from a histogram
//! with a grain of an eighth of a pixel. The game is played until it is as near to that as the
//! engine's ordinary frame. Only playing and counting are timed.

use std::time::{Duration, Instant};

use glam::{DVec2, UVec2};

use super::report::Race;
use super::scenes;
use crate::error::{Error, Result};
use crate::gpu::{Gpu, Renderer, Tile};

const BLOCK: usize = 16;
/// The game stops here even if it has not caught up.
const MAX_POINTS: usize = 1 << 31;

pub fn race(gpu: &Gpu, renderer: &mut Renderer, size: [u32; 2]) -> Result<Race> {
    let mut scene = scenes::scene("fern")?;
    scene.size = size;
    let target = renderer.target(size);
    let mut frame = || {
        let start = Instant::now();
        renderer.draw(&scene.drawing()?, &target, 0)?;
        gpu.wait().map(|()| start.elapsed())
    };
    let mut times = (0..7).map(|_| frame()).collect::<Result<Vec<_>>>()?;
    times.sort();
    let ours = blocks(&renderer.tip_sums(size)?, size);

    scene.style.oversample = 2.0;
    let drawing = scene.drawing()?;
    let truth = blocks(&renderer.density(&drawing, Tile { origin: [0; 2], size })?, size);
    let error = |blocks: &[f64]| blocks.iter().zip(&truth).map(|(a, b)| (a - b).abs()).sum::<f64>();

    let system = scene.tree.family.get().iterated_system();
    let system = system.ok_or_else(|| Error::invalid("the fern is no IFS"))??;
    let (origin, scale) = (drawing.view.project(DVec2::ZERO), drawing.view.ln_scale().exp());
    let mut orbit =
        system.orbit().map(|point| (origin + point * DVec2::new(scale, -scale)).as_uvec2());
    let mut counts = vec![0u32; UVec2::from(size).element_product() as usize];
    let (mut points, mut peer) = (0, Duration::ZERO);
    while points == 0 || points < MAX_POINTS && error(&blocks(&counts, size)) > error(&ours) {
        let (start, more) = (Instant::now(), (points / 10).max(1 << 16));
        for pixel in orbit.by_ref().take(more).filter(|pixel| pixel.cmplt(size.into()).all()) {
            counts[(pixel.y * size[0] + pixel.x) as usize] += 1;
        }
        (points, peer) = (points + more, peer + start.elapsed());
    }
    let about = format!(
        "the fern to an error of {:.4}: {:.0} M points of a chaos game",
        error(&ours),
        points as f64 / 1e6
    );
    Ok(Race::new("chaos-game", about, [times[times.len() / 2], peer], None))
}

/// Each block's share of all that `pixels` hold.
fn blocks<T: Copy + Into<f64>>(pixels: &[T], size: [u32; 2]) -> Vec<f64> {
    let [width, height] = size.map(|side| side as usize);
    let mut blocks = vec![0.0; width.div_ceil(BLOCK) * height.div_ceil(BLOCK)];
    for (y, row) in pixels.chunks(width).enumerate() {
        for (x, part) in row.chunks(BLOCK).enumerate() {
            blocks[y / BLOCK * width.div_ceil(BLOCK) + x] +=
                part.iter().map(|&value| value.into()).sum::<f64>();
        }
    }
    let total: f64 = blocks.iter().sum();
    blocks.into_iter().map(|block| block / total).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_game_catches_up_with_a_small_frame() {
        let gpu = Gpu::new(None).unwrap();
        let race = race(&gpu, &mut Renderer::new(&gpu), [160, 90]).unwrap();
        assert!(race.about.starts_with("the fern to an error of 0.0"), "{}", race.about);
    }
}
