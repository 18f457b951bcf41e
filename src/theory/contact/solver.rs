//! The contact ratio for any two angles.
//!
//! Meeting is not monotonic in r, so bisection would miss the first contact. Instead r advances
//! from ½ by steps too short to close the gap between the halves, since no tip moves faster than
//! a known speed. Each gap comes from subdividing pairs of subtrees.
//!
//! Subtrees are bounded by convex hulls. Discs would do for most trees, but near 90° and 135° the
//! halves face each other along a line, where exponentially many pairs of discs overlap.
//!
//! Two similarities with distinct fixed points have the same attractor, up to a similarity,
//! wherever those points are. So the maps used here are z ↦ r·e^{iθ}·z − 1 and z ↦ r·e^{−iθ}·z + 1,
//! whose tips stay spread out at 0° and 180°, where the tree's own collapse to a point. Near those
//! angles the tips lie close to the x axis, and so do their gaps and their speeds. Magnifying y
//! keeps the steps long.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::{DAffine2, DVec2};

use crate::tree::affine::{rotation, stretch};
use crate::tree::outline::{convex_hull, nearest_on_segment};
use crate::tree::{Address, Affine};

/// A pair is dropped once it is this fraction of the least distance yet seen apart. Nearer to 1
/// gives longer steps, and more pairs in each.
const SHARPNESS: f64 = 0.8;
/// The hull's error, as a fraction of the gap.
const HULL_ERROR: f64 = 0.01;
const MAX_STEPS: usize = 2000;
/// Subtrees this deep are smaller than any tolerance.
const MAX_LEVEL: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Estimate,
    Full,
}

impl Effort {
    /// The gap that counts as contact. The tips span about 4.
    fn tolerance(self) -> f64 {
        if self == Self::Full { 1e-9 } else { 5e-3 }
    }

    /// The most pairs to subdivide for one gap, after which the nearest found stands for all.
    /// Only trees that all but fill the plane come to it.
    fn budget(self) -> usize {
        if self == Self::Full { 600 } else { 150 }
    }
}

#[derive(Clone, Debug)]
pub struct Contact {
    pub ratio: f64,
    /// The nearest tips of the left and right halves.
    pub tips: [Address; 2],
}

pub fn solve(theta: [f64; 2], effort: Effort) -> Contact {
    let mut contact = Contact { ratio: 0.5, tips: Default::default() };
    let mut gap = 0.1;
    let (magnification, climb) = flatness(theta);
    for _ in 0..MAX_STEPS {
        let ratio = contact.ratio;
        let search =
            Search::run(maps(theta, ratio, magnification), ratio, HULL_ERROR * gap, effort);
        contact.tips = search.tips;
        if search.nearest <= effort.tolerance() {
            break;
        }
        gap = search.dropped.min(search.nearest).max(SHARPNESS * search.nearest);
        // A tip is Σ ±uₖ·rᵏ with |uₖ| = 1, so two of them close in at 2 / (1 − r)² at most.
        // Along y, where |uₖ| ≤ k·climb, the sum gains a factor of climb·(1 + r) / (1 − r).
        let speed = |r: f64| 2.0 / (1.0 - r).powi(2) * (climb * (1.0 + r) / (1.0 - r)).hypot(1.0);
        let step = |ratio: f64| gap / speed(ratio);
        // Past 1/√2 the halves would have more area than the whole, so they have met by then.
        contact.ratio = (ratio + step(ratio + step(ratio))).min(FRAC_1_SQRT_2);
        if contact.ratio == ratio {
            break;
        }
    }
    contact
}

/// How much to magnify y, and the most that each turn then adds to a branch's slope.
/// A tree that is not flat is left as it is, and needs no allowance for that.
fn flatness(theta: [f64; 2]) -> (f64, f64) {
    const CLIMB: f64 = 0.3;
    let [left, right] = theta.map(|turn| rotation(turn).x_axis.y.abs());
    match left.max(right) {
        sine @ 1e-100..0.1 => (CLIMB / sine, CLIMB),
        _ => (1.0, 0.0),
    }
}

fn maps(theta: [f64; 2], ratio: f64, magnification: f64) -> [DAffine2; 2] {
    let magnify = DAffine2::from_scale(DVec2::new(1.0, magnification));
    [(theta[0], -DVec2::X), (-theta[1], DVec2::X)].map(|(turn, place)| {
        magnify * DAffine2::from_mat2_translation(rotation(turn) * ratio, place) * magnify.inverse()
    })
}

/// A depth-first search for the distance between the two halves at one ratio.
struct Search {
    maps: [DAffine2; 2],
    /// Within `slack` of the convex hull of the tips.
    hull: Vec<DVec2>,
    slack: f64,
    /// The tip (L), which stands for its subtree.
    anchor: DVec2,
    tolerance: f64,
    budget: usize,
    /// The addresses of the pair in hand.
    words: [Vec<u8>; 2],
    /// The least distance between two tips so far, and those tips.
    nearest: f64,
    tips: [Address; 2],
    /// The least separation of any pair that was dropped.
    dropped: f64,
}

impl Search {
    fn run(maps: [DAffine2; 2], ratio: f64, slack: f64, effort: Effort) -> Self {
        let anchor = maps[0].fixed_point();
        // The tips span at most 2 / (1 − r) < 7, and each sweep's error shrinks by r in the next.
        let mut hull = vec![anchor];
        for _ in 0..(slack / 14.0).log(ratio).ceil() as usize {
            let images = maps.iter().flat_map(|map| hull.iter().map(|&p| map.transform_point2(p)));
            hull = convex_hull(images.collect(), slack / 50.0);
        }
        let mut search = Self {
            maps,
            hull,
            slack,
            anchor,
            tolerance: effort.tolerance(),
            budget: effort.budget(),
            words: [vec![b'L'], vec![b'R']],
            nearest: f64::INFINITY,
            tips: Default::default(),
            dropped: f64::INFINITY,
        };
        search.subdivide(maps);
        search
    }

