//! The plan of a tree in space. It has the planar one's census and point sets.
//!
//! Where subtrees a pixel wide outnumber the pixels, there are no density images in space. The grain
//! grows instead, and each point is one true tip of the subtree that it stands for.

mod seeds;

use glam::{DAffine3, DVec2, UVec2};

use super::{Measured, Plan, Purpose, Source, TIP_UNITS, exposure};
use crate::gpu::batch::Spatial;
use crate::gpu::light;
use crate::gpu::records::{self, space};
use crate::gpu::viewport::Viewport;
use crate::scene::Drawing;
use crate::scene::space::Stage;
use crate::tree::{Bounds, Next, Node, Walk};

/// The passes of a picture in light. Each adds four samples to a pixel.
const LIT_PASSES: f64 = 4.0;

/// The most tips for each pixel that a tree in light covers. Fewer let the eye see deeper into a solid.
const LIT_TIPS: f64 = 48.0;

/// The part of the stage, from its back, in which a deep zoom fades out.
const FADING: f64 = 0.4;

/// From this many tips in a pixel, hidden nodes are looked for, in so many slabs.
const CROWDED: f64 = 5.0;
const SLABS: u32 = 16;

impl Plan {
    /// Plans `viewport` of `drawing`, whose tree is `tree` on `stage`.
    pub fn in_space(
        drawing: &Drawing,
        stage: &Stage,
        tree: &Measured<DAffine3>,
        viewport: Viewport,
        purpose: Purpose,
    ) -> Self {
        let typical = if stage.is_lit { 1.0 } else { typical_share(stage, tree) };
        let (mut plan, mut source) = Self::begin(drawing, tree, viewport, purpose, typical);
        let record = light::stage(drawing, stage, viewport.origin);
        plan.batch.space =
            Some(Spatial { stage: record, is_lit: stage.is_lit, ..Spatial::default() });
        let pixels = viewport.size.as_dvec2().element_product().max(super::MIN_PIXELS);
        if stage.is_lit {
            // The samples fill all four planes. Oversampling adds passes, as a bead has one size.
            (plan.planes, plan.grain) = ((0..4).collect(), super::GRAIN);
            plan.features |= records::WITH_LIGHT;
            plan.clearing = (FADING * stage.closeness).recip().min(1e6);
            plan.passes = (LIT_PASSES * drawing.style.oversample).round() as u32;
            source =
                Source { grain: plan.grain, max_splats: LIT_TIPS * pixels, is_lit: true, ..source };
        }
        if source.tips.is_none() && !source.has_wood {
            return plan;
        }

        let seeds = seeds::seeds(stage, &source, &viewport, &mut plan.batch);
        // A cohort is as large as its nearest node looks.
        let apparent: Vec<_> = seeds.iter().map(|seed| seed.apparent(stage)).collect();
        let (layers, coarseness) = crowding(stage, tree, &source, source.max_splats / pixels);
        let cohorts = match tree.resident() {
            Some(resident) => Some(resident.count(&apparent, &mut plan.batch)),
            // The estimate is the same in every tile, so it is kept unless it is far out.
            None => (0..60).map(|step| coarseness * 1.26f64.powi(step)).find_map(|coarseness| {
                let (grain, max_splats) = (source.grain * coarseness, 2.0 * source.max_splats);
                plan.enumerated(&Source { grain, coarseness, max_splats, ..source }, &apparent)
            }),
        };
        let is_worth_probing =
            plan.batch.splats > 2.0 * f64::from(records::PROBES) * plan.batch.finished_nodes;
        plan.slabs = if stage.is_lit && layers > CROWDED && is_worth_probing { SLABS } else { 1 };
        plan.share_per_unit =
            super::seeds::share_in_view(&source, &apparent, &viewport).max(1e-300) / TIP_UNITS;
        let record = |(seed, cohort): (&seeds::Seed, u32)| space::Node {
            outward: seed.outward.as_vec3(),
            gradient: seed.gradient as f32,
            ..space::Node::seed(&seed.node, cohort, seed.node.share / plan.share_per_unit)
                .inheriting(seed.pose)
        };
        let seeds = seeds.iter().zip(cohorts.into_iter().flatten()).map(record).collect();
        plan.batch.set_seeds(seeds);
        plan
    }

