//! The discrete trees under a smooth one, and what can be read from them (Mulder, section 5).
//!
//! The chord scaffold joins the branch points. The tangent scaffold joins the points where each
//! branch's first and last tangents cross. For ρ = Aᵗ and κ = ω it is, from the second generation
//! on, the straight tree with ratio A^S and angle ωS. All of it is measured from the curves.

mod hausdorff;
#[cfg(test)]
mod tests;

use glam::{DAffine2, DMat2, DVec2};
pub use hausdorff::distances;
use serde::Serialize;

use crate::error::Result;
use crate::families::Binary;
use crate::tree::generator::turn_in_degrees;
use crate::tree::outline::nearest_on_segment;
use crate::tree::{Child, Kind, Next, Node, Rules, Walk};

/// The most branches of one generation that are measured.
const MAX_MEASURED: usize = 1024;
const MAX_GENERATIONS: usize = 10;

/// Which scaffold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    #[default]
    Chord,
    Tangent,
}

/// The polyline that represents one branch in a scaffold.
#[derive(Clone, Debug)]
pub struct Edge {
    /// Its nodes in order, in world units. A chord has more than two if it passes branch points.
    pub nodes: Vec<DVec2>,
    pub depth: usize,
    /// The index of the edge that it follows.
    pub parent: Option<usize>,
    /// Whether one of its nodes is a midpoint, used because two tangents are parallel and never
    /// cross, as on a half turn.
    pub makeshift: bool,
}

/// What the tangent scaffold gives for the step from one generation to the next.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Recovery {
    pub generation: usize,
    /// The geometric mean of an edge's length over its parent's.
    pub ratio: f64,
    /// The mean turn to either side, in degrees.
    pub theta: f64,
    /// The greatest ratio minus the least.
    pub ratio_spread: f64,
    /// The greatest turn minus the least, in degrees.
    pub theta_spread: f64,
}

/// A point of a branch with its direction there, in the world.
#[derive(Clone, Copy)]
struct Tangent {
    point: DVec2,
    along: DVec2,
}

impl Tangent {
    fn of(kind: &Kind, node: &Node, fraction: f64) -> Self {
        Self {
            point: node.map.transform_point2(kind.at(fraction)),
            along: (node.map.matrix2 * kind.tangent(fraction)).normalize_or_zero(),
        }
    }

    /// The intersection of the two lines, or the midpoint of their points if they are parallel. The
    /// flag is [`Edge::makeshift`]: true if they are parallel and distinct.
    fn crossing(&self, other: &Self) -> (DVec2, bool) {
        let gap = other.point - self.point;
        let sine = self.along.perp_dot(other.along);
        if sine.abs() > 1e-7 {
            return (self.point + self.along * (gap.perp_dot(other.along) / sine), false);
        }
        (self.point.midpoint(other.point), gap.perp_dot(self.along).abs() > 1e-6 * gap.length())
    }
}

/// The scaffold of the branches that are `wanted`, each edge after its parent.
///
/// `wanted` gets a node in world units and its depth. It must return false past some depth.
pub fn edges(
    rules: &Rules,
    form: Form,
    wanted: impl Fn(&Node, usize) -> bool,
) -> Result<Vec<Edge>> {
    let mut edges = Vec::new();
    // The state is the parent's edge, and its first tangent.
    Walk::new(rules).run([(rules.trunk(), None::<(usize, Tangent)>)], |node| {
        if !wanted(node, node.depth) {
            return Next::Skip;
        }
        let (kind, mut parent) = (node.branch(), node.state);
        if kind.is_drawn() {
            let [first, last] = [0.0, 1.0].map(|fraction| Tangent::of(kind, node, fraction));
            let (nodes, makeshift) = match form {
                Form::Chord => (chord(kind).map(|p| node.map.transform_point2(p)).collect(), false),
                Form::Tangent => {
                    let start =
                        parent.map_or((first.point, false), |(_, own)| own.crossing(&first));
                    let end = first.crossing(&last);
                    (vec![start.0, end.0], start.1 || end.1)
                }
            };
            edges.push(Edge { nodes, depth: node.depth, parent: parent.map(|p| p.0), makeshift });
            parent = Some((edges.len() - 1, first));
        }
        Next::Enter(parent)
    })?;
    Ok(edges)
}

/// A kind's ends and the branch points between them, in order along it.
fn chord(kind: &Kind) -> impl Iterator<Item = DVec2> {
    let order = |place: DVec2| {
        let nearest = |(index, &[a, b]): (usize, &[DVec2; 2])| {
            let part = nearest_on_segment(place, a, b);
            (place.distance(a.lerp(b, part)), index as f64 + part)
        };
        let pieces = kind.points().array_windows().enumerate().map(nearest);
        pieces.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, order)| order)
    };
    let mut places: Vec<DVec2> = kind.children.iter().map(|child| child.map.translation).collect();
    places.sort_by(|&a, &b| order(a).total_cmp(&order(b)));
    places.insert(0, DVec2::ZERO);
    places.push(kind.end());
    places.dedup();
    places.into_iter()
}

