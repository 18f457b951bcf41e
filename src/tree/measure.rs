//! Summary statistics of each kind's whole subtree, so that a small one can be drawn without
//! growing it.

use glam::{DAffine2, DVec2};

use super::affine::Vector;
use super::disc::Disc;
use super::generator::Geometry;
use super::rules::{Child, Rules};

/// Caps each level's branch area at this fraction of the level before. Without a cap the sum over
/// levels can diverge, although the extra branches mostly cover each other.
const MAX_NEW_WOOD: f64 = 0.85;

/// The relative tolerance. The measures only choose the level of detail, so they need few digits.
const TOLERANCE: f64 = 1e-9;

/// The summary of one kind, in its own frame.
#[derive(Clone, Copy, Debug)]
pub struct Measure<M: Geometry = DAffine2> {
    pub disc: Disc<M::Vector>,
    /// The length of its own branch.
    pub length: f64,
    /// The covariance of its tips.
    pub covariance: M::Matrix,
    /// The length of a uniform line with the same variance as its tips along their main axis: √12
    /// standard deviations.
    pub spread: f64,
    /// Its apparent size. It can be drawn as one point when this is about a pixel.
    pub extent: f64,
    /// The area of all its branches, if its own branch starts with a width of 1.
    pub wood: f64,
    /// The centroid of that area.
    pub wood_center: M::Vector,
    /// The entropy of its tips' shares: the logarithm of the effective number of tips. It may be
    /// infinite.
    pub ln_tips: f64,
    /// The colour of its first branch that has one.
    pub colour: Option<u8>,
    /// Whether it holds any triangle.
    pub has_leaves: bool,
}

impl<M: Geometry> Rules<M> {
    /// Each kind's measure.
    pub(crate) fn measures(&self, discs: &[Disc<M::Vector>]) -> Vec<Measure<M>> {
        let lengths: Vec<f64> = self.kinds.iter().map(|kind| kind.length()).collect();
        let covariances = self.covariances(discs);
        let wood = self.wood(&lengths);
        let first_colour = |index: usize, colours: &[Option<u8>]| {
            let kind = &self.kinds[index];
            kind.colour.or_else(|| kind.children.iter().find_map(|child| colours[child.kind]))
        };
        let colours =
            self.solve(vec![None; discs.len()], first_colour, |a, b| a.is_some() == b.is_some());
        let ln_tips = self.ln_tips();
        let holds_leaf = |index: usize, below: &[bool]| {
            let kind = &self.kinds[index];
            kind.is_leaf() || kind.children.iter().any(|child| below[child.kind])
        };
        let has_leaves = self.solve(vec![false; discs.len()], holds_leaf, bool::eq);
        let measure = |index: usize| {
            let (disc, length, covariance) = (discs[index], lengths[index], covariances[index]);
            let spread = (12.0 * M::new(covariance, Vector::ZERO).stretch()).sqrt();
            let (area, moment) = wood[index];
            Measure {
                disc,
                length,
                covariance,
                spread,
                // The disc counts too, or a far twig with few tips would be lost.
                extent: spread.max(length).max(0.75 * disc.radius),
                wood: area,
                wood_center: Some(moment / area).filter(|c| c.is_finite()).unwrap_or(disc.center),
                ln_tips: ln_tips[index],
                colour: colours[index],
                has_leaves: has_leaves[index],
            }
        };
        (0..discs.len()).map(measure).collect()
    }

    fn ln_tips(&self) -> Vec<f64> {
        let entropy = |index: usize, below: &[f64]| {
            let children = self.kinds[index].children.iter().filter(|child| child.share > 0.0);
            children.map(|child| child.share * (below[child.kind] - child.share.ln())).sum()
        };
        self.solve(vec![f64::INFINITY; self.kinds.len()], entropy, |_, _| true)
    }

    fn covariances(&self, discs: &[Disc<M::Vector>]) -> Vec<M::Matrix> {
        let covariance = |index: usize, covariances: &[M::Matrix]| {
            let part = |child: &Child<M>| {
                let offset = child.map.place(discs[child.kind].center) - discs[index].center;
                let matrix = child.map.matrix();
                let inner = matrix * covariances[child.kind] * M::transposed(matrix);
                (inner + M::outer(offset)) * child.share
            };
            self.kinds[index].children.iter().map(part).sum()
        };
        let settled = |&old: &M::Matrix, &new: &M::Matrix| {
            M::trace(new) - M::trace(old) <= TOLERANCE * M::trace(new)
        };
        self.solve(vec![M::outer(Vector::ZERO); discs.len()], covariance, settled)
    }

