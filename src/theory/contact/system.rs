//! A self-similar tree, or its tips alone, as made by maps p ↦ t + r·A·p, for any ratio r.

use std::ops::RangeInclusive;
use std::sync::{Mutex, PoisonError};

use glam::{DAffine3, DVec3};

use super::part::Part;
use super::pieces::Pieces;
use super::search::{Enlargement, Meeting, Search};
use super::support::Map;
use crate::error::{Error, Result};
use crate::families::{Binary, Fork, fork};
use crate::theory::tips;
use crate::tree::affine::roll_left;
use crate::tree::{Address, Affine, Geometry, Rules, Vector};

/// A cache of recent searches, oldest first. An unchanged tree asks for the same one in every frame.
static SOLVED: Mutex<Vec<Solved>> = Mutex::new(Vec::new());
type Solved = (RangeInclusive<f64>, System, Option<Meeting>);
/// Enough for a table on a few hundred threads.
const CACHE_SIZE: usize = 512;

/// The greatest ratio that is searched.
pub const MAX_RATIO: f64 = 0.99;

#[derive(Clone, Debug, PartialEq)]
pub struct System {
    pub(super) pieces: Pieces,
    letters: Vec<u8>,
    /// The words of the pairs of pieces to test. Any other pair is a copy of one within these, or is joined.
    pairs: Vec<[Vec<u8>; 2]>,
}

fn searched(affine: DAffine3) -> Map {
    Map { affine, given_ratio: None }
}

/// The maps of the children of `fork` as they are, and their letters.
fn true_maps(fork: &Fork) -> (Vec<Map>, Vec<u8>) {
    let unit = Fork { binary: Binary { ratio: [1.0; 2], ..fork.binary }, ..*fork };
    unit.maps().into_iter().map(|(affine, letter)| (searched(affine), letter)).unzip()
}

impl System {
    /// For the tips of the planar trees with these turns, whatever their shift.
    pub fn planar(theta: [f64; 2]) -> Self {
        let binary = Binary { theta, ..Binary::symmetric(0.0, 1.0) };
        Self::of_fork(&Fork::planar(binary))
    }

    /// For the trees with the angles, shift, children and twist of `fork`.
    ///
    /// In the plane, or with equal children, each t is replaced by a unit vector that points out
    /// from the trunk. That gives a similar copy of the tips, which stays spread out at 0° and
    /// 180°, where the tree's own tips collapse.
    pub fn of_fork(fork: &Fork) -> Self {
        let Fork { mut binary, children, twist } = *fork;
        let is_planar = fork.is_planar();
        let angle = super::common_angle(binary.theta).filter(|_| binary.shift == 1.0);
        if let Some(angle) = angle.filter(|angle| !is_planar && angle % 180.0 == 0.0) {
            // The tree is a line, and its contact ratio is a limit.
            binary.theta = [angle.clamp(1e-3, 180.0 - 1e-3); 2];
        }
        let unit = Fork { binary: Binary { ratio: [1.0; 2], ..binary }, children, twist };
        let (mut maps, letters): (Vec<DAffine3>, _) = unit.maps().into_iter().unzip();
        for (index, map) in maps.iter_mut().enumerate() {
            if is_planar || angle.is_some() {
                map.translation = roll_left(fork::roll(index, children)) * DVec3::NEG_X;
            } else if binary.shift == 1.0 {
                map.translation = map.matrix3.y_axis;
            }
        }
        let pieces = Pieces::of_tips(maps.into_iter().map(searched).collect());
        let pairs = (1..=children as u8 / 2).map(|other| [vec![0], vec![other]]).collect();
        Self { pieces, letters, pairs }
    }

