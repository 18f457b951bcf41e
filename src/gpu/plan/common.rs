//! What every plan holds, in the plane or in space.

use glam::DVec3;

use super::exposure;

use super::job::Job;
use super::seeds::SLACK;
use crate::gpu::batch::{Batch, Images, Stamps};
use crate::gpu::pen::Pen;
use crate::gpu::records::*;
use crate::gpu::viewport::Viewport;
use crate::scene::Layer;
use crate::tree::Table;
use crate::view::Drawing;

/// The extent in pixels up to which a subtree is one point, in a picture and in a histogram.
/// Halving it costs up to four times as much.
pub const GRAIN: f64 = 1.1;
const HISTOGRAM_GRAIN: f64 = 0.25;

/// The greatest extent of a point set in pixels. Larger ones are fewer, and cost the host more.
const MAX_POINT_SET: f64 = 64.0;

/// The most points per pixel worth splatting before density images are the better way.
const LIVE_SPLATS: f64 = 10.0;
const STILL_SPLATS: f64 = 48.0;

/// The mean nodes in a pixel of tips at which a still under roulette is smooth, for each halving by chance. Each
/// of those lets a whole subtree stand or fall together, so its nodes are worth less.
const STILL_SURVIVORS: f64 = 8.0;

/// A smaller viewport gets the budgets of this many pixels, which cost next to nothing.
pub const MIN_PIXELS: f64 = 3e5;

/// What all the tips of a viewport sum to, over all passes.
pub const TIP_UNITS: f64 = (1u32 << 31) as f64;

/// What a pass is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// A picture that must come soon. It turns to density images sooner than a still does.
    Live,
    Still,
    /// The tips' share in each pixel.
    Histogram,
}

/// How a tree's tips and its finest wood are drawn.
#[derive(Debug)]
pub enum Method {
    /// A few small subtrees are inked once, as sprites, and the rasteriser copies them.
    Stamps(Box<Stamps>),
    /// Every subtree in view is counted by the census, and grown until a point set finishes it.
    Enumerated,
    /// The GPU keeps a written tree as pieces in their final places, and draws those in view.
    Patches,
    /// Density images stand for a self-similar tree in heavy overlap.
    Images(Images),
    /// Russian roulette drops nodes at random and weights the rest, so that passes add up to the tree.
    Roulette,
}

/// What is drawn in one viewport. It serves every pass.
#[derive(Debug)]
pub struct Plan {
    /// It has the plan's pen.
    pub batch: Batch,
    pub method: Method,
    /// The wider views that a flood starts from, from the one that holds all of the tree inwards.
    pub surroundings: Vec<Plan>,
    /// What the user should be told about how it is drawn.
    pub notes: Vec<&'static str>,
    /// Makes widths in pixels comparable between pictures of different sizes.
    pub width_scale: f64,
    /// An image of the whole picture by which to correct the exposure.
    pub meter: Option<(Images, Meter)>,
    /// What is drawn: all of `whole`, or its left half if the right is a mirror image.
    pub viewport: Viewport,
    pub whole: Viewport,
    pub purpose: Purpose,
    /// The most passes that the picture can need. Only a tree under roulette needs more than one.
    pub passes: u32,
    /// A tree under roulette needs no more passes once its tips have this many nodes in each pixel, for
    /// each halving by chance.
    pub survivors_per_pixel: f64,
    /// The `WITH_` bits of what is shown.
    pub features: u32,
    /// The layer whose curve is in the canopy's channel.
    pub canopy_layer: Layer,
    /// The channels that are inked.
    pub channels: Vec<u32>,
    /// The share, on the tree figure's scale, of one unit that one pass adds to the tips' channel.
    pub share_per_unit: f64,
    /// Branches fade out as their width in pixels falls to this.
    pub min_width: f64,
    /// Whether the shortest twigs give way to the tips.
    pub shows_tips: bool,
    /// One over the most of the tips that thin branches may hide, or 0.
    pub twig_damping: f64,
    /// The share in a typical pixel, on that scale, over the exposure.
    pub typical: f64,
    /// For patches: the most pixels in a width, and the corners of the box that pieces are cut off at.
    pub max_width: f64,
    pub kept: [DVec3; 2],
    /// The slabs of depth in which a tree in light is finished.
    pub slabs: u32,
    /// One over the part of the volume, from its back, in which such a tree fades out.
    pub clearing: f64,
    /// The pixels in the width of a tip.
    pub tip_width: f64,
    /// The same for the canopy, the hull and the path.
    pub curve_width: f64,
}

