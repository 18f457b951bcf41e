//! The first contact of a straight tree as its ratio grows: at what ratio, between which parts, and where.

use std::f64::consts::LN_2;
use std::sync::{Mutex, PoisonError};

use glam::DVec3;

use super::part::Part;
use super::search::Meeting;
use super::system::{MAX_RATIO, System};
use super::trail::{Source, Trail};
use super::{common_angle, folded, ratio_beside, ratio_for, ratio_in_space, symmetric};
use crate::error::{Error, Result};
use crate::families::{Binary, Fork};
use crate::tree::Address;
use crate::tree::precise::{Fixed, Number, SearchedRatio};

/// The contacts that were last followed, oldest first.
static TRAILS: Mutex<Vec<(FirstContact, Trail)>> = Mutex::new(Vec::new());
const CACHE_SIZE: usize = 4;

/// Branches that meet at this ratio are taken to meet at every ratio.
const MIN_RATIO: f64 = 5e-7;
/// Branches count as meeting before the tips only by more than this.
const MIN_LEAD: f64 = 2e-7;
/// An address is followed in steps of this, in the logarithm of the size, so that it seldom changes in a zoom.
const LN_STEP: f64 = 100.0;

#[derive(Clone, Debug, PartialEq)]
pub struct FirstContact {
    /// Its ratios are 0, but for one that is given.
    fork: Fork,
    /// The side that keeps its own ratio, and that ratio as it was written.
    given: Option<(usize, String)>,
    /// The meeting of a branch with another part, if that counts and comes before the tips'.
    of_branch: Option<Meeting>,
}

impl FirstContact {
    /// That of the tips of the trees like `fork`, whose children all have one ratio unless a side's is `given`.
    pub fn of_tips(fork: &Fork, given: Option<(usize, String)>) -> Self {
        let mut fork = *fork;
        let is_given = |side| given.as_ref().is_some_and(|given| given.0 == side);
        fork.binary.ratio =
            [0, 1].map(|side| if is_given(side) { fork.binary.ratio[side] } else { 0.0 });
        Self { fork, given, of_branch: None }
    }

    /// That of a planar tree's tips, with one ratio.
    pub fn of_binary(binary: &Binary) -> Self {
        Self::of_tips(&Fork::planar(*binary), None)
    }

    /// The first contact of any two parts of the same trees.
    pub fn of_any_part(self) -> Result<Self> {
        let Binary { theta, shift, .. } = self.fork.binary;
        // A symmetric planar tree first meets itself with a tip. One that is folded flat is taken as the limit.
        let angle = common_angle(theta).filter(|_| shift == 1.0 && self.given.is_none());
        if angle.is_some_and(|angle| self.fork.is_planar() || angle % 180.0 == 0.0) {
            return Ok(self);
        }
        let tips = if self.fork.has_one_tip() { MAX_RATIO } else { self.ratio()? };
        let system = System::with_branches(&self.fork, self.given_side());
        Ok(Self { of_branch: system.first_contact_in(MIN_RATIO..=tips - MIN_LEAD)?, ..self })
    }

    fn given_side(&self) -> Option<usize> {
        self.given.as_ref().map(|given| given.0)
    }

    /// The angle, if Mandelbrot and Frame's formulas give this contact.
    fn formula_angle(&self) -> Option<f64> {
        let is_plain = self.fork.is_planar() && self.given.is_none() && self.of_branch.is_none();
        common_angle(self.fork.binary.theta).filter(|_| is_plain)
    }

    /// Whether it has no formula, and can be followed to any depth.
    pub fn is_followed(&self) -> bool {
        let is_degenerate = match &self.of_branch {
            Some(meeting) => meeting.ratio <= 2.0 * MIN_RATIO,
            None => self.given.is_none() && folded(self.fork.binary.theta.iter().sum()) < 1e-11,
        };
        self.fork.is_planar() && self.formula_angle().is_none() && !is_degenerate
    }

    pub fn ratio(&self) -> Result<f64> {
        let Binary { theta, shift, .. } = self.fork.binary;
        match (&self.of_branch, self.given_side()) {
            (Some(meeting), _) if meeting.ratio <= 2.0 * MIN_RATIO => Ok(0.0),
            (Some(meeting), _) => Ok(meeting.ratio),
            (None, Some(side)) => ratio_beside(&self.fork, side),
            (None, None) if self.fork.is_planar() => ratio_for(theta, shift),
            (None, None) => ratio_in_space(&self.fork),
        }
    }

