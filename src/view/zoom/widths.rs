//! The widths of the branches in a zoom.
//!
//! All branches keep their proportions, so the rule only has to choose the trunk's width, and a cap:
//!
//! 1. A subtree that looks as large as the fitted tree gets the fitted trunk's width.
//! 2. No branch is wider than [`MAX_WIDTH`] times that.
//! 3. If the branches would then cover more than [`MAX_COVERAGE`] of the picture, all of them narrow, so
//!    that the tips show. Lit tips that fill the view have no shape to show, so this rule then fades out, and
//!    the branches widen by [`THICKET_WIDENING`].
//!
//! A width that the user gave has no cap. It is only narrowed towards rule 1, and only in a deep zoom.
//!
//! The trunk of a deep zoom is far wider than an f64 can hold, so widths are natural logarithms here.

use std::sync::Arc;

use glam::DVec2;

use super::constants::*;
use crate::scene::camera::view::View;
use crate::scene::close_up::CloseUp;
use crate::scene::{Model, Scene};
use crate::tree::outline::nearest_on_segment;
use crate::tree::{Geometry, Node, Table, Vector, Visit};
use crate::view::figure::{Figure, Viewed};
use crate::view::vicinity::Vicinity;

/// What a scene and its view ask of a zoom.
pub struct Zoom {
    /// The picture's size in pixels.
    size: DVec2,
    /// The magnification over the fitted view. Its logarithm is negative if the tree is smaller than that.
    ln_magnification: f64,
    /// The pixels in a world unit.
    ln_scale: f64,
    /// The trunk's true width in pixels: its width in the world, magnified like all else.
    ln_true_width: f64,
    /// Whether the user gave that width.
    pub is_given: bool,
    /// From 0 to 1. It blends between the two values of [`MAX_WIDTH`], and of [`MAX_COVERAGE`].
    slender: f64,
    /// The part of rule 3 that is left out, from 0 to 1.
    pub fullness: f64,
}

/// The widths that were chosen, in pixels.
#[derive(Clone, Copy)]
pub struct Widths {
    pub ln_trunk: f64,
    /// The cap on every branch, which may be infinite.
    pub max: f64,
    /// Whether the branches are narrower than the user asked.
    pub is_thinned: bool,
}

impl Zoom {
    pub fn new(scene: &Scene, model: &Model, view: &View) -> Self {
        Self {
            size: scene.size.map(f64::from).into(),
            ln_magnification: view.ln_magnification(),
            ln_scale: view.ln_scale(),
            ln_true_width: scene.trunk_width(model).ln() + view.ln_scale(),
            is_given: scene.style.width.is_some(),
            slender: scene.style.slender,
            fullness: 0.0,
        }
    }

