//! A numerical check of Mulder's Theorem 2: the Hausdorff distance from each level's branch ends to
//! the attractor.
//!
//! The attractor's points are never enumerated. Both directed distances are found by a best-first
//! search over its bounding discs, which expands only the discs that could still change the answer.
//! `Walk` has a fixed order, so it cannot be used.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use glam::DVec2;

use super::{deepest, equivalent};
use crate::tree::{Disc, Node, Rules};

/// The relative error of a distance.
const TOLERANCE: f64 = 2e-3;
/// The most discs that one search opens. Only a heavily overlapping tree needs so many, and its
/// distances are then less exact.
const BUDGET: usize = 600_000;

/// For each depth from 0, the distance in world units from the branch ends of the infinite tree
/// `limit` to the attractor of the equivalent discrete tree.
///
/// That is the straight binary tree where there is one, and otherwise the chord scaffold.
pub fn distances(limit: &Rules) -> Vec<f64> {
    let straight = equivalent(limit).map(|(binary, root)| Rules { root, ..binary.rules(2.0) });
    let rules = straight.as_ref().unwrap_or(limit);
    let attractor = Attractor { rules, discs: rules.discs() };
    if attractor.discs.iter().any(|disc| disc.radius.is_infinite()) {
        return Vec::new();
    }
    let mut levels = vec![Vec::new(); deepest(limit) + 1];
    let walked = limit.walk(limit.trunk(), |node, address| {
        let end = node.branch().end();
        levels[address.len()].push(node.map.transform_point2(end));
        address.len() + 1 < levels.len()
    });
    levels.iter().filter(|_| walked.is_ok()).map(|ends| attractor.distance(ends)).collect()
}

struct Attractor<'a> {
    rules: &'a Rules,
    discs: Vec<Disc>,
}

/// A part of the attractor, ordered by the most that any of its points could score.
struct Candidate {
    node: Node,
    score: f64,
    radius: f64,
}

impl Attractor<'_> {
    fn distance(&self, ends: &[DVec2]) -> f64 {
        let mut sorted = ends.to_vec();
        sorted.sort_by(|a, b| a.x.total_cmp(&b.x));
        let to_ends = |point: DVec2| {
            let (left, right) = sorted.split_at(sorted.partition_point(|end| end.x < point.x));
            let nearer = |least: f64, end: &DVec2| {
                // `Err` ends the scan: the ends are sorted by x, so the rest are all farther.
                if (end.x - point.x).powi(2) < least {
                    Ok(least.min(end.distance_squared(point)))
                } else {
                    Err(least)
                }
            };
            let (Ok(least) | Err(least)) = right.iter().try_fold(f64::MAX, nearer);
            let (Ok(least) | Err(least)) = left.iter().rev().try_fold(least, nearer);
            least.sqrt()
        };
        let from_attractor = self.greatest(to_ends, f64::INFINITY);
        ends.iter().fold(from_attractor, |worst, end| {
            worst.max(-self.greatest(|point| -point.distance(*end), -worst))
        })
    }

    /// The greatest `score` on the attractor, or the first one found above `enough`. The score must
    /// be 1-Lipschitz: it changes by no more than its point moves.
    fn greatest(&self, score: impl Fn(DVec2) -> f64, enough: f64) -> f64 {
        let part = |node: Node| {
            let disc = self.discs[node.kind].mapped(&node.map);
            let is_tip = self.rules.kinds[node.kind].children.is_empty();
            Candidate {
                node,
                score: score(disc.center),
                radius: if is_tip { 0.0 } else { disc.radius },
            }
        };
        let mut best = part(self.rules.trunk());
        let mut open = BinaryHeap::new();
        for _ in 0..BUDGET {
            if best.radius <= TOLERANCE * best.score.abs() || best.score - best.radius >= enough {
                break;
            }
            let children = &self.rules.kinds[best.node.kind].children;
            open.extend(children.iter().map(|child| part(best.node.child(child))));
            let Some(next) = open.pop() else { break };
            best = next;
        }
        best.score
    }
}

impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.score + self.radius).total_cmp(&(other.score + other.radius))
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}
