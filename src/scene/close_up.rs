//! The table that a zoom draws: the same branches, with tips and widths shared out by size.
//!
//! With ratios of 0.9 and 0.3, each fork on the long side halves the tips while the branches hardly shrink.
//! Densities in one picture then span sixty stops, which no exposure can show. So a zoom gives a child
//! of ratio r the share r^D, where D makes the shares sum to 1, and the width that the diameter law
//! gives that share. Equal children keep their shares.

use std::sync::{Arc, OnceLock};

use crate::tree::{Child, Geometry, Kind, Rules, Table, Vector};

/// Widths shrink at least as in a tree of this dimension. In a sparser tree, twigs would be ever
/// wider for their length, and would cover their tips.
const MIN_DIMENSION: f64 = 1.4;

/// A tree's table for zooms, and what the choice of a width needs to know about it.
#[derive(Debug)]
pub struct CloseUp<M: Geometry> {
    pub rules: Arc<Table<M>>,
    /// For each kind, the sum of length × width² over its subtree, for a first width of 1.
    pub volumes: Vec<f64>,
    /// A subtree's width goes as this power of its size. It is 0 where widths follow no such law.
    pub width_exponent: f64,
    /// The area that a subtree's branches cover goes as this power of its width, from 1 to 2. That is
    /// because the total length of the branches wider than w goes as w to minus this power.
    pub coverage_exponent: f64,
    keeps_widths: bool,
}

impl<M: Geometry> CloseUp<M> {
    /// The close-up of `own`. Only a table that `repeats` its forks from level to level is changed.
    pub fn new(own: &Arc<Table<M>>, repeats: bool, keeps_widths: bool) -> Self {
        let evened = repeats.then(|| evened(own, 1.0, keeps_widths));
        let rules = evened.filter(|rules| *rules != ***own).map_or_else(|| own.clone(), Table::new);

        let fork = rules.kinds.iter().find(|kind| repeats && kind.children.len() > 1);
        let children = fork.map_or(&[][..], |fork| &fork.children);
        let widest = children.iter().max_by(|a, b| a.width.total_cmp(&b.width));
        let lengthening: f64 = children.iter().map(Child::ratio).sum();
        let width_exponent = widest.map(|child| child.width.ln() / child.ratio().ln());
        let coverage_exponent = widest.map(|child| -lengthening.ln() / child.width.ln());
        Self {
            volumes: volumes(&rules),
            width_exponent: width_exponent
                .filter(|power| (0.0..8.0).contains(power))
                .unwrap_or(0.0),
            coverage_exponent: coverage_exponent
                .filter(|&power| power > 1.0)
                .map_or(1.0, |power| power.min(2.0)),
            rules,
            keeps_widths,
        }
    }

    /// The table that is `part` of the way from the tree's `own` to this one.
    pub fn rules_at(&self, own: &Arc<Table<M>>, part: f64) -> Arc<Table<M>> {
        if part >= 1.0 || Arc::ptr_eq(own, &self.rules) {
            return self.rules.clone();
        }
        Table::new(evened(own, part, self.keeps_widths))
    }
}

/// A tree's two close-ups, each made at the first zoom that needs it. Clones share them.
#[derive(Clone, Debug)]
pub struct CloseUps<M: Geometry>(Arc<[OnceLock<CloseUp<M>>; 2]>);

impl<M: Geometry> Default for CloseUps<M> {
    fn default() -> Self {
        Self(Arc::new([OnceLock::new(), OnceLock::new()]))
    }
}

impl<M: Geometry> CloseUps<M> {
    /// The arguments are those of [`CloseUp::new`], and only the last may differ between calls.
    pub fn get(&self, own: &Arc<Table<M>>, repeats: bool, keeps_widths: bool) -> &CloseUp<M> {
        self.0[usize::from(keeps_widths)].get_or_init(|| CloseUp::new(own, repeats, keeps_widths))
    }
}

