//! The grow load: one level of a tree that fills a square, seen through a viewport.
//!
//! A parent stands in the middle of each cell of a grid, and sprouts a child to the middle of each
//! quarter of its cell. Every child is made and tested against the viewport, which shows a
//! quarter of the grid. More would not fit in one binding with their parents.

use glam::{DVec2, UVec2};

use super::{Job, cells, children, expect, node};
use crate::error::Result;
use crate::gpu::arena::Arena;
use crate::gpu::batch::Batch;
use crate::gpu::device::Gpu;
use crate::gpu::records::Cohort;
use crate::gpu::records::plane::Edge;

/// The side of a child's cell, in pixels. Children out of view miss the viewport by half of this,
/// which is more than the engine's culling margin.
const CELL: u32 = 8;
/// The quarter turns, as complex factors.
const QUARTERS: [DVec2; 4] = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];
/// A child's ratio and turn: a half, and the angle of a 3-4-5 triangle.
const TURN: DVec2 = DVec2::new(0.4, 0.3);

/// The children's cells that are in view.
fn in_view(side: u32) -> UVec2 {
    UVec2::new(side / 2, 2 * side)
}

pub fn build(side: u32) -> Result<Job> {
    let parent = |cell: UVec2| {
        let turn = QUARTERS[cell.element_sum() as usize % 4];
        node((cell.as_dvec2() + 0.5) * f64::from(2 * CELL), turn * f64::from(CELL))
    };
    let edge = |quarter: DVec2| {
        let turn = quarter.rotate(TURN);
        let [x_axis, y_axis, origin] =
            [turn, turn.perp(), quarter.rotate(DVec2::splat(0.5))].map(|v| v.as_vec2());
        Edge { origin, x_axis, y_axis, width: 0.5, share: 0.25, cohort: 1, ..Edge::default() }
    };
    let batch = Batch {
        seeds: cells(side).map(parent).collect(),
        levels: vec![side * side, in_view(side).element_product()],
        cohorts: vec![Cohort { edges: 4, ..Cohort::default() }, Cohort::default()],
        edges: QUARTERS.into_iter().map(edge).collect(),
        ..Batch::default()
    };
    let threads = u64::from(side * side);
    Ok(Job { batch, size: in_view(side) * CELL, items: 4 * threads, threads })
}

/// Each cell in view has one child, in its middle, whose turn follows from its quarter alone.
pub async fn verify(gpu: &Gpu, arena: &mut Arena, side: u32) -> Result<()> {
    let view = in_view(side);
    let mut is_filled = vec![false; view.element_product() as usize];
    for child in children(gpu, arena, (side * side) as usize, is_filled.len()).await? {
        let cell = (child.origin.as_uvec2() / CELL).min(view - 1);
        let quarter = QUARTERS[[[2, 3], [1, 0]][cell.y as usize % 2][cell.x as usize % 2]];
        let size = f64::from(CELL);
        let right = node((cell.as_dvec2() + 0.5) * size, quarter.rotate(TURN) * size);
        let is_new = !std::mem::replace(&mut is_filled[(cell.y * view.x + cell.x) as usize], true);
        let is_right = child.origin.abs_diff_eq(right.origin, 1e-2)
            && child.x_axis.abs_diff_eq(right.x_axis, 1e-5)
            && child.y_axis.abs_diff_eq(right.y_axis, 1e-5)
            && (child.weight, child.parent) == (0.25, cell.y / 2 * side + cell.x / 2);
        expect(is_new && is_right, || format!("the branch at {} is wrong", child.origin))?;
    }
    Ok(())
}
