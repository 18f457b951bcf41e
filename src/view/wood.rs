//! How wide the branches are drawn in a zoom, where their true widths would fill the picture.
//!
//! Three rules hold together, and each is continuous in the view:
//!
//! 1. A subtree that looks as large as the fitted tree is as stout as that.
//! 2. No branch is much wider than the fitted trunk.
//! 3. Where the branches would cover too much of the picture, all of them thin.

use std::f64::consts::LN_2;

use glam::DVec2;

use super::drawing::Figure;
use super::vicinity;
use crate::error::Result;
use crate::scene::camera::view::View;
use crate::scene::close_up::{CloseUp, closeness};
use crate::scene::model::PlaneModel;
use crate::scene::{Model, Scene};
use crate::tree::outline::distance_to_segment;
use crate::tree::precise::Anchors;
use crate::tree::{Node, Rules, Visit};

/// The widest branch over the fitted trunk.
const MAX_WIDTH: f64 = 1.25;

/// The part of the picture that the wood may cover, by the estimate of [`Survey::coverage`].
const MAX_COVERAGE: f64 = 0.09;
/// The parts of those two that slender wood gives up.
const SLENDER_WIDTH: f64 = 0.7;
const SLENDER_COVERAGE: f64 = 0.65;

/// A branch narrower than this part of the picture hides little, and counts for ever less.
const SLENDER: f64 = 0.004;

/// Up to this magnification a width that the user gave is exact. Past it the width thins like
/// the default one, because the picture would soon be one solid branch.
const EXACT_MAGNIFICATION: f64 = 1e3;

/// A tree in a picture, and the widths that were chosen for it.
pub struct Wood {
    pub figure: Figure,
    /// The trunk's width in pixels, wherever the trunk is.
    pub trunk_width: f64,
    /// Whether the branches are thinner than the user asked.
    pub is_thinned: bool,
}

impl Wood {
    /// The tree of `model` as `view` shows it, in the picture of `scene`.
    pub fn new(scene: &Scene, model: &Model, plane: &PlaneModel, view: &View) -> Result<Self> {
        let ln_true = scene.trunk_width(model).ln() + view.ln_scale();
        let ln_zoom = view.ln_magnification();
        let is_given = scene.style.width.is_some();
        let exact = |rules, thinned: f64| {
            let figure = Figure::new(rules, view, ln_true - thinned)?;
            Ok(Self { figure, trunk_width: (ln_true - thinned).exp(), is_thinned: thinned > 0.0 })
        };
        if ln_zoom <= 0.0 {
            return exact(plane.rules.clone(), 0.0);
        }
        let close_up = plane.close_up(model, is_given);
        let closeness = closeness(ln_zoom);
        let rules = close_up.rules_at(&plane.rules, closeness);
        if is_given && ln_zoom <= EXACT_MAGNIFICATION.ln() || !ln_true.is_finite() {
            return exact(rules, 0.0);
        }

        let mut anchors = view.anchors(&rules, f64::NEG_INFINITY)?;
        let size = DVec2::from(scene.size.map(f64::from));
        let fitted_radius =
            plane.rules.discs()[0].mapped(&rules.root).radius.ln() + view.ln_scale();
        let fitted_radius = (fitted_radius - ln_zoom).exp();
        let survey = Survey::new(plane, close_up, &rules, &anchors, size, fitted_radius);
        let ln_fitted = ln_true - ln_zoom;
        let ln_stout = ln_fitted - survey.ln_stoutness;
        if is_given {
            let part = 1.0 - EXACT_MAGNIFICATION.ln() / ln_zoom;
            return exact(rules, part * (ln_true - ln_stout).clamp(0.0, ln_zoom));
        }

        // The limit closes in as the zoom begins, as a listed tree may have wider branches.
        let slender = scene.style.slender;
        let max_width = MAX_WIDTH
            * ln_fitted.exp()
            * (MAX_WIDTH.ln() / ln_zoom).max(1.0)
            * (1.0 - SLENDER_WIDTH * slender * closeness);
        let most = MAX_COVERAGE * (1.0 - SLENDER_COVERAGE * slender);
        let ln_width =
            ln_fitted + closeness * (survey.uncrowded(ln_stout, max_width, most) - ln_fitted);
        for crossing in &mut anchors.crossings {
            let first = (ln_width + crossing.ln_width - LN_2).min(max_width.ln() + 16.0).exp();
            let taper = rules.kinds[crossing.kind].taper;
            crossing.half_widths =
                crossing.span.map(|at| (first * (1.0 + (taper - 1.0) * at)).min(0.5 * max_width));
        }
        let figure = Figure { max_width, ..Figure::anchored(rules, anchors, ln_width) };
        Ok(Self { figure, trunk_width: ln_width.exp().min(max_width), is_thinned: false })
    }
}

