//! The least ratio at which the tips of two children meet, in the plane or in space.
//!
//! Contact is not monotonic in the ratio r, so bisection would miss the first one. This is a branch
//! and bound over a pair of subtrees and an interval of r. The offset between the subtrees is a
//! polynomial in r. It is linearised with a bounded error, and the interval is narrowed to where
//! their convex hulls could then meet. A pair is discarded only when a separating direction is
//! found.
//!
//! Bounding spheres would do for most trees. But near 90° and 135° the halves face each other along
//! a line, where exponentially many pairs of spheres overlap.

use std::ops::RangeInclusive;

use glam::{DAffine3, DMat3, DVec3};

use super::simplex::Simplex;
use super::support::{Map, Support};
use crate::error::{Error, Result};

/// Subtrees this small meet if their hulls do. The whole tree has a size of about 4.
const TOUCH: f64 = 2e-10;
/// The tolerance in r: a contact that improves on the best by less than this is ignored.
const TOLERANCE: f64 = 5e-10;
/// The ratios are searched upwards in intervals (**slabs**) this wide, each with its own hull.
const SLAB: f64 = 0.02;
/// The most pairs that are tried, which takes a few seconds. The hardest tree that is known takes 1% of it.
const MAX_WORK: usize = 2_000_000;
/// The most directions that are tried for one pair.
const MAX_DIRECTIONS: usize = 8;
/// How many pairs are expanded between two refinements of the hull.
const PAIRS_PER_SHRINKING: usize = 256;
/// An axis along which the tips spread less than this fraction of their widest spread is scaled up.
const THIN: f64 = 0.1;

/// Where two tips meet.
#[derive(Clone, Debug, PartialEq)]
pub struct Meeting {
    pub ratio: f64,
    /// The indices of the maps that lead to each.
    pub words: [Vec<u8>; 2],
}

/// A search under way.
pub struct Search {
    /// With the thin axes magnified.
    maps: Vec<Map>,
    /// The semi-axes of an ellipsoid that contains each t, and that each A maps into itself.
    radii: DVec3,
    is_planar: bool,
    /// The pairs of children to try.
    children: Vec<[u8; 2]>,
    /// The current interval of ratios. No tips meet below it.
    slab: [f64; 2],
    last_ratio: f64,
    hull: Support,
    is_hull_settled: bool,
    /// The stack of pairs still to expand.
    open: Vec<Pair>,
    /// For each side of the current pair, its path from the root.
    paths: [Vec<Step>; 2],
    /// The meeting with the least ratio so far.
    best: Option<Meeting>,
    /// How many pairs have been tried, and how many opened.
    work: usize,
    opened: usize,
}

#[derive(Clone, Copy)]
struct Subtree {
    /// The product of the A and the given ratios that lead to it.
    turn: DMat3,
    level: usize,
    /// Its last entry in [`Search::paths`].
    last: Step,
}

/// A map's index, and that level's coefficient in the subtree's position as a polynomial in r.
type Step = (u8, DVec3);

#[derive(Clone, Copy)]
struct Pair {
    sides: [Subtree; 2],
    /// The ratios at which they may meet.
    ratios: [f64; 2],
    /// The direction that came nearest to separating them.
    direction: DVec3,
    /// The square of their gap at the lowest ratio.
    gap: f64,
}

/// The gap from the second subtree to the first, as a line through an interval of r.
#[derive(Clone, Copy)]
struct Gap {
    ratios: [f64; 2],
    /// At the middle of the interval.
    value: DVec3,
    slope: DVec3,
    /// A bound on each coordinate's deviation from that line.
    error: DVec3,
}

/// A power of r, with its values at the middle and at the top of an interval.
#[derive(Clone, Copy)]
struct Power {
    exponent: f64,
    middle: f64,
    high: f64,
}

impl Power {
    /// The power in the scale of the child by `map`, in the interval of `gap`.
    fn after(self, map: &Map, gap: &Gap) -> Self {
        if map.given_ratio.is_some() {
            return self;
        }
        Self {
            exponent: self.exponent + 1.0,
            middle: self.middle * gap.middle(),
            high: self.high * gap.ratios[1],
        }
    }
}

impl Gap {
    /// Adds the term `coefficient` times a power of r.
    fn add(&mut self, coefficient: DVec3, Power { exponent: power, middle, high }: Power) {
        let half = 0.5 * (self.ratios[1] - self.ratios[0]) / self.ratios[1];
        self.value += coefficient * middle;
        self.slope += coefficient * (power * middle / self.middle());
        self.error += coefficient.abs() * (0.5 * power * (power - 1.0) * high * half * half);
    }

