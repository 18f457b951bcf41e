//! The least ratio at which two pieces of a tree meet, in the plane or in space.
//!
//! Contact is not monotonic in the ratio r, so bisection would miss the first one. This is a branch
//! and bound over a pair of pieces and an interval of r. The offset between the pieces is a
//! polynomial in r. It is linearised with a bounded error, and the interval is narrowed to where
//! their convex hulls could then meet. A pair is discarded only when a separating direction is
//! found.
//!
//! Bounding spheres would do for most trees. But near 90° and 135° the halves face each other along
//! a line, where exponentially many pairs of spheres overlap.

use std::ops::RangeInclusive;

use glam::{DAffine3, DMat3, DVec3};

use super::pieces::Pieces;
use super::simplex::Simplex;
use super::support::{Map, Support};
use crate::error::{Error, Result};

/// Pieces this small meet if their hulls do. The whole tree has a size of about 4.
pub const TOUCH: f64 = 2e-10;
/// The tolerance in r, in units of that size: a contact that improves on the best by less is ignored.
const TOLERANCE: f64 = 2.5;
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

/// Where two pieces meet.
#[derive(Clone, Debug, PartialEq)]
pub struct Meeting {
    pub ratio: f64,
    /// The indices of the maps that lead to each.
    pub words: [Vec<u8>; 2],
}

/// Two tiny pieces, enlarged so that a search can go on within them. Their shapes are fixed, and the
/// search's r only slides the first past the second.
pub struct Enlargement {
    /// The maps from the whole tree to each, where r is 1.
    pub frames: [DAffine3; 2],
    /// How far the first moves as r grows by 1.
    pub drift: DVec3,
    /// Takes the place of [`TOUCH`].
    pub touch: f64,
}

impl Enlargement {
    /// The whole tree, as it is.
    pub const NONE: Self =
        Self { frames: [DAffine3::IDENTITY; 2], drift: DVec3::ZERO, touch: TOUCH };
}

/// A search under way.
pub struct Search {
    /// Both with the thin axes magnified.
    pieces: Pieces,
    enlargement: Enlargement,
    /// The semi-axes of an ellipsoid that contains each t, and that each A maps into itself.
    radii: DVec3,
    is_planar: bool,
    /// The words of the pairs of pieces to start from, and how many of them this slab has started from.
    roots: Vec<[Vec<u8>; 2]>,
    roots_done: usize,
    /// The current interval of ratios. No pieces meet below it.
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
struct Piece {
    /// The product of the A and the given ratios that lead to it.
    turn: DMat3,
    level: usize,
    /// Its last entry in [`Search::paths`].
    last: Step,
}

/// A map's index, and that level's coefficient in the piece's position as a polynomial in r.
type Step = (u8, DVec3);

#[derive(Clone, Copy)]
struct Pair {
    sides: [Piece; 2],
    /// The ratios at which they may meet.
    ratios: [f64; 2],
    /// The direction that came nearest to separating them.
    direction: DVec3,
    /// The square of their gap at the lowest ratio.
    gap: f64,
}

/// The gap from the second piece to the first, as a line through an interval of r.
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
    /// A search over `ratios` for a meeting within any of the pairs in `roots`. No map's A may lengthen a
    /// vector.
    pub fn new(
        pieces: &Pieces,
        roots: &[[Vec<u8>; 2]],
        ratios: RangeInclusive<f64>,
        enlargement: Enlargement,
    ) -> Self {
        let spread = spread(pieces.children());
        let most = spread.max_element();
        let scale = spread.map(|own| match own / most {
            part @ 1e-100..THIN => 0.5 / (part * most),
            _ => most.max(1e-100).recip(),
        });
        let magnify = DAffine3::from_scale(scale);
        let magnified = |affine: DAffine3| magnify * affine * magnify.inverse();
        let maps = pieces.maps.iter().map(|&map| Map { affine: magnified(map.affine), ..map });
        let lengths = pieces.maps.iter().map(|map| map.affine.translation.length());
        let longest = lengths.fold(0.0, f64::max);
        Self {
            pieces: Pieces { maps: maps.collect(), ..*pieces },
            enlargement: Enlargement {
                frames: enlargement.frames.map(magnified),
                drift: scale * enlargement.drift,
                ..enlargement
            },
            radii: scale * longest,
            is_planar: spread.z == 0.0,
            roots: roots.into(),
            roots_done: roots.len(),
            slab: [*ratios.start(); 2],
            last_ratio: *ratios.end(),
            hull: Support::around(DVec3::ZERO, true),
            is_hull_settled: false,
            open: Vec::new(),
            paths: Default::default(),
            best: None,
            work: 0,
            opened: 0,
        }
    }

