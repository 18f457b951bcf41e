//! The plan: all that the host works out for one pass over one viewport of a picture.
//!
//! It takes well under a millisecond for a self-similar tree. The GPU then needs no decision
//! and no readback.

mod census;
mod descents;
mod exposure;
mod point_sets;
mod pools;
mod seeds;
mod source;

use glam::{DVec2, IVec2};

use census::Method;
pub use exposure::typical_share;
pub use source::Measured;
use source::Source;

use super::batch::Batch;
use super::records;
use super::viewport::Viewport;
use crate::scene::drawing::{Figure, Mark};
use crate::scene::{Drawing, Layer};

/// The extent in pixels up to which a subtree is one point, in a picture and in a histogram.
/// Halving it costs up to four times as much.
const GRAIN: f64 = 1.1;
const HISTOGRAM_GRAIN: f64 = 0.25;

/// The most points per pixel worth splatting before sampling is the better way.
const LIVE_SPLATS: f64 = 10.0;
const STILL_SPLATS: f64 = 48.0;

/// The host's steps for all the pools of one pass, at about 12 ns each. Only ratios above 0.9 use
/// them all, and there more make each pass smoother.
const LIVE_STEPS: f64 = 8e5;
const STILL_STEPS: f64 = 4e6;

/// The passes that a sampled picture takes, each with a sample for each pixel.
pub const SAMPLED_PASSES: u32 = 24;

/// Past this magnification most samples of a sampled tree miss the picture.
const STARVED_ZOOM: f64 = 30.0;

/// A smaller viewport gets the budgets of this many pixels, which cost next to nothing.
const MIN_PIXELS: f64 = 3e5;

/// What all the tips of a viewport sum to, over all passes.
const TIP_UNITS: f64 = (1u32 << 31) as f64;

/// What a pass is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// A picture that must come soon. It is sampled sooner than a still, and is otherwise the same.
    Live,
    Still,
    /// The tips' share in each pixel.
    Histogram,
}

/// One pass over one viewport.
#[derive(Debug)]
pub struct Plan {
    pub batch: Batch,
    pub viewport: Viewport,
    /// The number of this pass, and of all that the picture needs.
    pub pass: u32,
    pub passes: u32,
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
    /// Whether so much overlaps that most samples miss the viewport.
    pub is_starved: bool,
}

impl Plan {
    /// Plans pass number `pass` of `drawing`, whose tree is `tree`.
    pub fn new(
        drawing: &Drawing,
        tree: &Measured,
        viewport: Viewport,
        purpose: Purpose,
        pass: u32,
    ) -> Self {
        use records::*;
        let features =
            if purpose == Purpose::Histogram { WITH_DENSITY } else { features(drawing, tree) };
        let wants = |feature: u32| features & (feature | WITH_HULL | WITH_FLOODED_CANOPY) != 0;
        // Twigs without end would bury the tips in wood.
        let fades = features & WITH_DENSITY != 0 || !tree.rules.is_finite();
        let mut plan = Self {
            batch: Batch::default(),
            viewport,
            pass,
            passes: 1,
            features,
            planes: Vec::new(),
            share_per_unit: 0.0,
            min_width: if fades { 0.01 } else { 1e-6 },
            shows_tips: features & WITH_DENSITY != 0 && features & WITH_HULL == 0,
            twig_damping: if features & WITH_DENSITY == 0 {
                0.0
            } else {
                twig_damping(exposure::apparent_dimension(
                    drawing,
                    &tree.measures[0],
                    tree.dimension,
                ))
            },
            is_starved: false,
        };
        let (is_histogram, oversample) = (purpose == Purpose::Histogram, drawing.style.oversample);
        let samples =
            viewport.size.as_dvec2().element_product().max(MIN_PIXELS) * oversample * oversample;
        let source = Source {
            rules: &tree.rules,
            measures: &tree.measures,
            tips: wants(WITH_DENSITY).then_some(TIPS),
            has_wood: wants(WITH_WOOD),
            grain: if is_histogram { HISTOGRAM_GRAIN } else { GRAIN } / oversample,
            min_width: plan.min_width,
            shows_tips: plan.shows_tips,
            is_histogram,
            max_splats: samples * if purpose == Purpose::Live { LIVE_SPLATS } else { STILL_SPLATS },
            samples,
            pool_steps: if purpose == Purpose::Live { LIVE_STEPS } else { STILL_STEPS },
        };
        plan.planes.extend(source.tips.into_iter().chain(source.has_wood.then_some(TWIGS)));
        plan.planes.extend((features & WITH_TINT != 0).then_some(TINT));
        if !plan.planes.is_empty() {
            plan.add(&drawing.tree, &source, None, &[DVec2::ZERO]);
        }
        plan.is_starved = plan.passes > 1 && drawing.view.ln_magnification() > STARVED_ZOOM.ln();
        let (pen, step) = pen(drawing.picture().size().min_element() * viewport.scale);
        for curve in drawing.curves.iter().filter(|_| !is_histogram) {
            let plane = if curve.layer == Layer::Path { PATH } else { CANOPY };
            let (rules, measures) = (&*curve.figure.rules, &curve.figure.rules.measures());
            let (tips, grain) = (Some(plane), source.grain * step);
            let source = Source { rules, measures, tips, has_wood: false, grain, ..source };
            let ink = curve.length / step.powf(curve.dimension) * f64::from(INK_UNIT);
            plan.add(&curve.figure, &source, Some(ink), &pen);
            plan.planes.push(plane);
        }
        drawing.marks.iter().filter(|_| !is_histogram).for_each(|mark| plan.mark(mark));
        plan
    }