    /// Plans what the sun sees of `stage`.
    pub fn of_shadows(drawing: &Drawing, stage: &Stage, tree: &Measured<DAffine3>) -> Self {
        let side = light::sun_side(stage);
        let viewport = Viewport { origin: DVec2::ZERO, scale: 1.0, size: UVec2::splat(side) };
        let mut plan =
            Self::in_space(drawing, &stage.in_sunlight(side), tree, viewport, Purpose::Live);
        plan.features = plan.features & !records::WITH_TINT | records::WITH_SHADOW;
        // The voxels follow the samples.
        plan.planes.push(4);
        plan
    }
}

/// About how many subtrees of one grain lie in a pixel that the tree covers, and the factor by which
/// the grain must grow for there to be at most `budget`.
fn crowding(
    stage: &Stage,
    tree: &Measured<DAffine3>,
    source: &Source<DAffine3>,
    budget: f64,
) -> (f64, f64) {
    /// Beyond this the count is all but independent of the grain.
    const MAX_DIMENSION: f64 = 40.0;
    let (trunk, scale) = (&tree.measures[0], stage.trunk().scale());
    let [back, front] = stage.depths();
    let depth = (front - back).max(2.0 * stage.ball_in_picture().radius);
    let (extent, spread) = ((trunk.extent * scale).min(depth), (trunk.spread * scale).min(depth));
    let dimension = tree.dimension.min(MAX_DIMENSION);
    let ln_subtrees = dimension * (extent / source.grain).max(1.0).ln();
    // In an X-ray every tip counts, so a small one has the budget of a larger.
    let least_area = if stage.is_lit { 1.0 } else { super::MIN_PIXELS };
    let ln_area = (spread * spread).max(least_area).ln();
    let ln_layers = ln_subtrees.min(trunk.ln_tips) - ln_area;
    let ln_coarseness = (ln_subtrees - ln_area - budget.ln()) / dimension;
    (
        ln_layers.exp(),
        if ln_layers > budget.ln() && dimension > 2.0 { ln_coarseness.exp() } else { 1.0 },
    )
}

/// The share in a typical pixel of an X-ray: that of the subtrees about as large as the picture that
/// reach it, times how many of those lie on each other.
fn typical_share(stage: &Stage, tree: &Measured<DAffine3>) -> f64 {
    const MAX_STEPS: usize = 20_000;
    let picture = Bounds { min: DVec2::ZERO, max: stage.lens.size };
    let (reach, spread) = (picture.size().length(), |node: &Node<DAffine3>| {
        tree.measures[node.kind].spread * node.scale()
    });
    let [back, front] = stage.depths();
    let (mut sum, mut total, mut layers, mut steps) = (0.0, 0.0, 0.0, 0);
    // A subtree turns into its children as it grows to twice that size, so a zoom does not flicker.
    let _ = Walk::new(&tree.rules).breadth_first().run([(stage.trunk(), 1.0)], |at| {
        let ball = stage.ball_of(at);
        let away = stage
            .lens
            .distance(ball.center, &picture)
            .max(back - ball.center.z)
            .max(ball.center.z - front);
        let nearness = 1.0 - (away - ball.radius).max(0.0) / (0.5 * reach);
        if nearness <= 0.0 || at.share == 0.0 {
            return Next::Skip;
        }
        steps += 1;
        let opened = if steps < MAX_STEPS {
            at.state * (spread(at) / reach - 1.0).clamp(0.0, 1.0)
        } else {
            0.0
        };
        let weight = (at.state - opened) * nearness;
        sum +=
            weight * at.share * (at.share.ln() - exposure::ln_pixels(spread(at), tree.dimension));
        total += weight * at.share;
        layers += weight * spread(at).powi(2)
            / (picture.size() + 2.0 * ball.radius + 0.5 * reach).element_product();
        Next::enter_if(opened > 0.0, opened)
    });
    if total > 0.0 { (sum / total).exp() * f64::max(layers, 1.0) } else { 1.0 }
}
