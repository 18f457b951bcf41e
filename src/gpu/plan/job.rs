//! A job: one rule table to be drawn, and how finely.

use glam::DAffine2;

use crate::gpu::records::{MIN_TWIG_LENGTH, MIN_TWIG_WIDTH, TIP_RADIUS, TIP_SHARPNESS};
use crate::gpu::viewport::Viewport;
use crate::tree::generator::Geometry;
use crate::tree::{Bounds, Child, ColourBy, Hues, Measure, Node, Rules, Table, Vector};
use crate::view::figure::{Figure, Start};

/// The colour of a branch that has none, in a tree where others do: Fractint's first.
const FIRST_COLOUR: u8 = 15;

/// The entry of the palette that a kind's wood is drawn in.
pub fn colour<M: Geometry>(measure: &Measure<M>) -> u32 {
    measure.colour.unwrap_or(FIRST_COLOUR).into()
}

/// A tip in light has no true normal, so it gets the sum of its offsets from the middles of all the
/// subtrees that hold it. This is the weight of the offset from a subtree of `kind`, per unit of distance.
///
/// At the subtree's rim the term is the logarithm of its size over its children's. So each doubling of
/// size weighs the same in the sum, however many levels it takes.
pub fn bulge<M: Geometry>(rules: &Rules<M>, measures: &[Measure<M>], kind: usize) -> f64 {
    let extent = measures[kind].extent;
    if !M::Vector::IN_SPACE || extent <= 0.0 {
        return 0.0;
    }
    let shrinking = |child: &Child<M>| {
        let ratio = child.ratio() * measures[child.kind].extent / extent;
        -child.share * ratio.clamp(0.25, 1.0).ln()
    };
    2.0 * rules.kinds[kind].children.iter().map(shrinking).sum::<f64>() / extent
}

/// One figure's rules, and how finely to draw which of its parts.
#[derive(Clone, Copy)]
pub struct Job<'a, M: Geometry = DAffine2> {
    pub rules: &'a Table<M>,
    pub measures: &'a [Measure<M>],
    /// Whether it is self-similar, with a dimension above 2.
    pub overlaps: bool,
    /// The channel that its tips go to, unless they are not drawn.
    pub tips: Option<u32>,
    pub has_wood: bool,
    /// The extent in pixels up to which a subtree is one point.
    pub grain: f64,
    /// The factor by which the tips' grain is finer than that. Only sprites can afford one below 1.
    pub tip_refinement: f64,
    /// Branches fade out as their width in pixels falls to this.
    pub min_width: f64,
    /// No branch is drawn wider than this many pixels.
    pub max_width: f64,
    /// Whether the tips are shown, so that the shortest twigs can give way to them.
    pub shows_tips: bool,
    pub is_histogram: bool,
    /// The budget of points for the whole viewport. It is also the budget of taps for density images.
    pub max_splats: f64,
    /// In space, how many times `grain` is larger than was asked for, to keep within the budget.
    pub coarseness: f64,
    /// No point set is tried for a subtree of a greater extent in pixels, times `coarseness`.
    pub max_point_set: f64,
    pub is_lit: bool,
    /// The width of a tip, in pixels.
    pub tip_width: f64,
    /// How each fork below the seeds divides its hues among its children, if hues are drawn.
    pub colour_by: Option<ColourBy>,
}

impl Job<'_> {
    /// The starts of `figure` in the pixels of `viewport`. They have no width if no wood is wanted.
    pub fn starts(&self, figure: &Figure, viewport: &Viewport) -> impl Iterator<Item = Node> {
        let scale = if self.has_wood { viewport.scale } else { 0.0 };
        figure.starts.iter().map(move |Start { node, .. }| Node {
            map: viewport.map() * node.map,
            width: node.width * scale,
            ..*node
        })
    }

    /// Whether any of the subtree at `node` may lie in `area`.
    pub fn reaches(&self, node: &Node, area: &Bounds) -> bool {
        let disc = self.measures[node.kind].disc.mapped(&node.map);
        let away = area.distance(disc.center);
        let half_width = 0.5 * node.width.min(self.max_width);
        let misses = || self.rules.hulls()[node.kind].misses(&node.map, &area.grown(half_width));
        away <= disc.radius + half_width && !(self.overlaps && away > 0.0 && misses())
    }
}