    fn middle(&self) -> f64 {
        0.5 * (self.ratios[0] + self.ratios[1])
    }

    fn at(&self, ratio: f64) -> DVec3 {
        self.value + self.slope * (ratio - self.middle())
    }
}

impl Search {
    /// A search over `ratios` for tips that meet, between any of the pairs in `children`. No map's
    /// A may lengthen a vector.
    pub fn new(maps: &[Map], children: &[[u8; 2]], ratios: RangeInclusive<f64>) -> Self {
        let spread = spread(maps);
        let most = spread.max_element();
        let scale = spread.map(|own| match own / most {
            part @ 1e-100..THIN => 0.5 / (part * most),
            _ => most.max(1e-100).recip(),
        });
        let magnify = DAffine3::from_scale(scale);
        let longest = maps.iter().map(|map| map.affine.translation.length()).fold(0.0, f64::max);
        let mut search = Self {
            maps: maps
                .iter()
                .map(|&map| Map { affine: magnify * map.affine * magnify.inverse(), ..map })
                .collect(),
            radii: scale * longest,
            is_planar: spread.z == 0.0,
            children: children.into(),
            slab: [*ratios.start(); 2],
            last_ratio: *ratios.end(),
            hull: Support::around(DVec3::ZERO, true),
            is_hull_settled: false,
            open: Vec::new(),
            paths: Default::default(),
            best: None,
            work: 0,
            opened: 0,
        };
        search.next_slab();
        search
    }

    fn highest_ratio(&self) -> f64 {
        self.best.as_ref().map_or(self.slab[1], |best| best.ratio - TOLERANCE)
    }

    /// The meeting at the least ratio, if there is any.
    pub fn run(mut self) -> Result<Option<Meeting>> {
        while self.work < MAX_WORK {
            match self.open.pop() {
                Some(pair) => self.split(pair),
                None if self.best.is_some() || self.slab[1] >= self.last_ratio => {
                    return Ok(self.best);
                }
                None => self.next_slab(),
            }
        }
        let least = self.slab[0];
        Err(Error::invalid(format!(
            "the search for first contact passed its limit of {MAX_WORK} pairs of subtrees at a ratio of {least:.2}; give the ratio as a number"
        )))
    }

    fn next_slab(&mut self) {
        self.slab = [self.slab[1], (self.slab[1] + SLAB).min(self.last_ratio)];
        let greatest = self.maps.iter().map(|map| map.ratio(self.slab[1])).fold(0.0, f64::max);
        self.hull = Support::around(self.radii / (1.0 - greatest), self.is_planar);
        self.shrink_hull(1000, 0.02);
        let subtree = |index: u8| {
            let map = self.maps[usize::from(index)];
            Subtree { turn: map.turn(), level: 1, last: (index, map.affine.translation) }
        };
        let pair = |children: &[u8; 2]| Pair {
            sides: children.map(subtree),
            ratios: self.slab,
            direction: DVec3::X,
            gap: 0.0,
        };
        self.open = self.children.iter().rev().map(pair).collect();
    }

    /// Shrinks the hull at most `times` times, stopping when it changes by less than `enough`.
    fn shrink_hull(&mut self, times: usize, enough: f64) {
        let ratio = self.highest_ratio();
        let is_done = (0..times).any(|_| self.hull.shrink(&self.maps, ratio) < enough);
        self.is_hull_settled = is_done && enough < TOUCH;
    }

    /// Expands the larger subtree of `pair`. Instead it halves the interval if the linearisation is
    /// too coarse, or records a meeting if both subtrees are smaller than `TOUCH`.
    fn split(&mut self, mut pair: Pair) {
        pair.ratios[1] = pair.ratios[1].min(self.highest_ratio());
        let [low, high] = pair.ratios;
        if low > high {
            return;
        }
        self.opened += 1;
        if self.opened.is_multiple_of(PAIRS_PER_SHRINKING) && !self.is_hull_settled {
            self.shrink_hull(4, 0.01 * TOUCH);
        }
        let (gap, powers) = self.enter(&pair);
        let size = |side: usize| {
            let DMat3 { x_axis, y_axis, z_axis } = pair.sides[side].turn;
            let square = x_axis.length_squared() + y_axis.length_squared();
            powers[side].high * (square + z_axis.length_squared()).sqrt()
        };
        let side = usize::from(size(1) > size(0));
        if gap.error.max_element() > 0.05 * size(side).max(TOUCH) {
            self.work += 1;
            let halves = [[gap.middle(), high], [low, gap.middle()]];
            return self.open.extend(halves.map(|ratios| Pair { ratios, ..pair }));
        } else if size(side) < TOUCH {
            let words = self.paths.each_ref().map(|path| path.iter().map(|step| step.0).collect());
            self.best = Some(Meeting { ratio: low, words });
            self.is_hull_settled = false;
            return;
        }

        let first = self.open.len();
        let Subtree { turn, level, .. } = pair.sides[side];
        for (index, map) in (0..).zip(&self.maps) {
            let term = turn * map.affine.translation;
            let mut gap = gap;
            gap.add(if side == 0 { term } else { -term }, powers[side]);
            let mut scales = powers.map(|power| power.high);
            scales[side] = powers[side].after(map, &gap).high;
            let mut child = pair;
            child.sides[side] =
                Subtree { turn: turn * map.turn(), level: level + 1, last: (index, term) };
            self.open.extend(self.narrowed(child, &gap, scales));
        }
        self.work += self.maps.len();
        self.open[first..].sort_unstable_by(|a, b| {
            b.ratios[0].total_cmp(&a.ratios[0]).then(b.gap.total_cmp(&a.gap))
        });
    }

