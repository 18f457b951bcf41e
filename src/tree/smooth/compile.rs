//! Mulder's Theorem 1: any discrete tree compiles to a smooth one through the same nodes.
//!
//! Every map of the table stays as it is, so the nodes and the tips cannot move. Only the straight
//! edges change, into clothoids that leave along the heading they inherit. An edge arrives at a
//! heading that depends on its kind alone. So a kind needs one variant for each way of entering it,
//! and a self-similar tree stays self-similar.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use glam::DVec2;

use super::clothoid::{edge, edge_through};
use crate::tree::{Child, Generator, Kind, Rules};

/// How far from an edge a child may start and still sprout from it, as a part of its length.
/// Published tables round their numbers to two or three places.
const NEAR: f64 = 0.005;
/// A child at its parent's very start inherits from further up, so the ways into a kind can be
/// endless. After this many they are rounded to [`COARSE`], which bounds the table.
const EXACT_VARIANTS: usize = 64;
const FINE: f64 = PI / (1u64 << 40) as f64;
const COARSE: f64 = PI / 256.0;

impl Rules {
    /// The same tree with curves for its straight branches, and no corner at a branch point.
    ///
    /// `blend` runs from 0, which is the discrete tree, to 1. Children keep their order and maps.
    pub fn smoothed(&self, blend: f64) -> Self {
        if !self.kinds.iter().any(|kind| kind.generator == Generator::Straight) {
            return self.clone();
        }
        // A variant is a kind, with the angle in its own frame at which it is entered.
        let mut variants = vec![(0, 0.0)];
        let mut known = HashMap::from([((0, 0), 0)]);
        let mut counts = vec![0; self.kinds.len()];
        let mut kinds = Vec::new();
        while let Some(&(original, entry)) = variants.get(kinds.len()) {
            let discrete = &self.kinds[original];
            let exit = exit(discrete);
            let mut kind =
                Kind { generator: bent(discrete, entry * blend, exit * blend), ..discrete.clone() };
            for (index, child) in kind.children.iter_mut().enumerate() {
                let heading = heading_at(discrete, child.map.translation, entry, exit);
                let angle = heading.map_or(0.0, |heading| entry_into(child, heading, index));
                let grain = if counts[child.kind] < EXACT_VARIANTS { FINE } else { COARSE };
                let angle = (angle / grain).round() * grain;
                child.kind = *known
                    .entry((child.kind, (angle / FINE).round() as i64))
                    .or_insert_with(|| {
                        counts[child.kind] += 1;
                        variants.push((child.kind, angle));
                        variants.len() - 1
                    });
            }
            kinds.push(kind);
        }

        // In the order of their originals, the kinds of a finite table still follow their parents.
        let mut sorted: Vec<(usize, Kind)> = kinds.into_iter().enumerate().collect();
        sorted.sort_by_key(|(variant, _)| variants[*variant].0);
        let mut places = vec![0; sorted.len()];
        for (place, (variant, _)) in sorted.iter().enumerate() {
            places[*variant] = place;
        }
        let mut kinds: Vec<Kind> = sorted.into_iter().map(|(_, kind)| kind).collect();
        for child in kinds.iter_mut().flat_map(|kind| &mut kind.children) {
            child.kind = places[child.kind];
        }
        Self { kinds, root: self.root }
    }
}

/// The height of `place` on a straight edge, if it lies on it.
fn height(place: DVec2) -> Option<f64> {
    let height = place.y.clamp(0.0, 1.0);
    (place.distance(DVec2::Y * height) <= NEAR).then_some(height)
}

/// The lowest child that sprouts between the ends of a straight kind. The curve must pass there.
fn first_stop(kind: &Kind) -> Option<f64> {
    let heights = kind.children.iter().filter_map(|child| height(child.map.translation));
    heights.filter(|height| (1e-9..1.0 - 1e-9).contains(height)).reduce(f64::min)
}

/// The angle at which a straight kind ends: half way to the mean turn of the children there, so
/// that a chain of edges becomes one flowing line.
fn exit(kind: &Kind) -> f64 {
    if first_stop(kind).is_some() {
        return 0.0;
    }
    let at_end = |child: &&Child| height(child.map.translation).is_some_and(|height| height > 0.5);
    let part = |(index, child): (usize, &Child)| {
        at_end(&child).then(|| child.share * angle_from_up(child.map.matrix2.y_axis, index))
    };
    let mean: f64 = kind.children.iter().enumerate().filter_map(part).sum();
    if mean.abs() < FINE { 0.0 } else { 0.5 * mean }
}

fn bent(kind: &Kind, entry: f64, exit: f64) -> Generator {
    match (&kind.generator, first_stop(kind)) {
        (Generator::Straight, Some(stop)) => edge_through(entry, stop),
        (Generator::Straight, None) => edge(entry, exit),
        (other, _) => other.clone(),
    }
}

