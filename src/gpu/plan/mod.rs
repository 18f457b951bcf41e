//! The plan: all that the host works out for one viewport of a picture.
//!
//! The GPU then needs no decision and no readback.

mod census;
mod exposure;
mod images;
mod measured;
mod meter;
mod point_sets;
mod quotas;
mod resident;
mod seeds;
mod source;
mod space;

use glam::{DVec2, IVec2};

use census::Method;
pub use measured::Measured;
use source::Source;

use super::batch::{Batch, Images};
use super::records;
use super::viewport::Viewport;
use crate::scene::drawing::{Figure, Mark};
use crate::scene::{Drawing, Layer};
use crate::tree::{Affine, Node};

/// The extent in pixels up to which a subtree is one point, in a picture and in a histogram.
/// Halving it costs up to four times as much.
const GRAIN: f64 = 1.1;
const HISTOGRAM_GRAIN: f64 = 0.25;

/// The most points per pixel worth splatting before density images are the better way.
const LIVE_SPLATS: f64 = 10.0;
const STILL_SPLATS: f64 = 48.0;

/// The mean samples in a pixel of tips at which a still is smooth, for each halving by chance. Each
/// of those lets a whole subtree stand or fall together, so its samples are worth less.
const STILL_SAMPLES: f64 = 8.0;

/// The most taps of density images at any oversampling, which take an integrated GPU 0.1 s.
const MAX_TAPS: f64 = 1e8;

/// A smaller viewport gets the budgets of this many pixels, which cost next to nothing.
const MIN_PIXELS: f64 = 3e5;

/// What all the tips of a viewport sum to, over all passes.
const TIP_UNITS: f64 = (1u32 << 31) as f64;

/// What a typical pixel gets from density images. Less than one unit is too faint to be seen.
const TYPICAL_UNITS: f64 = 2048.0;

/// What a pass is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// A picture that must come soon. It turns to density images sooner than a still does.
    Live,
    Still,
    /// The tips' share in each pixel.
    Histogram,
}

/// What is drawn in one viewport. It serves every pass.
#[derive(Debug)]
pub struct Plan {
    pub batch: Batch,
    /// The tips and the finest wood of a self-similar tree in heavy overlap.
    pub images: Option<Images>,
    /// An image of the whole picture by which to correct the exposure.
    pub meter: Option<(Images, records::Meter)>,
    pub viewport: Viewport,
    pub purpose: Purpose,
    /// The most passes that the picture can need. Only a sampled tree needs more than one.
    pub passes: u32,
    /// A sampled tree needs no more passes once its tips have this many samples in each pixel, for
    /// each halving by chance.
    pub samples_per_pixel: f64,
    /// The `WITH_` bits of what is shown.
    pub features: u32,
    /// The planes that are inked.
    pub planes: Vec<u32>,
    /// The share, on the tree figure's scale, of one unit that one pass adds to the tips' plane.
    pub share_per_unit: f64,
    /// Branches fade out as their width in pixels falls to this.
    pub min_width: f64,
    /// Whether the shortest twigs give way to the tips.
    pub shows_tips: bool,
    /// One over the most of the tips that thin branches may hide, or 0.
    pub twig_damping: f64,
    /// The share in a typical pixel, on that scale, over the exposure.
    pub typical: f64,
    /// The extent in pixels up to which a subtree is one point.
    pub grain: f64,
    /// The slabs of depth in which a tree in light is finished.
    pub slabs: u32,
    /// One over the part of the stage, from its back, in which such a tree fades out.
    pub clearing: f64,
}

