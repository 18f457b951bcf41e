//! The race between the engine and a chaos game on one CPU thread, to draw the fern equally well.
//!
//! A picture's error is its summed absolute difference from a reference, over blocks of 16×16
//! pixels. The reference is independent of both methods: it applies the fern's maps recursively, in
//! f64. The chaos game runs until its error is as low as the engine's. Only its iteration and
//! binning are timed.

use std::time::{Duration, Instant};

use glam::{DAffine2, DMat2, DVec2, UVec2};

use super::report::Race;
use super::scenes;
use crate::error::{Error, Result};
use crate::families::ifs::System;
use crate::gpu::{Gpu, Renderer};
use crate::tree::Bounds;

const BLOCK: u32 = 16;
/// The chaos game is abandoned after this many points per pixel.
const MAX_POINTS_PER_PIXEL: usize = 1000;
/// The reference stops subdividing a copy of the fern that holds less than this share of it. A
/// chaos game would need ten million points to put one in each such copy.
const MIN_SHARE: f64 = 1e-7;

pub fn race(gpu: &Gpu, renderer: &mut Renderer, size: [u32; 2]) -> Result<Race> {
    let scene = scenes::scene("fern", size)?;
    let target = renderer.target(size);
    let mut frame = || {
        let start = Instant::now();
        // `Scene::model` would cache the tree, and building it is part of the time.
        let model = scene.tree.model()?;
        renderer.draw(&scene.drawing_of(&model, model.bounds)?, &target, 0)?;
        gpu.wait().map(|()| start.elapsed())
    };
    let mut times = (0..7).map(|_| frame()).collect::<Result<Vec<_>>>()?;
    times.sort();

    let system = scene.tree.family.get().iterated_system();
    let system = system.ok_or_else(|| Error::invalid("the fern is no IFS"))??;
    let view = scene.drawing()?.view;
    let scale = DVec2::new(1.0, -1.0) * view.ln_scale().exp();
    let to_pixels = DAffine2::from_scale_angle_translation(scale, 0.0, view.project(DVec2::ZERO));
    let reference = Reference::new(&system, to_pixels, size.into());
    let error = reference.error(&renderer.tip_sums(size)?);
    let (points, peer) = play(&system, to_pixels, &reference, error)?;
    let millions = points as f64 / 1e6;
    let about =
        format!("the fern to an error of {error:.4}: {millions:.1} M points of a chaos game");
    Ok(Race::new("chaos-game", about, [times[times.len() / 2], peer], None))
}

/// Plays until the error is down to `goal`, and returns the points and the time that it took.
fn play(
    system: &System,
    to_pixels: DAffine2,
    reference: &Reference,
    goal: f64,
) -> Result<(usize, Duration)> {
    let size = reference.size;
    let mut orbit = system.orbit().map(|point| to_pixels.transform_point2(point).as_uvec2());
    let mut counts = vec![0u32; size.element_product() as usize];
    let mut points = 0;
    let mut time = Duration::ZERO;
    while points < MAX_POINTS_PER_PIXEL * counts.len() {
        let start = Instant::now();
        let more = (points / 10).max(1 << 12);
        for pixel in orbit.by_ref().take(more).filter(|pixel| pixel.cmplt(size).all()) {
            counts[(pixel.y * size.x + pixel.x) as usize] += 1;
        }
        time += start.elapsed();
        points += more;
        if reference.error(&counts) <= goal {
            return Ok((points, time));
        }
    }
    Err(Error::System(format!(
        "the chaos game did not reach an error of {goal} in {points} points"
    )))
}

/// Each block's share of an attractor, in a picture of `size`.
struct Reference {
    size: UVec2,
    shares: Vec<f64>,
}

impl Reference {
    /// Divides the attractor into its copies, until each lies in one block or weighs next to nothing.
    fn new(system: &System, to_pixels: DAffine2, size: UVec2) -> Self {
        let maps: Vec<(DAffine2, f64)> = system.maps().collect();
        // The centre of mass is the fixed point of the mean map.
        let linear: DMat2 = maps.iter().map(|(map, p)| map.matrix2 * *p).sum();
        let shift: DVec2 = maps.iter().map(|(map, p)| map.translation * *p).sum();
        let center = (DMat2::IDENTITY - linear).inverse() * shift;
        let visited = Bounds::around(system.orbit().take(100_000));
        let bounds = visited.grown(0.02 * visited.size().max_element());

        let blocks = (size + BLOCK - 1) / BLOCK;
        let mut reference = Self { size, shares: vec![0.0; blocks.element_product() as usize] };
        let mut copies = vec![(to_pixels, 1.0)];
        while let Some((copy, share)) = copies.pop() {
            let middle = copy.transform_point2(bounds.center());
            let reach = copy.matrix2.abs() * (0.5 * bounds.size());
            let [low, high] = [middle - reach, middle + reach].map(|p| p.as_uvec2() / BLOCK);
            if low == high || share < MIN_SHARE {
                let block =
                    reference.block_of(copy.transform_point2(center).as_uvec2().min(size - 1));
                reference.shares[block] += share;
            } else {
                copies.extend(maps.iter().map(|&(map, p)| (copy * map, share * p)));
            }
        }
        reference
    }

    fn block_of(&self, pixel: UVec2) -> usize {
        (pixel.y / BLOCK * self.size.x.div_ceil(BLOCK) + pixel.x / BLOCK) as usize
    }

    /// The error of a picture whose pixels, row by row, are in proportion to `counts`.
    fn error(&self, counts: &[u32]) -> f64 {
        let mut sums = vec![0u64; self.shares.len()];
        for (y, row) in (0..).zip(counts.chunks(self.size.x as usize)) {
            let blocks = &mut sums[self.block_of(UVec2::new(0, y))..];
            for (sum, part) in blocks.iter_mut().zip(row.chunks(BLOCK as usize)) {
                *sum += part.iter().copied().map(u64::from).sum::<u64>();
            }
        }
        let total = sums.iter().sum::<u64>() as f64;
        sums.iter().zip(&self.shares).map(|(&sum, share)| (sum as f64 / total - share).abs()).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The unit square as four halved copies of itself, picked with `weights`.
    fn square(weights: [f64; 4]) -> System {
        let copy = |corner: DVec2| {
            DAffine2::from_scale_angle_translation(DVec2::splat(0.5), 0.0, 0.5 * corner)
        };
        System::new(&[DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(copy), Some(&weights))
            .unwrap()
    }

    #[test]
    fn the_truth_is_exact_and_a_game_with_other_odds_never_reaches_it() {
        let (right, wrong) = (square([0.1, 0.2, 0.3, 0.4]), square([0.2, 0.1, 0.3, 0.4]));
        let to_pixels = DAffine2::from_scale(DVec2::splat(32.0));
        let reference = Reference::new(&right, to_pixels, UVec2::splat(32));
        for (share, expected) in reference.shares.iter().zip([0.1, 0.2, 0.3, 0.4]) {
            assert!((share - expected).abs() < 1e-9, "{:?}", reference.shares);
        }
        assert!(play(&right, to_pixels, &reference, 0.01).is_ok());
        assert!(play(&wrong, to_pixels, &reference, 0.01).is_err());
    }

    #[test]
    fn the_game_catches_up_with_a_small_frame() {
        let gpu = Gpu::new(None).unwrap();
        let race = race(&gpu, &mut Renderer::new(&gpu), [160, 90]).unwrap();
        assert!(race.about.starts_with("the fern to an error of 0.0"), "{}", race.about);
    }
}
