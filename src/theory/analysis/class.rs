//! Whether a tree avoids, touches or overlaps itself, by subdividing pairs of its pieces.
//!
//! Any two branches diverge at some node. So it is enough to compare, for each kind, its own branch
//! and its children's subtrees with one another.

use std::ops::Range;

use glam::DVec3;
use serde::{Serialize, Serializer};

use crate::tree::{Disc, Geometry, Rules, Vector};

/// Pieces smaller than this fraction of the tree's radius count as touching if their discs do.
const TOUCH: f64 = 1e-8;
/// The size, as a fraction of the tree's radius, at which a search of the branches alone stops.
const LEAST_BRANCH: f64 = 1e-4;
/// The most pairs kept in a round, nearest first. Only trees that touch along a curve have more.
const MAX_PAIRS: usize = 10_000;
/// Enough for a child with ratio 0.98 to shrink to `TOUCH`.
const MAX_ROUNDS: usize = 2000;

/// The classes of Mandelbrot and Frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// The tree has no double point.
    Avoiding,
    /// Tips, or the ends of branches, touch other parts of the tree, and nothing crosses.
    Contacting,
    /// Two branches cross, or lie along each other.
    Overlapping,
}

impl Serialize for Class {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Self::Avoiding => "self-avoiding",
            Self::Contacting => "self-contacting",
            Self::Overlapping => "self-overlapping",
        }
    }

    /// The class of a bounded tree.
    pub(super) fn search(rules: &Rules) -> Self {
        Self::down_to(rules, TOUCH, Self::Contacting)
    }

    /// The class of a bounded tree's branches alone, down to 10⁻⁴ of its size.
    pub fn of_branches<M: Geometry>(rules: &Rules<M>) -> Self {
        Self::down_to(rules, LEAST_BRANCH, Self::Avoiding)
    }

    /// Subdivides down to `least` times the tree's radius. Pieces that small whose discs still meet
    /// give at least the class `at_least`.
    fn down_to<M: Geometry>(rules: &Rules<M>, least: f64, at_least: Self) -> Self {
        let table = Table { rules, discs: rules.discs() };
        let mut pairs = Vec::new();
        for kind in 0..rules.kinds.len() {
            let parts = table.split(&table.subtree(kind, M::IDENTITY));
            for (index, part) in parts.iter().enumerate() {
                pairs.extend(parts[..index].iter().map(|other| (part.clone(), other.clone())));
            }
        }
        let mut class = Self::Avoiding;
        let least = least * table.discs[0].radius;
        for _ in 0..MAX_ROUNDS {
            let mut next = Vec::new();
            for (a, b) in pairs.drain(..).filter(|(a, b)| table.separation(a, b) <= 1.0) {
                if let Some((a, b)) = table.segment(&a).zip(table.segment(&b)) {
                    class = class.max(meeting(a.map(Vector::lifted), b.map(Vector::lifted)));
                    if class == Self::Overlapping {
                        return class;
                    }
                    continue;
                }
                let size =
                    |p: &TreePart<M>| if table.segment(p).is_some() { -1.0 } else { p.disc.radius };
                let (large, small) = if size(&a) >= size(&b) { (a, b) } else { (b, a) };
                if large.disc.radius < least && large.stretch.is_none() {
                    class = class.max(at_least);
                } else {
                    next.extend(table.split(&large).into_iter().map(|part| (part, small.clone())));
                }
            }
            if next.len() > MAX_PAIRS {
                // Ordering non-negative floats by their bits is ordering them by value.
                next.sort_by_cached_key(|(a, b)| table.separation(a, b).to_bits());
                next.truncate(MAX_PAIRS);
            }
            pairs = next;
        }
        class
    }
}

/// A whole subtree, or a range of the segments of its own branch.
#[derive(Clone)]
struct TreePart<M: Geometry> {
    kind: usize,
    map: M,
    /// The range of segments between the generator's points, or `None` for the whole subtree.
    stretch: Option<Range<usize>>,
    disc: Disc<M::Vector>,
}

struct Table<'a, M: Geometry> {
    rules: &'a Rules<M>,
    discs: Vec<Disc<M::Vector>>,
}

