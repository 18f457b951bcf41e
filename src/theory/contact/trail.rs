//! Follows a planar contact that has no formula, to any number of digits.
//!
//! A search in f64 goes down about ten digits. Of the two words that it finds, only the first letters are kept,
//! since the rest might lead to a near miss. The two pieces that those name are placed in fixed point, enlarged,
//! and searched in their turn, which gives more letters and more digits of the ratio. That is one **stage**.

use std::f64::consts::LN_2;

use glam::{DAffine3, DMat3, DVec3};

use super::pieces::Pieces;
use super::search::{Enlargement, Meeting, Search, TOUCH};
use super::support::Map;
use crate::tree::precise::{Fixed, Number, Point, Scale, simplest};

/// The pieces that are kept are this many times as large as those that were seen to meet.
const LOOK_AHEAD: f64 = 1e6;
/// A stage shrinks the pieces to at most this fraction.
const LEAST_PROGRESS: f64 = 0.1;
/// The ratio that a search finds is off by up to this many times the size at which pieces touch.
const RATIO_ERROR: f64 = 10.0;

/// The numbers of a planar tree that its maps in f64 were rounded from.
#[derive(Clone, Debug)]
pub struct Source {
    pub pieces: Pieces,
    /// The turns to the left and to the right, in degrees.
    pub theta: [f64; 2],
    /// The ratio of a child that keeps its own, as it was written.
    pub given: Option<Number>,
}

pub struct Trail {
    source: Source,
    /// The best ratio so far, and the logarithm of a bound on its relative error.
    ratio: Fixed,
    ln_error: f64,
    /// The ratio at which `steps` and `sides` were computed, and `ln_error` at that time.
    reference: Fixed,
    ln_reference_error: f64,
    /// For each map, its t, and its A times its ratio as a complex number.
    steps: Vec<[Point; 2]>,
    sides: [Side; 2],
    /// Whether a stage found no meeting, so that the last was a near miss.
    is_lost: bool,
}

/// One of the two pieces.
#[derive(Clone)]
struct Side {
    word: Vec<u8>,
    /// The logarithm of its size over the tree's.
    ln_size: f64,
    origin: Point,
    /// The derivative of `origin` by the logarithm of the ratio.
    velocity: Point,
    /// Its turn and its scale, as a complex number.
    axis: Point,
    /// The power of the ratio in that scale.
    power: i64,
}

impl Side {
    fn whole_tree(bits: usize) -> Self {
        let real = |x| Point { x: Fixed::integer(x, bits), y: Fixed::integer(0, bits) };
        Self {
            word: Vec::new(),
            ln_size: 0.0,
            origin: real(0),
            velocity: real(0),
            axis: real(1),
            power: 0,
        }
    }
}

impl Trail {
    /// Starts from a `meeting` that a search of the whole tree found.
    pub fn new(source: Source, meeting: &Meeting) -> Self {
        const BITS: usize = 256;
        let ratio = Fixed::from_f64(meeting.ratio, Scale::ONE, BITS);
        let mut trail = Self {
            source,
            reference: ratio.clone(),
            ratio,
            ln_error: (RATIO_ERROR * TOUCH / meeting.ratio).ln(),
            ln_reference_error: 0.0,
            steps: Vec::new(),
            sides: [Side::whole_tree(BITS), Side::whole_tree(BITS)],
            is_lost: false,
        };
        trail.recompute();
        // The first two letters pass the joints.
        trail.keep(meeting, 2, (TOUCH * LOOK_AHEAD).ln());
        trail
    }

    pub fn ratio(&self) -> &Fixed {
        &self.ratio
    }

    /// The ratio in f64, and the words so far.
    pub fn meeting(&self) -> Meeting {
        let words = self.sides.each_ref().map(|side| side.word.clone());
        Meeting { ratio: self.ratio.to_f64(Scale::ONE), words }
    }

    /// The logarithm of the larger piece's size over the tree's.
    pub fn ln_size(&self) -> f64 {
        self.sides[0].ln_size.max(self.sides[1].ln_size)
    }

    /// Goes on until both pieces are smaller than e^`ln_size` times the tree, unless the trail is lost.
    pub fn follow(&mut self, ln_size: f64) {
        /// The gap is taken to be linear in the ratio. Its curvature times the square of the ratio's error
        /// must stay far below the pieces' size, and this is the logarithm of how far.
        const LN_LINEAR_MARGIN: f64 = 48.0;
        while !self.is_lost && self.ln_size() > ln_size {
            if self.ln_size() < 2.0 * self.ln_reference_error + LN_LINEAR_MARGIN {
                self.recompute();
            }
            self.is_lost = self.stage().is_none();
        }
    }

