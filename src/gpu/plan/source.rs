//! A rule table as the planner sees it: measured, and with what is wanted of it.

use std::sync::Arc;

use crate::gpu::records::{MIN_TWIG_LENGTH, MIN_TWIG_WIDTH};
use crate::tree::{Child, Measure, Rules};

/// The colour of a branch that has none, in a tree where others do: Fractint's first.
const FIRST_COLOUR: u8 = 15;

/// A rule table with what takes time to work out about it.
#[derive(Debug)]
pub struct Measured {
    pub rules: Arc<Rules>,
    pub measures: Vec<Measure>,
    pub dimension: f64,
}

impl Measured {
    /// Measures `rules`, unless `last` already has.
    pub fn of(rules: &Arc<Rules>, last: Option<Arc<Self>>) -> Arc<Self> {
        last.filter(|last| Arc::ptr_eq(&last.rules, rules)).unwrap_or_else(|| {
            let measures = rules.measures();
            Arc::new(Self { rules: rules.clone(), dimension: rules.dimension(&measures), measures })
        })
    }
}

/// One figure's rules, and how finely to draw which of its parts.
pub struct Source<'a> {
    pub rules: &'a Rules,
    pub measures: &'a [Measure],
    /// The plane that its tips go to, if they are wanted.
    pub tips: Option<u32>,
    pub has_wood: bool,
    /// The extent in pixels up to which a subtree is one point.
    pub grain: f64,
    /// Branches fade out as their width in pixels falls to this.
    pub min_width: f64,
    /// Whether the tips are shown, so that the shortest twigs can give way to them.
    pub shows_tips: bool,
    pub is_histogram: bool,
    /// The most points worth splatting from point sets, and the samples in a pass past that.
    pub max_splats: f64,
    pub samples: f64,
    /// The host's steps for all the pools of one pass.
    pub pool_steps: f64,
}

impl Source<'_> {
    pub fn colour(&self, kind: usize) -> u32 {
        self.measures[kind].colour.unwrap_or(FIRST_COLOUR).into()
    }

    /// The width that a branch is inked with. `shaders/cut.wgsl` fades it in the same way.
    pub fn inked(&self, width: f64) -> f64 {
        width * ((width / self.min_width - 1.0) / 3.0).clamp(0.0, 1.0)
    }

    /// How much of a kind's own branch is drawn. Hairlines a pixel or two long would only veil
    /// the tips that they carry. `shaders/cut.wgsl` does the same.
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
        let (measure, width) = (&self.measures[kind], self.inked(width));
        let extent = measure.extent * scale;
        let most = (width * (extent + 0.5 * width)).max(extent * extent);
        if width > 0.0 { (measure.wood * scale * width).min(most) } else { 0.0 }
    }

    /// One over the side of the square that a point is spread on: a pixel, in a picture. A
    /// histogram spreads it only over the grain, and counts a true tip in one pixel.
    pub fn sharpness(&self, kind: usize) -> f32 {
        match self.rules.kinds[kind].children.is_empty() {
            _ if !self.is_histogram => 1.0,
            true => 1e4,
            false => self.grain.recip() as f32,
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
    /// Its part of all the seeds' tips.
    pub share: f64,
}

impl Subtree {
    pub fn child(&self, child: &Child) -> Self {
        Self {
            kind: child.kind,
            scale: self.scale * child.ratio(),
            width: self.width * child.width,
            share: self.share * child.share,
        }
    }
}
