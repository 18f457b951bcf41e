//! The canopy and the shortest path of a self-contacting tree with equal angles.
//!
//! Each is a set of tips that is a union of copies of itself, such as T = LR·T ∪ RL·T. Those
//! equations become a rule table whose children are the tree's own, so the engine grows a curve
//! as it grows the tree with some branches pruned.

mod automaton;
mod koch;
mod moran;

pub use koch::{Generator as KochGenerator, Segment as KochSegment};
pub use moran::Moran;

use super::contact::{contact_ratio, folded, mirrored, turns_to_horizontal};
use super::tips;
use crate::error::Result;
use crate::families::Binary;
use crate::tree::{Address, Child, Kind, Rules};
use automaton::{Part, TOP};

/// Whether [`canopy`] is that of `tree`, which has equal angles and is at contact. Above 90° a shift moves
/// the branches that shut tips in, so other tips are exposed.
pub fn has_exact_canopy(tree: &Binary) -> bool {
    tree.shift == 1.0 || super::contact::folded(tree.theta[0]) <= 90.0
}

/// A subset of the tips: a curve, or a Cantor dust.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// Its kinds draw no branch. Their children are in order along the curve, with shares that
    /// follow Hausdorff measure.
    pub rules: Rules,
    /// The dimension δ.
    pub dimension: f64,
    /// Its size in δ dimensions: it takes `length` / ε^δ steps of ε world units to walk.
    pub length: f64,
}

/// The canopy of `tree`, whose tips are a similar copy of the self-contacting tree's at `theta`.
///
/// It is exact only for the first `levels` branchings, which keeps the table small near 0°.
pub fn canopy(theta: f64, tree: &Rules, levels: usize) -> Result<Curve> {
    let theta = folded(theta);
    let top = koch_top(theta, levels);
    let parts = match theta {
        // The top, and a spiral of copies to each side.
        ..90.0 => vec![
            Part::of(&[("L", 2), ("", TOP), ("R", 3)]),
            top,
            Part::of(&[("L", 2), ("", TOP)]),
            Part::of(&[("", TOP), ("R", 3)]),
        ],
        // The sides of the rectangle at 90°, and of the triangle at 135°.
        ..135.0 => vec![copies_of_top(&["LL", "L", "", "R", "RR"]), top],
        _ => vec![copies_of_top(&["L", "", "R"]), top],
    };
    curve(&parts, tree, theta, Moran::canopy(theta))
}

/// The shortest way along the tips from (LR) to (RL). The arguments are those of [`canopy`].
pub fn shortest_path(theta: f64, tree: &Rules, levels: usize) -> Result<Curve> {
    let theta = folded(theta);
    let mut parts = vec![copies_of_top(&[""])];
    match theta {
        ..=90.0 | 135.0 => parts.push(koch_top(theta, levels)),
        // The copies L·LL, LR·RR, LRL·LL, LRLR·RR and so on, with their mirror images.
        // Parts 2 and 3 are the halves, and parts 4, 5 and 6 are 1, 2 and 3 walked backwards.
        ..135.0 => parts.extend([
            Part::of(&[("L", 2), ("R", 3)]),
            Part::of(&[("R", 6), ("LL", TOP)]),
            Part::of(&[("RR", TOP), ("L", 5)]),
            Part::of(&[("R", 6), ("L", 5)]),
            Part::of(&[("LL", 4), ("R", 3)]),
            Part::of(&[("L", 2), ("RR", 4)]),
        ]),
        // All the tips, in the order that the mix map gives them.
        _ => parts.push(copies_of_top(&["LR", "LL", "RR", "RL"])),
    }
    curve(&parts, tree, theta, Moran::shortest_path(theta))
}

/// The addresses LR, LR², … and their mirror images, whose copies make the top of the canopy.
pub fn koch_words(theta: f64) -> Vec<String> {
    let left: Vec<String> =
        (1..=koch_copies(theta)).map(|k| format!("L{}", "R".repeat(k))).collect();
    let right: Vec<String> = left.iter().rev().map(|word| mirrored(word)).collect();
    [left, right].concat()
}

/// How many copies of the top of the canopy make up its left half.
pub fn koch_copies(theta: f64) -> usize {
    match theta {
        ..=90.0 => turns_to_horizontal(theta),
        ..135.0 => 2,
        _ => 1,
    }
}

fn koch_top(theta: f64, levels: usize) -> Part {
    if koch_copies(theta) > levels.max(2) {
        // A hidden tip's address has a run of one letter longer than `levels`. Gaps that deep
        // are too small to see, so keep every tip.
        copies_of_top(&["L", "R"])
    } else {
        copies_of_top(&koch_words(theta))
    }
}

fn copies_of_top(words: &[impl AsRef<str>]) -> Part {
    Part::of(&words.iter().map(|word| (word.as_ref(), TOP)).collect::<Vec<_>>())
}

fn curve(parts: &[Part], tree: &Rules, theta: f64, moran: Moran) -> Result<Curve> {
    let dimension = moran.dimension(contact_ratio(theta));
    let (rules, measure) = automaton::compile(parts, tree, moran.root());
    let [left, right] = tips::corners(tree)?;
    Ok(Curve { rules, dimension, length: measure * left.distance(right).powf(dimension) })
}

