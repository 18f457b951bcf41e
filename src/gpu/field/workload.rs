//! The benchmark's race between the GPU and one CPU thread, at integrating branches one by one.
//!
//! Both grow the same tree under gravity, in the same steps. The CPU's field is compiled into the
//! program, where the GPU's comes from typed text, so the CPU pays for no interpreter.

use std::time::Instant;

use glam::{DVec2, DVec3, UVec2, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::gpu::branches::whole_growth;
use crate::gpu::device::failure;
use crate::gpu::records::{Frame, Node};
use crate::gpu::renderer::Renderer;
use crate::scene::Scene;
use crate::tree::Rules;

const RATIO: f64 = 0.7;
const KAPPA: f64 = 0.7;
const GRAVITY: f64 = 0.3;
/// The levels that grow from each seed at once.
const BATCH_LEVELS: u32 = 18;

/// The outcome of the race.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Race {
    pub branches: u64,
    /// The mean number of Runge–Kutta steps along a branch.
    pub steps: f64,
    pub gpu_branches_per_second: f64,
    pub cpu_branches_per_second: f64,
    /// How far apart the two put the mean of the tips that were read back, in trunks.
    pub disagreement: f64,
}

/// What the CPU adds up, so that no part of its work can be optimised away.
#[derive(Clone, Copy, Default)]
struct Totals {
    branches: u64,
    steps: u64,
    tips: DVec2,
}

impl Renderer {
    /// Runs the race on a tree of `depth` branchings. Depth 21 has 4,194,303 branches.
    pub(crate) fn race(&mut self, depth: u32) -> Result<Race> {
        let text = format!(
            "ratio = {RATIO}\ndepth = {depth}\nkappa = {KAPPA}\nbend = '-{GRAVITY}*cos(heading)'"
        );
        let rules = Scene::from_toml(&text)?.tree.model()?.rules;
        let split = (depth + 1).saturating_sub(BATCH_LEVELS).max(1);
        // The first run builds the pipelines.
        self.integrate_all(&rules, split, split + 1)?;
        let start = Instant::now();
        let (branches, tips) = self.integrate_all(&rules, split, depth + 1)?;
        let gpu_seconds = start.elapsed().as_secs_f64();

        let start = Instant::now();
        let mut totals = vec![Totals::default(); 1 << split];
        descend(
            &rules,
            0,
            DVec3::new(0.0, 0.0, std::f64::consts::FRAC_PI_2),
            1.0,
            (split, 0),
            &mut totals,
        );
        let cpu_seconds = start.elapsed().as_secs_f64();

        let [cpu_branches, steps] = [|t: &Totals| t.branches, |t: &Totals| t.steps]
            .map(|count| totals.iter().map(count).sum::<u64>() as f64);
        let mean = tips.iter().map(|tip| tip.origin.as_dvec2()).sum::<DVec2>() / tips.len() as f64;
        Ok(Race {
            branches,
            steps: steps / cpu_branches,
            gpu_branches_per_second: branches as f64 / gpu_seconds,
            cpu_branches_per_second: cpu_branches / cpu_seconds,
            disagreement: rules
                .root
                .transform_point2(mean)
                .distance(totals[0].tips / tips.len() as f64),
        })
    }

    /// Integrates `levels` levels: the first `split` at once, and then each subtree below them.
    /// Returns the branches that the GPU counted, and the tips of the leftmost subtree.
    fn integrate_all(
        &mut self,
        rules: &Rules,
        split: u32,
        levels: u32,
    ) -> Result<(u64, Vec<Node>)> {
        let mut growth = whole_growth(rules);
        let mut run = |renderer: &mut Self, seed: Option<Node>, levels: u32, ends: bool| {
            growth.seeds = seed.map_or(growth.seeds.clone(), |seed| vec![seed]);
            growth.levels = (0..levels).map(|level| 1 << level).collect();
            let Self { gpu, pipelines, arena, .. } = renderer;
            let loaded = arena.load(gpu, pipelines, &growth, Frame::new(&growth, UVec2::ZERO), 0);
            let mut encoder = gpu.encoder();
            loaded.grow(pipelines, &mut encoder);
            if ends {
                loaded.find_ends(levels as usize - 1, pipelines, &mut encoder);
            }
            gpu.queue.submit([encoder.finish()]);
            arena.nodes_grown(gpu, levels as usize)
        };
        let top = run(self, None, split + 1, false)?;
        let mut seeds = self.arena.nodes.read::<Node>(&self.gpu, top)?.split_off(top / 2);
        // The leftmost goes last, so that its tips stay in the arena. Siblings share a heading.
        seeds.sort_by(|a, b| a.heading.total_cmp(&b.heading).then(b.cohort.cmp(&a.cohort)));
        let sizes = seeds.iter().map(|&seed| run(self, Some(seed), levels - split, true));
        let sizes = sizes.collect::<Result<Vec<usize>>>()?;
        let last = *sizes.last().ok_or_else(|| failure("no branch grew"))?;
        let tips = self.arena.nodes.read::<Node>(&self.gpu, last)?.split_off(last / 2);
        Ok(((top / 2 + sizes.iter().sum::<usize>()) as u64, tips))
    }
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
    let Some(equation) = kind.generator.inherited().map(|field| &field.equation) else { return };
    let (h, kappa) = ((equation.steps as f64).recip(), equation.field().sign * KAPPA);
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
