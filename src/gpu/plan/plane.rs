//! The plan of a planar tree, with its curves and marks.

use glam::{DAffine2, DVec2, DVec3};

use super::census::{self, Ending};
use super::common::{GRAIN, HISTOGRAM_GRAIN, Method, Plan, Purpose, TIP_UNITS, bits};
use super::job::Job;
use super::patches::PatchCache;
use super::segments::{CLIP_MARGIN, add_branch, clipped};
use super::stamps::{self, Part, Sum};
use super::{images, meter, quotas, sampling, seeds};
use crate::gpu::batch::{Images, Stamps};
use crate::gpu::frame::{MAX_TILE_PIXELS, channel_words};
use crate::gpu::records::{self, *};
use crate::gpu::viewport::Viewport;
use crate::scene::Layer;
use crate::tree::generator::Inherits;
use crate::tree::{Child, Disc, Kind, Node, Table};
use crate::view::drawing::{Flat, Mark};
use crate::view::zoom::brightness;
use crate::view::{Drawing, Figure};

/// The samples per covered pixel that a still under roulette aims at, for each random halving. Each halving
/// keeps or drops whole subtrees together, which makes their nodes worth less as samples.
const STILL_SAMPLES: f64 = 8.0;

/// The most texture taps for density images, at any oversampling. They take an integrated GPU about 0.1 s.
const MAX_TAPS: f64 = 1e8;

/// The integer that density images add to a typical pixel. What rounds to 0 is then too faint to be seen.
const TYPICAL_UNITS: f64 = 2048.0;

impl Plan {
    /// Plans `viewport` of `drawing`, whose subject is `flat`.
    pub(super) fn in_plane(
        drawing: &Drawing,
        flat: &Flat,
        (whole, is_mirrored): (Viewport, bool),
        purpose: Purpose,
        written: &mut PatchCache,
    ) -> Self {
        let tree = &flat.tree.rules;
        let width = if is_mirrored { whole.size.x.div_ceil(2) } else { whole.size.x };
        let viewport = Viewport { size: whole.size.with_x(width), ..whole };
        let typical = brightness::typical_share(&flat.tree, drawing.picture().size());
        let mut overlays = features(flat);
        // The largest viewports have no room for a fifth channel, so the path then shares the canopy's.
        let is_full = overlays & WITH_CURVES == WITH_CURVES
            && drawing.style.has_hues()
            && 5 * channel_words(viewport.size) > 4 * MAX_TILE_PIXELS;
        if is_full {
            overlays &= !WITH_PATH;
        }
        let (mut plan, job) = Self::begin(drawing, tree, viewport, purpose, typical, overlays);
        if is_full {
            plan.notes.push("in a frame this large the path has the canopy's colour");
        }
        plan.whole = whole;
        let patches = written.of(tree, job.tips.is_some(), drawing.style.colour_by());
        let overlaps = tree.dimension() > 2.0 && suits_images(tree) && patches.is_none();
        let job = Job { overlaps, max_width: flat.tree.max_width * viewport.scale, ..job };
        let seen = |ball: Disc<DVec3>| {
            (viewport.bounds().distance(ball.center.truncate()) <= ball.radius + job.margin())
                .then_some(1.0)
        };
        // Patches need the trunk in f64. A deeper zoom has few branches in view, and does without them.
        let trunk = job
            .starts(&flat.tree, &viewport)
            .next()
            .filter(|_| flat.extent.is_some() && flat.curves.is_empty());
        let clip = [DVec3::splat(-CLIP_MARGIN), viewport.size.as_dvec2().extend(0.0) + CLIP_MARGIN];
        let is_drawn = plan.channels.is_empty()
            || patches.zip(trunk).is_some_and(|(patches, trunk)| {
                plan.add_patches(patches, &job, (trunk, clip), seen)
            });
        let is_shaded = matches!(purpose, Purpose::Live | Purpose::Still);
        if is_shaded && job.tips.is_some() {
            plan.tone.meter = meter::plan(drawing, &flat.tree, &job, typical);
            plan.features |= bits([(WITH_METER, plan.tone.meter.is_some())]);
        }

        let mut parts = Vec::new();
        let mut headings = Vec::new();
        if !is_drawn {
            let seeds;
            (seeds, headings) = plan.seeds(&flat.tree, &job);
            parts.push(Part {
                job,
                seeds,
                sum: Sum::Density,
                weight: plan.tone.typical_share.recip(),
                adds_walls: plan.is_flooded() && plan.features & WITH_CANOPY == 0,
            });
        }
        if purpose != Purpose::Histogram {
            parts.extend(plan.curves(drawing, flat, &job, is_full));
        }
        if let Some(stamps) = plan.stamps(drawing, &parts) {
            plan.method = Method::Stamps(Box::new(stamps));
            plan.features |= WITH_STAMPS;
        } else {
            for part in parts {
                match part.sum {
                    Sum::Density => plan.add_tree(drawing, &flat.tree, &job, part.seeds, &headings),
                    Sum::Canopy | Sum::Path => plan.add_curve(&part),
                }
            }
        }
        if purpose == Purpose::Histogram {
            return plan;
        }
        flat.marks.iter().for_each(|mark| plan.mark(mark));
        if matches!(plan.method, Method::Images(_)) && flat.flooded.has(Layer::Hull) {
            plan.notes.push("in heavy overlap the tips fade out with no edge, so the hull shows only where they are sharp");
        }
        plan
    }

