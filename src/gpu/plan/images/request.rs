//! What is asked of the density images, and the sizes of subtrees that follow from it.

use super::pitch::principal;
use crate::gpu::plan::job::Job;
use crate::gpu::viewport::Viewport;
use crate::tree::{Bounds, Measure, Node};

/// What is asked of the images.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub job: &'a Job<'a>,
    pub viewport: &'a Viewport,
    /// The picture's shorter side, in the viewport's pixels.
    pub side: f64,
    /// Subtrees under this radius in pixels have their branches in the images.
    pub wood_radius: f64,
    /// The most texels to read. Past that the images are made coarser.
    pub max_taps: f64,
}

impl Request<'_> {
    pub fn radius(&self, node: &Node) -> f64 {
        self.job.measures[node.kind].disc.radius * node.scale()
    }

    /// Whether any wood of a subtree is inked.
    pub fn has_wood(&self, node: &Node) -> bool {
        self.job.inked(node.width) > 0.0 && self.job.measures[node.kind].wood > 0.0
    }

    /// Whether a subtree adds anything to the picture.
    pub fn shows(&self, node: &Node) -> bool {
        self.job.tips.is_some() && node.share > 0.0 || self.has_wood(node)
    }

    /// A subtree's bounding box, cropped to `tails` tail lengths around its mean tip. At most
    /// exp(−k² / 2) of the tips lie over k **tail lengths** from their mean in any one direction.
    pub fn bounds(&self, node: &Node, tails: f64) -> Bounds {
        let Measure { disc, covariance, .. } = self.job.measures[node.kind];
        // Branches lead from the origin to the tips.
        let wood = if self.has_wood(node) { disc.center.length() } else { 0.0 };
        let reach = tails * self.job.rules.tail_lengths()[node.kind] + wood;
        let center = node.map.transform_point2(disc.center);
        let bulk = Bounds::around([center]).grown(reach * node.scale());
        // The convex hull is slow to find as the ratio nears 1, so it is skipped where it is far
        // wider than the cropped box and would trim nothing.
        let (_, variances) = principal(covariance);
        let (_, stretches) = principal(node.map.matrix2.transpose() * node.map.matrix2);
        let roundness = (variances.y * stretches.y / (variances.x * stretches.x)).sqrt();
        if roundness * disc.radius > 2.0 * reach {
            bulk
        } else {
            self.job.rules.hulls()[node.kind].bounds(&node.map).intersection(&bulk)
        }
    }

    /// How many tail lengths the viewport lies from the nearest of `nodes`.
    pub fn remoteness(&self, nodes: &[Node]) -> f64 {
        let away = |node: &Node| {
            let center = node.map.transform_point2(self.job.measures[node.kind].disc.center);
            self.viewport.bounds().distance(center)
                / (self.job.rules.tail_lengths()[node.kind] * node.scale())
        };
        nodes.iter().map(away).filter(|away| away.is_finite()).reduce(f64::min).unwrap_or(0.0)
    }
}
