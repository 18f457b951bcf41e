//! The race between the GPU and one CPU thread at integrating branches one by one.
//!
//! The CPU code is the baseline, so it shares no traversal with the engine.

mod gpu;

use std::time::Instant;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::report::Race;
use super::scenes;
use crate::error::{Error, Result};
use crate::gpu::Renderer;
use crate::tree::Rules;

const RATIO: f64 = 0.7;
const KAPPA: f64 = 0.7;
const GRAVITY: f64 = 0.3;
/// The levels that grow from each seed at once.
const BATCH_LEVELS: u32 = 18;
/// The most that the GPU's and the CPU's mean tip positions may differ, in trunk lengths.
const AGREEMENT: f64 = 1e-5;

/// What the CPU adds up, so that no part of its work can be optimised away.
#[derive(Clone, Copy, Default)]
struct Totals {
    branches: u64,
    steps: u64,
    tips: DVec2,
}

/// Runs the race on a tree of `depth` branchings. Depth 21 has 4,194,303 branches.
pub fn race(renderer: &mut Renderer, depth: u32) -> Result<Race> {
    let text = format!(
        "ratio = {RATIO}\ndepth = {depth}\nkappa = {KAPPA}\nbend = '-{GRAVITY}*cos(heading)'"
    );
    let rules = scenes::planar_rules(&text)?;
    let split = (depth + 1).saturating_sub(BATCH_LEVELS).max(1);
    // The first run builds the pipelines.
    renderer.integrate_all(&rules, split, split + 1)?;

    let start = Instant::now();
    let (branches, tips) = renderer.integrate_all(&rules, split, depth + 1)?;
    let ours = start.elapsed();

    let start = Instant::now();
    let mut totals = vec![Totals::default(); 1 << split];
    descend(&rules, 0, DVec3::Z * std::f64::consts::FRAC_PI_2, 1.0, (split, 0), &mut totals);
    let peer = start.elapsed();

    let sum = |count: fn(&Totals) -> u64| totals.iter().map(count).sum::<u64>();
    let apart = tips.iter().sum::<DVec2>().distance(totals[0].tips) / tips.len() as f64;
    if branches != sum(|totals| totals.branches) || apart > AGREEMENT {
        return Err(Error::System(format!(
            "the GPU's {branches} branches end {apart:e} trunks from the CPU's"
        )));
    }
    let steps = sum(|totals| totals.steps) as f64 / branches as f64;
    let about = format!("{branches} branches under gravity, {steps:.0} Runge–Kutta steps each");
    Ok(Race::new("integration", about, [ours, peer], Some(branches)))
}

/// The plain integrator: recursion and Runge–Kutta on (x, y, heading), in f64.
///
/// `subtree` is the number of forks still to come before the split, with the index so far.
fn descend(
    rules: &Rules,
    kind: usize,
    mut state: DVec3,
    speed: f64,
    subtree: (u32, usize),
    totals: &mut [Totals],
) {
    let kind = &rules.kinds[kind];
    let Some(equation) = kind.reactive().map(|field| &field.equation) else { return };
    let h = (equation.steps as f64).recip();
    let kappa = equation.field().sign * KAPPA;
    let slope = |state: DVec3| {
        let (sin, cos) = state.z.sin_cos();
        DVec3::new(speed * cos, speed * sin, kappa - GRAVITY * cos)
    };
    for _ in 0..equation.steps {
        let a = slope(state);
        let b = slope(state + 0.5 * h * a);
        let c = slope(state + 0.5 * h * b);
        state += (a + 2.0 * (b + c) + slope(state + h * c)) * (h / 6.0);
    }
    let (forks, index) = subtree;
    totals[index].branches += 1;
    totals[index].steps += equation.steps as u64;
    if kind.children.is_empty() {
        totals[index].tips += state.xy();
    }
    for (side, child) in kind.children.iter().enumerate() {
        let subtree = if forks > 0 { (forks - 1, 2 * index + side) } else { subtree };
        descend(rules, child.kind, state, speed * RATIO, subtree, totals);
    }
}

#[cfg(test)]
mod tests {
    use crate::gpu::{Gpu, Renderer};

    #[test]
    fn both_integrate_the_same_tree() {
        let race = super::race(&mut Renderer::new(&Gpu::new(None).unwrap()), 9).unwrap();
        assert!(race.about.starts_with("1023 branches"));
    }
}