    fn highest_ratio(&self) -> f64 {
        let tolerance = TOLERANCE * self.enlargement.touch;
        self.best.as_ref().map_or(self.slab[1], |best| best.ratio - tolerance)
    }

    /// The meeting at the least ratio, if there is any.
    pub fn run(mut self) -> Result<Option<Meeting>> {
        while self.work < MAX_WORK {
            match self.open.pop() {
                Some(pair) => self.split(pair),
                None if self.roots_done < self.roots.len() => self.next_root(),
                None if self.best.is_some() || self.slab[1] >= self.last_ratio => {
                    return Ok(self.best);
                }
                None => self.next_slab(),
            }
        }
        let least = self.slab[0];
        Err(Error::invalid(format!(
            "the search for first contact passed its limit of {MAX_WORK} pairs of pieces at a ratio of {least:.2}; give the ratio as a number"
        )))
    }

    fn next_slab(&mut self) {
        self.slab = [self.slab[1], (self.slab[1] + SLAB).min(self.last_ratio)];
        let ratios = self.pieces.children().iter().map(|map| map.ratio(self.slab[1]));
        let greatest = ratios.fold(0.0, f64::max);
        self.hull = Support::around(self.radii / (1.0 - greatest), self.is_planar);
        self.shrink_hull(1000, 0.02);
        self.roots_done = 0;
    }

    fn next_root(&mut self) {
        let sides = [0, 1].map(|side| {
            let mut turn = self.enlargement.frames[side].matrix3;
            let path = &mut self.paths[side];
            path.clear();
            for &index in &self.roots[self.roots_done][side] {
                let map = self.pieces.map(index);
                path.push((index, turn * map.affine.translation));
                turn *= map.turn();
            }
            Piece { turn, level: path.len(), last: path[path.len() - 1] }
        });
        self.open.push(Pair { sides, ratios: self.slab, direction: DVec3::X, gap: 0.0 });
        self.roots_done += 1;
    }

    /// Shrinks the hull at most `times` times, stopping when it changes by less than `enough`.
    fn shrink_hull(&mut self, times: usize, enough: f64) {
        let ratio = self.highest_ratio();
        let is_done = (0..times).any(|_| self.hull.shrink(self.pieces.children(), ratio) < enough);
        self.is_hull_settled = is_done && enough < TOUCH;
    }