/// `rules` with its shares, and perhaps its widths, moved `part` of the way to the even ones.
fn evened<M: Geometry>(rules: &Rules<M>, part: f64, keeps_widths: bool) -> Rules<M> {
    let mut rules = rules.clone();
    // A map that shears has no one ratio. Such a table's shares were chosen to suit it.
    if !rules.kinds.iter().flat_map(|kind| &kind.children).all(is_similarity) {
        return rules;
    }
    // A change that is only rounding must leave the table equal to what it was.
    let towards = |old: f64, new: f64| {
        if (new / old - 1.0).abs() < 1e-9 { old } else { old * (new / old).powf(part) }
    };
    for kind in &mut rules.kinds {
        let Some(dimension) = dimension(kind) else { continue };
        let widest = |kind: &Kind<M>| kind.children.iter().map(|c| c.width).fold(0.0, f64::max);
        let before = widest(kind);
        for child in &mut kind.children {
            let law = child.width.ln() / child.share.ln();
            if !keeps_widths && law.is_finite() {
                let width = child.ratio().powf(law * dimension.max(MIN_DIMENSION));
                child.width = towards(child.width, width);
            }
            child.share = towards(child.share, child.ratio().powf(dimension));
        }
        let total: f64 = kind.children.iter().map(|child| child.share).sum();
        if (total - 1.0).abs() > 1e-9 {
            kind.children.iter_mut().for_each(|child| child.share /= total);
        }
        kind.taper *= if before > 0.0 { widest(kind) / before } else { 1.0 };
    }
    rules
}

fn is_similarity<M: Geometry>(child: &Child<M>) -> bool {
    let dimensions = if M::Vector::IN_SPACE { 3 } else { 2 };
    child.map.determinant().abs() >= 0.999 * child.ratio().powi(dimensions)
}

/// The D for which the powers r^D of a fork's ratios sum to 1, if all its children shrink.
fn dimension<M: Geometry>(kind: &Kind<M>) -> Option<f64> {
    let shrinks = |child: &Child<M>| child.share > 0.0 && (1e-9..0.999).contains(&child.ratio());
    if kind.children.len() < 2 || !kind.children.iter().all(shrinks) {
        return None;
    }
    let logarithms: Vec<f64> = kind.children.iter().map(|child| child.ratio().ln()).collect();
    // Newton's method rises to the root from below, as the logarithm of the sum is convex.
    let step = |dimension: f64, _| {
        let powers = || logarithms.iter().map(|ln| (ln, (dimension * ln).exp()));
        let sum: f64 = powers().map(|(_, power)| power).sum();
        dimension - sum.ln() * sum / powers().map(|(ln, power)| ln * power).sum::<f64>()
    };
    Some((0..16).fold(0.0, step))
}

/// [`CloseUp::volumes`].
fn volumes<M: Geometry>(rules: &Rules<M>) -> Vec<f64> {
    /// In an infinite tree each level counts as at most this part of the last, so the sum ends.
    const MAX_GROWTH: f64 = 0.95;
    let most = if rules.is_finite() { f64::INFINITY } else { MAX_GROWTH };
    let factor = |child: &Child<M>| child.ratio() * child.width * child.width;
    let sum = |index: usize, volumes: &[f64]| {
        let kind = &rules.kinds[index];
        let growth: f64 = kind.children.iter().map(factor).sum();
        let below: f64 = kind.children.iter().map(|c| factor(c) * volumes[c.kind]).sum();
        kind.length() * kind.taper + below * if growth > most { most / growth } else { 1.0 }
    };
    rules.solve(vec![0.0; rules.kinds.len()], sum, |old, new| new - old <= 1e-6 * new)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::families::Binary;

    #[test]
    fn ratios_of_a_half_and_a_quarter_share_their_tips_by_the_golden_ratio() {
        // With x = 2^−D, the shares are x and x², and x + x² = 1.
        let rules = Binary { ratio: [0.5, 0.25], ..Binary::symmetric(60.0, 0.5) }.rules(2.0);
        let golden = (5f64.sqrt() - 1.0) / 2.0;
        let children = &evened(&rules, 1.0, true).kinds[0].children;
        assert!((children[0].share - golden).abs() < 1e-12);
        assert!((children[1].share - golden * golden).abs() < 1e-12);
        assert_eq!(children[0].width, rules.kinds[0].children[0].width);
    }

    #[test]
    fn a_finite_trees_volume_is_the_sum_over_its_levels() {
        // With α = 2 each level has r times the volume of the last.
        let rules = Binary::symmetric(60.0, 0.5).rules(2.0).to_depth(2.0);
        let taper = |level: usize| rules.kinds[level].taper;
        assert!((volumes(&rules)[0] - (taper(0) + 0.5 * taper(1) + 0.25 * taper(2))).abs() < 1e-12);
    }

    #[test]
    fn a_full_tree_of_equal_children_is_its_own_close_up() {
        for ratio in [0.62, 0.9] {
            let rules = Binary::symmetric(60.0, ratio).rules(2.0);
            assert_eq!(evened(&rules, 1.0, false), rules);
        }
    }
}
