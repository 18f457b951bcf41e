//! The splat load: the tips of a tree that fills a square unevenly, four to a pixel.
//!
//! At each halving of the square, along either axis, the upper half takes a fixed share of the
//! tips. So a tip's weight is separable: a factor for its column times one for its row. The
//! bilinear splat is separable too, and therefore so is the picture.

use glam::{DVec2, UVec2};

use super::{Job, cells, expect, node, tent};
use crate::error::Result;
use crate::gpu::arena::Arena;
use crate::gpu::batch::Batch;
use crate::gpu::device::Gpu;
use crate::gpu::records::plane::{Node, Point};
use crate::gpu::records::{Cohort, PointRange, TIPS};

/// The threads that share a node, on any adapter.
const LANES: u32 = 4;
/// The tips along each side of a node's point set, and the pixels between them.
const TIPS_ACROSS: u32 = 8;
const SPACING: f64 = 0.5;
/// The ratio of the upper half's share to the lower half's.
const TILT: f64 = 1.25;
/// The weight of the lightest tip.
const LIGHTEST: f64 = 1000.0;
/// The tolerance of a pixel's sum. It takes a share of 16 tips, and each share is rounded to an
/// integer three times.
const ROUNDING: f64 = 16.0 * 2.0;

/// The factor of a column or row of tips: [`TILT`] for each upper half that it lies in.
fn factor(index: u32) -> f64 {
    TILT.powi(index.count_ones() as i32)
}

/// The nodes along each side, and the viewport.
fn layout(side: u32) -> (u32, UVec2) {
    let nodes = side / LANES.isqrt();
    (nodes, UVec2::splat((f64::from(nodes * TIPS_ACROSS) * SPACING) as u32))
}

pub fn build(side: u32) -> Result<Job> {
    let weight = |cell: UVec2| factor(cell.x) * factor(cell.y);
    let seed = |cell: UVec2| Node {
        weight: (LIGHTEST * weight(cell)) as f32,
        ..node((cell * TIPS_ACROSS).as_dvec2() * SPACING, DVec2::X * SPACING)
    };
    let point = |cell: UVec2| Point {
        position: cell.as_vec2() + 0.5,
        weight: weight(cell) as f32,
        ..Point::default()
    };
    let (nodes, size) = layout(side);
    let tips = PointRange { count: TIPS_ACROSS.pow(2), ..PointRange::default() };
    let batch = Batch {
        seeds: cells(nodes).map(seed).collect(),
        levels: vec![nodes * nodes],
        cohorts: vec![Cohort { tips, channel: TIPS, sharpness: 1.0, ..Cohort::default() }],
        points: cells(TIPS_ACROSS).map(point).collect(),
        ..Batch::default()
    };
    let [items, threads] = [tips.count, LANES].map(|each| u64::from(nodes * nodes * each));
    Ok(Job { batch, size, items, threads })
}

pub async fn verify(gpu: &Gpu, arena: &mut Arena, side: u32) -> Result<()> {
    let (nodes, size) = layout(side);
    let gathered = |pixel: u32| {
        let offset = |tip: u32| (f64::from(tip) + 0.5) * SPACING - (f64::from(pixel) + 0.5);
        (0..nodes * TIPS_ACROSS).map(|tip| factor(tip) * tent(offset(tip))).sum()
    };
    let along: Vec<f64> = (0..size.x).map(gathered).collect();
    for (pixel, sum) in cells(size.x).zip(arena.channel(gpu, TIPS, size).await?) {
        let right = LIGHTEST * along[pixel.x as usize] * along[pixel.y as usize];
        expect((f64::from(sum) - right).abs() <= ROUNDING, || {
            format!("the tips in pixel {pixel} sum to {sum}, not {right:.0}")
        })?;
    }
    Ok(())
}