    /// Makes `pair` the current pair. Returns its gap, and the power of r in each side's scale.
    fn enter(&mut self, pair: &Pair) -> (Gap, [Power; 2]) {
        /// An upper bound on the accumulated rounding error.
        const ROUNDING: DVec3 = DVec3::splat(1e-14);
        let mut gap =
            Gap { ratios: pair.ratios, value: DVec3::ZERO, slope: DVec3::ZERO, error: ROUNDING };
        let mut powers = [Power { exponent: 0.0, middle: 1.0, high: 1.0 }; 2];
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let path = &mut self.paths[side];
            path.truncate(pair.sides[side].level - 1);
            path.push(pair.sides[side].last);
            for &(index, term) in path.iter() {
                gap.add(term * sign, powers[side]);
                powers[side] = powers[side].after(&self.maps[usize::from(index)], &gap);
            }
        }
        (gap, powers)
    }

    /// `pair` with only the ratios at which its hulls, of at most these `scales`, may meet.
    ///
    /// They meet where the gap lies in their Minkowski difference. So this casts a ray at that set
    /// along the gap's line, by GJK.
    fn narrowed(&self, mut pair: Pair, gap: &Gap, scales: [f64; 2]) -> Option<Pair> {
        let turns = [pair.sides[0].turn * -scales[0], pair.sides[1].turn * scales[1]];
        // Removes the ratios at which `direction` separates the hulls. Returns the Minkowski
        // difference's support point in that direction.
        let cut = |direction: DVec3, [low, high]: &mut [f64; 2]| {
            let first = self.hull.reach(turns[0].transpose_mul_vec3(direction));
            let second = self.hull.reach(turns[1].transpose_mul_vec3(direction));
            let reach = first.0 + second.0 + direction.abs().dot(gap.error);
            let room = reach - direction.dot(gap.value);
            match direction.dot(gap.slope) {
                rate if rate > 0.0 => *high = high.min(gap.middle() + room / rate),
                rate if rate < 0.0 => *low = low.max(gap.middle() + room / rate),
                _ if room < 0.0 => return None,
                _ => {}
            }
            (low <= high).then(|| turns[0] * first.1 + turns[1] * second.1)
        };
        let mut simplex = Simplex::of(&[DVec3::ZERO]);
        let mut corner = cut(pair.direction, &mut pair.ratios)?;
        for _ in 0..MAX_DIRECTIONS {
            let Some((direction, square)) = simplex.add(corner, gap.at(pair.ratios[0])) else {
                break;
            };
            let low = pair.ratios[0];
            corner = cut(direction, &mut pair.ratios)?;
            if pair.ratios[0] > low {
                pair.direction = direction;
            }
            if square < 1e-8 * scales[0] * scales[1] {
                break;
            }
        }
        cut(gap.slope, &mut pair.ratios)?;
        pair.gap = gap.at(pair.ratios[0]).length_squared();
        Some(pair)
    }
}

/// About how far the tips spread along each axis. It is 0 only if they do not spread at all.
fn spread(maps: &[Map]) -> DVec3 {
    let step = |spread: DVec3, _| {
        let child = |Map { affine: map, .. }: &Map| {
            let squares = DMat3::from_cols_array(&map.matrix3.to_cols_array().map(|a| a * a));
            map.translation * map.translation + 0.4 * (squares * spread)
        };
        maps.iter().map(child).sum::<DVec3>() / maps.len() as f64
    };
    (0..8).fold(DVec3::ZERO, step).map(f64::sqrt)
}
