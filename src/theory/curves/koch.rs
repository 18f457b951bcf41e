//! The top of the canopy and the shortest path as Koch constructions.
//!
//! The **initiator** joins the tips (LR) and (RL). The **generator** joins the ends of the curve's
//! copies, and each further iteration puts a generator on every segment. A point is written as a
//! complex number, with the initiator from 0 to 1, so a shifted tree's tilt needs no formula.

use glam::DVec2;

use super::koch_words;
use crate::error::Result;
use crate::theory::contact::{folded, mirrored};
use crate::theory::tips;
use crate::tree::{Address, Rules};

/// A segment that is a copy of the initiator: the positions of its tips (LR) and (RL).
pub type Segment = [DVec2; 2];

/// The copies that take the place of a segment, in order along the curve.
pub struct Generator {
    /// For each copy, its final ends, and its ends when laid flat along the segment. A fractional
    /// iteration interpolates between the two.
    copies: Vec<[Segment; 2]>,
    /// How far from a segment's midpoint the curve that replaces it can lie, as a multiple of its
    /// length.
    pub reach: f64,
}

impl Generator {
    /// For the top of the canopy of `tree`, whose angle is `theta`. It leaves out copies whose
    /// addresses have over `levels` letters.
    pub fn of_canopy(theta: f64, tree: &Rules, levels: usize) -> Result<Self> {
        let theta = folded(theta).max(90.0 / levels as f64);
        Self::of(&koch_words(theta), tree, false)
    }

    /// As [`Generator::of_canopy`], for the shortest path.
    pub fn of_path(theta: f64, tree: &Rules, levels: usize) -> Result<Self> {
        // L·LL, LR·RR, LRL·LL and so on, which run from the double point back to (LR).
        let word = |length: usize| {
            let stem: String = "LR".chars().cycle().take(length).collect();
            stem + if length % 2 == 1 { "LL" } else { "RR" }
        };
        let left: Vec<String> = match folded(theta) {
            ..=90.0 | 135.0 => return Self::of_canopy(theta, tree, levels),
            ..135.0 => (1..levels).rev().map(word).collect(),
            _ => vec!["LR".into(), "LL".into()],
        };
        let right = left.iter().rev().map(|word| mirrored(word));
        Self::of(&left.iter().cloned().chain(right).collect::<Vec<_>>(), tree, true)
    }

    fn of(words: &[String], tree: &Rules, may_run_back: bool) -> Result<Self> {
        let [first, last] = tips::corners(tree)?;
        let inverse = (last - first).with_y(first.y - last.y) / first.distance_squared(last);
        let end = |word: &str, cycle| -> Result<DVec2> {
            Ok((tips::point(tree, &Address::new(word, cycle))? - first).rotate(inverse))
        };
        let ends = words.iter().map(|word| Ok([end(word, "LR")?, end(word, "RL")?]));
        let ends = ends.collect::<Result<Vec<Segment>>>()?;
        let length = |[from, to]: &Segment| from.distance(*to);
        let total: f64 = ends.iter().map(length).sum();
        let mut pen = DVec2::ZERO;
        let mut walked = 0.0;
        let copy = |ends: &Segment| {
            let runs_back = may_run_back && pen.distance(ends[1]) < pen.distance(ends[0]);
            let mut flat = [walked, walked + length(ends)].map(|at| DVec2::X * at / total);
            if runs_back {
                flat.reverse();
            }
            walked += length(ends);
            pen = if runs_back { ends[0] } else { ends[1] };
            [*ends, flat]
        };
        let away = |[from, to]: &Segment| from.midpoint(*to).distance(0.5 * DVec2::X);
        let reach = ends.iter().map(|ends| away(ends) / (1.0 - length(ends))).fold(0.5, f64::max);
        Ok(Self { copies: ends.iter().map(copy).collect(), reach })
    }

    /// The segments that replace one segment, when the fraction `part` of the iteration is done.
    pub fn apply(
        &self,
        [from, to]: Segment,
        part: f64,
    ) -> impl DoubleEndedIterator<Item = Segment> {
        let place = move |[ends, flat]: &[Segment; 2]| {
            [0, 1].map(|end| from + (to - from).rotate(flat[end].lerp(ends[end], part)))
        };
        self.copies.iter().map(place)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::families::binary::Binary;
    use crate::theory::contact::contact_ratio;

    fn path(theta: f64, part: f64) -> Vec<Segment> {
        let tree = Binary::symmetric(theta, contact_ratio(theta)).rules(2.0);
        let generator = Generator::of_path(theta, &tree, 60).unwrap();
        generator.apply([DVec2::ZERO, DVec2::X], part).collect()
    }

    #[test]
    fn at_150_degrees_the_generator_is_that_of_von_koch() {
        let segments = path(150.0, 1.0);
        assert_eq!(segments.len(), 4);
        assert!(segments.iter().all(|[a, b]| (a.distance(*b) - 1.0 / 3.0).abs() < 1e-12));
        let apex = DVec2::new(0.5, -3f64.sqrt() / 6.0);
        assert!(segments[1].iter().any(|end| end.distance(apex) < 1e-12), "{segments:?}");
    }

    #[test]
    fn a_path_is_unbroken_throughout_an_iteration() {
        for (theta, part) in [(40.0, 0.3), (80.0, 1.0), (110.0, 0.0), (110.0, 0.6), (160.0, 0.5)] {
            let mut pen = DVec2::ZERO;
            for ends in path(theta, part) {
                let start = ends.iter().position(|end| end.distance(pen) < 1e-9);
                pen = ends[1 - start.unwrap_or_else(|| panic!("a gap at {theta}°"))];
            }
            assert!(pen.distance(DVec2::X) < 1e-9);
        }
    }
}