impl Plan {
    /// A plan that holds nothing yet, and what is wanted of `tree`. A `typical` pixel has that share.
    fn begin<'a, M: Affine>(
        drawing: &Drawing,
        tree: &'a Measured<M>,
        viewport: Viewport,
        purpose: Purpose,
        typical: f64,
    ) -> (Self, Source<'a, M>) {
        use records::*;
        let features =
            if purpose == Purpose::Histogram { WITH_DENSITY } else { features(drawing, tree) };
        let wants = |feature: u32| features & (feature | WITH_HULL | WITH_FLOODED_CANOPY) != 0;
        // Twigs without end would bury the tips in wood.
        let fades = features & WITH_DENSITY != 0 || !tree.is_finite;
        let (is_histogram, oversample) = (purpose == Purpose::Histogram, drawing.style.oversample);
        let mut plan = Self {
            batch: Batch::default(),
            images: None,
            meter: None,
            viewport,
            purpose,
            passes: 1,
            samples_per_pixel: match purpose {
                Purpose::Still => STILL_SAMPLES * oversample * oversample,
                // Its passes are not waited for, so a report would stop it at no certain one.
                Purpose::Live => f64::INFINITY,
                Purpose::Histogram => {
                    STILL_SAMPLES * (oversample * GRAIN / HISTOGRAM_GRAIN).powi(2)
                }
            },
            features,
            planes: Vec::new(),
            share_per_unit: 0.0,
            min_width: if fades { 0.01 } else { 1e-6 },
            shows_tips: features & WITH_DENSITY != 0 && features & WITH_HULL == 0,
            twig_damping: match features & WITH_DENSITY {
                0 => 0.0,
                _ => exposure::twig_damping(drawing, tree),
            },
            typical: typical / (viewport.scale.powi(2) * drawing.style.exposure.exp2()),
            grain: if is_histogram { HISTOGRAM_GRAIN } else { GRAIN } / oversample,
            slabs: 1,
            clearing: 0.0,
        };
        let samples =
            viewport.size.as_dvec2().element_product().max(MIN_PIXELS) * oversample * oversample;
        let source = Source {
            rules: &tree.rules,
            measures: &tree.measures,
            shapes: &tree.shapes,
            overlaps: false,
            tips: wants(WITH_DENSITY).then_some(TIPS),
            has_wood: wants(WITH_WOOD),
            grain: plan.grain,
            min_width: plan.min_width,
            max_width: drawing.tree.max_width * viewport.scale,
            shows_tips: plan.shows_tips,
            is_histogram,
            max_splats: samples * if purpose == Purpose::Live { LIVE_SPLATS } else { STILL_SPLATS },
            coarseness: 1.0,
            is_lit: false,
        };
        plan.planes.extend(source.tips.into_iter().chain(source.has_wood.then_some(TWIGS)));
        plan.planes.extend((features & WITH_TINT != 0).then_some(TINT));
        (plan, source)
    }

    /// Plans `viewport` of `drawing`, whose tree is `tree`.
    pub fn new(drawing: &Drawing, tree: &Measured, viewport: Viewport, purpose: Purpose) -> Self {
        use records::*;
        let (size, is_histogram) = (drawing.picture().size(), purpose == Purpose::Histogram);
        let typical = exposure::typical_share(&drawing.tree, &tree.measures, tree.dimension, size);
        let (mut plan, source) = Self::begin(drawing, tree, viewport, purpose, typical);
        let source = Source { overlaps: tree.overlaps(), ..source };
        if !plan.planes.is_empty() {
            plan.add_tree(drawing, tree, &source);
        }
        // The wider views of a flood are never shaded.
        if !is_histogram && viewport.scale == 1.0 && source.tips.is_some() {
            plan.meter = meter::plan(drawing, &source, tree.dimension, typical);
            plan.features |= WITH_METER * u32::from(plan.meter.is_some());
        }
        let (pen, step) = pen(drawing.picture().size().min_element() * viewport.scale);
        for curve in drawing.curves.iter().filter(|_| !is_histogram) {
            let plane = if curve.layer == Layer::Path { PATH } else { CANOPY };
            let (rules, measures) = (&*curve.figure.rules, &curve.figure.rules.measures());
            let (tips, grain) = (Some(plane), source.grain * step);
            let (has_wood, overlaps) = (false, false);
            let source = Source { rules, measures, tips, has_wood, overlaps, grain, ..source };
            let ink = curve.length / step.powf(curve.dimension) * f64::from(INK_UNIT);
            plan.add_curve(&curve.figure, &source, ink, &pen);
            plan.planes.push(plane);
        }
        drawing.marks.iter().filter(|_| !is_histogram).for_each(|mark| plan.mark(mark));
        plan
    }

    /// Whether the stroke stage has anything to do.
    pub fn has_strokes(&self) -> bool {
        match self.batch.is_lit() {
            true => self.features & records::WITH_WOOD != 0,
            false => {
                self.planes.contains(&records::TWIGS) || self.features & records::WITH_MARKS != 0
            }
        }
    }

    /// Adds the tree by the first method that is within its budget.
    fn add_tree(&mut self, drawing: &Drawing, tree: &Measured, source: &Source) {
        let (mut seeds, mut headings) =
            seeds::seeds(&drawing.tree, source, &self.viewport, &mut self.batch);
        let mut cohorts = match tree.resident().filter(|_| drawing.curves.is_empty()) {
            Some(resident) => Some(resident.count(&seeds, &mut self.batch)),
            None => self.enumerated(source, &seeds),
        };
        if cohorts.is_none() && tree.suits_images() {
            let wood_radius = quotas::wood_radius(source, &seeds);
            self.add_images(drawing, source, wood_radius);
            if self.images.is_some() {
                let radius = |seed: &Node| source.measures[seed.kind].disc.radius * seed.scale();
                seeds.retain(|seed| source.inked(seed.width) > 0.0 && radius(seed) >= wood_radius);
                headings.clear();
                let (wood, method) =
                    (Source { tips: None, ..*source }, Method::Largest(wood_radius));
                cohorts = census::count(&wood, &seeds, method, &mut self.batch);
            }
        }
        if cohorts.is_none() {
            self.passes = 1 << records::PASS_BITS;
            cohorts = census::count(source, &seeds, Method::Sampled, &mut self.batch);
        }
        if self.images.is_none() {
            let in_view = seeds::share_in_view(source, &seeds, &self.viewport);
            self.share_per_unit = in_view.max(1e-300) * f64::from(self.passes) / TIP_UNITS;
        }
        let weight = if self.images.is_some() { 0.0 } else { self.share_per_unit.recip() };
        self.add_seeds(&seeds, &headings, cohorts, weight);
    }

    /// Adds a curve whose tips have `ink` units for a share of 1, at each offset of `pen`.
    fn add_curve(&mut self, figure: &Figure, source: &Source, ink: f64, pen: &[DVec2]) {
        let mut seeds = Vec::new();
        for &offset in pen {
            let viewport = Viewport { origin: self.viewport.origin + offset, ..self.viewport };
            seeds.extend(seeds::seeds(figure, source, &viewport, &mut self.batch).0);
        }
        let cohorts = (self.enumerated(source, &seeds))
            .or_else(|| census::count(source, &seeds, Method::Sampled, &mut self.batch));
        self.add_seeds(&seeds, &[], cohorts, ink);
    }

    /// The cohorts of `seeds`, if every subtree below them can be drawn within the budget.
    fn enumerated<M: Affine>(&mut self, source: &Source<M>, seeds: &[Node<M>]) -> Option<Vec<u32>> {
        let has_thick = seeds.iter().any(|seed| seed.width > records::THIN.into());
        let methods = [
            Some(Method::Exact(source.max_splats)),
            has_thick.then_some(Method::Dense(source.max_splats)),
        ];
        methods
            .into_iter()
            .flatten()
            .find_map(|method| census::count(source, seeds, method, &mut self.batch))
    }

    fn add_images(&mut self, drawing: &Drawing, source: &Source, wood_radius: f64) {
        let viewport = &self.viewport;
        let max_taps = if source.is_histogram { MAX_TAPS } else { source.max_splats.min(MAX_TAPS) };
        let side = drawing.picture().size().min_element() * viewport.scale;
        let request = images::Request { source, viewport, side, wood_radius, max_taps };
        let Some(mut images) = images::plan(&drawing.tree, request) else { return };
        self.share_per_unit = match source.is_histogram {
            true => images.share_per_unit,
            false => self.typical / TYPICAL_UNITS,
        };
        images.view.ln_scale = (images.share_per_unit.ln() - self.share_per_unit.ln()) as f32;
        images.view.is_histogram = source.is_histogram.into();
        images.view.colour = source.colour(0);
        self.images = Some(images);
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
            let node = records::Node::seed(seed, cohort, seed.share * weight);
            let heading = headings.get(index).copied().unwrap_or(0.0);
            self.batch.seeds.push(records::Node { heading, parent: index as u32, ..node });
        }
    }

    fn mark(&mut self, mark: &Mark) {
        let pen = match mark.layer {
            Layer::Branches => 0,
            layer => records::FIRST_MARK + layer as u32,
        };
        let (viewport, widths) = (&self.viewport, [mark.width * self.viewport.scale; 2]);
        let dot = mark.points.first().filter(|_| mark.points.len() == 1).map(|&point| [point; 2]);
        let segments = mark.points.windows(2).map(|pair| [pair[0], pair[1]]).chain(dot);
        let clip = |ends: [DVec2; 2]| {
            seeds::clipped(ends.map(|p| viewport.place(p)), widths, pen, viewport)
        };
        self.batch.given_segments.extend(segments.filter_map(clip));
    }
}