impl<M: Geometry> Table<'_, M> {
    fn points(&self, kind: usize) -> &[M::Vector] {
        self.rules.kinds[kind].points()
    }

    fn subtree(&self, kind: usize, map: M) -> TreePart<M> {
        TreePart { kind, map, stretch: None, disc: self.discs[kind].mapped(&map) }
    }

    fn stretch(&self, of: &TreePart<M>, segments: Range<usize>) -> TreePart<M> {
        let points = &self.points(of.kind)[segments.start..=segments.end];
        let center = (points[0] + points[segments.len()]) * 0.5;
        let radius = points.iter().map(|point| point.distance(center)).fold(0.0, f64::max);
        TreePart { stretch: Some(segments), disc: Disc { center, radius }.mapped(&of.map), ..*of }
    }

    fn split(&self, piece: &TreePart<M>) -> Vec<TreePart<M>> {
        if let Some(Range { start, end }) = piece.stretch {
            let middle = start.midpoint(end);
            return vec![self.stretch(piece, start..middle), self.stretch(piece, middle..end)];
        }
        let children = self.rules.kinds[piece.kind].children.iter();
        let branch = self.stretch(piece, 0..self.points(piece.kind).len() - 1);
        children.map(|c| self.subtree(c.kind, piece.map * c.map)).chain([branch]).collect()
    }

    fn segment(&self, piece: &TreePart<M>) -> Option<[M::Vector; 2]> {
        let range = piece.stretch.as_ref().filter(|range| range.len() <= 1)?;
        Some([range.start, range.end].map(|i| piece.map.place(self.points(piece.kind)[i])))
    }

    /// The distance between two pieces divided by the sum of their radii, which is above 1 if they
    /// are apart. Against a larger piece, a single segment is measured exactly.
    fn separation(&self, a: &TreePart<M>, b: &TreePart<M>) -> f64 {
        let (distance, reach) = match (self.segment(a), self.segment(b)) {
            (Some([p, q]), None) => (distance_to_segment(b.disc.center, p, q), b.disc.radius),
            (None, Some([p, q])) => (distance_to_segment(a.disc.center, p, q), a.disc.radius),
            _ => (a.disc.center.distance(b.disc.center), a.disc.radius + b.disc.radius),
        };
        distance / (reach * (1.0 + 1e-6))
    }
}

fn distance_to_segment<V: Vector>(point: V, from: V, to: V) -> f64 {
    let along = to - from;
    let part = (point - from).dot(along) / along.dot(along).max(f64::MIN_POSITIVE);
    point.distance(from + along * part.clamp(0.0, 1.0))
}

/// How two segments meet, other than at the start of either, where it joins its parent.
fn meeting([a, a_end]: [DVec3; 2], [b, b_end]: [DVec3; 2]) -> Class {
    let u = a_end - a;
    let v = b_end - b;
    let lengths = [u.length(), v.length()];
    let normal = u.cross(v);
    let turn = normal.length();
    let slack = 1e-13 + 1e-9 * lengths[0].min(lengths[1]);
    if turn > 1e-6 * lengths[0] * lengths[1] {
        if (b - a).dot(normal).abs() > slack * turn {
            return Class::Avoiding;
        }
        // The shallower the angle, the less precisely the point is known.
        let slack = slack * lengths[0] * lengths[1] / turn;
        let on = |direction: DVec3, length: f64| match (b - a).cross(direction).dot(normal)
            / (turn * turn)
            * length
        {
            along if along < slack || along > length + slack => Class::Avoiding,
            along if along > length - slack => Class::Contacting,
            _ => Class::Overlapping,
        };
        return on(v, lengths[0]).min(on(u, lengths[1]));
    }
    let [from, to] = [b, b_end].map(|p| (p - a).dot(u) / lengths[0]);
    let shared = from.max(to).min(lengths[0]) - from.min(to).max(0.0);
    let in_line = [b, b_end].iter().all(|&p| (p - a).cross(u).length() <= slack * lengths[0]);
    if in_line && shared > slack { Class::Overlapping } else { Class::Avoiding }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::families::Binary;
    use crate::theory::contact::contact_ratio;

    fn class(theta: [f64; 2], ratio: [f64; 2], shift: f64) -> Class {
        Class::search(&Binary { theta, ratio, shift, trunk: 1.0 }.rules(2.0))
    }

    #[test]
    fn agrees_with_the_formulas_on_symmetric_trees() {
        for theta in [10.0, 45.0, 60.0, 90.0, 105.0, 135.0, 150.0] {
            for (excess, expected) in
                [(-1e-3, Class::Avoiding), (0.0, Class::Contacting), (1e-3, Class::Overlapping)]
            {
                let ratio = contact_ratio(theta) + excess;
                assert_eq!(
                    class([theta; 2], [ratio; 2], 1.0),
                    expected,
                    "θ = {theta}, r = {ratio}"
                );
            }
        }
    }

    #[test]
    fn a_tip_can_touch_a_branch() {
        // If L goes straight on and R turns by 120°, then RR(L) is at
        // x = sin 120°·r_R·(1 − r_R / (1 − r_L)), which is on the trunk when r_L + r_R = 1.
        let tree = |left| class([0.0, 120.0], [left, 0.3], 1.0);
        assert_eq!(
            [0.69, 0.7, 0.71].map(tree),
            [Class::Avoiding, Class::Contacting, Class::Overlapping]
        );
    }

    #[test]
    fn branches_can_cross_before_tips_meet() {
        // LL ends at x = −r·(sin θ + r·sin 2θ), which is past the trunk for 170° and r > 0.508.
        assert_eq!(class([170.0, 20.0], [0.6, 0.05], 1.0), Class::Overlapping);
        assert_eq!(class([170.0, 20.0], [0.3, 0.05], 1.0), Class::Avoiding);
    }

    #[test]
    fn a_branch_that_folds_back_overlaps_its_parent() {
        assert_eq!(class([180.0, 40.0], [0.2, 0.2], 1.0), Class::Overlapping);
        assert_eq!(class([0.0, 90.0], [0.4, 0.2], 1.0), Class::Avoiding);
    }
}