    /// For the trees like `fork`, with their branches. The child on the `given` side keeps its ratio.
    ///
    /// Such a tree avoids itself just when its children's subtrees avoid each other and the trunk, but for the
    /// joints. So the pairs start one level further down, and leave out two branches that are joined.
    pub fn with_branches(fork: &Fork, given: Option<usize>) -> Self {
        let (mut maps, letters) = true_maps(fork);
        if let Some(side) = given {
            maps[side].given_ratio = Some(fork.binary.ratio[side]);
        }
        let pieces = Pieces::with_branches(maps);
        let (count, branch) = (pieces.child_count, pieces.own_branch());
        let mut pairs = Vec::new();
        // More than two children are all alike.
        for child in 0..if count == 2 { 2 } else { 1 } {
            pairs.extend((0..count).map(|next| [vec![branch], vec![child, next]]));
        }
        for other in 1..=count / 2 {
            for (own, theirs) in (0..=branch).flat_map(|a| (0..=branch).map(move |b| (a, b))) {
                let are_joined = own == branch && theirs == branch && fork.binary.shift == 1.0;
                if !are_joined {
                    pairs.push([vec![0, own], vec![other, theirs]]);
                }
            }
        }
        Self { pieces, letters, pairs }
    }

    /// For the trees of two children like `fork`, whose child on one `side` keeps its ratio.
    pub fn with_given_side(fork: &Fork, side: usize) -> Self {
        let mut system = Self::of_fork(fork);
        if fork.twist % 360.0 != 0.0 {
            // In space the shortcuts of `of_fork` hold only for equal ratios.
            system.pieces = Pieces::of_tips(true_maps(fork).0);
        }
        system.pieces.maps[side].given_ratio = Some(fork.binary.ratio[side]);
        system
    }

    /// For an infinite table whose tips are the attractor of a few similarities. Also returns the
    /// table's own ratio, which is that of its largest child. Any other ratio scales each child
    /// about the end of the trunk.
    pub fn of_rules<M: Geometry>(rules: &Rules<M>) -> Option<(Self, f64)> {
        let letters: Vec<u8> = rules.kinds[0].children.iter().map(|child| child.letter).collect();
        if !(2..=26).contains(&letters.len()) {
            return None;
        }
        let maps: Vec<DAffine3> = tips::maps(rules)?.iter().map(|map| map.0.lifted()).collect();
        let ratio = maps.iter().map(Affine::stretch).fold(0.0, f64::max);
        let is_similar = |map: &DAffine3| map.stretch().powi(3) <= 1.001 * map.determinant().abs();
        let is_self_similar = ratio > 0.0 && ratio < 1.0 && maps.iter().all(is_similar);
        if !is_self_similar {
            return None;
        }
        let end = rules.root.place(rules.kinds[0].end()).lifted();
        let unit = |map: &DAffine3| DAffine3::new(map.matrix3 / ratio, map.place(end) - end);
        let count = maps.len() as u8;
        let later = |a: u8| (a + 1..count).map(move |b| [vec![a], vec![b]]);
        let pieces = Pieces::of_tips(maps.iter().map(unit).map(searched).collect());
        Some((Self { pieces, letters, pairs: (0..count).flat_map(later).collect() }, ratio))
    }

    /// The meeting of tips at the least ratio.
    pub fn first_contact(&self) -> Result<Meeting> {
        // Two halves that meet make a connected set, whose dimension is at least 1.
        let least = match self.pieces.children() {
            [left, right] => 1.0 - left.given_ratio.or(right.given_ratio).unwrap_or(0.5),
            _ => 0.02,
        };
        (self.first_contact_in(least.min(MAX_RATIO - 1e-9)..=MAX_RATIO)?).ok_or_else(|| {
            Error::invalid(format!("this tree's tips meet at no ratio up to {MAX_RATIO}"))
        })
    }

