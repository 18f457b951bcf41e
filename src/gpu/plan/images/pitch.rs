//! The pitch of an image: the side of its texels, in pixels.

use std::cell::RefCell;
use std::collections::HashMap;

use glam::{DMat2, DVec2};

use crate::gpu::plan::job::Job;
use crate::tree::{Child, Node};

/// Where this many subtrees overlap, their own detail is 1% of their sum, so the density is smooth
/// at their scale.
const SMOOTH_LAYERS: f64 = 1e4;

/// The fewest texels per standard deviation: of a subtree at the scale where the density is smooth,
/// and of the whole subtree that is copied.
const TEXELS_PER_LAYER: f64 = 2.0;
const TEXELS_PER_COPY: f64 = 4.0;

/// The finest pitch worth using. It is under a grain because each resampling blurs a little, and it
/// makes the images as sharp as point sets.
pub fn finest(job: &Job) -> f64 {
    (0.64 * job.grain).max(0.35)
}

/// The pitch of the view's own image, given that of its copies: a power of two from 1 to 32, so
/// that its texels are whole pixels.
pub fn of_view(pitch: f64) -> f64 {
    pitch.log2().floor().clamp(0.0, 5.0).exp2()
}

/// The spread in pixels up to which a subtree is drawn as a Gaussian with its covariance. That is a
/// standard deviation of 0.6 texels, which hides its shape. If overlap has made the density smooth
/// it is twice that, which is still smaller than the subtrees that overlap [`SMOOTH_LAYERS`] times.
pub fn blob(pitch: f64, smooth_pitch: f64) -> f64 {
    (2.0 * pitch).max(4.0 * smooth_pitch)
}

/// The major axis of a symmetric matrix, and its two eigenvalues, the greater first.
pub fn principal(matrix: DMat2) -> (DVec2, DVec2) {
    let (mean, skew) =
        (0.5 * (matrix.x_axis.x + matrix.y_axis.y), 0.5 * (matrix.x_axis.x - matrix.y_axis.y));
    let gap = DVec2::new(skew, matrix.x_axis.y).length();
    let axis = if skew >= 0.0 {
        DVec2::new(gap + skew, matrix.x_axis.y)
    } else {
        DVec2::new(matrix.x_axis.y, gap - skew)
    };
    (axis.normalize_or(DVec2::X), DVec2::new(mean + gap, mean - gap).max(DVec2::ZERO))
}

/// Finds how coarse an image of each kind can be before it loses detail that can be seen.
pub struct Smoothness<'a> {
    job: &'a Job<'a>,
    known: RefCell<HashMap<usize, f64>>,
}

impl<'a> Smoothness<'a> {
    pub fn new(job: &'a Job<'a>) -> Self {
        Self { job, known: RefCell::default() }
    }

    /// The pitch that suits the subtree at `node`. It is 0 if that has detail at every scale.
    pub fn pitch(&self, node: &Node) -> f64 {
        let part = *self
            .known
            .borrow_mut()
            .entry(node.kind)
            .or_insert_with(|| self.smooth_part(node.kind));
        let (_, variances) = principal(self.covariance(node.kind, node.map.matrix2));
        variances.y.sqrt() * (part / TEXELS_PER_LAYER).min(TEXELS_PER_COPY.recip())
    }

    fn covariance(&self, kind: usize, map: DMat2) -> DMat2 {
        map * self.job.measures[kind].covariance * map.transpose()
    }

    /// The size, relative to the kind's own, at which its descendants overlap [`SMOOTH_LAYERS`]
    /// times. It is 0 if they never do.
    ///
    /// A child with share p of the tips and fraction a of its parent's area contributes p² / a of
    /// the parent's mean square density as detail of its own. The sum over the children is the
    /// fraction of detail that survives one level.
    fn smooth_part(&self, mut kind: usize) -> f64 {
        let (mut layers, mut ln_size) = (1.0, 0.0);
        while ln_size > -12.0 {
            let whole = self.job.measures[kind].covariance.determinant();
            let area =
                |c: &Child| (self.covariance(c.kind, c.map.matrix2).determinant() / whole).sqrt();
            let children = self.job.rules.kinds[kind].children.iter().filter(|c| c.share > 0.0);
            let detail = |child: &Child| child.share * child.share / area(child);
            let surviving: f64 = children.clone().map(detail).sum();
            let Some(main) = children.clone().max_by(|a, b| detail(a).total_cmp(&detail(b))) else {
                break;
            };
            // Stop if the detail hardly decays. A line or a point has no area and gives NaN, which
            // stops here too.
            if !(0.0..0.99).contains(&surviving) {
                break;
            }
            ln_size += children
                .map(|child| 0.5 * area(child).ln() * detail(child) / surviving)
                .sum::<f64>();
            layers /= surviving;
            if layers >= SMOOTH_LAYERS {
                // Layers that are nearly as large as the whole are hardly offset, and smooth less.
                return ln_size.exp().min((-(2.0 * ln_size).exp_m1()).max(0.0).sqrt());
            }
            kind = main.kind;
        }
        0.0
    }
}