    /// The seeds of `figure`, and the headings that a reactive field sees at them. The branches above
    /// them are added to the batch.
    fn seeds(&mut self, figure: &Figure, job: &Job) -> (Vec<Node>, Vec<f32>) {
        let viewport = &self.viewport;
        for crossing in figure.crossings.iter().filter(|_| job.has_wood) {
            let ends = crossing.ends.map(|end| viewport.place(end));
            let widths = crossing.half_widths.map(|half| 2.0 * half * viewport.scale);
            self.batch.given_segments.extend(clipped(
                ends,
                widths,
                (job.colour(crossing.kind), 0.5),
                viewport,
            ));
        }
        let seeds = seeds::seeds(
            figure,
            job,
            (viewport, f64::INFINITY),
            &mut self.batch,
            |node, kind, batch| {
                if kind.is_drawn() {
                    let placed = Node {
                        map: viewport.map() * node.map,
                        width: node.width * viewport.scale,
                        ..*node
                    };
                    add_branch(job, &placed, kind, viewport, &mut batch.given_segments);
                }
            },
        );
        let heading =
            |seed: &seeds::Seed<DAffine2>| seed.pose.map_or(0.0, |pose| pose.heading() as f32);
        seeds.iter().map(|seed| (seed.node, heading(seed))).unzip()
    }

