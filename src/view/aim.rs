//! Where to zoom. Tips have no area, so a zoom that is to last needs the address of one.

use glam::DVec2;

use super::drawing::{Flat, Start};
use super::volume::Volume;
use super::{Drawing, Subject, vicinity};
use crate::error::Result;
use crate::scene::Model;
use crate::scene::camera::view::View;
use crate::scene::model::{Body, either};
use crate::theory::{contact, tips};
use crate::tree::generator::Geometry;
use crate::tree::{Address, Affine, Child, Next, Node, Table, Walk};

/// How many subtrees of each level the search for a tip follows. More would miss the nearest tip
/// less often where subtrees overlap, and take longer.
const BEAM: usize = 64;

/// The radius in pixels at which any tip of a subtree will do.
const TIP_RADIUS: f64 = 0.5;

/// Up to this magnification f64 places a tip well within a pixel.
const F64_MAGNIFICATION: f64 = 1e6;

impl Model {
    /// A tip of the drawn tree that grows from `address`, which may be one already.
    pub(crate) fn tip_from(&self, address: &Address) -> Address {
        match &self.body {
            Body::Plane(plane) => tips::onward(&plane.close_up(self, false).rules, address),
            Body::Space(space) => tips::onward(&space.rules, address),
        }
    }
}

impl Drawing {
    /// The pixel at which `address` lies.
    pub(crate) fn pixel_of(&self, model: &Model, address: &Address) -> Result<DVec2> {
        match (&self.subject, &model.body) {
            (Subject::Plane(_), Body::Plane(plane))
                if self.view.ln_magnification() >= F64_MAGNIFICATION.ln()
                    && !model.is_half_grown(address) =>
            {
                self.view.locate(plane.whole(), address)
            }
            (Subject::Plane(_), _) => Ok(self.view.project(model.point(address)?.truncate())),
            (Subject::Space(Volume { lens, .. }), _) => {
                Ok(lens.project(lens.map().place(model.point(address)?)))
            }
        }
    }

    /// The view whose pans and zooms take hold of `tip`, wherever it lies in depth.
    pub(crate) fn view_holding(&self, model: &Model, tip: Option<&Address>) -> View {
        match (&self.subject, tip.and_then(|tip| model.point(tip).ok())) {
            (Subject::Space(volume), Some(point)) => {
                self.view.holding(volume.lens.map().place(point).z)
            }
            _ => self.view.holding(0.0),
        }
    }

    /// The tip to dive towards: the double point, or else one in the liveliest part of the picture.
    pub(crate) fn best_tip(&self, model: &Model) -> Option<Address> {
        let picture = self.picture();
        let (Subject::Plane(flat), Body::Plane(plane)) = (&self.subject, &model.body) else {
            // Nothing hides the nearest tip.
            let mut reaches =
                [0.35 * picture.size().min_element(), picture.size().length()].into_iter();
            return reaches.find_map(|reach| self.tip_near(model, picture.center(), reach));
        };
        let touching = plane.binary.filter(|tree| !plane.rules.is_finite() && contact::holds(tree));
        let double = touching.and_then(|tree| contact::double_point(tree.theta));
        // Within an overlapping tree all is haze. Its edge keeps its shape at any depth.
        let areas = plane.rules.kinds[0].children.iter().map(|c| c.map.matrix2.determinant().abs());
        let edge = (areas.sum::<f64>() > 1.0).then(|| model.tip_from(&Address::default()));
        let shows = |tip: &Address| {
            self.pixel_of(model, tip).is_ok_and(|pixel| picture.distance(pixel) == 0.0)
        };
        let known = double.map(|[left, _]| left).into_iter().chain(edge).find(shows);
        known.or_else(|| self.tip_near(model, self.liveliest(flat), picture.size().length()))
    }

    /// The pixel with the most small subtrees around it, the middle of the picture being favoured.
    fn liveliest(&self, flat: &Flat) -> DVec2 {
        let (picture, side) = (self.picture(), self.picture().size().min_element());
        let disc = |node: &Node| flat.own_rules.discs()[node.kind].mapped(&node.map);
        let parts = vicinity::subtrees(
            &flat.tree.rules,
            flat.tree.starts.iter().map(|start| start.node),
            (picture.size(), 1.0),
            |kind| flat.own_rules.discs()[kind],
            |node| disc(node).radius / (0.06 * side),
            |_, _| {},
        );
        let bell = |a: DVec2, b: DVec2, width: f64| (-a.distance_squared(b) / width.powi(2)).exp();
        let places: Vec<_> =
            parts.iter().map(|(node, weight)| (disc(node).center, weight)).collect();
        let score = |&(place, _): &(DVec2, _)| {
            let around =
                places.iter().map(|&(other, weight)| weight * bell(place, other, 0.15 * side));
            (around.sum::<f64>() * bell(place, picture.center(), 0.7 * side), place)
        };
        let shown = places.iter().filter(|(place, _)| picture.distance(*place) == 0.0);
        let best = shown.map(score).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(picture.center(), |(_, place)| place)
    }

