//! Mulder's Theorem 1: any discrete tree compiles to a smooth one through the same nodes.
//!
//! Every map of the table stays as it is, so the nodes and the tips cannot move. Only the straight
//! edges change, into clothoids that leave along the heading they inherit. An edge arrives at a
//! heading that depends on its kind alone. So a kind needs one variant for each way of entering it,
//! and a self-similar tree stays self-similar.
//!
//! A direction is held as a **tilt** from the y axis: a 2D vector whose length is the angle, and
//! whose components are the lean to the left (−x) and towards +z. In the plane the second is 0.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

use super::clothoid::{edge, edge_through};
use crate::tree::generator::{Curve, Geometry, Knot};
use crate::tree::{Child, Generator, Kind, Rules, Vector};

/// How far from an edge a child may start and still sprout from it, as a part of its length.
/// Published tables round their numbers to two or three places.
const NEAR: f64 = 0.005;
/// A child at its parent's very start inherits its heading from further up, so a kind can have
/// infinitely many entry angles. After this many, they are rounded to [`COARSE`] radians in place
/// of [`FINE`], which bounds the table.
const EXACT_VARIANTS: usize = 64;
const FINE: f64 = PI / (1u64 << 40) as f64;
const COARSE: f64 = PI / 256.0;

impl<M: Geometry> Rules<M> {
    /// The same tree with curves for its straight branches, and no corner at a branch point.
    ///
    /// `blend` runs from 0, which is the discrete tree, to 1. Children keep their order and maps.
    pub fn smoothed(&self, blend: f64) -> Self {
        if !self.kinds.iter().any(|kind| kind.generator == Generator::Straight) {
            return self.clone();
        }
        // A variant is a kind, with the tilt in its own frame at which it is entered.
        let mut variants = vec![(0, DVec2::ZERO)];
        let mut known = HashMap::from([((0, [0; 2]), 0)]);
        let mut counts = vec![0; self.kinds.len()];
        let mut kinds = Vec::new();
        while let Some(&(original, entry)) = variants.get(kinds.len()) {
            let discrete = &self.kinds[original];
            let exit = exit(discrete);
            let mut kind =
                Kind { generator: bent(discrete, entry * blend, exit * blend), ..discrete.clone() };
            for (index, child) in kind.children.iter_mut().enumerate() {
                let heading = heading_at(discrete, child.map.origin(), entry, exit);
                let angle =
                    heading.map_or(DVec2::ZERO, |heading| entry_into(child, heading, index));
                let grain = if counts[child.kind] < EXACT_VARIANTS { FINE } else { COARSE };
                let angle = (angle / grain).round() * grain;
                child.kind = *known
                    .entry((child.kind, (angle / FINE).round().as_i64vec2().to_array()))
                    .or_insert_with(|| {
                        counts[child.kind] += 1;
                        variants.push((child.kind, angle));
                        variants.len() - 1
                    });
            }
            kinds.push(kind);
        }

        // In the order of their originals, the kinds of a finite table still follow their parents.
        let mut sorted: Vec<(usize, Kind<M>)> = kinds.into_iter().enumerate().collect();
        sorted.sort_by_key(|(variant, _)| variants[*variant].0);
        let mut places = vec![0; sorted.len()];
        for (place, (variant, _)) in sorted.iter().enumerate() {
            places[*variant] = place;
        }
        let mut kinds: Vec<Kind<M>> = sorted.into_iter().map(|(_, kind)| kind).collect();
        for child in kinds.iter_mut().flat_map(|kind| &mut kind.children) {
            child.kind = places[child.kind];
        }
        Self { kinds, root: self.root }
    }
}

/// The height of `place` on a straight edge, if it lies on it.
fn height<V: Vector>(place: V) -> Option<f64> {
    let height = place.dot(V::UP).clamp(0.0, 1.0);
    (place.distance(V::UP * height) <= NEAR).then_some(height)
}

/// The lowest child that sprouts between the ends of a straight kind. The curve must pass there.
fn first_stop<M: Geometry>(kind: &Kind<M>) -> Option<f64> {
    let heights = kind.children.iter().filter_map(|child| height(child.map.origin()));
    heights.filter(|height| (1e-9..1.0 - 1e-9).contains(height)).reduce(f64::min)
}

/// The tilt at which a straight kind ends: half way to the mean turn of the children there, so
/// that a chain of edges becomes one flowing line.
fn exit<M: Geometry>(kind: &Kind<M>) -> DVec2 {
    if first_stop(kind).is_some() {
        return DVec2::ZERO;
    }
    let part = |(index, child): (usize, &Child<M>)| {
        let at_end = height(child.map.origin()).is_some_and(|height| height > 0.5);
        at_end.then(|| child.share * tilt_of(child.map.turn(Vector::UP).lifted(), index))
    };
    let mean: DVec2 = kind.children.iter().enumerate().filter_map(part).sum();
    if mean.length() < FINE { DVec2::ZERO } else { 0.5 * mean }
}