    /// The table to draw, for a tree whose own table is `own`.
    pub fn rules<'a, M: Geometry>(
        &self,
        own: &Arc<Table<M>>,
        close_up: impl FnOnce() -> &'a CloseUp<M>,
    ) -> Arc<Table<M>> {
        if self.ln_magnification <= 0.0 {
            return own.clone();
        }
        close_up().rules_at(own, strength(self.ln_magnification))
    }

    /// The logarithm of the whole tree's tips over those of a subtree as large as the view, which is
    /// the subtree that gets most of the hues.
    pub fn ln_excess_tips<M: Geometry>(&self, rules: &Table<M>) -> f64 {
        if self.ln_magnification <= 0.0 {
            return 0.0;
        }
        rules.dimension().min(MAX_DIMENSION) * self.ln_magnification
    }

    pub fn true_widths(&self) -> Widths {
        Widths { ln_trunk: self.ln_true_width, max: f64::INFINITY, is_thinned: false }
    }

    /// Whether the true widths are drawn, in which case [`Zoom::widths`] must not be called.
    pub fn has_true_widths(&self) -> bool {
        let exact_up_to = if self.is_given { EXACT_MAGNIFICATION.ln() } else { 0.0 };
        self.ln_magnification <= exact_up_to || !self.ln_true_width.is_finite()
    }

    /// The width in pixels that the trunk has when the tree fits.
    fn ln_fitted_width(&self) -> f64 {
        self.ln_true_width - self.ln_magnification
    }

    /// The cap of rule 2, in pixels.
    pub fn max_width(&self) -> f64 {
        // A listed tree may have branches wider than its trunk, so the cap comes down from infinity
        // as the zoom begins.
        let easing = (MAX_WIDTH[0].ln() / self.ln_magnification).max(1.0);
        let slender = self.slender * strength(self.ln_magnification);
        between(MAX_WIDTH, slender) * easing * self.ln_fitted_width().exp()
    }

    /// The widths for `figure`, whose nodes' widths are in units of e^`ln_unit` trunks.
    pub fn widths<M: Viewed>(
        &self,
        figure: &Figure<M>,
        ln_unit: f64,
        close_up: &CloseUp<M>,
    ) -> Widths {
        let wood = Wood::near_picture(self, figure, ln_unit, close_up);
        let ln_fitted = self.ln_fitted_width();
        let ln_by_size = ln_fitted - wood.ln_reference_width;
        if self.is_given {
            let part = 1.0 - EXACT_MAGNIFICATION.ln() / self.ln_magnification;
            let thinning =
                part * (self.ln_true_width - ln_by_size).clamp(0.0, self.ln_magnification);
            let ln_trunk = self.ln_true_width - thinning;
            return Widths { ln_trunk, max: f64::INFINITY, is_thinned: thinning > 0.0 };
        }
        let max = self.max_width();
        let ln_narrowed = wood.widest_within(ln_by_size, max, between(MAX_COVERAGE, self.slender));
        let ln_widening = THICKET_WIDENING.ln();
        let ln_chosen = between([ln_narrowed, ln_by_size + ln_widening], self.fullness);
        let max = max * (ln_widening * self.fullness).exp();
        let ln_trunk = between([ln_fitted, ln_chosen], strength(self.ln_magnification));
        Widths { ln_trunk, max, is_thinned: false }
    }
}

fn between([from, to]: [f64; 2], part: f64) -> f64 {
    from + (to - from) * part
}

/// A summary of the branches in and around the picture.
struct Wood {
    /// The branches of the subtrees that are larger than the fitted tree.
    large_branches: Vec<Cover>,
    /// The subtrees below those, each with all its branches.
    subtrees: Vec<Cover>,
    /// The mean width, over the trunk's, of a subtree that looks as large as the fitted tree.
    ln_reference_width: f64,
    /// [`THIN_BRANCH`] in pixels.
    thin_width: f64,
    /// See [`CloseUp::coverage_exponent`].
    coverage_exponent: f64,
}

/// How much of the picture a branch or a subtree covers.
struct Cover {
    /// Its first width over the trunk's.
    ln_width: f64,
    /// The fraction of the picture that it covers for each pixel of that width.
    per_pixel: f64,
}

