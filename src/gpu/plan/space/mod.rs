//! The plan of a tree in space. It has the planar one's census and point sets.
//!
//! There are no density images in space. Where subtrees a pixel wide outnumber the pixels, the grain is
//! coarsened instead, and each point is one true tip of the subtree that it stands for. Most of those
//! are hidden, so in light the nodes are finished in slabs from the front, and a node is skipped if
//! nearer slabs have covered all the samples that it probes.

mod branches;

use glam::{DAffine3, DVec2, DVec3, UVec2};

use branches::HostBranches;

use super::census;
use super::common::{GRAIN, MIN_PIXELS, Method, Plan, Purpose, TIP_UNITS, bits};
use super::job::Job;
use super::patches::{FlattenedTree, PatchCache};
use super::seeds::{self, Seed};
use super::segments::CLIP_MARGIN;
use super::stamps::FINER_GRAIN;
use crate::gpu::light;
use crate::gpu::pen::Pen;
use crate::gpu::records::{self, space};
use crate::gpu::viewport::Viewport;
use crate::scene::{Look, Style};
use crate::tree::{Affine, Disc, Node, Table};
use crate::view::zoom::brightness;
use crate::view::{Drawing, Figure, Volume};

/// The passes of a picture in light. Each adds four samples to a pixel.
const LIT_PASSES: f64 = 4.0;

/// The budget of tips per covered pixel, in light. With fewer, a solid would look porous.
const LIT_TIPS: f64 = 48.0;
/// The same for a crowd, which fills the picture with fewer.
const CROWD_TIPS: f64 = 19.0;

/// About how many twigs the last level of a thicket has.
const THICKET_TWIGS: f64 = 3e4;

/// The fraction of the volume's depth, at its back, over which a deep zoom fades out.
const FADING: f64 = 0.4;

