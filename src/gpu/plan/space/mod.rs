//! The plan of a tree in space. It has the planar one's census and point sets.
//!
//! Where subtrees a pixel wide outnumber the pixels, there are no density images in space. The grain
//! grows instead, and each point is one true tip of the subtree that it stands for. Most
//! of those are hidden, so in light the nodes are finished in slabs from the front, and one whose
//! probes are all covered by nearer slabs is skipped.

mod seeds;

use glam::{DAffine3, DVec2, DVec3, UVec2};

use super::census;
use super::common::{GRAIN, MIN_PIXELS, Plan, Purpose, TIP_UNITS};
use super::exposure;
use super::job::Job;
use super::patches::{FlattenedTree, PatchCache};
use super::seeds::SLACK;
use crate::gpu::light;
use crate::gpu::pen::Pen;
use crate::gpu::records::{self, space};
use crate::gpu::viewport::Viewport;
use crate::scene::Look;
use crate::scene::Style;
use crate::tree::{Bounds, Disc, Next, Node, Table, Walk};
use crate::view::Drawing;
use crate::view::Volume;

/// The passes of a picture in light. Each adds four samples to a pixel.
const LIT_PASSES: f64 = 4.0;

/// The most tips for each pixel that a tree in light covers. Fewer let the eye see deeper into a solid.
const LIT_TIPS: f64 = 48.0;

/// The part of the volume, from its back, in which a deep zoom fades out.
const FADING: f64 = 0.4;

/// From this many tips in a pixel, hidden nodes are looked for, in so many slabs. With fewer, too
/// few are hidden to pay for the threads that idle in each slab.
const CROWDED: f64 = 20.0;
const SLABS: u32 = 16;

impl Plan {
    /// Plans `viewport` of `drawing`, whose subject is `volume`.
    pub(super) fn in_space(
        drawing: &Drawing,
        volume: &Volume,
        viewport: Viewport,
        purpose: Purpose,
        written: &mut PatchCache,
    ) -> Self {
        let tree = &volume.model.rules;
        let is_lit = volume.look == Look::Lit;
        let typical = if is_lit { 1.0 } else { typical_share(volume, tree) };
        let (mut plan, mut job) = Self::begin(drawing, tree, viewport, purpose, typical, 0);
        plan.batch.pen = (if is_lit { Pen::Lit } else { Pen::XRay })(light::record(
            drawing,
            volume,
            viewport.origin,
        ));
        let pixels = viewport.size.as_dvec2().element_product().max(MIN_PIXELS);
        if is_lit {
            // The samples fill all four channels. Oversampling adds passes, as a bead has one size.
            plan.channels = (0..4).collect();
            plan.features |= records::WITH_LIGHT;
            plan.features |= records::WITH_GROUND * u32::from(drawing.style.has_ground);
            plan.clearing = (FADING * volume.closeness).recip().min(1e6);
            plan.passes = (LIT_PASSES * drawing.style.oversample).round() as u32;
            // A crowd is only a part of the tips, and fills the picture with few of them.
            let tips = if volume.crowd.is_some() { 0.2 * LIT_TIPS } else { LIT_TIPS };
            job = Job { grain: GRAIN, max_splats: tips * pixels, is_lit: true, ..job };
        }
        if job.tips.is_none() && !job.has_wood {
            return plan;
        }

        seeds::add_frame(volume, &job, &viewport, &mut plan.batch);
        if written
            .of(tree, job.tips.is_some(), drawing.style.colour_by())
            .is_some_and(|patches| plan.add_patches_in(volume, patches, &job))
        {
            return plan;
        }
        let seeds = seeds::seeds(volume, &job, &viewport, &mut plan.batch);
        // A cohort is as large as its nearest node looks.
        let apparent: Vec<_> = seeds.iter().map(|seed| seed.apparent(volume)).collect();
        let (layers, coarseness) = crowding(volume, tree, &job, job.max_splats / pixels);

        // The estimate is the same in every tile, so it is kept unless it is far out.
        let cohorts = (0..60).map(|step| coarseness * 1.26f64.powi(step)).find_map(|coarseness| {
            let coarse = Job {
                grain: job.grain * coarseness,
                coarseness,
                max_splats: 2.0 * job.max_splats,
                ..job
            };
            census::enumerate(&coarse, &apparent, &mut plan.batch)
        });
        let is_worth_probing = plan.batch.finished_points
            > 2.0 * f64::from(records::PROBES) * plan.batch.finished_nodes;
        plan.slabs = if is_lit && layers > CROWDED && is_worth_probing { SLABS } else { 1 };
        plan.share_per_unit =
            super::seeds::share_in_view(&job, &apparent, &viewport).max(1e-300) / TIP_UNITS;
        let record = |(seed, cohort): (&seeds::Seed, u32)| space::Node {
            outward: seed.outward.as_vec3(),
            gradient: seed.gradient as f32,
            ..space::Node::seed(&seed.node, cohort, seed.node.share / plan.share_per_unit)
                .inheriting(seed.pose)
        };
        plan.batch.seeds = seeds.iter().zip(cohorts.into_iter().flatten()).map(record).collect();

        plan
    }