    /// Expands the larger piece of `pair`. Instead it halves the interval if the linearisation is
    /// too coarse, or records a meeting if both pieces are small enough to touch.
    fn split(&mut self, mut pair: Pair) {
        pair.ratios[1] = pair.ratios[1].min(self.highest_ratio());
        if pair.ratios[0] > pair.ratios[1] {
            return;
        }
        self.opened += 1;
        if self.opened.is_multiple_of(PAIRS_PER_SHRINKING) && !self.is_hull_settled {
            self.shrink_hull(4, 0.01 * TOUCH);
        }
        let (gap, powers) = self.enter(&pair);
        let size = |side: usize| {
            let Piece { turn, last, .. } = pair.sides[side];
            if self.pieces.is_branch(last.0) {
                return 0.5 * powers[side].high * (turn * self.pieces.trunk()).length();
            }
            let square = turn.x_axis.length_squared() + turn.y_axis.length_squared();
            powers[side].high * (square + turn.z_axis.length_squared()).sqrt()
        };
        let side = usize::from(size(1) > size(0));
        let touch = self.enlargement.touch;
        let is_coarse = gap.error.max_element() > 0.05 * size(side).max(touch);
        if is_coarse || size(side) < touch {
            self.work += 1;
            // A root, or a half of an interval, has not been tested yet.
            let Some(pair) = self.narrowed(pair, &gap, powers.map(|power| power.high)) else {
                return;
            };
            let [low, high] = pair.ratios;
            if is_coarse {
                let halves = [[low.midpoint(high), high], [low, low.midpoint(high)]];
                self.open.extend(halves.map(|ratios| Pair { ratios, ..pair }));
            } else {
                let word = |path: &Vec<Step>| path.iter().map(|step| step.0).collect();
                self.best = Some(Meeting { ratio: low, words: self.paths.each_ref().map(word) });
                self.is_hull_settled = false;
            }
            return;
        }

        let first = self.open.len();
        let Piece { turn, level, last } = pair.sides[side];
        for index in self.pieces.within(last.0) {
            self.work += 1;
            let map = self.pieces.map(index);
            let term = turn * map.affine.translation;
            let mut gap = gap;
            gap.add(if side == 0 { term } else { -term }, powers[side]);
            let mut scales = powers.map(|power| power.high);
            scales[side] = powers[side].after(map, &gap).high;
            let mut child = pair;
            child.sides[side] =
                Piece { turn: turn * map.turn(), level: level + 1, last: (index, term) };
            self.open.extend(self.narrowed(child, &gap, scales));
        }

        self.open[first..].sort_unstable_by(|a, b| {
            b.ratios[0].total_cmp(&a.ratios[0]).then(b.gap.total_cmp(&a.gap))
        });
    }

    /// Makes `pair` the current pair. Returns its gap, and the power of r in each side's scale.
    fn enter(&mut self, pair: &Pair) -> (Gap, [Power; 2]) {
        /// An upper bound on the accumulated rounding error.
        const ROUNDING: DVec3 = DVec3::splat(1e-14);
        let Enlargement { frames, drift, .. } = self.enlargement;
        let slid = drift * (pair.ratios[0].midpoint(pair.ratios[1]) - 1.0);
        let value = frames[0].translation - frames[1].translation + slid;
        let mut gap = Gap { ratios: pair.ratios, value, slope: drift, error: ROUNDING };
        let mut powers = [Power { exponent: 0.0, middle: 1.0, high: 1.0 }; 2];
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let path = &mut self.paths[side];
            path.truncate(pair.sides[side].level - 1);
            path.push(pair.sides[side].last);
            for &(index, term) in path.iter() {
                gap.add(term * sign, powers[side]);
                powers[side] = powers[side].after(self.pieces.map(index), &gap);
            }
        }
        (gap, powers)
    }

    /// How far a piece whose word ends in `last` reaches in `direction`, in its own frame, and a point that
    /// reaches as far.
    fn reach(&self, last: u8, direction: DVec3) -> (f64, DVec3) {
        if !self.pieces.is_branch(last) {
            return self.hull.reach(direction);
        }
        let end = self.pieces.trunk();
        if direction.dot(end) > 0.0 { (direction.dot(end), end) } else { (0.0, DVec3::ZERO) }
    }

    /// `pair` with only the ratios at which its hulls, of at most these `scales`, may meet.
    ///
    /// They meet where the gap lies in their Minkowski difference. So this casts a ray at that set
    /// along the gap's line, by GJK.
    fn narrowed(&self, mut pair: Pair, gap: &Gap, scales: [f64; 2]) -> Option<Pair> {
        let turns = [pair.sides[0].turn * -scales[0], pair.sides[1].turn * scales[1]];
        let lasts = pair.sides.map(|piece| piece.last.0);
        // Removes the ratios at which `direction` separates the hulls. Returns the Minkowski
        // difference's support point in that direction.
        let cut = |direction: DVec3, [low, high]: &mut [f64; 2]| {
            let first = self.reach(lasts[0], turns[0].transpose_mul_vec3(direction));
            let second = self.reach(lasts[1], turns[1].transpose_mul_vec3(direction));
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
