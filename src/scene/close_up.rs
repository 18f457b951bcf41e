//! The table that a zoom draws: the same branches, with tips and widths shared out by size.
//!
//! With ratios of 0.9 and 0.3, each fork on the long side halves the tips and hardly shrinks. One
//! picture then spans sixty doublings of density, and no exposure shows it. So a zoom gives a child
//! of ratio r the share r^D, where D makes the shares sum to 1, and the width that the diameter law
//! gives that share. Equal children keep their shares.

use std::sync::Arc;

use crate::tree::{Child, Kind, Rules, Table};

/// The magnification by which a picture has turned from the tree's own table to this one.
const FULL_MAGNIFICATION: f64 = 4.0;

/// Widths shrink at least as in a tree of this dimension. In a sparser one the twigs would grow
/// ever stouter for their length, and swallow their tips.
const MIN_DIMENSION: f64 = 1.4;

/// A tree's table for zooms, and what the choice of a width needs to know about it.
#[derive(Debug)]
pub struct CloseUp {
    pub rules: Arc<Table>,
    /// For each kind, the sum of length × width² over its subtree, for a first width of 1.
    pub volumes: Vec<f64>,
    /// Widths go as this power of lengths. It is 0 where they follow no rule.
    pub narrowing: f64,
    /// The length of all branches wider than w goes as w to minus this power, from 1 to 2.
    pub crowding: f64,
    keeps_widths: bool,
}

/// How far a picture has turned to the close-up, from 0 for the whole tree to 1.
pub fn closeness(ln_magnification: f64) -> f64 {
    let part = (ln_magnification / FULL_MAGNIFICATION.ln()).clamp(0.0, 1.0);
    part * part * (3.0 - 2.0 * part)
}

impl CloseUp {
    /// The close-up of `own`. Only a table that `repeats` its forks from level to level is changed.
    pub fn new(own: &Arc<Table>, repeats: bool, keeps_widths: bool) -> Self {
        let evened = repeats.then(|| evened(own, 1.0, keeps_widths));
        let rules = evened.filter(|rules| *rules != ***own).map_or_else(|| own.clone(), Table::new);

        let fork = rules.kinds.iter().find(|kind| repeats && kind.children.len() > 1);
        let children = fork.map_or(&[][..], |fork| &fork.children);
        let widest = children.iter().max_by(|a, b| a.width.total_cmp(&b.width));
        let lengthening: f64 = children.iter().map(Child::ratio).sum();
        let narrowing = widest.map(|child| child.width.ln() / child.ratio().ln());
        let crowding = widest.map(|child| -lengthening.ln() / child.width.ln());
        Self {
            volumes: volumes(&rules),
            narrowing: narrowing.filter(|power| (0.0..8.0).contains(power)).unwrap_or(0.0),
            crowding: crowding.filter(|&power| power > 1.0).map_or(1.0, |power| power.min(2.0)),
            rules,
            keeps_widths,
        }
    }

    /// The table to draw at some [`closeness`], where the tree's own is `own`.
    pub fn rules_at(&self, own: &Arc<Table>, closeness: f64) -> Arc<Table> {
        match closeness < 1.0 && !Arc::ptr_eq(own, &self.rules) {
            true => Table::new(evened(own, closeness, self.keeps_widths)),
            false => self.rules.clone(),
        }
    }
}

/// `rules` with its shares, and perhaps its widths, moved `part` of the way to the even ones.
fn evened(rules: &Rules, part: f64, keeps_widths: bool) -> Rules {
    let mut rules = rules.clone();
    // A map that shears has no one ratio. Such a table's shares were chosen to suit it.
    if !rules.kinds.iter().flat_map(|kind| &kind.children).all(is_similarity) {
        return rules;
    }
    // A change that is only rounding must leave the table equal to what it was.
    let towards = |old: f64, new: f64| match (new / old - 1.0).abs() < 1e-9 {
        true => old,
        false => old * (new / old).powf(part),
    };
    for kind in &mut rules.kinds {
        let Some(dimension) = dimension(kind) else { continue };
        let widest = |kind: &Kind| kind.children.iter().map(|c| c.width).fold(0.0, f64::max);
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

fn is_similarity(child: &Child) -> bool {
    child.map.matrix2.determinant().abs() >= 0.999 * child.ratio().powi(2)
}

/// The D for which the powers r^D of a fork's ratios sum to 1, if all its children shrink.
fn dimension(kind: &Kind) -> Option<f64> {
    let shrinks = |child: &Child| child.share > 0.0 && (1e-9..0.999).contains(&child.ratio());
    (kind.children.len() > 1 && kind.children.iter().all(shrinks)).then_some(())?;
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
fn volumes(rules: &Rules) -> Vec<f64> {
    /// In an infinite tree each level counts as at most this part of the last, so the sum ends.
    const MAX_GROWTH: f64 = 0.95;
    let most = if rules.is_finite() { f64::INFINITY } else { MAX_GROWTH };
    let factor = |child: &Child| child.ratio() * child.width * child.width;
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