    /// The tree at this contact.
    fn tree(&self) -> Result<Fork> {
        let mut fork = self.fork;
        for side in (0..2).filter(|&side| Some(side) != self.given_side()) {
            fork.binary.ratio[side] = self.ratio()?;
        }
        Ok(fork)
    }

    /// Whether `binary` has the ratios of this contact, to nine places.
    pub fn holds_in(&self, binary: &Binary) -> bool {
        let is_near = |own: f64, side: usize| (own - binary.ratio[side]).abs() < 1e-9;
        self.tree().is_ok_and(|tree| (0..2).all(|side| is_near(tree.binary.ratio[side], side)))
    }

    /// What a search in f64 finds.
    fn search(&self) -> Result<(System, Meeting)> {
        if let Some(meeting) = &self.of_branch {
            return Ok((System::with_branches(&self.fork, self.given_side()), meeting.clone()));
        }
        let system = match self.given_side() {
            Some(side) => System::with_given_side(&self.fork, side),
            None => System::of_fork(&self.fork),
        };
        system.first_contact().map(|meeting| (system, meeting))
    }

    /// What `read` makes of the trail, once that has been followed to pieces of size e^`ln_size`.
    fn follow<T>(&self, ln_size: f64, read: impl FnOnce(&Trail) -> T) -> Result<T> {
        let trails = || TRAILS.lock().unwrap_or_else(PoisonError::into_inner);
        let known = trails().extract_if(.., |(contact, _)| contact == self).next();
        let mut trail = match known {
            Some((_, trail)) => trail,
            None => {
                let (system, meeting) = self.search()?;
                let given = self.given.as_ref().map(|given| Number::parse(&given.1)).transpose()?;
                let theta = self.fork.binary.theta;
                Trail::new(Source { pieces: system.pieces, theta, given }, &meeting)
            }
        };
        trail.follow(ln_size);
        let result = read(&trail);
        let mut trails = trails();
        if trails.len() >= CACHE_SIZE {
            trails.remove(0);
        }
        trails.push((self.clone(), trail));
        Ok(result)
    }

    /// The parts that meet, located to e^`ln_size` of the tree's size, or as closely as can be.
    pub(super) fn parts(&self, ln_size: f64) -> Result<[Part; 2]> {
        if let Some(angle) = self.formula_angle() {
            // At 0° and 180° the halves lie on each other, and any tip serves.
            let any = || ["LR", "RL"].map(|cycle| Address::new("", cycle));
            return Ok(symmetric::double_point(angle).unwrap_or_else(any).map(Part::Tip));
        }
        let (system, mut meeting) = self.search()?;
        if self.is_followed() {
            meeting = self.follow(ln_size, Trail::meeting)?;
        }
        Ok(system.parts(&meeting, ln_size))
    }

    /// The parts that meet, with no more letters than are known.
    pub fn names(&self) -> Result<[Part; 2]> {
        if self.is_followed() || self.formula_angle().is_some() {
            return Ok(self.parts(-2.0 * LN_STEP)?.map(Part::shortened));
        }
        self.search().map(|(system, meeting)| system.names(&meeting))
    }

    /// Where they meet, in world units.
    pub fn point(&self) -> Result<DVec3> {
        self.parts(-LN_STEP)?[0].point(&self.tree()?)
    }

    /// An address of that point, which is right to the pixel at a magnification of e^`ln_magnification`.
    pub fn address(&self, ln_magnification: f64) -> Result<Address> {
        /// A millionth of a pixel in a large picture.
        const LN_SPARE: f64 = 25.0;
        let steps = ((ln_magnification.max(0.0) + LN_SPARE) / LN_STEP).ceil();
        self.parts(-steps * LN_STEP)?.iter().find_map(Part::address).ok_or_else(|| {
            Error::invalid(
                "two branches first meet between their ends, where there is no address; the analysis gives the point",
            )
        })
    }

    /// Whether `tip` is what [`Self::address`] gives at some depth, and so only stands for the point.
    pub fn is_approximated_by(&self, tip: &Address) -> bool {
        let mut length = 0;
        for step in (0..).take_while(|_| self.is_followed()) {
            let Ok(own) = self.address(f64::from(step) * LN_STEP) else { break };
            if own == *tip {
                return true;
            } else if own.prefix.len() <= length || !tip.prefix.starts_with(&own.prefix) {
                break;
            }
            length = own.prefix.len();
        }
        false
    }
}