    /// The curves of `flat`, with their seeds. If the channels are `full`, the path shares the canopy's.
    fn curves<'a>(
        &mut self,
        drawing: &Drawing,
        flat: &'a Flat,
        tree: &Job<'a>,
        full: bool,
    ) -> Vec<Part<'a>> {
        // The canopy is the same curve as the hull's, and lies over it.
        let has_canopy = flat.curves.iter().any(|curve| curve.layer == Layer::Canopy);
        self.tone.canopy_layer =
            if has_canopy || flat.flooded.has(Layer::Canopy) { Layer::Canopy } else { Layer::Hull };
        let width = (drawing.style.curve_width(drawing.size[1]) * self.viewport.scale).max(1.0);
        let mut parts = Vec::new();
        for curve in flat.curves.iter().filter(|curve| curve.layer != Layer::Hull || !has_canopy) {
            let (sum, channel) = if curve.layer == Layer::Path && !full {
                (Sum::Path, PATH)
            } else {
                (Sum::Canopy, CANOPY)
            };
            let job = Job {
                rules: &curve.figure.rules,
                measures: curve.figure.rules.measures(),
                tips: Some(channel),
                has_wood: false,
                overlaps: false,
                tip_width: width,
                colour_by: None,
                ..*tree
            };
            let (seeds, _) = self.seeds(&curve.figure, &job);
            // A line of dimension D that is drawn w wide covers w^(2 − D) times as many pixels.
            parts.push(Part {
                job,
                seeds,
                sum,
                weight: curve.length * width.powf(2.0 - curve.dimension),
                adds_walls: false,
            });
            self.lines.curve_width = width;
            self.features |= bits([(WITH_WIDE_TIPS, width > 1.0)]);
        }
        // The path's stamps must come last.
        parts.sort_by_key(|part| part.sum == Sum::Path);
        parts
    }

    /// The stamps that draw all the `parts` of the picture, if they suit it.
    fn stamps(&mut self, drawing: &Drawing, parts: &[Part]) -> Option<Stamps> {
        // Half floats hold neither a histogram's digits nor the range that a meter corrects for, and
        // colours by number cannot be added up.
        if self.purpose == Purpose::Histogram
            || self.features & (WITH_METER | WITH_TINT) != 0
            || matches!(self.method, Method::Patches { .. })
        {
            return None;
        }
        let side = drawing.picture().size().min_element() * self.viewport.scale;
        stamps::plan(parts, &self.viewport, side / drawing.style.oversample, &mut self.batch)
    }

    /// Adds a tree that is not stamped, by the first method that is within its budget.
    fn add_tree(
        &mut self,
        drawing: &Drawing,
        figure: &Figure,
        job: &Job,
        mut seeds: Vec<Node>,
        headings: &[f32],
    ) {
        let mut cohorts = census::enumerate(job, &seeds, &mut self.batch);
        if cohorts.is_none() && suits_images(job.rules) {
            let wood_radius = quotas::wood_radius(job, &seeds);
            if let Some(images) = self.images(drawing, figure, job, wood_radius) {
                self.method = Method::Images(images);
                let radius = |seed: &Node| job.measures[seed.kind].disc.radius * seed.scale();
                seeds.retain(|seed| job.inked(seed.width) > 0.0 && radius(seed) >= wood_radius);
                let wood = Job { tips: None, ..*job };
                let cohorts =
                    census::count(&wood, &seeds, Ending::ImagesUnder(wood_radius), &mut self.batch);
                return self.add_seeds(&seeds, &[], cohorts, 0.0);
            }
        }
        let mut is_sampled = false;
        if cohorts.is_none() {
            // A pass has a fixed number of nodes, so half of a picture needs half the passes.
            self.passes = 1 << (PASS_BITS - u32::from(self.is_mirrored()));
            let samples_per_pixel = match self.purpose {
                // Nothing waits for a live frame's reports, so they would stop it at no certain pass.
                Purpose::Live | Purpose::Flood => f64::INFINITY,
                Purpose::Still => STILL_SAMPLES * drawing.style.oversample.powi(2),
                Purpose::Histogram => {
                    STILL_SAMPLES * (drawing.style.oversample * GRAIN / HISTOGRAM_GRAIN).powi(2)
                }
            };
            self.method = Method::Roulette { samples_per_pixel };
            is_sampled = sampling::should_sample(job, &seeds, &self.viewport);
            if is_sampled {
                let (repeated, their_cohorts) = sampling::plan(job, &seeds, &mut self.batch);
                (seeds, cohorts) = (repeated, Some(their_cohorts));
            } else {
                cohorts = census::count(job, &seeds, Ending::Roulette, &mut self.batch);
            }
        }
        let in_view = seeds::share_in_view(job, &seeds, &self.viewport);
        self.tone.share_per_unit = in_view.max(1e-300) * f64::from(self.passes) / TIP_UNITS;
        if is_sampled {
            let weight = sampling::total_share(&seeds) / self.tone.share_per_unit;
            self.batch.sample_weight = (weight / sampling::SAMPLES) as f32;
        }
        self.add_seeds(&seeds, headings, cohorts, self.tone.share_per_unit.recip());
    }

    /// Adds a curve that is not stamped.
    fn add_curve(&mut self, Part { job, seeds, weight, .. }: &Part) {
        let cohorts = census::enumerate(job, seeds, &mut self.batch)
            .or_else(|| census::count(job, seeds, Ending::Roulette, &mut self.batch));
        self.add_seeds(seeds, &[], cohorts, weight * f64::from(INK_UNIT));
        self.channels.extend(job.tips);
    }

    fn images(
        &mut self,
        drawing: &Drawing,
        figure: &Figure,
        job: &Job,
        wood_radius: f64,
    ) -> Option<Images> {
        let viewport = &self.viewport;
        let max_taps = if job.is_histogram { MAX_TAPS } else { job.max_splats.min(MAX_TAPS) };
        let side = drawing.picture().size().min_element() * viewport.scale;
        let request = images::Request { job, viewport, side, wood_radius, max_taps };
        let mut images = images::plan(figure, request)?;
        self.tone.share_per_unit = if job.is_histogram {
            images.share_per_unit
        } else {
            self.tone.typical_share / TYPICAL_UNITS
        };
        images.view.ln_scale = (images.share_per_unit.ln() - self.tone.share_per_unit.ln()) as f32;
        images.view.is_histogram = job.is_histogram.into();
        images.view.colour = job.colour(0);
        Some(images)
    }

    /// Adds seeds whose tips have `weight` units for a share of 1.
    fn add_seeds(
        &mut self,
        seeds: &[Node],
        headings: &[f32],
        cohorts: Option<Vec<u32>>,
        weight: f64,
    ) {
        for (index, (seed, cohort)) in seeds.iter().zip(cohorts.into_iter().flatten()).enumerate() {
            let node = records::plane::Node::seed(seed, cohort, seed.share * weight);
            let heading = headings.get(index).copied().unwrap_or(0.0);
            self.batch.seeds.extend([records::plane::Node {
                heading,
                parent: index as u32,
                ..node
            }]);
        }
    }

    fn mark(&mut self, mark: &Mark) {
        let colour = match mark.layer {
            Layer::Branches => 0,
            layer => records::FIRST_MARK + layer as u32,
        };
        let (viewport, widths) = (&self.viewport, [mark.width * self.viewport.scale; 2]);
        let dot = mark.points.first().filter(|_| mark.points.len() == 1).map(|&point| [point; 2]);
        let segments = mark.points.windows(2).map(|pair| [pair[0], pair[1]]).chain(dot);
        let clip = |ends: [DVec2; 2]| {
            clipped(ends.map(|p| viewport.place(p)), widths, (colour, 0.5), viewport)
        };
        self.batch.given_segments.extend(segments.filter_map(clip));
    }
}