impl Plan {
    /// A plan that holds nothing yet, and what is wanted of `tree`. A `typical` pixel has that share,
    /// and `overlays` are the `WITH_` bits of what is drawn over the tree.
    pub(super) fn begin<'a, M: Recorded>(
        drawing: &Drawing,
        tree: &'a Table<M>,
        viewport: Viewport,
        purpose: Purpose,
        typical: f64,
        overlays: u32,
    ) -> (Self, Job<'a, M>) {
        let trunk = &tree.measures()[0];
        let has_wood = drawing.layers.has(Layer::Branches);
        let style = &drawing.style;
        let is_tinted =
            has_wood && trunk.colour.is_some() && overlays & WITH_PATH == 0 && style.wood.is_none();
        let has_hued_wood = style.has_hues() && has_wood && !is_tinted && style.wood.is_none();
        let tip_width = match purpose {
            Purpose::Histogram => 1.0,
            _ => (style.tip_width(drawing.size[1]) * viewport.scale).max(1.0),
        };
        let own = bits([
            (WITH_HUES, has_hued_wood || style.has_hues() && drawing.layers.has(Layer::Density)),
            (WITH_HUED_WOOD, has_hued_wood),
            (WITH_WIDE_TIPS, tip_width > 1.0),
            (WITH_DENSITY, drawing.layers.has(Layer::Density)),
            (WITH_WOOD, has_wood),
            (WITH_TINT, is_tinted),
            (WITH_LEAVES, trunk.has_leaves),
            (WITH_CELLS, !drawing.annotations.is_empty()),
            (WITH_ALPHA, drawing.style.background[3] < u8::MAX),
        ]);
        let features = if purpose == Purpose::Histogram { WITH_DENSITY } else { own | overlays };
        let wants = |feature: u32| features & (feature | WITH_HULL | WITH_FLOODED_CANOPY) != 0;
        // Twigs without end would bury the tips in wood.
        let fades = features & WITH_DENSITY != 0 || !tree.is_finite();
        // A set of dimension D that is drawn w wide has w^(2 − D) times the area.
        let thinness = if tip_width > 1.0 { tree.dimension().min(2.0) - 2.0 } else { 0.0 };
        let is_histogram = purpose == Purpose::Histogram;
        let oversample = drawing.style.oversample;
        let mut plan = Self {
            batch: Batch::default(),
            method: Method::Enumerated,
            surroundings: Vec::new(),
            notes: Vec::new(),
            width_scale: 1080.0 / f64::from(drawing.size[1]),
            meter: None,
            viewport,
            whole: viewport,
            purpose,
            passes: 1,
            survivors_per_pixel: match purpose {
                Purpose::Still => STILL_SURVIVORS * oversample * oversample,
                // Its passes are not waited for, so a report would stop it at no certain one.
                Purpose::Live => f64::INFINITY,
                Purpose::Histogram => {
                    STILL_SURVIVORS * (oversample * GRAIN / HISTOGRAM_GRAIN).powi(2)
                }
            },
            features,
            canopy_layer: Layer::Canopy,
            channels: Vec::new(),
            share_per_unit: 0.0,
            min_width: if fades { 0.01 } else { 1e-6 },
            shows_tips: features & WITH_DENSITY != 0 && features & WITH_HULL == 0,
            twig_damping: match features & WITH_DENSITY {
                0 => 0.0,
                _ => exposure::twig_damping(drawing, tree),
            },
            typical: typical * tip_width.powf(thinness)
                / (viewport.scale.powi(2) * drawing.style.exposure.exp2()),
            max_width: f64::INFINITY,
            kept: [DVec3::splat(-SLACK), viewport.size.as_dvec2().extend(0.0) + SLACK],
            slabs: 1,
            clearing: 0.0,
            tip_width,
            curve_width: 1.0,
        };
        let pixels =
            viewport.size.as_dvec2().element_product().max(MIN_PIXELS) * oversample * oversample;
        let job = Job {
            rules: tree,
            measures: tree.measures(),
            overlaps: false,
            tips: wants(WITH_DENSITY).then_some(TIPS),
            has_wood: wants(WITH_WOOD),
            grain: if is_histogram { HISTOGRAM_GRAIN } else { GRAIN } / oversample,
            min_width: plan.min_width,
            max_width: f64::INFINITY,
            shows_tips: plan.shows_tips,
            is_histogram,
            max_splats: pixels * if purpose == Purpose::Live { LIVE_SPLATS } else { STILL_SPLATS },
            coarseness: 1.0,
            max_point_set: MAX_POINT_SET,
            is_lit: false,
            tip_width,
            colour_by: (features & WITH_HUES != 0).then(|| style.colour_by().below()),
        };
        plan.channels.extend(job.tips.into_iter().chain(job.has_wood.then_some(TWIGS)));
        plan.channels.extend((features & WITH_TINT != 0).then_some(TINT));
        plan.channels.extend(job.colour_by.map(|_| plan.hue_channel()));
        (plan, job)
    }

    /// The channel of the hues: one that nothing else needs, or else a fifth.
    pub fn hue_channel(&self) -> u32 {
        match [WITH_PATH | WITH_TINT, WITH_CANOPY].map(|users| self.features & users != 0) {
            [false, _] => PATH,
            [true, false] => CANOPY,
            [true, true] => PATH + 1,
        }
    }

    pub fn is_mirrored(&self) -> bool {
        self.viewport != self.whole
    }

    pub fn is_flooded(&self) -> bool {
        self.features & (WITH_HULL | WITH_FLOODED_CANOPY) != 0
    }

    /// Whether the stroke stage has anything to draw, or compose reads what it drew.
    pub fn has_strokes(&self) -> bool {
        self.channels.contains(&TWIGS) || self.features & WITH_MARKS != 0
    }

    /// The `WITH_` bits that say which channels of ink there are.
    pub fn channel_features(&self) -> u32 {
        let has_tips = self.channels.contains(&TIPS);
        self.features & (WITH_TINT | WITH_HUES | WITH_HUED_WOOD) | bits([(WITH_DENSITY, has_tips)])
    }

    /// The `WITH_` bits that the stages are built with that draw the tree into the channels or samples.
    pub fn tree_features(&self) -> u32 {
        let own = |mask: u32| {
            self.features & (mask | WITH_TINT | WITH_HUES | WITH_HUED_WOOD | WITH_WIDE_TIPS)
        };
        match (&self.batch.pen, &self.method) {
            (Pen::Lit(_), _) => {
                own(WITH_LIGHT | WITH_DENSITY | WITH_SHADOW | WITH_LEAVES | WITH_BENT_PIECES)
            }
            (_, Method::Patches) => own(WITH_BENT_PIECES | WITH_LEAVES) | self.channel_features(),
            (_, Method::Roulette) => own(0) | WITH_ROULETTE,
            (_, Method::Stamps(_) | Method::Enumerated | Method::Images(_)) => own(0),
        }
    }
}

/// The sum of the `WITH_` bits that are wanted.
pub fn bits<const N: usize>(wanted: [(u32, bool); N]) -> u32 {
    wanted.into_iter().map(|(feature, is_wanted)| feature * u32::from(is_wanted)).sum()
}
