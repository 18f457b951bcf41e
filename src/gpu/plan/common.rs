//! What every plan holds, in the plane or in space.

use glam::DVec3;

use super::job::Job;
use crate::gpu::batch::{Batch, Images, Stamps};
use crate::gpu::pen::Pen;
use crate::gpu::records::*;
use crate::gpu::viewport::Viewport;
use crate::scene::{Layer, Look};
use crate::tree::Table;
use crate::view::Drawing;
use crate::view::zoom::brightness;

/// The **grain**: the extent in pixels up to which a subtree is drawn as one point. The first is for
/// pictures, and the second for histograms. Halving it costs up to four times as much.
pub const GRAIN: f64 = 1.1;
pub const HISTOGRAM_GRAIN: f64 = 0.25;

/// The greatest extent of a point set in pixels. Larger ones are fewer, and cost the host more.
const MAX_POINT_SET: f64 = 64.0;

/// The budget of points per pixel, for a live frame and for a still. A tree that needs more is drawn
/// by density images or by roulette, or in space with a coarser grain.
const LIVE_SPLATS: f64 = 10.0;
const STILL_SPLATS: f64 = 48.0;

/// Budgets are per pixel, but a smaller viewport gets those of this many, which cost next to nothing.
pub const MIN_PIXELS: f64 = 3e5;

/// The integer that all the tips of a viewport sum to in their channel, over all passes.
pub const TIP_UNITS: f64 = (1u32 << 31) as f64;

/// The width in pixels at which a branch has faded out, where twigs would otherwise bury the tips or
/// never end. A finite tree without tips keeps far thinner ones.
const MIN_WIDTH: f64 = 0.01;
const MIN_FINITE_WIDTH: f64 = 1e-6;

/// A fifth channel, for a picture that uses the other four.
const SPARE_CHANNEL: u32 = PATH + 1;

/// What a pass is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    /// A frame of the window. It has a smaller budget of points than a still.
    Live,
    Still,
    /// The exact share of the tips in each pixel, with no colour.
    Histogram,
    /// A wider view, which is only flooded. It has a live frame's budget.
    Flood,
}

/// How a tree's tips and its finest wood are drawn. `docs/architecture.md` says when each is used.
#[derive(Debug)]
pub enum Method {
    /// A few small subtrees are inked once, as sprites, and the rasteriser copies them.
    Stamps(Box<Stamps>),
    /// Every subtree in view is counted by the census, and grown until a point set finishes it.
    Enumerated {
        /// In light, nodes are finished in so many slabs of depth from the front, so that hidden ones
        /// can be skipped. Otherwise it is 1.
        slabs: u32,
    },
    /// The GPU keeps a written tree as pieces in their final places, and draws those in view.
    Patches {
        /// The cap on a branch's width, in pixels.
        max_width: f64,
        /// The least and the greatest corner of the box that pieces are clipped to, so that f32 can hold them.
        clip: [DVec3; 2],
    },
    /// Density images stand for a self-similar tree in heavy overlap.
    Images(Images),
    /// Russian roulette drops nodes at random and weights the rest, so that passes add up to the tree.
    Roulette {
        /// Passes stop once each covered pixel has this many nodes, times the number of random halvings.
        samples_per_pixel: f64,
    },
}

/// What is drawn in one viewport. It serves every pass.
#[derive(Debug)]
pub struct Plan {
    /// The part of the picture that is shown.
    pub whole: Viewport,
    /// The part that is drawn: all of `whole`, or its left half if the right is a mirror image.
    pub viewport: Viewport,
    pub purpose: Purpose,
    pub method: Method,
    /// What the stages read, and the pen that they draw with.
    pub batch: Batch,
    /// The most passes that the picture can need. That is more than 1 only in light and under roulette.
    pub passes: u32,
    /// The `WITH_` bits of what is shown.
    pub features: u32,
    /// The channels that are inked.
    pub channels: Vec<u32>,
    pub lines: Lines,
    pub tone: Tone,
    /// What the user should be told about how it is drawn.
    pub notes: Vec<&'static str>,
}

/// How wide points and thin branches are inked.
#[derive(Debug)]
pub struct Lines {
    /// The width of a tip, and of the canopy, the hull and the path, in pixels.
    pub tip_width: f64,
    pub curve_width: f64,
    /// Branches fade out as their width in pixels falls to this.
    pub min_width: f64,
    /// Whether the shortest hairlines fade out too, so that they do not veil the tips.
    pub shows_tips: bool,
    /// From a width in pixels to that width in a picture 1080 high, by which a branch is coloured.
    pub width_scale: f64,
    /// Whether a segment that is wider than long is a disc.
    pub has_flat_ends: bool,
}