impl Wood {
    fn near_picture<M: Viewed>(
        zoom: &Zoom,
        figure: &Figure<M>,
        ln_unit: f64,
        close_up: &CloseUp<M>,
    ) -> Self {
        let (rules, size) = (&figure.rules, zoom.size);
        let mut large_branches = Vec::new();
        let mut add_branch = |ln_width: f64, ends: [M::Vector; 2], weight: f64| {
            let per_pixel = weight * line_cover(figure, ends, size);
            if per_pixel > 0.0 {
                large_branches.push(Cover { ln_width, per_pixel });
            }
        };
        for crossing in &figure.crossings {
            add_branch(
                crossing.ln_width,
                crossing.ends.map(|end| Vector::lowered(end.extend(0.0))),
                1.0,
            );
        }

        let radius = |node: &Node<M>| rules.discs()[node.kind].radius * node.scale();
        let fitted_radius =
            (radius(&rules.trunk()).ln() + zoom.ln_scale - zoom.ln_magnification).exp();
        let relative_size = |node: &Node<M>| radius(node) / fitted_radius;
        let vicinity = Vicinity { size, margin: 0.25 * size.length() };
        let near = vicinity.subtrees(figure, relative_size, |at: &Visit<_, M>, weight| {
            let ends = [Vector::ZERO, at.branch().end()].map(|end| at.map.place(end));
            add_branch(ln_unit + at.width.ln(), ends, weight);
        });

        let mut subtrees = Vec::new();
        let (mut ln_sum, mut total_weight) = (0.0, 0.0);
        for (node, weight) in near.iter().filter(|(node, _)| node.width * radius(node) > 0.0) {
            let ln_width = ln_unit + node.width.ln();
            let length = close_up.volumes[node.kind] * node.scale();
            let per_pixel = weight * length / vicinity.catchment(figure.ball(node).radius);
            subtrees.push(Cover { ln_width, per_pixel });
            // Larger subtrees count for more. Each gives the width that it would have at the fitted size.
            let weight = weight * relative_size(node).min(2.0);
            ln_sum += weight * (ln_width - close_up.width_exponent * relative_size(node).ln());
            total_weight += weight;
        }
        // Beside a bare branch no subtree is near. Any reference narrower than the branch then leaves it
        // at the cap.
        let ln_narrowest =
            large_branches.iter().map(|branch| branch.ln_width).fold(ln_unit, f64::min);
        Self {
            ln_reference_width: if total_weight > 0.0 {
                ln_sum / total_weight
            } else {
                ln_narrowest - 1.0
            },
            large_branches,
            subtrees,
            thin_width: THIN_BRANCH * size.element_product().sqrt(),
            coverage_exponent: close_up.coverage_exponent,
        }
    }

    /// An estimate of the fraction of the picture that is covered, if the trunk is e^`ln_trunk` pixels wide.
    fn coverage(&self, ln_trunk: f64, max_width: f64) -> f64 {
        let of_branch = |branch: &Cover| {
            let width = (ln_trunk + branch.ln_width).exp().min(max_width);
            branch.per_pixel * width * (width / self.thin_width).min(1.0)
        };
        // While a subtree's branches are all thin, their weighted area goes as the square of its width.
        // Once some are wider, it goes as the coverage exponent.
        let of_subtree = |subtree: &Cover| {
            let ln_ratio = ln_trunk + subtree.ln_width - self.thin_width.ln();
            subtree.per_pixel
                * self.thin_width
                * (self.coverage_exponent * ln_ratio).min(2.0 * ln_ratio).exp()
        };
        self.large_branches.iter().map(of_branch).chain(self.subtrees.iter().map(of_subtree)).sum()
    }

    /// The widest trunk, up to `ln_trunk`, at which at most `max_coverage` of the picture is covered.
    fn widest_within(&self, ln_trunk: f64, max_width: f64, max_coverage: f64) -> f64 {
        let covers_too_much = |ln_trunk| self.coverage(ln_trunk, max_width) > max_coverage;
        if !covers_too_much(ln_trunk) {
            return ln_trunk;
        }
        // Double the step down until it is enough, and then bisect.
        let mut steps = (0..16).map(|doublings| f64::from(1 << doublings));
        let step = steps.find(|step| !covers_too_much(ln_trunk - step)).unwrap_or(0.0);
        let (mut low, mut high) = (ln_trunk - step, ln_trunk);
        while high - low > 1e-3 {
            let middle = low.midpoint(high);
            if covers_too_much(middle) {
                high = middle;
            } else {
                low = middle;
            }
        }
        low
    }
}

/// The fraction of a picture of `size` that a line one pixel wide covers, averaged over the places near
/// the picture that it could have. It fades to 0 as the line leaves the picture's circumcircle.
fn line_cover<M: Viewed>(figure: &Figure<M>, ends: [M::Vector; 2], size: DVec2) -> f64 {
    let (middle, radius) = (0.5 * size, 0.5 * size.length());
    let [from, to] = ends.map(|end| figure.pixel(end));
    let along = nearest_on_segment(middle, from, to);
    if !figure.frustum.holds_depth(ends[0].lifted().lerp(ends[1].lifted(), along).z) {
        return 0.0;
    }
    let nearness = (2.0 - 2.0 * from.lerp(to, along).distance(middle) / radius).clamp(0.0, 1.0);
    // That nearness sums to a band this wide around the line.
    let (band, length) = (1.5 * radius, from.distance(to));
    nearness * length / (band * (length + band))
}