    /// Places both pieces afresh at the best ratio, in twice as many digits as that has.
    fn recompute(&mut self) {
        const GUARD_BITS: usize = 192;
        let bits = (-2.0 * self.ln_error / LN_2) as usize + GUARD_BITS;
        self.ratio = self.ratio.with_bits(bits);
        self.reference = self.ratio.clone();
        self.ln_reference_error = self.ln_error;
        let Source { pieces, theta, given } = &self.source;
        let step = |(index, map): (usize, &Map)| {
            let turn = [theta[0], -theta[1]].get(index).copied().unwrap_or(0.0);
            let (sin, cos) = simplest(turn, bits).sin_cos_degrees();
            let ratio = match (map.given_ratio, given) {
                (None, _) => self.ratio.clone(),
                (Some(_), Some(given)) if index < 2 => given.to_fixed(bits),
                (Some(ratio), _) => simplest(ratio, bits),
            };
            let DVec3 { x, y, .. } = map.affine.translation;
            let shift = Point { x: simplest(x, bits), y: simplest(y, bits) };
            [shift, Point { x: cos, y: sin }.scaled(&ratio)]
        };
        self.steps = pieces.maps.iter().enumerate().map(step).collect();
        for side in 0..2 {
            let old = std::mem::replace(&mut self.sides[side], Side::whole_tree(bits));
            old.word.into_iter().for_each(|index| self.descend(side, index));
        }
    }

    /// Replaces one piece by its part with this `index`.
    fn descend(&mut self, side: usize, index: u8) {
        let map = self.source.pieces.map(index);
        let [shift, turn] = &self.steps[usize::from(index)];
        let side = &mut self.sides[side];
        let term = side.axis.complex_product(shift);
        side.origin = &side.origin + &term;
        side.velocity = &side.velocity + &term.scaled(&Fixed::integer(side.power, term.x.bits));
        side.axis = side.axis.complex_product(turn);
        side.power += i64::from(map.given_ratio.is_none());
        side.ln_size += map.ratio(self.reference.to_f64(Scale::ONE)).ln();
        side.word.push(index);
    }

    /// Keeps the letters of `meeting` down to pieces of size e^`ln_size`, and at least `least` of them.
    fn keep(&mut self, meeting: &Meeting, least: usize, ln_size: f64) {
        for (side, word) in meeting.words.iter().enumerate() {
            for (count, &index) in word.iter().enumerate() {
                if count >= least && self.sides[side].ln_size <= ln_size {
                    break;
                }
                self.descend(side, index);
            }
        }
    }

    /// Searches within the two pieces. `None` means that they do not meet.
    fn stage(&mut self) -> Option<()> {
        /// The distance that one piece slides as the search's r grows by 1: about their size.
        const DRIFT: f64 = 4.0;
        let ln_size = self.ln_size();
        let enlarge = Scale::from_ln(-ln_size);
        let [first, second] = &self.sides;
        let velocity = &first.velocity - &second.velocity;
        let excess = (&self.ratio - &self.reference).over(&self.reference)?;
        let gap = &(&first.origin - &second.origin) + &velocity.scaled(&excess);
        let velocity = velocity.to_f64(Scale::ONE);
        // The relative change of the ratio as the search's r grows by 1, over the pieces' size.
        let rate = DRIFT / velocity.length();

        let frame = |side: &Side, origin: DVec3| {
            let axis = side.axis.to_f64(enlarge);
            let z = DVec3::Z * axis.length();
            let turn = DMat3::from_cols(axis.extend(0.0), axis.perp().extend(0.0), z);
            DAffine3::from_mat3_translation(turn, origin)
        };
        // The error in the ratio changes the pieces' shapes, by its power.
        let power = first.power.max(second.power) as f64;
        let touch = TOUCH.max(20.0 * (power + 4.0) * self.ln_error.exp());
        let enlargement = Enlargement {
            frames: [frame(first, gap.to_f64(enlarge).extend(0.0)), frame(second, DVec3::ZERO)],
            drift: (velocity * rate).extend(0.0),
            touch,
        };
        let ratio = self.ratio.to_f64(Scale::ONE);
        let mut pieces = self.source.pieces.clone();
        pieces.maps.iter_mut().for_each(|map| map.given_ratio = Some(map.ratio(ratio)));
        let [ours, theirs] =
            [first.word.last()?, second.word.last()?].map(|&last| pieces.within(last));
        let roots: Vec<_> =
            ours.flat_map(|a| theirs.clone().map(move |b| [vec![a], vec![b]])).collect();
        let lowest = 1.0 - (10.0 * (self.ln_error - ln_size).exp() / rate).min(0.5);
        let search = Search::new(&pieces, &roots, lowest..=1.5, enlargement);
        let meeting = search.run().ok().flatten().filter(|_| rate.is_normal())?;

        let change =
            Fixed::from_f64((meeting.ratio - 1.0) * rate * ratio, enlarge, self.ratio.bits);
        self.ratio = &self.ratio + &change;
        self.ln_error = self.ln_error.min(ln_size + (RATIO_ERROR * touch * rate).ln());
        self.keep(&meeting, 0, ln_size + (touch * LOOK_AHEAD).min(LEAST_PROGRESS).ln());
        (self.ln_size() < ln_size).then_some(())
    }
}