impl SearchedRatio for FirstContact {
    fn to_fixed(&self, bits: usize) -> Option<Fixed> {
        self.follow(-LN_2 * bits as f64, |trail| trail.ratio().with_bits(bits)).ok()
    }

    fn is_known_to(&self, ln_size: f64) -> bool {
        self.follow(ln_size, |trail| trail.ln_size() <= ln_size).unwrap_or(false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::analysis::Class;
    use crate::tree::precise::Scale;
    use crate::tree::random::split_mix;

    /// Numbers from 0 to 1.
    fn random(mut seed: u64) -> impl FnMut() -> f64 {
        move || split_mix(&mut seed) as f64 / u64::MAX as f64
    }

    fn tips(theta: [f64; 2], shift: f64) -> FirstContact {
        FirstContact::of_binary(&Binary { theta, shift, ..Binary::symmetric(0.0, 0.0) })
    }

    #[test]
    fn any_part_meets_at_the_ratio_of_an_independent_search() {
        for (theta, shift, ratio) in [
            ([120.0, 120.0], 1.0, 0.618034),
            ([45.0, 135.0], 1.0, 0.475251),
            ([135.0, 45.0], 1.0, 0.475251),
            ([60.0, 120.0], 1.0, 0.589755),
            ([150.0, 150.0], 0.5, 0.288675),
            ([45.0, 45.0], 0.25, 0.593465),
            // A branch that folds back, or two that coincide, overlap at every ratio.
            ([180.0, 40.0], 1.0, 0.0),
            ([30.0, -30.0], 1.0, 0.0),
        ] {
            let found = tips(theta, shift).of_any_part().unwrap().ratio().unwrap();
            assert!((found - ratio).abs() < 1e-6, "{theta:?}, s = {shift}: {found}");
        }
    }

    #[test]
    fn the_parts_meet_and_below_their_ratio_nothing_does() {
        let mut random = random(7);
        for case in 0..24 {
            let theta = [(); 2].map(|()| 10.0 + 160.0 * random());
            let shift = if case % 2 == 0 { 1.0 } else { 0.3 + 0.6 * random() };
            let twist = if case % 3 == 0 { 180.0 * random() } else { 0.0 };
            let binary = Binary { theta, shift, ..Binary::symmetric(0.0, 0.0) };
            let fork = Fork { binary, children: 2, twist };
            let contact = FirstContact::of_tips(&fork, None).of_any_part().unwrap();
            let mut tree = contact.tree().unwrap();
            let [a, b] = contact.parts(-LN_STEP).unwrap().map(|part| part.point(&tree).unwrap());
            assert!(a.distance(b) < 1e-7, "{fork:?}: {a} and {b}");
            tree.binary.ratio = tree.binary.ratio.map(|ratio| ratio * (0.5 + 0.49 * random()));
            assert_eq!(Class::of_branches(&tree.rules(2.0)), Class::Avoiding, "{tree:?}");
        }
    }

    #[test]
    fn a_followed_ratio_has_a_hundred_digits_of_its_closed_form() {
        const BITS: usize = 340;
        let root = |p, q| Fixed::integer(p, BITS).over(&Fixed::integer(q, BITS)).unwrap().sqrt();
        let golden = &root(5, 4) - &root(1, 4);
        let beside = Fork::planar(Binary::symmetric(60.0, golden.to_f64(Scale::ONE)));
        for (contact, exact) in [
            (tips([150.0; 2], 0.5).of_any_part().unwrap(), root(1, 12)),
            (FirstContact::of_tips(&beside, Some((0, "(sqrt(5)-1)/2".into()))), golden),
        ] {
            let error = &contact.to_fixed(BITS).unwrap() - &exact;
            assert!(error.magnitude() < 8 - BITS as isize, "{contact:?}: {}", error.magnitude());
        }
    }

    #[test]
    fn two_angles_are_followed_past_a_hundred_digits() {
        let mut random = random(3);
        for _ in 0..12 {
            let theta = [(); 2].map(|()| (5.0 + 170.0 * random()).round());
            assert!(tips(theta, 1.0).is_known_to(-250.0), "{theta:?}");
        }
    }
}