/// The wood near a picture. Its widths are logarithms, over the trunk's.
struct Survey {
    /// Each large branch's width, and the part of the picture that a pixel of its width covers.
    branches: Vec<(f64, f64)>,
    /// The same for whole subtrees, whose volume stands for their length.
    subtrees: Vec<(f64, f64)>,
    /// The mean width of a subtree that looks as large as the fitted tree.
    ln_stoutness: f64,
    /// [`SLENDER`] in pixels.
    slender: f64,
    crowding: f64,
}

impl Survey {
    fn new(
        plane: &PlaneModel,
        close_up: &CloseUp,
        rules: &Rules,
        anchors: &Anchors,
        size: DVec2,
        fitted_radius: f64,
    ) -> Self {
        let wooded = || anchors.subtrees.iter().filter(|anchor| anchor.ln_width.is_finite());
        let ln_unit = wooded().map(|anchor| anchor.ln_width).reduce(f64::max).unwrap_or(0.0);
        let starts = wooded().map(|anchor| {
            let width = (anchor.ln_width - ln_unit).exp();
            Node::new(anchor.kind, anchor.map, width)
        });
        let mut branches = Vec::new();
        let mut add = |ln_width: f64, [from, to]: [DVec2; 2], weight: f64| {
            let reach = 0.5 * size.length();
            let length = from.distance(to);
            let away = distance_to_segment(0.5 * size, from, to) / reach;
            let nearness = (2.0 - 2.0 * away).min(1.0);
            let band = 1.5 * reach;
            let part = weight * nearness * length / (band * (length + band));
            branches.extend((part > 0.0).then_some((ln_width, part)));
        };
        anchors.crossings.iter().for_each(|crossing| add(crossing.ln_width, crossing.ends, 1.0));

        let margin = 0.25 * size.length();
        let radius = |node: &Node| plane.rules.discs()[node.kind].radius * node.scale();
        let opened = |at: &Visit<_>, weight| {
            let ends = [DVec2::ZERO, at.branch().end()];
            add(ln_unit + at.width.ln(), ends.map(|end| at.map.transform_point2(end)), weight);
        };
        let disc = |kind| plane.rules.discs()[kind];
        let excess = |node: &Node| radius(node) / fitted_radius;
        let near = vicinity::subtrees(rules, starts, (size, margin), disc, excess, opened);

        let mut subtrees = Vec::new();
        let mut sum = 0.0;
        let mut total = 0.0;
        for (node, weight) in near.iter().filter(|(node, _)| node.width * radius(node) > 0.0) {
            let ln_width = ln_unit + node.width.ln();
            let excess = excess(node);
            let mut around = vicinity::area_near(rules, node, disc(node.kind), (size, margin));
            // A field can comb a subtree's twigs into a band, so they count as spread one way only.
            if rules.is_reactive() {
                around = (around * (size + margin).element_product()).sqrt();
            }
            subtrees.push((ln_width, weight * close_up.volumes[node.kind] * node.scale() / around));
            sum += weight * excess.min(2.0) * (ln_width - close_up.narrowing * excess.ln());
            total += weight * excess.min(2.0);
        }
        // Beside a bare branch no subtree is near, and any width past the limit looks the same.
        let narrowest = branches.iter().map(|branch| branch.0).fold(ln_unit, f64::min);
        Self {
            ln_stoutness: if total > 0.0 { sum / total } else { narrowest - 1.0 },
            branches,
            subtrees,
            slender: SLENDER * size.element_product().sqrt(),
            crowding: close_up.crowding,
        }
    }

    /// About how much of the picture the wood covers, if the trunk is e^`ln_trunk` pixels wide.
    fn coverage(&self, ln_trunk: f64, max_width: f64) -> f64 {
        let branch = |&(ln_width, part): &(f64, f64)| {
            let width = (ln_trunk + ln_width).exp().min(max_width);
            part * width * (width / self.slender).min(1.0)
        };
        let ln_slender = self.slender.ln();
        let subtree = |&(ln_width, part): &(f64, f64)| {
            let ln_ratio = ln_trunk + ln_width - ln_slender;
            part * self.slender * (self.crowding * ln_ratio).min(2.0 * ln_ratio).exp()
        };
        self.branches.iter().map(branch).chain(self.subtrees.iter().map(subtree)).sum()
    }

    /// `ln_trunk`, or less if that would cover more than `most` of the picture.
    fn uncrowded(&self, ln_trunk: f64, max_width: f64, most: f64) -> f64 {
        let is_crowded = |ln_trunk| self.coverage(ln_trunk, max_width) > most;
        if !is_crowded(ln_trunk) {
            return ln_trunk;
        }
        let mut drops = (0..16).map(|doublings| f64::from(1 << doublings));
        let drop = drops.find(|drop| !is_crowded(ln_trunk - drop)).unwrap_or(0.0);
        let (mut low, mut high) = (ln_trunk - drop, ln_trunk);
        while high - low > 1e-3 {
            let between = low.midpoint(high);
            *(if is_crowded(between) { &mut high } else { &mut low }) = between;
        }
        low
    }
}