/// How compose turns the sums into colour.
#[derive(Debug)]
pub struct Tone {
    /// The share of the tips that one unit in their channel stands for, in one pass.
    pub share_per_unit: f64,
    /// The share in a pixel that is shown as a typical one. It allows for the user's exposure.
    pub typical_share: f64,
    /// A coverage c of twigs is shown with the opacity c / (1 + `twig_damping`·c).
    pub twig_damping: f64,
    /// A small density image of the whole picture, by which the GPU corrects `typical_share`.
    pub meter: Option<(Images, Meter)>,
    /// The layer whose curve is in the canopy's channel: the canopy, or else the hull.
    pub canopy_layer: Layer,
    /// In light: 1 / the fraction of the depth range that fades out at the back.
    pub inverse_fade_depth: f64,
}

impl Plan {
    /// An empty plan for `viewport`, and the job of drawing `tree` in it. A typical pixel of the picture
    /// has `typical_share` of the tips, and `overlays` are the `WITH_` bits of what lies over the tree.
    pub(super) fn begin<'a, M: Recorded>(
        drawing: &Drawing,
        tree: &'a Table<M>,
        viewport: Viewport,
        purpose: Purpose,
        typical_share: f64,
        overlays: u32,
    ) -> (Self, Job<'a, M>) {
        let style = &drawing.style;
        let is_histogram = purpose == Purpose::Histogram;
        let tip_width = if is_histogram {
            1.0
        } else {
            (style.tip_width(drawing.size[1]) * viewport.scale).max(1.0)
        };
        let features = if is_histogram {
            WITH_DENSITY
        } else {
            own_features(drawing, tree, tip_width, overlays) | overlays
        };
        let has_density = features & WITH_DENSITY != 0;
        // A flood is stopped by tips and by wood, whether those are shown or not.
        let is_inked = |feature: u32| features & (feature | WITH_HULL | WITH_FLOODED_CANOPY) != 0;

        let lines = Lines {
            tip_width,
            curve_width: 1.0,
            min_width: if has_density || !tree.is_finite() { MIN_WIDTH } else { MIN_FINITE_WIDTH },
            shows_tips: has_density && features & WITH_HULL == 0,
            width_scale: 1080.0 / f64::from(drawing.size[1]),
            // In an X-ray a long branch that points at the viewer looks short too.
            has_flat_ends: style.has_flat_ends
                && drawing.volume().is_none_or(|volume| volume.look == Look::Lit),
        };
        // Tips of dimension D that are drawn w pixels wide are spread over w^(2 − D) times as many pixels.
        let dilution =
            if tip_width > 1.0 { tip_width.powf(2.0 - tree.dimension().min(2.0)) } else { 1.0 };
        let exposure = style.exposure + brightness::haze_exposure(drawing, tree);
        let tone = Tone {
            share_per_unit: 0.0,
            typical_share: typical_share / (dilution * viewport.scale.powi(2) * exposure.exp2()),
            twig_damping: if has_density { brightness::twig_damping(drawing, tree) } else { 0.0 },
            meter: None,
            canopy_layer: Layer::Canopy,
            inverse_fade_depth: 0.0,
        };
        let pixels =
            viewport.size.as_dvec2().element_product().max(MIN_PIXELS) * style.oversample.powi(2);
        let job = Job {
            rules: tree,
            measures: tree.measures(),
            overlaps: false,
            tips: is_inked(WITH_DENSITY).then_some(TIPS),
            has_wood: is_inked(WITH_WOOD),
            grain: if is_histogram { HISTOGRAM_GRAIN } else { GRAIN } / style.oversample,
            min_width: lines.min_width,
            max_width: f64::INFINITY,
            shows_tips: lines.shows_tips,
            is_histogram,
            max_splats: pixels
                * if matches!(purpose, Purpose::Live | Purpose::Flood) {
                    LIVE_SPLATS
                } else {
                    STILL_SPLATS
                },
            coarseness: 1.0,
            tip_refinement: 1.0,
            max_point_set: MAX_POINT_SET,
            is_lit: false,
            tip_width,
            colour_by: (features & WITH_HUES != 0).then(|| style.colour_by().below()),
        };
        let mut plan = Self {
            whole: viewport,
            viewport,
            purpose,
            method: Method::Enumerated { slabs: 1 },
            batch: Batch::default(),
            passes: 1,
            features,
            channels: Vec::new(),
            lines,
            tone,

            notes: Vec::new(),
        };
        for (channel, is_used) in [
            (TIPS, job.tips.is_some()),
            (TWIGS, job.has_wood),
            (TINT, features & WITH_TINT != 0),
            (plan.hue_channel(), features & WITH_HUES != 0),
        ] {
            if is_used {
                plan.channels.push(channel);
            }
        }
        (plan, job)
    }

    /// The channel that sums the hues: the path's or the canopy's if that is free, or else a fifth.
    /// A hull that is drawn in the canopy's channel sets `WITH_CANOPY` too.
    pub fn hue_channel(&self) -> u32 {
        if self.features & (WITH_PATH | WITH_TINT) == 0 {
            PATH
        } else if self.features & WITH_CANOPY == 0 {
            CANOPY
        } else {
            SPARE_CHANNEL
        }
    }

    pub fn is_mirrored(&self) -> bool {
        self.viewport != self.whole
    }

    pub fn is_flooded(&self) -> bool {
        self.features & (WITH_HULL | WITH_FLOODED_CANOPY) != 0
    }

    /// Whether the stroke stage must run, for thick branches or for marks.
    pub fn has_strokes(&self) -> bool {
        self.channels.contains(&TWIGS) || self.features & WITH_MARKS != 0
    }

    /// The `WITH_` bits that say which channels of ink there are.
    pub fn channel_features(&self) -> u32 {
        let has_tips = self.channels.contains(&TIPS);
        self.features & (WITH_TINT | WITH_HUES | WITH_HUED_WOOD) | bits([(WITH_DENSITY, has_tips)])
    }

    /// The `WITH_` bits for building the grow, cut and finish stages, or the stage that draws patches.
    pub fn tree_features(&self) -> u32 {
        let common = self.features & (WITH_TINT | WITH_HUES | WITH_HUED_WOOD | WITH_WIDE_TIPS);
        let pieces = self.features & (WITH_BENT_PIECES | WITH_LEAVES);
        match (&self.batch.pen, &self.method) {
            (Pen::Lit(_), _) => {
                common | pieces | self.features & (WITH_LIGHT | WITH_DENSITY | WITH_SHADOW)
            }
            (_, Method::Patches { .. }) => common | pieces | self.channel_features(),
            (_, Method::Roulette { .. }) => common | WITH_ROULETTE,
            (_, Method::Stamps(_) | Method::Enumerated { .. } | Method::Images(_)) => common,
        }
    }
}

