//! Level of detail for leaves: a few leaves of a small subtree, enlarged to the area of all of
//! them.

use glam::{DAffine3, DVec3};

use crate::tree::{Child, Node, Table};

/// The most triangles that replace the leaves of one subtree.
const MOST_LEAVES: f64 = 8.0;

/// The leaf count and total leaf area of a kind's subtree, in the kind's own frame.
#[derive(Clone, Copy, Default)]
pub struct Foliage {
    leaves: f64,
    area: f64,
    pub has_wood: bool,
}

fn area(map: &DAffine3) -> f64 {
    0.5 * map.x_axis.cross(map.y_axis).length()
}

/// The foliage of each kind. Empty if the tree has no leaves or is infinite.
pub fn of(rules: &Table<DAffine3>) -> Vec<Foliage> {
    if !rules.is_finite() || !rules.measures()[0].has_leaves {
        return Vec::new();
    }
    let sum = |index: usize, below: &[Foliage]| {
        let kind = &rules.kinds[index];
        let own = Foliage { leaves: kind.is_leaf().into(), area: 0.0, has_wood: kind.is_drawn() };
        kind.children.iter().fold(own, |sum, child| {
            let its = below[child.kind];
            let is_leaf = rules.kinds[child.kind].is_leaf();
            Foliage {
                leaves: sum.leaves + its.leaves,
                area: sum.area
                    + if is_leaf { area(&child.map) } else { its.area * child.ratio().powi(2) },
                has_wood: sum.has_wood || its.has_wood,
            }
        })
    };
    rules.solve(vec![Foliage::default(); rules.kinds.len()], sum, |_, _| true)
}

/// The corners and kinds of the enlarged leaves that replace all those under `node`. None is longer
/// than the subtree.
pub fn stand_ins(
    rules: &Table<DAffine3>,
    all: &[Foliage],
    node: &Node<DAffine3>,
) -> Vec<([DVec3; 3], usize)> {
    let own = all[node.kind];
    let count = (0.5 * own.leaves).ceil().min(MOST_LEAVES);
    let numbered = |mut number: f64| {
        let below = |node: &Node<DAffine3>| {
            let holds = |child: &&Child<DAffine3>| {
                let leaves = all[child.kind].leaves;
                let holds = number < leaves;
                number -= if holds { 0.0 } else { leaves };
                holds
            };
            rules.kinds[node.kind].children.iter().find(holds).map(|child| node.child(child))
        };
        std::iter::successors(Some(*node), below)
            .last()
            .filter(|leaf| rules.kinds[leaf.kind].is_leaf())
    };
    let enlarged = |leaf: Node<DAffine3>| {
        let factor = (own.area * node.scale().powi(2) / (count * area(&leaf.map))).sqrt();
        let most = 2.0 * rules.discs()[node.kind].radius * node.scale() / leaf.scale();
        let [a, b, c] = [DVec3::ZERO, DVec3::X, DVec3::Y].map(|at| leaf.map.transform_point3(at));
        ([a, b, c].map(|corner| ((a + b + c) / 3.0).lerp(corner, factor.min(most))), leaf.kind)
    };
    (0..count as u32)
        .filter_map(|i| numbered((f64::from(i) + 0.5) / count * own.leaves))
        .map(enlarged)
        .collect()
}
