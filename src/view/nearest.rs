//! The nearest tip or branch to a place in the picture, found by branch and bound.
//!
//! In the plane the nearest is the one at the least distance from the middle of that place. In space it
//! is the one nearest to the viewer, since that hides the others.

use glam::{DVec2, DVec3};

use super::figure::{Cull, Figure, Viewed};
use crate::tree::outline::{distance_to_segment, nearest_on_segment};
use crate::tree::{Bounds, Disc, Node, Vector};

/// A subtree under this radius in pixels counts as one tip.
pub const TIP_RADIUS: f64 = 0.5;

/// In the plane a branch wins over a tip that is nearer by up to so many pixels, as tips are everywhere.
const BRANCH_BIAS: f64 = 2.0;

/// Branches are first looked for among the subtrees of at least this radius in pixels. In heavy overlap
/// the full search could spend all its visits on twigs before it came to them.
const LARGE_RADIUS: f64 = 32.0;

/// A branch or a tip that a search has found.
#[derive(Clone, Debug)]
pub struct Hit {
    /// For a tip, only the letters that tell it from its neighbours in this picture.
    pub letters: Vec<u8>,
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub is_tip: bool,
    /// Its z in picture space.
    pub depth: f64,
}

/// A search under way, with the best that it has found.
struct Search<'a, M: Viewed> {
    figure: &'a Figure<M>,
    area: Bounds,
    has_wood: bool,
    best: Option<Hit>,
    /// The cost that a hit must be under: pixels from the middle in the plane, and −z in space.
    best_cost: f64,
}

impl<M: Viewed> Figure<M> {
    /// The nearest tip within `reach` pixels of `pixel`, or the nearest tip or branch if it `has_wood`.
    pub fn nearest(&self, pixel: DVec2, reach: f64, has_wood: bool) -> Option<Hit> {
        self.nearest_in(Bounds::around([pixel]).grown(reach), has_wood)
    }

    /// The same for the tips in `area`, and for the branches in the largest disc within it.
    pub fn nearest_in(&self, area: Bounds, has_wood: bool) -> Option<Hit> {
        let best_cost =
            if M::Vector::IN_SPACE { f64::INFINITY } else { 0.5 * area.size().min_element() };
        let mut search = Search { figure: self, area, has_wood, best: None, best_cost };
        if has_wood {
            for crossing in &self.crossings {
                let away = distance_to_segment(area.center(), crossing.ends[0], crossing.ends[1]);
                search.offer(away - crossing.half_widths[1], 0.0, &crossing.address, false);
            }
            search.run(LARGE_RADIUS);
        }
        search.run(TIP_RADIUS);
        search.best
    }

    /// Whether subtrees overlap so much that bounding balls cull too few, in a table whose hulls are
    /// cheap beside its tree.
    fn needs_hulls(&self) -> bool {
        /// Such a table has at least e to this power times as many tips as kinds.
        const LN_MIN_SHARING: f64 = 5.0;
        let ln_sharing = self.rules.measures()[0].ln_tips - (self.rules.kinds.len() as f64).ln();
        self.rules.dimension() > 2.0 && ln_sharing > LN_MIN_SHARING && !self.rules.is_reactive()
    }
}

impl<M: Viewed> Search<'_, M> {
    /// Offers every branch and tip that could beat the best, down to subtrees of `min_radius` pixels.
    fn run(&mut self, min_radius: f64) {
        let (figure, middle) = (self.figure, self.area.center());
        let cull = Cull { tests_hulls: figure.needs_hulls(), ..Cull::to(self.area, 0.0) };
        let order = |node: &Node<M>| Self::promise(figure.ball(node), middle);
        figure.search(cull, &order, |at, ball, address| {
            if self.least_cost(ball, figure.drawn_width(at.width)) >= self.best_cost {
                return false;
            }
            let kind = at.branch();
            if ball.radius < TIP_RADIUS {
                self.offer_tip(ball.center, address, true);
                return false;
            }
            if self.has_wood && kind.is_drawn() {
                let radius = 0.5 * figure.drawn_width(at.width * kind.taper);
                for pair in kind.points().windows(2) {
                    self.offer_branch(
                        [pair[0], pair[1]].map(|point| at.map.place(point).lifted()),
                        radius,
                        address,
                    );
                }
            }
            if kind.children.is_empty() {
                self.offer_tip(at.map.place(kind.end()).lifted(), address, false);
            }
            ball.radius >= min_radius
        });
    }

    /// A number that is least for the subtree that is likeliest to hold the nearest hit.
    fn promise(ball: Disc<DVec3>, middle: DVec2) -> f64 {
        if M::Vector::IN_SPACE {
            return -(ball.center.z + ball.radius);
        }
        // The gap to the disc, or within it from −1 at its centre to 0 at its rim.
        let distance = ball.center.truncate().distance(middle);
        if distance >= ball.radius { distance - ball.radius } else { distance / ball.radius - 1.0 }
    }

    /// The least cost of anything in `ball`, whose branches are up to `width` wide, plus a slack. Without
    /// that, countless tips that are nearer by next to nothing would all be visited.
    fn least_cost(&self, ball: Disc<DVec3>, width: f64) -> f64 {
        let radius = ball.radius + if self.has_wood { width } else { 0.0 };
        if M::Vector::IN_SPACE {
            return -(ball.center.z + radius) + (0.2 * radius).min(0.02 * self.area.size().x);
        }
        let gap = ball.center.truncate().distance(self.area.center()) - radius;
        gap.max(0.0) + TIP_RADIUS.min(0.1 * radius)
    }

    fn offer_tip(&mut self, point: DVec3, address: &[u8], is_tip: bool) {
        let pixel = self.figure.frustum.lens.project(point);
        if self.area.distance(pixel) <= TIP_RADIUS {
            let bias = if self.has_wood { BRANCH_BIAS } else { 0.0 };
            self.offer(pixel.distance(self.area.center()) + bias, point.z, address, is_tip);
        }
    }

    /// Offers a straight piece of a branch, which has this `radius` in pixels.
    fn offer_branch(&mut self, [a, b]: [DVec3; 2], radius: f64, address: &[u8]) {
        let (lens, middle) = (&self.figure.frustum.lens, self.area.center());
        let point = a.lerp(b, nearest_on_segment(middle, lens.project(a), lens.project(b)));
        let away = lens.project(point).distance(middle) - radius * lens.magnification(point.z);
        if away <= 0.5 * self.area.size().min_element() {
            self.offer(away, point.z + radius, address, false);
        }
    }

    /// Keeps what lies so many pixels `away` from the middle, at this `depth`, if it is the best so far.
    fn offer(&mut self, away: f64, depth: f64, address: &[u8], is_tip: bool) {
        let cost = if M::Vector::IN_SPACE { -depth } else { away.max(0.0) };
        if cost < self.best_cost && self.figure.frustum.holds_depth(depth) {
            self.best_cost = cost;
            self.best = Some(Hit { letters: address.into(), is_tip, depth });
        }
    }
}