    /// The tip that is nearest to `pixel`, or very nearly so, if one is within `reach` pixels.
    /// In space it is the one of those that is nearest to the viewer.
    pub(crate) fn tip_near(&self, model: &Model, pixel: DVec2, reach: f64) -> Option<Address> {
        let flat @ Flat { tree, .. } = match &self.subject {
            Subject::Plane(flat) => flat,
            Subject::Space(volume) => {
                let prefix = volume.nearest(pixel, reach, false)?.letters;
                return Some(model.tip_from(&Address { prefix, cycle: Vec::new() }));
            }
        };
        let disc = |node: &Node| flat.own_rules.discs()[node.kind].mapped(&node.map);
        // The gap to a subtree's disc, or from −1 to 0 by how near its middle the pixel lies.
        let rank = |node: &Node| {
            let (distance, radius) = (disc(node).center.distance(pixel), disc(node).radius);
            if distance >= radius { distance - radius } else { distance / radius - 1.0 }
        };
        // In heavy overlap, the starts without wood are too coarse to place a tip.
        let has_wood = tree.starts.iter().any(|start| start.node.width > 0.0);
        let starts: Vec<&Start> =
            tree.starts.iter().filter(|start| start.node.width > 0.0 || !has_wood).collect();

        // Each step is a letter with the step before it. The first ones stand for the starts.
        let mut steps: Vec<(usize, Option<u8>)> = (0..starts.len()).map(|i| (i, None)).collect();
        let mut ranks: Vec<f64> = starts.iter().map(|start| rank(&start.node)).collect();
        let mut next_level = 0;
        let mut worst = reach;
        let mut room = BEAM;
        let mut nearest = (reach, None);
        let seeds = starts.iter().enumerate().map(|(index, start)| (start.node, (index, 0)));
        let _ = Walk::new(&tree.rules).breadth_first().run(seeds, |at| {
            let (before, level) = at.state;
            if level == next_level {
                ranks.sort_by(f64::total_cmp);
                (worst, room) = (ranks.get(BEAM - 1).copied().unwrap_or(reach), 2 * BEAM);
                next_level += 1;
                ranks.clear();
            }
            if rank(at) > worst.min(nearest.0) || room == 0 {
                return Next::Skip;
            }
            room -= 1;
            steps.push((before, at.letter));
            let kind = at.branch();
            let step = steps.len() - 1;
            let tip = match kind.children.is_empty() {
                true => Some(at.map.transform_point2(kind.end())),
                false => Some(disc(at)).filter(|disc| disc.radius <= TIP_RADIUS).map(|d| d.center),
            };
            match tip.map(|tip| tip.distance(pixel)) {
                Some(distance) if distance < nearest.0 => nearest = (distance, Some(step)),
                Some(_) => {}
                None => ranks.extend(kind.children.iter().map(|child| rank(&at.child(child)))),
            }
            Next::enter_if(tip.is_none(), (step, level + 1))
        });

        let mut step = nearest.1?;
        let mut letters = Vec::new();
        while step >= starts.len() {
            letters.extend(steps[step].1);
            step = steps[step].0;
        }
        let prefix = starts[step].address.iter().chain(letters.iter().rev()).copied().collect();
        let tip = model.tip_from(&Address { prefix, cycle: Vec::new() });
        let is_there = self.pixel_of(model, &tip).is_ok_and(|at| at.distance(pixel) <= reach + 1.0);
        is_there.then_some(tip)
    }

    /// The logarithm of the view's height past which a zoom on `tip` would show nothing new, or
    /// nothing exact. It is −∞ at a tip of a self-similar planar tree.
    pub(crate) fn ln_last_height(&self, model: &Model, tip: &Address) -> f64 {
        let ln_fitted = self.view.ln_height() + self.view.ln_magnification();
        let ln_exact = ln_fitted - model.zoom_limit.unwrap_or(f64::INFINITY).ln();
        // In space the wood of a finite tree keeps its width, and would soon fill the picture.
        let width = match &self.subject {
            Subject::Space(volume) if !model.repeats() => volume.width,
            _ => 0.0,
        };
        let ln_least = match self.subject {
            Subject::Plane(_) => f64::NEG_INFINITY,
            Subject::Space(_) => self.view.ln_least_height() + 1e-3,
        };
        match tip.is_tip() {
            true => ln_least,
            false => either!(&model.body, own => ln_last_size(&own.rules, tip, width))
                .max(ln_exact)
                .max(ln_least),
        }
    }
}

/// The logarithm of the size of the subtree that holds the last few levels before a finite tree's `tip`,
/// or of a view in which its last branch still looks like one, if the trunk has this `width`.
fn ln_last_size<M: Geometry>(rules: &Table<M>, tip: &Address, mut width: f64) -> f64 {
    /// The least height of such a view, in widths of that branch.
    const WIDTHS: f64 = 14.0;
    /// A finite tree's last picture holds about so many levels.
    const LEVELS: usize = 4;
    let discs = rules.discs();
    let mut letters = tip.letters().peekable();
    let mut kind = 0;
    let mut ln_scale = rules.trunk().scale().ln();
    let mut ln_sizes = vec![ln_scale + (2.0 * discs[0].radius).ln()];
    while let Some(child) = (rules.kinds[kind].children.iter())
        .find(|c| c.letter == Child::SAME_BRANCH || letters.next_if_eq(&c.letter).is_some())
    {
        (kind, ln_scale) = (child.kind, ln_scale + child.ratio().ln());
        width *= child.width;
        let ln_size = ln_scale + (2.0 * discs[kind].radius).ln();
        ln_sizes.extend(Some(ln_size).filter(|size| size.is_finite()));
        if letters.peek().is_none() {
            break;
        }
    }
    ln_sizes[ln_sizes.len().saturating_sub(LEVELS)].max((WIDTHS * width).ln())
}