fn bent<M: Geometry>(kind: &Kind<M>, entry: DVec2, exit: DVec2) -> Generator {
    let planar = |entry, exit| {
        first_stop(kind).map_or_else(|| edge(entry, exit), |stop| edge_through(entry, stop))
    };
    match &kind.generator {
        Generator::Straight if !M::Vector::IN_SPACE => planar(entry.x, exit.x),
        Generator::Straight if entry.y == 0.0 && exit.y == 0.0 => planar(entry.x, exit.x).lifted(),
        Generator::Straight => {
            let parts = [(planar(entry.length(), 0.0), entry), (edge(0.0, exit.length()), exit)];
            superposed(&parts)
        }
        other => other.clone(),
    }
}

/// An edge in space from two planar ones, which bend it at its start and at its end. Each is
/// rolled to lean as its tilt does, and their offsets from the chord are added.
fn superposed(parts: &[(Generator, DVec2); 2]) -> Generator {
    let curves = || {
        parts.iter().filter_map(|(generator, tilt)| match generator {
            Generator::Curve(curve) => Some((curve, tilt.normalize_or(DVec2::X))),
            _ => None,
        })
    };
    let spans = curves().map(|(curve, _)| curve.knots().len() - 1).max().unwrap_or(1);
    let knot = |index: usize| {
        let fraction = index as f64 / spans as f64;
        let chord = Knot { position: DVec3::Y * fraction, velocity: DVec3::Y };
        curves().fold(chord, |sum, (curve, side)| {
            let rolled = |v: DVec2| DVec3::new(v.x * side.x, v.y, -v.x * side.y);
            let Knot { position, velocity } = curve.at(fraction);
            Knot {
                position: sum.position + rolled(position) - chord.position,
                velocity: sum.velocity + rolled(velocity) - chord.velocity,
            }
        })
    };
    let mut knots: Vec<_> = (0..=spans).map(knot).collect();
    for (end, (_, tilt)) in [0, spans].into_iter().zip(parts) {
        knots[end].velocity = tilted(*tilt) * knots[end].velocity.length();
    }
    Curve::new(knots).into()
}

/// The direction of the fully smoothed `kind` at `place`, if it passes there.
fn heading_at<M: Geometry>(
    kind: &Kind<M>,
    place: M::Vector,
    entry: DVec2,
    exit: DVec2,
) -> Option<M::Vector> {
    let tilt = match &kind.generator {
        Generator::Straight => height(place).map(|height| if height < 1e-9 { entry } else { exit }),
        Generator::None => (place.length() < 1e-9).then_some(entry),
        _ => return (place.distance(kind.end()) < 1e-9).then(|| kind.tangent(1.0)),
    };
    tilt.map(tilted).map(Vector::lowered)
}

/// The tilt in a child's frame of the parent's `heading`. A singular map flattens any curve.
fn entry_into<M: Geometry>(child: &Child<M>, heading: M::Vector, index: usize) -> DVec2 {
    let map = child.map.scaled(child.ratio().recip());
    if map.lifted().matrix3.determinant().abs() > 1e-9 {
        tilt_of(map.inverse().turn(heading).lifted(), index + 1)
    } else {
        DVec2::ZERO
    }
}

/// The tilt of `direction`. A half turn has no side, so `index` picks one: left if it is even.
fn tilt_of(direction: DVec3, index: usize) -> DVec2 {
    let side = DVec2::new(-direction.x, direction.z);
    match side.length().atan2(direction.y) {
        _ if direction == DVec3::ZERO => DVec2::ZERO,
        angle if angle > PI - 1e-12 => DVec2::X * (PI - TAU * (index % 2) as f64),
        angle => side.normalize_or_zero() * angle,
    }
}

/// The unit vector that has this tilt.
fn tilted(tilt: DVec2) -> DVec3 {
    let side = tilt.normalize_or_zero();
    let (sin, cos) = tilt.length().sin_cos();
    DVec3::new(-side.x * sin, cos, side.y * sin)
}

#[cfg(test)]
mod tests {
    use glam::{DAffine2, DMat2};

    use super::*;
    use crate::families::Binary;
    use crate::testing::branches;

    /// The greatest corner at any branch point, after checking that each child is on its parent.
    fn worst_corner(rules: &Rules) -> f64 {
        let mut worst = 0.0f64;
        for kind in &rules.kinds {
            for child in &kind.children {
                let miss = |fraction| kind.at(fraction).distance(child.map.translation);
                let spans = kind.curve().map_or(1000, |curve| curve.knots().len() - 1);
                let knots = (0..=spans).map(|i| i as f64 / spans as f64);
                let fraction = knots.min_by(|&a, &b| miss(a).total_cmp(&miss(b))).unwrap();
                assert!(miss(fraction) < 1e-12);
                let leaving = child.map.matrix2 * rules.kinds[child.kind].tangent(0.0);
                worst = worst.max(leaving.normalize().distance(kind.tangent(fraction)));
            }
        }
        worst
    }

    fn ends(rules: &Rules) -> Vec<DVec2> {
        let all = branches(rules, 7).into_iter();
        all.map(|(_, node, kind)| node.map.transform_point2(kind.end())).collect()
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
        let side = |child: &Child| child.map.transform_point2(rules.kinds[child.kind].at(0.3)).x;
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