/// With at least this many tips behind one another in a pixel, hidden nodes are skipped, in so many slabs.
/// With fewer, too few are hidden to pay for the threads that idle in each slab.
const MIN_LAYERS_FOR_SLABS: f64 = 20.0;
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
        let figure = &volume.figure();
        let is_lit = volume.look == Look::Lit;
        let typical =
            if is_lit { 1.0 } else { brightness::typical_share(figure, volume.lens.size) };
        let (mut plan, mut job) = Self::begin(drawing, tree, viewport, purpose, typical, 0);
        plan.batch.pen = (if is_lit { Pen::Lit } else { Pen::XRay })(light::record(
            drawing,
            volume,
            viewport.origin,
        ));
        let pixels = viewport.size.as_dvec2().element_product().max(MIN_PIXELS);
        if is_lit {
            // A pixel's four samples take all four channels. Oversampling adds passes and keeps the grain, since a
            // tip always covers whole samples.
            plan.channels = (0..4).collect();
            plan.features |= records::WITH_LIGHT;
            plan.features |= bits([(records::WITH_GROUND, drawing.style.has_ground)]);
            plan.tone.inverse_fade_depth = (FADING * volume.closeness).recip().min(1e6);
            plan.passes = (LIT_PASSES * drawing.style.oversample).round() as u32;
            let tips = if volume.is_crowd() { CROWD_TIPS } else { LIT_TIPS };
            job = Job { grain: GRAIN, max_splats: tips * pixels, is_lit: true, ..job };
        }
        // From the front a planar tree is stamped, and must not change its look as the viewer moves off.
        if !is_lit && volume.model.is_flat && purpose != Purpose::Histogram {
            job.tip_refinement = FINER_GRAIN;
        }
        if job.tips.is_none() && !job.has_wood {
            return plan;
        }

        if job.has_wood {
            HostBranches::new(figure, &job, &viewport, &mut plan.batch).add_frame(volume);
        }
        if written
            .of(tree, job.tips.is_some(), drawing.style.colour_by())
            .is_some_and(|patches| plan.add_patches_in(volume, patches, &job))
        {
            return plan;
        }
        let diameter = 2.0 * volume.ball_in_picture().radius;
        let seeds = seeds::seeds(
            figure,
            &job,
            (&viewport, diameter),
            &mut plan.batch,
            |node, kind, batch| {
                HostBranches::new(figure, &job, &viewport, batch).add_branch(kind, node, &job);
            },
        );
        // A cohort is as large as its nearest node looks.
        let apparent: Vec<_> = seeds.iter().map(|seed| apparent(figure, seed)).collect();
        let (layers, coarseness) = overdraw(volume, tree, &job, job.max_splats / pixels);

        // That estimate is the same in every tile, so it is kept unless the census finds twice the budget. Each
        // further try doubles a subtree's volume.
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
        if is_lit && layers > MIN_LAYERS_FOR_SLABS && is_worth_probing {
            plan.method = Method::Enumerated { slabs: SLABS };
        }
        plan.tone.share_per_unit =
            seeds::share_in_view(&job, &apparent, &viewport).max(1e-300) / TIP_UNITS;
        let record = |(seed, cohort): (&Seed<DAffine3>, u32)| space::Node {
            outward: seed.outward.as_vec3(),
            gradient: seed.gradient as f32,
            ..space::Node::seed(&seed.node, cohort, seed.node.share / plan.tone.share_per_unit)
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
        let frustum = volume.frustum();
        let [back, front] = frustum.depths;
        let behind = volume.lens.section(&area.grown(CLIP_MARGIN), back.min(0.0));
        let corners = [
            behind.min.extend(back - CLIP_MARGIN),
            behind.max.extend(front + CLIP_MARGIN.min(0.1 * front.abs())),
        ];
        let clip =
            corners.map(|corner| (corner - origin).clamp(DVec3::splat(-1e30), DVec3::splat(1e30)));
        let seen = |ball: Disc<DVec3>| {
            let shows = frustum.gap(Disc { center: ball.center + origin, ..ball }, &area) <= 0.0;
            shows.then(|| volume.lens.magnification(ball.center.z + ball.radius))
        };
        let trunk = volume.trunk();
        let trunk = Node {
            map: DAffine3::from_translation(-origin) * trunk.map,
            width: if job.has_wood { trunk.width } else { 0.0 },
            ..trunk
        };
        self.add_patches(
            written,
            &Job { max_width: volume.max_width * volume.lens.scale, ..*job },
            (trunk, clip),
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
        // A fifth channel holds the voxels, from which the sky's light is found.
        plan.channels.push(4);
        plan
    }
}

/// About how many subtrees of one grain lie in a pixel that the tree covers, and the factor by which
/// the grain must grow for there to be at most `budget`.
fn overdraw(
    volume: &Volume,
    tree: &Table<DAffine3>,
    job: &Job<DAffine3>,
    budget: f64,
) -> (f64, f64) {
    /// Beyond this the count is all but independent of the grain.
    const MAX_DIMENSION: f64 = 40.0;
    let trunk = &tree.measures()[0];
    // The starts of a crowd lie on each other, and are of about one size.
    let scales = volume.starts.iter().map(|start| start.node.scale());
    let scale = scales.fold(0.0, f64::max) * volume.lens.scale;
    let ln_starts = (volume.starts.len() as f64).ln();
    let [back, front] = volume.depths();
    let depth = (front - back).max(2.0 * volume.ball_in_picture().radius);
    let (extent, spread) = ((trunk.extent * scale).min(depth), (trunk.spread * scale).min(depth));
    let dimension = tree.dimension().min(MAX_DIMENSION);
    let ln_subtrees = ln_starts + dimension * (extent / job.tip_grain()).max(1.0).ln();
    if volume.is_thicket {
        return (1.0, ((ln_subtrees - THICKET_TWIGS.ln()) / dimension).exp().max(1.0));
    }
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

/// The node of `seed`, scaled by the perspective at its nearest part.
fn apparent(figure: &Figure<DAffine3>, Seed { node, .. }: &Seed<DAffine3>) -> Node<DAffine3> {
    let ball = figure.ball(node);
    let factor = figure.frustum.lens.magnification(ball.center.z + ball.radius + node.width);
    Node { map: node.map.scaled(factor), width: node.width * factor, ..*node }
}