    /// [`Plan::add_patches`] for a tree in `volume`.
    fn add_patches_in(
        &mut self,
        volume: &Volume,
        written: &FlattenedTree,
        job: &Job<DAffine3>,
    ) -> bool {
        let origin = self.viewport.origin.extend(0.0);
        let area = self.viewport.area().grown(job.margin());
        let [back, front] = volume.depths();
        let behind = volume.lens.section(&area.grown(SLACK), back.min(0.0));
        let corners = [
            behind.min.extend(back - SLACK),
            behind.max.extend(front + SLACK.min(0.1 * front.abs())),
        ];
        self.kept =
            corners.map(|corner| (corner - origin).clamp(DVec3::splat(-1e30), DVec3::splat(1e30)));
        let seen = |ball: Disc<DVec3>| {
            let shows = volume.reaches(Disc { center: ball.center + origin, ..ball }, &area);
            shows.then(|| volume.lens.magnification(ball.center.z + ball.radius))
        };
        let trunk = volume.trunk();
        let trunk = Node {
            map: DAffine3::from_translation(-origin) * trunk.map,
            width: trunk.width * f64::from(job.has_wood),
            ..trunk
        };
        self.add_patches(
            written,
            &Job { max_width: volume.drawn_width(f64::INFINITY), ..*job },
            trunk,
            seen,
        )
    }

    /// Plans what the sun sees of `volume`.
    pub fn of_shadows(drawing: &Drawing, volume: &Volume, written: &mut PatchCache) -> Self {
        let side = light::sun_side(volume);
        let viewport = Viewport { origin: DVec2::ZERO, scale: 1.0, size: UVec2::splat(side) };
        // A pixel of the shadows is wider than a tip.
        let drawing = &Drawing {
            style: Style { tip_size: Some(0.0), ..drawing.style.clone() },
            ..drawing.clone()
        };
        let mut plan =
            Self::in_space(drawing, &volume.in_sunlight(side), viewport, Purpose::Live, written);
        plan.features = plan.features
            & !(records::WITH_TINT
                | records::WITH_HUES
                | records::WITH_HUED_WOOD
                | records::WITH_GROUND)
            | records::WITH_SHADOW;
        // The voxels follow the samples.
        plan.channels.push(4);
        plan
    }
}

/// About how many subtrees of one grain lie in a pixel that the tree covers, and the factor by which
/// the grain must grow for there to be at most `budget`.
fn crowding(
    volume: &Volume,
    tree: &Table<DAffine3>,
    job: &Job<DAffine3>,
    budget: f64,
) -> (f64, f64) {
    /// Beyond this the count is all but independent of the grain.
    const MAX_DIMENSION: f64 = 40.0;
    let trunk = &tree.measures()[0];
    let scale = volume.trunk().scale();
    let [back, front] = volume.depths();
    let depth = (front - back).max(2.0 * volume.ball_in_picture().radius);
    let (extent, spread) = ((trunk.extent * scale).min(depth), (trunk.spread * scale).min(depth));
    let dimension = tree.dimension().min(MAX_DIMENSION);
    let ln_subtrees = dimension * (extent / job.tip_grain()).max(1.0).ln();
    // In an X-ray every tip counts, so a small one has the budget of a larger.
    let least_area = if job.is_lit { 1.0 } else { MIN_PIXELS };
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
fn typical_share(volume: &Volume, tree: &Table<DAffine3>) -> f64 {
    const MAX_STEPS: usize = 20_000;
    let picture = Bounds { min: DVec2::ZERO, max: volume.lens.size };
    let reach = picture.size().length();
    let spread = |node: &Node<DAffine3>| tree.measures()[node.kind].spread * node.scale();
    let [back, front] = volume.depths();
    let (mut sum, mut total, mut layers, mut steps) = (0.0, 0.0, 0.0, 0);
    // A subtree turns into its children as it grows to twice that size, so a zoom does not flicker.
    let _ = Walk::new(tree).breadth_first().run(
        volume.starts().into_iter().map(|node| (node, 1.0)),
        |at| {
            let ball = volume.ball_of(at);
            let away = volume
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
            sum += weight
                * at.share
                * (at.share.ln() - exposure::ln_pixels(spread(at), tree.dimension()));
            total += weight * at.share;
            layers += weight * spread(at).powi(2)
                / (picture.size() + 2.0 * ball.radius + 0.5 * reach).element_product();
            Next::enter_if(opened > 0.0, opened)
        },
    );
    if total > 0.0 { (sum / total).exp() * f64::max(layers, 1.0) } else { 1.0 }
}