/// The pixels of the round pen that draws curves in a picture whose shorter side is `side`, and
/// the length of its steps. It widens more slowly than the picture, so a print has both a line
/// that can be seen and more detail.
fn pen(side: f64) -> (Vec<DVec2>, f64) {
    let radius = (side / 1080.0).log2().clamp(0.0, 3.0) as i32;
    let square = (-radius..=radius).flat_map(|x| (-radius..=radius).map(move |y| IVec2::new(x, y)));
    let disc = square.filter(|offset| offset.length_squared() <= radius * radius);
    (disc.map(DVec2::from).collect(), radius.max(1).into())
}

/// The `WITH_` bits of what `drawing` shows.
fn features<M: Affine>(drawing: &Drawing, tree: &Measured<M>) -> u32 {
    use records::*;
    let shows = |layer| drawing.layers.has(layer);
    let has_curve = |layer| drawing.curves.iter().any(|curve| curve.layer == layer);
    let is_coloured = tree.measures[0].colour.is_some() && !has_curve(Layer::Path);
    [
        (WITH_DENSITY, shows(Layer::Density)),
        (WITH_WOOD, shows(Layer::Branches)),
        (WITH_CANOPY, has_curve(Layer::Canopy)),
        (WITH_PATH, has_curve(Layer::Path)),
        (WITH_MARKS, drawing.marks.iter().any(|mark| mark.layer != Layer::Branches)),
        (WITH_TINT, shows(Layer::Branches) && is_coloured && drawing.style.wood.is_none()),
        (WITH_HULL, shows(Layer::Hull)),
        (WITH_FLOODED_CANOPY, drawing.flooded_canopy),
        (WITH_LEAVES, tree.measures[0].has_leaves),
        (WITH_ALPHA, drawing.style.background[3] < u8::MAX),
    ]
    .into_iter()
    .filter_map(|(feature, wanted)| wanted.then_some(feature))
    .sum()
}