/// The direction of the fully smoothed `kind` at `place`, if it passes there.
fn heading_at(kind: &Kind, place: DVec2, entry: f64, exit: f64) -> Option<DVec2> {
    let angle = match &kind.generator {
        Generator::Straight => height(place).map(|height| if height < 1e-9 { entry } else { exit }),
        Generator::None => (place.length() < 1e-9).then_some(entry),
        curved => return (place.distance(curved.end()) < 1e-9).then(|| curved.tangent(1.0)),
    };
    angle.map(|angle| DVec2::from_angle(angle).perp())
}

/// The angle in a child's frame of the parent's `heading`. A singular map flattens any curve.
fn entry_into(child: &Child, heading: DVec2, index: usize) -> f64 {
    let map = child.map.matrix2 * child.ratio().recip();
    if map.determinant().abs() > 1e-9 {
        angle_from_up(map.inverse() * heading, index + 1)
    } else {
        0.0
    }
}

/// The angle from the y axis. A half turn has no side, so `index` picks one: left if it is even.
fn angle_from_up(direction: DVec2, index: usize) -> f64 {
    if direction == DVec2::ZERO {
        return 0.0;
    }
    let angle = (-direction.x).atan2(direction.y);
    if angle.abs() > PI - 1e-12 { PI - TAU * (index % 2) as f64 } else { angle }
}

#[cfg(test)]
mod tests {
    use glam::{DAffine2, DMat2};

    use super::*;
    use crate::tree::Binary;

    /// The greatest corner at any branch point, after checking that each child is on its parent.
    fn worst_corner(rules: &Rules) -> f64 {
        let mut worst = 0.0f64;
        for kind in &rules.kinds {
            for child in &kind.children {
                let miss = |fraction| kind.generator.at(fraction).distance(child.map.translation);
                let spans = kind.generator.curve().map_or(1000, |curve| curve.knots().len() - 1);
                let knots = (0..=spans).map(|i| i as f64 / spans as f64);
                let fraction = knots.min_by(|&a, &b| miss(a).total_cmp(&miss(b))).unwrap();
                assert!(miss(fraction) < 1e-12);
                let leaving = child.map.matrix2 * rules.kinds[child.kind].generator.tangent(0.0);
                worst = worst.max(leaving.normalize().distance(kind.generator.tangent(fraction)));
            }
        }
        worst
    }

    fn ends(rules: &Rules) -> Vec<DVec2> {
        let mut ends = Vec::new();
        rules
            .walk(rules.trunk(), |node, address| {
                ends.push(node.map.transform_point2(rules.kinds[node.kind].generator.end()));
                address.len() < 7
            })
            .unwrap();
        ends
    }

    #[test]
    fn nodes_stay_and_corners_go() {
        for theta in [[60.0; 2], [20.0, 100.0], [179.9; 2], [180.0; 2], [0.0; 2]] {
            for shift in [1.0, 0.99, 0.4, 0.01] {
                let discrete = Binary { theta, ratio: [0.6, 0.5], shift, trunk: 2.0 }.rules(2.0);
                let smooth = discrete.smoothed(1.0);
                assert!(smooth.kinds.len() <= 3);
                assert_eq!(ends(&smooth), ends(&discrete));
                assert!(worst_corner(&smooth) < 1e-9, "{theta:?}, shift {shift}");
            }
        }
    }

    #[test]
    fn half_a_blend_leaves_half_the_corner() {
        let half = Binary::symmetric(60.0, 0.6).rules(2.0).smoothed(0.5);
        assert!((worst_corner(&half) - 2.0 * 15f64.to_radians().sin()).abs() < 1e-9);
    }

    #[test]
    fn half_turns_swing_to_opposite_sides() {
        let rules = Binary::symmetric(180.0, 0.5).rules(2.0).smoothed(1.0);
        let side =
            |child: &Child| child.map.transform_point2(rules.kinds[child.kind].generator.at(0.3)).x;
        let [left, right] = [0, 1].map(|i| side(&rules.kinds[0].children[i]));
        assert!(left < -0.05 && (left + right).abs() < 1e-9, "{left}, {right}");
    }

    #[test]
    fn children_at_the_very_start_make_a_bounded_table() {
        let discrete = Binary { shift: 0.0, ..Binary::symmetric(57.3, 0.5) }.rules(2.0);
        let smooth = discrete.smoothed(1.0);
        assert!(smooth.kinds.len() < 700);
        assert!(worst_corner(&smooth) <= COARSE);
    }

    #[test]
    fn sheared_and_mirrored_children_inherit_too_and_finite_tables_stay_finite() {
        let mut discrete = Binary::symmetric(40.0, 0.6).rules(2.0);
        let shear = DMat2::from_cols_array(&[-0.5, 0.1, 0.3, 0.4]);
        discrete.kinds[0].children[1].map = DAffine2::from_mat2_translation(shear, DVec2::Y);
        let smooth = discrete.to_depth(5.0).smoothed(1.0);
        assert!(smooth.is_finite() && worst_corner(&smooth) < 1e-9);

        discrete.kinds[0].children[1].map.matrix2.x_axis = DVec2::ZERO;
        assert_eq!(ends(&discrete.smoothed(1.0)), ends(&discrete));
    }
}