impl<M: Geometry> Job<'_, M> {
    pub fn colour(&self, kind: usize) -> u32 {
        colour(&self.measures[kind])
    }

    /// The hues from 0 to 1, for a walk in a subtree's own frame.
    pub fn unit_hues(&self) -> Hues {
        Hues::whole(self.colour_by.unwrap_or_default(), 0.0)
    }

    /// The extent in pixels up to which a subtree's tips are one point.
    pub fn tip_grain(&self) -> f64 {
        self.tip_refinement * self.grain * (0.5 * self.tip_width).max(1.0)
    }

    /// The pixels outside a viewport within which a point can leave ink in it.
    pub fn margin(&self) -> f64 {
        2.0 + f64::from(TIP_RADIUS) * (self.tip_width - 1.0)
    }

    /// Whether a finite tree's branches end in buds.
    pub fn has_buds(&self) -> bool {
        self.is_lit && self.tips.is_some()
    }

    /// A branch's width, faded to 0 as it falls from 4 times `min_width` to once that. `fade` in
    /// `frame.wgsl` does the same.
    pub fn inked(&self, width: f64) -> f64 {
        width * ((width / self.min_width - 1.0) / 3.0).clamp(0.0, 1.0)
    }

    /// Whether a subtree has any branch that is wide enough to be inked.
    pub fn has_inked_wood(&self, subtree: &Subtree) -> bool {
        self.inked(subtree.width) > 0.0 && self.measures[subtree.kind].wood > 0.0
    }

    /// The factor, from 0 to 1, on the width of a kind's own branch. Hairlines a pixel or two long would
    /// only veil the tips that they carry. `cut.wgsl` does the same.
    pub fn visibility(&self, kind: usize, scale: f64, width: f64) -> f64 {
        if !self.shows_tips || !self.rules.kinds[kind].is_drawn() {
            return 1.0;
        }
        let length = self.measures[kind].length * scale;
        (length / f64::from(MIN_TWIG_LENGTH) - 1.0)
            .max(width / f64::from(MIN_TWIG_WIDTH) - 1.0)
            .clamp(0.0, 1.0)
    }

    /// The grain for wood. Faint twigs can be coarser than lines, which must not break into dots.
    pub fn twig_grain(&self, width: f64) -> f64 {
        if self.inked(width) > 0.0 {
            self.grain * (0.3 / width).clamp(0.8, 2.0)
        } else {
            f64::INFINITY
        }
    }

    /// The area in pixels that a small subtree's branches cover. Their sum has no bound in a
    /// fractal line, but they cannot cover more than a stroke or a square as long as the subtree.
    pub fn wood(&self, kind: usize, scale: f64, width: f64) -> f64 {
        let measure = &self.measures[kind];
        let width = self.inked(width);
        let extent = measure.extent * scale;
        let most = (width * (extent + 0.5 * width)).max(extent * extent);
        if width > 0.0 { (measure.wood * scale * width).min(most) } else { 0.0 }
    }

    /// 1 / the width in pixels of the box filter of a kind's points. In a picture that width is a tip's.
    /// In a histogram it is the grain, and a finite tree's tip is counted in one pixel.
    pub fn sharpness(&self, kind: usize) -> f32 {
        if !self.is_histogram {
            self.tip_width.recip() as f32
        } else if self.rules.kinds[kind].children.is_empty() {
            TIP_SHARPNESS
        } else {
            self.grain.recip() as f32
        }
    }
}

/// A subtree's kind and size, without its place.
#[derive(Clone, Copy, Debug)]
pub struct Subtree {
    pub kind: usize,
    /// Pixels in a unit of the kind's frame.
    pub scale: f64,
    /// In pixels.
    pub width: f64,
}

impl Subtree {
    pub fn of<M: Geometry>(node: &Node<M>) -> Self {
        Self { kind: node.kind, scale: node.scale(), width: node.width }
    }

    pub fn child<M: Geometry>(&self, child: &Child<M>) -> Self {
        Self {
            kind: child.kind,
            scale: self.scale * child.ratio(),
            width: self.width * child.width,
        }
    }
}