/// The branches of the hull below 90°: the trunk, and the two spirals L^k and R^k.
pub fn spirals(tree: &Rules) -> Rules {
    let trunk = &tree.kinds[0];
    let turns = trunk.children.iter().zip(1..).map(|(child, kind)| Child { kind, ..*child });
    let kind = |children| Kind::new(trunk.generator.clone(), children);
    let spirals = turns.clone().map(|child| kind(vec![Child { share: 1.0, ..child }]));
    Rules { kinds: [kind(turns.collect())].into_iter().chain(spirals).collect(), root: tree.root }
}

/// The intervals of binary fractions whose tips the top of the canopy leaves out: the middle one,
/// and then its copy on each segment of the generator. Their ends are fractions such as `11/24`.
pub fn excluded_intervals(theta: f64) -> Option<Vec<[String; 2]>> {
    /// Nearer to 0° the fractions are too long to read.
    const MAX_COPIES: usize = 30;
    let theta = folded(theta);
    if koch_copies(theta) > MAX_COPIES {
        return None;
    }
    let words = koch_words(theta);
    let middle = words.len() / 2;
    let interval = |stem: &str| {
        [(&words[middle - 1], "RL"), (&words[middle], "LR")]
            .map(|(word, end)| tips::fraction(&Address::new(&format!("{stem}{word}"), end)))
    };
    Some([""].into_iter().chain(words.iter().map(String::as_str)).map(interval).collect())
}

#[cfg(test)]
mod tests {
    use glam::{DAffine2, DVec2};

    use super::*;
    use crate::families::Binary;

    fn tree(theta: f64) -> Rules {
        Binary::symmetric(theta, contact_ratio(theta)).rules(2.0)
    }

    /// The start and share of each branch of the curve at `depth`.
    fn nodes(curve: &Curve, depth: usize) -> Vec<(DVec2, f64)> {
        let mut level = vec![(0, DAffine2::IDENTITY, 1.0)];
        for _ in 0..depth {
            let children = |&(kind, map, share): &(usize, DAffine2, f64)| {
                let children = curve.rules.kinds[kind].children.iter();
                children.map(move |child| (child.kind, map * child.map, share * child.share))
            };
            level = level.iter().flat_map(children).collect();
        }
        level.into_iter().map(|(_, map, share)| (map.translation, share)).collect()
    }

    #[test]
    fn the_pieces_multiply_at_the_rate_of_the_dimension() {
        for theta in [20.0, 40.0, 60.0, 90.0, 105.0, 135.0, 150.0] {
            for build in [canopy, shortest_path] {
                let curve = build(theta, &tree(theta), 40).unwrap();
                let [coarse, fine] = [12, 18].map(|depth| nodes(&curve, depth));
                let growth = (fine.len() as f64 / coarse.len() as f64).powf(1.0 / 6.0);
                let counted = growth.log(contact_ratio(theta).recip());
                assert!((counted - curve.dimension).abs() < 0.02, "θ = {theta}: {counted}");
                assert!((fine.iter().map(|node| node.1).sum::<f64>() - 1.0).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn the_plane_filling_trees_have_their_outlines_as_canopies() {
        let root_2 = 2f64.sqrt();
        let rectangle = |p: DVec2| (p.x.abs() - root_2).max((p.y - 1.0).abs() - 1.0);
        let triangle = |p: DVec2| (p.x.abs() - p.y).max(p.y - 1.0);
        let shapes = [
            (90.0, &rectangle as &dyn Fn(_) -> f64, 4.0 + 4.0 * root_2),
            (135.0, &triangle, 2.0 + 2.0 * root_2),
        ];
        for (theta, outside, perimeter) in shapes {
            let curve = canopy(theta, &tree(theta), 40).unwrap();
            assert!((curve.length - perimeter).abs() < 1e-9, "θ = {theta}: {}", curve.length);
            assert!(nodes(&curve, 22).iter().all(|node| outside(node.0).abs() < 2e-3));
        }
    }

    #[test]
    fn the_curves_run_in_order_without_gaps() {
        let paths = [35.0, 105.0, 130.0, 150.0].map(|t| (t, shortest_path(t, &tree(t), 40)));
        let canopies = [20.0, 80.0, 90.0, 135.0].map(|t| (t, canopy(t, &tree(t), 40)));
        for (theta, curve) in paths.into_iter().chain(canopies) {
            let points = nodes(&curve.unwrap(), 12);
            // Neighbouring pieces share a tip, and no tip is farther than this from its branch.
            let reach = contact_ratio(theta).powi(12) / (1.0 - contact_ratio(theta));
            let joined = |pair: &[(DVec2, f64)]| pair[0].0.distance(pair[1].0) <= 2.0 * reach;
            assert!(points.windows(2).all(joined), "θ = {theta}");
        }
    }

    #[test]
    fn the_table_stays_small_at_small_angles() {
        for (theta, levels, most) in [(0.0, 30, 8), (0.1, 30, 8), (3.0, 30, 80), (0.1, 1000, 2000)]
        {
            let kinds = canopy(theta, &tree(theta), levels).unwrap().rules.kinds.len();
            assert!(kinds <= most, "θ = {theta}: {kinds} kinds");
        }
    }
}
