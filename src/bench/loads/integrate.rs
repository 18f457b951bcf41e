//! The integrate load: a fan of branches that bend under gravity, each from its own heading.
//!
//! With h′ = −g cos h and unit speed, tan(π/4 + h/2) falls by a factor of e^g along a branch. Then
//! x′ = cos h and y′ = sin h give Δx = (h₀ − h₁) / g and Δy = ln(cos h₁ / cos h₀) / g.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};
use std::sync::Arc;

use glam::{DVec2, UVec2};

use super::{Job, children, expect, node};
use crate::bench::scenes;
use crate::error::Result;
use crate::gpu::arena::Arena;
use crate::gpu::batch::Batch;
use crate::gpu::branches::whole_batch;
use crate::gpu::device::Gpu;
use crate::gpu::records::plane::Node;
use crate::tree::Generator;

const GRAVITY: f64 = 0.9;
/// Runge–Kutta steps in each branch. They are fixed here, so that the score does not move when the
/// engine's own choice does.
const STEPS: usize = 16;
/// In branch lengths and in radians. Rounding to f32 leaves under a tenth of this.
const TOLERANCE: f32 = 1e-5;

/// The heading at which a branch starts: within 86° of level.
fn heading(index: u32, side: u32) -> f64 {
    3.0 * f64::from(index) / f64::from(side * side) - 1.5
}

/// A node that heads at `heading` from `origin`.
fn heading_from(origin: DVec2, heading: f64, size: f64) -> Node {
    Node { heading: heading as f32, ..node(origin, size * DVec2::from_angle(heading - FRAC_PI_2)) }
}

pub fn build(side: u32) -> Result<Job> {
    let mut rules = scenes::planar_rules(&format!(
        "depth = 1\n[generator]\nbend = '-{GRAVITY}*cos(heading)'\n\
         children = [{{ sign = 0, ratio = 0.5 }}]"
    ))?;

    if let Generator::Field(field) = &mut rules.kinds[0].generator {
        Arc::make_mut(field).equation.steps = STEPS;
    }
    let count = side * side;
    let seeds = (0..count).map(|index| heading_from(DVec2::ZERO, heading(index, side), 1.0));
    let batch = Batch { seeds: seeds.collect(), levels: vec![count; 2], ..whole_batch(&rules) };
    Ok(Job { batch, size: UVec2::ZERO, items: count.into(), threads: count.into() })
}

/// Each branch has one child, which starts where the formula says that the branch ends.
pub async fn verify(gpu: &Gpu, arena: &mut Arena, side: u32) -> Result<()> {
    let mut has_child = vec![false; (side * side) as usize];
    for child in children(gpu, arena, has_child.len(), has_child.len()).await? {
        let first = heading(child.parent, side);
        let last = 2.0 * ((FRAC_PI_4 + 0.5 * first).tan() * (-GRAVITY).exp()).atan() - FRAC_PI_2;
        let end = DVec2::new(first - last, (last.cos() / first.cos()).ln()) / GRAVITY;
        let right = heading_from(end, last, 0.5);
        let is_new =
            has_child.get_mut(child.parent as usize).map(|has| std::mem::replace(has, true));
        let is_right = child.origin.abs_diff_eq(right.origin, TOLERANCE)
            && child.y_axis.abs_diff_eq(right.y_axis, TOLERANCE)
            && (child.heading - right.heading).abs() <= TOLERANCE;
        expect(is_new == Some(false) && is_right, || {
            format!("branch {} ends at {}, not {}", child.parent, child.origin, right.origin)
        })?;
    }
    Ok(())
}