/// The deepest level that is measured: the last with at most `MAX_MEASURED` branches, up to
/// `MAX_GENERATIONS`.
fn deepest(rules: &Rules) -> usize {
    let mut level = vec![0];
    let is_small = |_: &usize| {
        level =
            level.iter().flat_map(|&kind| &rules.kinds[kind].children).map(|c| c.kind).collect();
        (1..=MAX_MEASURED).contains(&level.len())
    };
    (0..MAX_GENERATIONS).take_while(is_small).count()
}

/// The paper's parameter recovery, for each generation from the second.
///
/// A generation is left out if its tangents do not cross, or its edges have no length.
pub fn recovery(rules: &Rules) -> Result<Vec<Recovery>> {
    let deepest = deepest(rules);
    let edges = edges(rules, Form::Tangent, |_, level| level <= deepest)?;
    let step = |edge: &Edge| {
        let parent = &edges[edge.parent?];
        let [before, own] = [parent, edge].map(|edge| edge.nodes[1] - edge.nodes[0]);
        let turn = before.perp_dot(own).atan2(before.dot(own)).abs().to_degrees();
        let ratio = own.length() / before.length();
        (ratio.is_normal() && !parent.makeshift && !edge.makeshift).then_some([ratio, turn])
    };
    let measure = |generation: usize| {
        let children = edges.iter().filter(|edge| edge.depth == generation + 1);
        let steps = children.map(step).collect::<Option<Vec<_>>>()?;
        let summary = |which: usize| {
            let values = || steps.iter().map(|step| step[which]);
            let spread = values().reduce(f64::max)? - values().reduce(f64::min)?;
            Some((values().sum::<f64>() / steps.len() as f64, spread))
        };
        let ((_, ratio_spread), (theta, theta_spread)) = (summary(0)?, summary(1)?);
        // Use the geometric mean: unequal edges would bias an arithmetic mean upwards, as a/b + b/a
        // > 2.
        let ratio = (steps.iter().map(|step| step[0].ln()).sum::<f64>() / steps.len() as f64).exp();
        Some(Recovery { generation, ratio, theta, ratio_spread, theta_spread })
    };
    Ok((2..deepest).filter_map(measure).collect())
}

/// The straight binary tree, with a unit trunk, whose tips are a similar copy of those of `limit`,
/// and the similarity that carries them there (Theorem 2).
///
/// It exists if the tree is self-similar and forks in two at the end of every branch. Each fork is
/// then a pair of similarities. Two such pairs with the same linear parts differ only by the
/// similarity that matches their fixed points, which are the tips L^∞ and R^∞.
pub fn equivalent(limit: &Rules) -> Option<(Binary, DAffine2)> {
    let [trunk, left, right] = &limit.kinds[..] else { return None };
    let forks = |kind: &Kind| {
        let at_end = |child: &Child| child.map.translation == kind.end();
        kind.children.iter().map(|child| (child.kind, child.letter)).eq([(1, b'L'), (2, b'R')])
            && kind.children.iter().all(at_end)
    };
    let turn = |kind: &Kind| {
        let curve = kind.curve().filter(|curve| curve.equation().is_some())?;
        Some(turn_in_degrees(curve, 1.0))
    };
    if !limit.kinds.iter().all(forks) {
        return None;
    }
    let ratio = [0, 1].map(|side| trunk.children[side].ratio());
    let binary = Binary { theta: [turn(left)?, -turn(right)?], ratio, shift: 1.0, trunk: 1.0 };

    let fixed = |map: DAffine2| (DMat2::IDENTITY - map.matrix2).inverse() * map.translation;
    let from = binary.maps().map(fixed);
    let to = [(0, left), (1, right)].map(|(side, kind)| {
        (limit.root * trunk.children[side].map).transform_point2(fixed(kind.children[side].map))
    });
    let (source, target) = (from[1] - from[0], to[1] - to[0]);
    let across = match [source.length() / from[0].length(), target.length() / to[0].length()] {
        // Both sets of tips are a single point, as at θ = 0.
        [..1e-12, ..1e-12] => limit.root.x_axis,
        [..1e-12, _] => return None,
        _ => target.rotate(DVec2::new(source.x, -source.y)) / source.length_squared(),
    };
    let map = DAffine2::from_cols(across, across.perp(), to[0] - across.rotate(from[0]));
    map.is_finite().then_some((binary, map))
}