    fn subdivide(&mut self, pair: [DAffine2; 2]) {
        let distance = self.anchors_apart(pair).length();
        if distance < self.nearest {
            self.nearest = distance;
            self.tips = self.words.clone().map(|prefix| Address { prefix, cycle: vec![b'L'] });
        }
        if self.nearest <= self.tolerance || self.budget == 0 || self.words[0].len() > MAX_LEVEL {
            return;
        }
        self.budget -= 1;
        let mut children = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|turns: [usize; 2]| {
            let child = [0, 1].map(|side| pair[side] * self.maps[turns[side]]);
            let centres = child[0].translation.distance_squared(child[1].translation);
            (self.separation(child), centres, turns, child)
        });
        children.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for (separation, _, turns, child) in children {
            if separation >= SHARPNESS * self.nearest {
                self.dropped = self.dropped.min(separation);
                continue;
            }
            for (word, turn) in self.words.iter_mut().zip(turns) {
                word.push(b"LR"[turn]);
            }
            self.subdivide(child);
            for word in &mut self.words {
                word.pop();
            }
        }
    }

    fn anchors_apart(&self, [left, right]: [DAffine2; 2]) -> DVec2 {
        left.transform_point2(self.anchor) - right.transform_point2(self.anchor)
    }

    /// A lower bound on the distance between two subtrees' hulls (Gilbert, Johnson and Keerthi).
    fn separation(&self, pair: [DAffine2; 2]) -> f64 {
        const MAX_ROUNDS: usize = 12;
        let extreme = |map: DAffine2, direction: DVec2| {
            map.transform_point2(farthest(&self.hull, map.matrix2.transpose() * direction))
        };
        let slack = self.slack * (stretch(pair[0].matrix2) + stretch(pair[1].matrix2));
        // An edge within the set of differences, which moves towards the origin.
        let mut edge = [self.anchors_apart(pair); 2];
        let (mut distance, mut direction) = from_origin(edge);
        let mut separation = 0.0f64;
        for _ in 0..MAX_ROUNDS {
            let corner = extreme(pair[0], -direction) - extreme(pair[1], direction);
            separation = separation.max(corner.dot(direction) - slack);
            if separation >= self.nearest || separation + slack >= 0.999 * distance {
                break;
            }
            let [a, b] = edge.map(|end| (from_origin([end, corner]), [end, corner]));
            let nearer = if a.0.0 <= b.0.0 { a } else { b };
            if nearer.0.0 >= distance {
                break;
            }
            ((distance, direction), edge) = nearer;
        }
        separation
    }
}

/// The corner of a convex polygon that lies farthest in `direction`: a coarse look, then a fine one.
fn farthest(corners: &[DVec2], direction: DVec2) -> DVec2 {
    let (count, stride) = (corners.len(), corners.len().isqrt().div_ceil(2));
    let wrapped = |index: usize| if index < count { index } else { index - count };
    let better = |best: (usize, f64), index: usize| {
        let reach = corners[index].dot(direction);
        if reach > best.1 { (index, reach) } else { best }
    };
    let coarse = (0..count).step_by(stride).fold((0, f64::NEG_INFINITY), better);
    let first = wrapped(coarse.0 + count - stride);
    corners[(first + 1..first + 2 * stride).map(wrapped).fold(coarse, better).0]
}

/// The distance and the direction from the origin to the nearest point of a segment.
fn from_origin([a, b]: [DVec2; 2]) -> (f64, DVec2) {
    let along = nearest_on_segment(DVec2::ZERO, a, b);
    let point = a.lerp(b, along);
    // The normal stays precise when the segment passes very close to the origin.
    let across = if 0.0 < along && along < 1.0 { (b - a).perp() } else { point };
    (point.length(), across.normalize_or_zero() * across.dot(point).signum())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::contact::contact_ratio;

    #[test]
    fn reproduces_the_symmetric_formulas() {
        let critical = [0.0, 0.01, 89.9, 89.999, 90.0, 90.001, 134.99, 135.0, 135.01, 179.9, 180.0];
        for theta in (1..12).map(|k| 15.0 * f64::from(k)).chain(critical) {
            let error = solve([theta; 2], Effort::Full).ratio - contact_ratio(theta);
            assert!(error.abs() < 1e-8, "θ = {theta}: off by {error:e}");
        }
    }

    #[test]
    fn nearly_flat_trees_tend_to_a_limit() {
        // To first order in the angles, scaling both only stretches the tips along y.
        let [small, tiny] = [1e-3, 1e-8].map(|e| solve([e, 2.0 * e], Effort::Full).ratio);
        assert!(small > 0.55 && (small - tiny).abs() < 1e-7, "{small} and {tiny}");
    }

    #[test]
    fn finds_the_dragons() {
        for (theta, ratio) in [([45.0, 135.0], 0.648777), ([60.0, 120.0], 0.657298)] {
            for theta in [theta, [theta[1], theta[0]]] {
                let found = solve(theta, Effort::Full).ratio;
                assert!((found - ratio).abs() < 2e-6, "{theta:?}: {found}");
            }
        }
    }
}