/// Whether the right half of `viewport` is the mirror image of its left. The canopy and the shortest
/// path of a symmetric tree are symmetric too.
pub(super) fn is_symmetric(drawing: &Drawing, flat: &Flat, viewport: &Viewport) -> bool {
    /// How far from the middle the tree's axis may lie, in pixels.
    const SLACK: f64 = 0.02;
    /// A tree with fewer tips gains nothing from mirroring, and is drawn and counted whole.
    const LEAST_TIPS: f64 = 1000.0;
    let (Some(extent), [trunk]) = (flat.extent, &flat.tree.starts[..]) else { return false };
    let map = viewport.map() * trunk.node.map;
    let lean =
        (map.x_axis.y.abs() + map.y_axis.x.abs()) / trunk.node.scale() * extent.size().length();
    let is_upright = (map.translation.x - viewport.bounds().center().x).abs() + lean <= SLACK;
    // A mirror must also turn each hue h into 1 − h.
    let is_binary =
        |kind: &Kind| kind.children.is_empty() || kind.children.iter().map(|c| c.letter).eq(*b"LR");
    is_upright
        && flat.tree.rules.measures()[0].ln_tips > LEAST_TIPS.ln()
        && (!drawing.style.has_hues() || flat.tree.rules.kinds.iter().all(is_binary))
        && flat.marks.is_empty()
        && viewport.size.x > 1
        && flat.tree.rules.is_symmetric()
}

/// Whether density images can draw a tree. A reactive field's subtrees are not copies. Where the
/// branches grow so fast that the tips are a dust, every image would need the finest texels. Where a
/// map flattens a large subtree to a line, each texel of that would need a tap for a whole row of its image.
fn suits_images(tree: &Table) -> bool {
    let children = &tree.kinds[0].children;
    let is_dust = children.len() > 1
        && children.iter().map(|child| child.ratio().powi(-2)).sum::<f64>() < 1.0;
    /// A child is flattened if it is this many times longer than wide, and large above this ratio.
    const FLAT: f64 = 64.0;
    const LARGE: f64 = 0.5;
    let is_flattened = |child: &Child| {
        child.ratio() > LARGE
            && FLAT * child.map.matrix2.determinant().abs() < child.ratio().powi(2)
    };
    !tree.is_reactive() && !is_dust && !children.iter().any(is_flattened)
}

/// The `WITH_` bits of what only a planar picture has.
fn features(flat: &Flat) -> u32 {
    let has_curve = |layer| flat.curves.iter().any(|curve| curve.layer == layer);
    bits([
        (WITH_CANOPY, has_curve(Layer::Canopy) || has_curve(Layer::Hull)),
        (WITH_PATH, has_curve(Layer::Path)),
        (WITH_MARKS, flat.marks.iter().any(|mark| mark.layer != Layer::Branches)),
        (WITH_HULL, flat.flooded.has(Layer::Hull)),
        (WITH_FLOODED_CANOPY, flat.flooded.has(Layer::Canopy)),
    ])
}