    /// For each kind, a length v such that at most exp(−k² / 2) of its tips lie past k·v from
    /// their mean in any direction. That is Azuma's inequality, since each choice of a child moves
    /// the mean by a bounded step.
    pub(crate) fn tail_lengths(&self, discs: &[Disc<M::Vector>]) -> Vec<f64> {
        let square = |index: usize, squares: &[f64]| {
            let part = |child: &Child<M>| {
                let Disc { center, radius } =
                    Disc { radius: 1.0, ..discs[child.kind] }.mapped(&child.map);
                center.distance(discs[index].center).powi(2) + radius * radius * squares[child.kind]
            };
            self.kinds[index].children.iter().map(part).fold(0.0, f64::max)
        };
        let settled = |old: &f64, new: &f64| !new.is_finite() || new - old <= 1e-5 * new;
        self.solve(vec![0.0; discs.len()], square, settled).into_iter().map(f64::sqrt).collect()
    }

    /// The area of each kind's branches, and its first moment.
    fn wood(&self, lengths: &[f64]) -> Vec<(f64, M::Vector)> {
        let sum = |index: usize, sums: &[(f64, M::Vector)]| {
            let kind = &self.kinds[index];
            // A leaf too small to be seen as a triangle counts as a twig of its size.
            let own = lengths[index] * 0.5 * (1.0 + kind.taper) + f64::from(kind.is_leaf());
            let growth: f64 = kind.children.iter().map(|c| c.ratio() * c.width).sum();
            let damping = if kind.is_drawn() { (MAX_NEW_WOOD / growth).min(1.0) } else { 1.0 };
            kind.children.iter().fold((own, kind.at(0.5) * own), |(area, moment), child| {
                let factor = damping * child.ratio() * child.width;
                let (its_area, its_moment) = sums[child.kind];
                let moved = child.map.turn(its_moment) + child.map.origin() * its_area;
                (area + factor * its_area, moment + moved * factor)
            })
        };
        let settled = |old: &(f64, M::Vector), new: &(f64, M::Vector)| {
            !new.0.is_finite() || new.0 - old.0 <= TOLERANCE * new.0
        };
        self.solve(vec![(0.0, Vector::ZERO); lengths.len()], sum, settled)
    }

    /// The tips' information dimension over the first levels: how fast the shares fall against
    /// the sizes. It is 0 for a single tip, and infinite where the branches do not shrink.
    pub(crate) fn dimension(&self, measures: &[Measure<M>]) -> f64 {
        let sums = |index: usize, sums: &[DVec2]| {
            let part = |child: &Child<M>| {
                let ratio = child.ratio() * measures[child.kind].extent / measures[index].extent;
                let falls = -DVec2::new(child.share.ln(), ratio.ln());
                // The square root of the share discounts deep levels, so that a finite tree agrees
                // with its infinite limit.
                child.share * (falls + child.share.sqrt() * sums[child.kind])
            };
            self.kinds[index].children.iter().map(part).filter(|part| part.is_finite()).sum()
        };
        let settled = |old: &DVec2, new: &DVec2| (new.x - old.x).abs() <= TOLERANCE * new.x;
        let falls = self.solve(vec![DVec2::ZERO; measures.len()], sums, settled)[0];
        if falls.x == 0.0 {
            0.0
        } else if falls.y > 0.0 {
            falls.x / falls.y
        } else {
            f64::INFINITY
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::families::Binary;

    #[test]
    fn the_filled_rectangle_spreads_as_far_as_it_is_wide_and_has_dimension_two() {
        let rules = Binary::symmetric(90.0, 0.5f64.sqrt()).rules(2.0);
        let measures = rules.measures(&rules.discs());
        assert!((measures[0].spread - 8f64.sqrt()).abs() < 1e-6);
        assert!((rules.dimension(&measures) - 2.0).abs() < 1e-6);
    }

    #[test]
    fn the_wood_is_a_geometric_series() {
        // With α = 1 and r = ½, each level has half the area of the last. The trunk's is ¾.
        let measure =
            crate::tree::Table::new(Binary::symmetric(60.0, 0.5).rules(1.0)).measures()[0];
        assert!((measure.wood - 1.5).abs() < 1e-6);
    }
}