    /// The meeting at the least of `ratios`, which are below 1, if there is one.
    pub fn first_contact_in(&self, ratios: RangeInclusive<f64>) -> Result<Option<Meeting>> {
        let solved = || SOLVED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = solved().iter().rfind(|known| known.1 == *self && known.0 == ratios) {
            return Ok(known.2.clone());
        }
        let meeting =
            Search::new(&self.pieces, &self.pairs, ratios.clone(), Enlargement::NONE).run()?;
        let mut solved = solved();
        if solved.len() == CACHE_SIZE {
            solved.remove(0);
        }
        solved.push((ratios, self.clone(), meeting.clone()));
        Ok(meeting)
    }

    /// The parts that meet, followed down to pieces of e^`ln_size` times the tree's size.
    pub fn parts(&self, meeting: &Meeting, ln_size: f64) -> [Part; 2] {
        meeting.words.each_ref().map(|word| {
            let mut reached = 0.0;
            let is_needed = |index: &&u8| {
                let is_large = reached > ln_size;
                reached += self.pieces.map(**index).ratio(meeting.ratio).ln();
                is_large
            };
            self.part(&word[..word.iter().take_while(is_needed).count()])
        })
    }

    /// The parts that meet, with only the letters that are known: later ones may be those of a near miss.
    pub fn names(&self, meeting: &Meeting) -> [Part; 2] {
        /// The sizes, over the tree's, down to which letters are known, and to which a period must hold.
        const KNOWN: f64 = 1e-5;
        const CHECKED: f64 = 1e-8;
        match self.parts(meeting, CHECKED.ln()).map(Part::shortened) {
            periodic @ [Part::Tip(_), Part::Tip(_)] => periodic,
            _ => self.parts(meeting, KNOWN.ln()),
        }
    }

    fn part(&self, word: &[u8]) -> Part {
        let depth = word.iter().take_while(|&&index| !self.pieces.is_branch(index)).count();
        let (way, rest) = word.split_at(depth);
        let mut letters: Vec<u8> =
            way.iter().map(|&index| self.letters[usize::from(index)]).collect();
        let Some((_, halves)) = rest.split_first() else { return Part::TipBeyond(letters) };
        let is_upper = |half: &u8| *half == self.pieces.upper_half();
        let starts_at_end = |&child: &u8| self.pieces.map(child).affine.translation == DVec3::Y;
        let along = if halves.iter().all(is_upper) {
            1.0
        } else if !halves.iter().any(is_upper) && way.last().is_some_and(starts_at_end) {
            // The start of a branch is the end of its parent.
            letters.pop();
            1.0
        } else {
            halves.iter().rfold(0.5, |along, half| 0.5 * (along + f64::from(is_upper(half))))
        };
        Part::Branch { letters, along }
    }