    /// Whether the stroke stage has anything to do.
    pub fn has_strokes(&self) -> bool {
        self.planes.contains(&records::TWIGS) || self.features & records::WITH_MARKS != 0
    }

    /// Adds a figure whose tips weigh `weight` for a share of 1, or else fill their plane's range.
    /// It is drawn once at each offset of `pen`.
    fn add(&mut self, figure: &Figure, source: &Source, weight: Option<f64>, pen: &[DVec2]) {
        let (mut seeds, mut headings) = (Vec::new(), Vec::new());
        for &offset in pen {
            let viewport = Viewport { origin: self.viewport.origin + offset, ..self.viewport };
            let (more, their_headings) = seeds::seeds(figure, source, &viewport, &mut self.batch);
            seeds.extend(more);
            headings.extend(their_headings);
        }
        let (max_splats, sampled) = (source.max_splats, Method::Sampled(source.samples, self.pass));
        let has_thick = seeds.iter().any(|seed| seed.width > records::THIN.into());
        let methods = [
            Some(Method::Exact(max_splats)),
            has_thick.then_some(Method::Dense(max_splats)),
            Some(sampled),
        ];
        let (method, cohorts) = (methods.into_iter().flatten())
            .find_map(|method| {
                Some((method, census::count(source, &seeds, method, &mut self.batch)?))
            })
            .unwrap_or((sampled, Vec::new()));
        if method == sampled && weight.is_none() {
            self.passes = SAMPLED_PASSES;
        }
        let weight = weight.unwrap_or_else(|| {
            let whole: f64 = seeds.iter().map(|seed| seed.share).sum();
            self.share_per_unit = whole.max(1e-300) * f64::from(self.passes) / TIP_UNITS;
            self.share_per_unit.recip()
        });
        for ((seed, heading), cohort) in seeds.iter().zip(headings).zip(cohorts) {
            let node = records::Node::seed(seed, cohort, seed.share * weight);
            self.batch.seeds.push(records::Node { heading, ..node });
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

/// The d by which compose turns a coverage c of twigs into an opacity c / (1 + d·c), at most 1 / d.
/// Past a dimension of 2, twigs lie many deep all over the tips, and must be ever fainter.
fn twig_damping(dimension: f64) -> f64 {
    /// One layer of twigs is then 77% opaque, so dense tips show through it.
    const ONE_LAYER: f64 = 0.3;
    /// Twigs then hide at most half of the tips at r = 0.75, and a twelfth from r = 0.87 up.
    const PER_DIMENSION: f64 = 4.0;
    ONE_LAYER + PER_DIMENSION * (dimension - 2.0).clamp(0.0, 3.0)
}

/// The `WITH_` bits of what `drawing` shows.
fn features(drawing: &Drawing, tree: &Measured) -> u32 {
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
        (WITH_ALPHA, drawing.style.background[3] < u8::MAX),
    ]
    .into_iter()
    .filter_map(|(feature, wanted)| wanted.then_some(feature))
    .sum()
}
