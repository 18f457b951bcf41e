//! The attractor of maps that do not all contract.
//!
//! First the maps are composed into words of a few letters, which may contract where single maps do
//! not. If some words still stretch, a run of them can carry a tip arbitrarily far, and no disc
//! holds the attractor. But long runs are rare. Each kind therefore stands for an amount of
//! headroom: a stretching word uses some up, a contracting one gives some back, and a word that
//! needs more than is left is not taken. Every cycle of kinds then contracts, so the discs nest.
//!
//! Headroom makes a random walk that drifts upwards. By Lundberg's inequality it falls by h with
//! probability at most e^(−κh), where Σ p·e^(κ·cost) = 1, and that sets how much is needed.

use super::{CONTRACTING, Map, System, basis};
use crate::error::{Error, Result};
use crate::families::listed::letter;
use crate::tree::affine::Affine;
use crate::tree::generator::{Generator, Geometry};
use crate::tree::rules::{Child, Kind, Rules};

/// The most words, which are the children of each kind.
const MAX_WORDS: usize = 256;
/// The longest word. It matters only for a single map, or where many words are the same.
const MAX_LETTERS: usize = 64;
/// The target probability of running out of headroom. A lower one makes larger discs and more work.
const LOSS: f64 = 1e-3;
/// The most kinds.
const MAX_HEADROOM: usize = 200;
/// Added to each word's logarithmic stretch, in units of headroom, so that no cycle only breaks even.
const MARGIN: f64 = 0.25;

impl<M: Geometry> System<M> {
    /// A table with no branches whose tips are the attractor, for maps that contract on average.
    pub fn attractor(&self) -> Result<Rules<M>> {
        let basis = basis::roundest(self);
        let letters = self.in_basis(basis);
        let longer = |words: &Self| {
            (words.maps.len() * letters.maps.len() <= MAX_WORDS)
                .then(|| words.followed_by(&letters))
        };
        let candidates: Vec<Self> =
            std::iter::successors(Some(letters.clone()), longer).take(MAX_LETTERS).collect();
        // The shortest words that contract, or else that contract on average nearly as fast as any.
        let rates = || {
            candidates.iter().zip(1..).map(|(words, n)| (words, words.shrinkage() / f64::from(n)))
        };
        let fastest = rates().map(|(_, rate)| rate).fold(-CONTRACTING.ln(), f64::max);
        let words = (candidates.iter().find(|words| words.greatest_stretch() <= CONTRACTING))
            .or_else(|| rates().find(|(_, rate)| *rate >= 0.7 * fastest).map(|(words, _)| words))
            .ok_or_else(|| {
                Error::invalid(
                    "the maps do not contract, even on average, so there is no attractor; \
                     give a finite depth",
                )
            })?;
        Ok(Rules { kinds: words.kinds(), root: basis })
    }

    /// The words that are one letter longer. Those that are the same map, as many products of projections
    /// are, become one word.
    fn followed_by(&self, letters: &Self) -> Self {
        let mut maps: Vec<Map<M>> = Vec::new();
        for word in &self.maps {
            for letter in &letters.maps {
                let affine = word.affine * letter.affine;
                let probability = word.probability * letter.probability;
                match maps.iter_mut().find(|known| known.affine == affine) {
                    Some(known) => known.probability += probability,
                    None => maps.push(Map { affine, probability }),
                }
            }
        }
        Self { maps }
    }

    /// The mean of −ln(stretch): positive if the maps contract on average.
    fn shrinkage(&self) -> f64 {
        self.maps.iter().map(|map| -map.probability * log_stretch(&map.affine)).sum()
    }

    /// Kind k has used k units of headroom.
    fn kinds(&self) -> Vec<Kind<M>> {
        // Rounding the costs up loses less than half of the drift with this unit.
        let unit = self.shrinkage() / 3.0;
        let cost = |map: &Map<M>| (log_stretch(&map.affine) / unit + MARGIN).ceil();
        let contracts = self.greatest_stretch() <= CONTRACTING;
        let enough = |headroom: &usize| {
            let kappa = -LOSS.ln() / *headroom as f64;
            self.maps.iter().map(|map| map.probability * (kappa * cost(map)).exp()).sum::<f64>()
                <= 1.0
        };
        let headroom = (1..MAX_HEADROOM).find(enough).unwrap_or(MAX_HEADROOM);
        let kind = |used: usize| {
            let after = |map: &Map<M>| {
                if contracts { 0 } else { (used as f64 + cost(map)).max(0.0) as usize }
            };
            let taken = || self.maps.iter().enumerate().filter(|(_, map)| after(map) <= headroom);
            let total: f64 = taken().map(|(_, map)| map.probability).sum();
            let child = |(index, map): (usize, &Map<M>)| {
                Child::sharing(after(map), map.affine, map.probability / total, 1.0)
                    .named(letter(index))
            };
            Kind::new(Generator::None, taken().map(child).collect())
        };
        (0..=if contracts { 0 } else { headroom }).map(kind).collect()
    }
}

/// ln(stretch), clamped so that a nearly singular map counts as shrinking at most a thousandfold.
fn log_stretch(map: &impl Affine) -> f64 {
    map.stretch().max(1e-3).ln()
}

#[cfg(test)]
mod tests {
    use super::super::tests::system;

    #[test]
    fn maps_that_contract_on_average_keep_their_mean_and_get_finite_discs() {
        let growing = [[1.2, 0.0, 0.0, 1.2, 1.0, 0.0, 0.3], [0.4, 0.0, 0.0, 0.4, 0.0, 1.0, 0.7]];
        let half_turn =
            [[-1.0, 0.0, 0.0, -1.0, 1.0, 0.0, 0.5], [0.5, 0.0, 0.0, 0.5, 0.0, 1.0, 0.5]];
        for (rows, mean) in [(growing, [0.3 / 0.36, 0.7 / 0.36]), (half_turn, [0.4, 0.4])] {
            let system = system(&rows);
            assert!(!system.contracts());
            let discs = system.attractor().unwrap().discs();
            assert!(discs.iter().all(|disc| disc.radius < 1e3), "{:?}", discs[0]);
            assert!(discs[0].center.distance(mean.into()) < 0.01, "{:?}", discs[0]);
        }
    }

    #[test]
    fn maps_that_grow_on_average_have_no_attractor() {
        let rows = [[2.0, 0.0, 0.0, 2.0, 1.0, 0.0, 0.6], [0.5, 0.0, 0.0, 0.5, 0.0, 1.0, 0.4]];
        assert!(system(&rows).attractor().unwrap_err().to_string().contains("even on average"));
    }
}