    /// The addresses of two tips that lie within 10⁻⁸ of the tree's size of each other at `meeting`.
    pub fn tips(&self, meeting: &Meeting) -> [Address; 2] {
        self.parts(meeting, f64::NEG_INFINITY).map(|part| part.address().unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::contact::contact_ratio;

    fn planar(theta: [f64; 2]) -> f64 {
        System::planar(theta).first_contact().unwrap().ratio
    }

    #[test]
    fn reproduces_the_symmetric_formulas() {
        let critical = [0.0, 0.01, 89.9, 89.999, 90.0, 90.001, 134.99, 135.0, 135.01, 179.9, 180.0];
        for theta in (1..12).map(|k| 15.0 * f64::from(k)).chain(critical) {
            let error = planar([theta; 2]) - contact_ratio(theta);
            assert!(error.abs() < 2e-9, "θ = {theta}: off by {error:e}");
        }
    }

    #[test]
    fn nearly_flat_trees_tend_to_a_limit() {
        // To first order in the angles, scaling both only stretches the tips along y.
        let [small, tiny] = [1e-3, 1e-8].map(|e| planar([e, 2.0 * e]));
        assert!(small > 0.55 && (small - tiny).abs() < 1e-7, "{small} and {tiny}");
    }

    #[test]
    fn two_angles_have_the_ratio_of_an_independent_search() {
        for (theta, ratio) in [
            ([45.0, 135.0], 0.648777),
            ([60.0, 120.0], 0.657298),
            ([42.0, 84.0], 0.655715),
            ([53.0, 106.0], 0.680639),
            ([56.0, 112.0], 0.658604),
            ([70.0, 140.0], 0.667048),
            ([75.0, 150.0], 0.661900),
        ] {
            assert!((planar(theta) - ratio).abs() < 6e-7, "{theta:?}: {}", planar(theta));
        }
    }

    #[test]
    fn a_mirror_image_has_the_same_ratio() {
        for theta in (4..90).step_by(2).map(f64::from) {
            let [own, mirrored] = [[theta, 2.0 * theta], [2.0 * theta, theta]].map(planar);
            assert!((own - mirrored).abs() < 2e-9, "θ = {theta}: {own} and {mirrored}");
        }
    }

    #[test]
    fn in_space_the_ratio_is_that_of_an_independent_search_and_its_tips_meet() {
        for (children, theta, twist, ratio) in [
            (2, 45.0, 45.0, 0.728504),
            (2, 60.0, 30.0, 0.752927),
            (2, 60.0, 5.0, 0.758314),
            (2, 90.0, 45.0, 0.757659),
            (2, 90.0, 90.0, 0.5f64.cbrt()),
            (3, 50.0, 25.0, 0.604130),
            (4, 50.0, 20.0, 0.524421),
        ] {
            let fork = |ratio| Fork { binary: Binary::symmetric(theta, ratio), children, twist };
            let system = System::of_fork(&fork(0.3));
            let contact = system.first_contact().unwrap();
            assert!((contact.ratio - ratio).abs() < 6e-7, "{theta}°, {twist}°: {}", contact.ratio);
            let rules = fork(contact.ratio).rules(2.0);
            let [a, b] = system.tips(&contact).map(|tip| tips::point(&rules, &tip).unwrap());
            assert!(a.distance(b) < 1e-8, "{theta}°, {twist}°: {a} and {b}");
        }
    }

    #[test]
    fn beside_a_given_ratio_the_other_side_grows_until_the_halves_meet() {
        for (theta, twist, given) in
            [([60.0; 2], 0.0, 0.4), ([30.0, 100.0], 0.0, 0.7), ([50.0; 2], 90.0, 0.6)]
        {
            let fork = |ratio| Fork {
                binary: Binary { theta, ratio: [given, ratio], shift: 1.0, trunk: 1.0 },
                children: 2,
                twist,
            };
            let system = System::with_given_side(&fork(0.0), 0);
            let contact = system.first_contact().unwrap();
            let rules = fork(contact.ratio).rules(2.0);
            let [a, b] = system.tips(&contact).map(|tip| tips::point(&rules, &tip).unwrap());
            assert!(a.distance(b) < 1e-7, "{theta:?}: {a} and {b}");
        }
        // Beside the golden ratio at 60°, the other side meets it at the same ratio.
        let fork =
            Fork { binary: Binary::symmetric(60.0, contact_ratio(60.0)), children: 2, twist: 0.0 };
        let found = System::with_given_side(&fork, 1).first_contact().unwrap().ratio;
        assert!((found - contact_ratio(60.0)).abs() < 1e-8, "{found}");
    }

    #[test]
    fn unequal_sides_in_space_meet_where_their_own_table_does() {
        for shift in [1.0, 0.6] {
            let binary =
                |ratio| Binary { theta: [40.0, 75.0], ratio: [ratio; 2], shift, trunk: 2.0 };
            let fork = |ratio| Fork { binary: binary(ratio), children: 2, twist: 50.0 };
            let system = System::of_fork(&fork(0.3));
            let contact = system.first_contact().unwrap();
            let rules = fork(contact.ratio).rules(2.0);
            let [a, b] = system.tips(&contact).map(|tip| tips::point(&rules, &tip).unwrap());
            assert!(a.distance(b) < 2e-8, "s = {shift}: {a} and {b}");
        }
    }
}