/// The `WITH_` bits of the tree itself, whose tips are `tip_width` pixels wide and which has `overlays`.
fn own_features<M: Recorded>(
    drawing: &Drawing,
    tree: &Table<M>,
    tip_width: f64,
    overlays: u32,
) -> u32 {
    let (style, trunk) = (&drawing.style, &tree.measures()[0]);
    let [has_wood, has_density] =
        [Layer::Branches, Layer::Density].map(|layer| drawing.layers.has(layer));
    let has_own_wood_colours = has_wood && style.wood.is_none();
    // Colours by number share their channel with the path.
    let is_tinted = has_own_wood_colours && trunk.colour.is_some() && overlays & WITH_PATH == 0;
    let has_hued_wood = has_own_wood_colours && style.has_hues() && !is_tinted;
    bits([
        (WITH_HUES, has_hued_wood || style.has_hues() && has_density),
        (WITH_HUED_WOOD, has_hued_wood),
        (WITH_WIDE_TIPS, tip_width > 1.0),
        (WITH_DENSITY, has_density),
        (WITH_WOOD, has_wood),
        (WITH_TINT, is_tinted),
        (WITH_LEAVES, trunk.has_leaves),
        (WITH_CELLS, !drawing.annotations.is_empty()),
        (WITH_ALPHA, style.background[3] < u8::MAX),
    ])
}

/// The union of those `WITH_` bits that are paired with `true`.
pub fn bits<const N: usize>(wanted: [(u32, bool); N]) -> u32 {
    wanted.into_iter().filter(|(_, is_wanted)| *is_wanted).fold(0, |all, (bit, _)| all | bit)
}
