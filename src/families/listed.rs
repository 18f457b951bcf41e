//! Listed trees: every branch is listed, and each becomes a kind of its own.

use std::collections::{HashMap, VecDeque};
use std::iter::successors;

use glam::{DAffine3, DVec2, DVec3};

use crate::error::{Error, Result};
use crate::tree::affine::Affine;
use crate::tree::generator::{Generates, Generator, Geometry};
use crate::tree::rules::{Child, Kind, Rules};

/// The most branches, which take about 8 GB in space.
pub const MAX_BRANCHES: usize = 12_000_000;
/// A ball is drawn as a branch whose length is this fraction of its width.
pub const BALL_LENGTH: f64 = 1e-3;
/// The most children that have a letter each.
pub const LETTERS: usize = 26;

/// One drawn branch, in world units: a row of the CSV table.
#[derive(Clone, Debug, PartialEq)]
pub struct Branch<V = DVec2> {
    /// The letters that lead to it. The trunk's address is empty.
    pub address: String,
    /// The branchings between it and the trunk.
    pub depth: u32,
    /// Where it starts.
    pub start: V,
    /// Where it ends.
    pub end: V,
    /// Its first and last headings, in degrees anticlockwise from +x. In space they are not used.
    pub headings: [f64; 2],
    /// Its width at the start.
    pub width: f64,
}

/// One straight branch of an explicit tree, in world units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge<V> {
    pub start: V,
    pub end: V,
    /// The index of the edge that it grows from.
    pub parent: Option<usize>,
    pub width: Option<f64>,
    /// What it adds to an address, where that is not simply its place among its siblings.
    pub letter: Option<u8>,
}

impl Edge<DVec3> {
    /// A root that is a ball of this diameter.
    pub fn ball(center: DVec3, width: f64) -> Self {
        let half = 0.5 * BALL_LENGTH * width * DVec3::Y;
        Self {
            start: center - half,
            end: center + half,
            parent: None,
            width: Some(width),
            letter: None,
        }
    }

    /// The same edge in 2D, if both its ends have z = 0.
    pub fn planar(&self) -> Option<Edge<DVec2>> {
        let Self { start, end, parent, width, letter } = *self;
        let flat = Edge { start: start.truncate(), end: end.truncate(), parent, width, letter };
        (start.z == 0.0 && end.z == 0.0).then_some(flat)
    }
}

/// The edges of a table's rows. A row's parent has the longest address that is a prefix of its own.
pub fn edges<V: Generates>(branches: &[Branch<V>]) -> Vec<Edge<V>> {
    let rows: HashMap<&str, usize> = branches.iter().map(|b| b.address.as_str()).zip(0..).collect();
    let edge = |branch: &Branch<V>| {
        let lengths = (0..branch.address.len()).rev();
        let parent = lengths.filter_map(|n| rows.get(branch.address.get(..n)?)).next().copied();
        let generation =
            |parent: &usize| branches[*parent].address.len() + 1 == branch.address.len();
        Edge {
            start: branch.start,
            end: branch.end,
            parent,
            width: (branch.width > 0.0).then_some(branch.width),
            letter: parent.filter(generation).and(branch.address.bytes().last()),
        }
    };
    branches.iter().map(edge).collect()
}

/// The edges within `depth` branchings of a root. A fraction grows the last level part of the way.
pub fn pruned<V: Generates>(edges: &[Edge<V>], depth: f64) -> Result<Vec<Edge<V>>> {
    let (mut kept, mut places) = (Vec::new(), vec![(0, 0.0); edges.len()]);
    for index in Descent::of(edges)?.order.into_iter().map(|index| index as usize) {
        let edge = edges[index];
        let parent = edge.parent.map(|parent| places[parent]);
        let level = parent.map_or(0.0, |(_, level)| level + 1.0);
        places[index] = (kept.len(), level);
        if level < depth + 1.0 {
            let grown = edge.start * (1.0 - depth.fract()) + edge.end * depth.fract();
            let end = if level > depth { grown } else { edge.end };
            kept.push(Edge { end, parent: parent.map(|(place, _)| place), ..edge });
        }
    }
    Ok(kept)
}

/// The table of `edges`, and the width that its trunk stands for if every edge has one.
/// Otherwise each tip counts the same, and diameters obey the law with exponent `alpha`.
pub fn rules<V: Generates>(edges: &[Edge<V>], alpha: f64) -> Result<(Rules<V::Map>, Option<f64>)> {
    if !(1..=MAX_BRANCHES).contains(&edges.len()) {
        let count = edges.len();
        return Err(Error::invalid(format!(
            "a listed tree has 1 to {MAX_BRANCHES} branches, not {count}"
        )));
    }
    let sound = |edge: &Edge<V>| {
        edge.start.is_finite()
            && edge.end.is_finite()
            && edge.width.is_none_or(|w| w.is_normal() && w > 0.0)
    };
    if !edges.iter().all(sound) {
        return Err(Error::invalid("coordinates must be finite, and widths finite and above 0"));
    }
    let Descent { order, children } = Descent::of(edges)?;
    let has_widths = edges.iter().all(|edge| edge.width.is_some());
    let nodes = || edges.iter().flat_map(|edge| [edge.start.lifted(), edge.end.lifted()]);
    let (min, max) =
        nodes().fold((DVec3::MAX, DVec3::MIN), |(min, max), at| (min.min(at), max.max(at)));
    let size = min.distance(max);
    if !(1e-90..1e90).contains(&size) {
        return Err(Error::invalid("the nodes must span between 1e-90 and 1e90 units"));
    }

    let mut table = Table { kinds: Vec::with_capacity(edges.len() + 1), alpha, law: !has_widths };
    // A queue of finished subtrees whose parents are still to come. In reverse breadth-first order,
    // each edge finds its children at the front.
    let mut waiting = VecDeque::new();
    let mut below = Vec::new();
    for &index in order.iter().rev() {
        let Edge { start, end, width, letter, .. } = edges[index as usize];
        let (generator, frame) = if start.distance(end) > 1e-12 * size {
            (Generator::Straight, frame(start, end))
        } else {
            (Generator::None, frame(start, start + V::UP * size))
        };
        below.clear();
        below.extend(waiting.drain(..children[index as usize] as usize).rev());
        let subtree = table.add(generator, frame, width.unwrap_or(1.0), &below);
        waiting.push_back(Subtree { letter, ..subtree });
    }
    let trunk = match Vec::from_iter(waiting.into_iter().rev())[..] {
        [root] => root,
        ref roots => table.hub(roots),
    };
    Ok((Rules::from_leaves_up(table.kinds, trunk.frame), has_widths.then_some(trunk.width)))
}

/// The tree structure of a list of edges.
struct Descent {
    /// The edges' indices in breadth-first order.
    order: Vec<u32>,
    /// How many children each edge has.
    children: Vec<u32>,
}

impl Descent {
    fn of<V>(edges: &[Edge<V>]) -> Result<Self> {
        // Each edge's first child and next sibling. The roots hang from an extra, last entry.
        let (mut first, mut next) = (vec![None; edges.len() + 1], vec![None; edges.len()]);
        for (index, edge) in edges.iter().enumerate().rev() {
            let parent = edge.parent.map_or(edges.len(), |parent| parent.min(edges.len()));
            next[index] = first[parent].replace(index as u32);
        }
        let below = |parent: usize| successors(first[parent], |&child: &u32| next[child as usize]);
        let mut order: Vec<u32> = below(edges.len()).collect();
        let mut children = vec![0; edges.len()];
        for place in 0..edges.len() {
            let Some(&parent) = order.get(place) else {
                return Err(Error::invalid("the parents go round in a circle, and reach no root"));
            };
            let start = order.len();
            order.extend(below(parent as usize));
            children[parent as usize] = (order.len() - start) as u32;
        }
        Ok(Self { order, children })
    }
}

/// A finished kind, and where it stands in the world.
#[derive(Clone, Copy)]
struct Subtree<M> {
    kind: usize,
    frame: M,
    width: f64,
    tips: f64,
    letter: Option<u8>,
}

/// A table under construction, from the leaves up.
struct Table<M> {
    kinds: Vec<Kind<M>>,
    alpha: f64,
    /// Whether widths follow the diameter law, and not the edges.
    law: bool,
}

impl<M: Geometry> Table<M> {
    fn add(
        &mut self,
        generator: Generator,
        frame: M,
        width: f64,
        below: &[Subtree<M>],
    ) -> Subtree<M> {
        // The engine visits a kind's children serially, so a long list is split into nested groups.
        if below.len() > LETTERS {
            let groups: Vec<_> = below.chunks(LETTERS).map(|group| self.hub(group)).collect();
            return self.add(generator, frame, width, &groups);
        }
        let back = frame.inverse();
        let tips = below.iter().map(|subtree| subtree.tips).sum::<f64>().max(1.0);
        let child = |(index, subtree): (usize, &Subtree<M>)| {
            let map = back * subtree.frame;
            let share = subtree.tips / tips;
            let width =
                if self.law { share.powf(self.alpha.recip()) } else { subtree.width / width };
            Child {
                kind: subtree.kind,
                map,
                width,
                share,
                letter: subtree.letter.unwrap_or(letter(index)),
            }
        };
        self.kinds.push(Kind::new(generator, below.iter().enumerate().map(child).collect()));
        Subtree { kind: self.kinds.len() - 1, frame, width, tips, letter: None }
    }

    /// A kind that draws nothing and holds `members`, of which there is at least one.
    fn hub(&mut self, members: &[Subtree<M>]) -> Subtree<M> {
        let width = members.iter().map(|member| member.width).fold(0.0, f64::max);
        self.add(Generator::None, members[0].frame, width, members)
    }
}

impl<M: Geometry> Rules<M> {
    /// The finite table whose `kinds` come after their children, with the trunk last.
    pub(crate) fn from_leaves_up(mut kinds: Vec<Kind<M>>, root: M) -> Self {
        let last = kinds.len() - 1;
        kinds.reverse();
        for child in kinds.iter_mut().flat_map(|kind| &mut kind.children) {
            child.kind = last - child.kind;
        }
        Self { kinds, root }
    }
}

/// The similarity that carries a straight branch's own frame onto the segment from `start` to `end`.
/// Its x axis is parallel to the plane z = 0.
pub fn frame<V: Generates>(start: V, end: V) -> V::Map {
    let along = (end - start).lifted();
    let level = DVec3::new(along.y, -along.x, 0.0);
    let length = along.length();
    let right = if V::IN_SPACE { level.normalize_or(DVec3::X) * length } else { level };
    let out = right.cross(along.normalize_or_zero());
    V::Map::lowered(DAffine3::from_cols(right, along, out, start.lifted()))
}

/// The letter of the child at `index`. After Z the alphabet starts again.
pub fn letter(index: usize) -> u8 {
    b'A' + (index % LETTERS) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(address: &str, start: [f64; 2], end: [f64; 2], width: f64) -> Branch {
        let (address, start, end) = (address.into(), start.into(), end.into());
        Branch { address, depth: 0, start, end, headings: [0.0; 2], width }
    }

    fn drawn(rows: &[Branch]) -> Vec<Branch> {
        let (rules, width) = rules(&edges(rows), 2.0).unwrap();
        let mut drawn = Vec::new();
        rules
            .walk(rules.trunk(), |node, address| {
                if rules.kinds[node.kind].generator == Generator::Straight {
                    let ends =
                        [DVec2::ZERO, DVec2::Y].map(|end| node.map.transform_point2(end).into());
                    let width = node.width * width.unwrap_or(1.0);
                    drawn.push(row(str::from_utf8(address).unwrap(), ends[0], ends[1], width));
                }
                true
            })
            .unwrap();
        drawn
    }

    #[test]
    fn rows_in_any_order_keep_their_addresses_places_and_widths() {
        let left = row("L", [1.0, 2.0], [0.0, 2.0], 0.25);
        let shifted = row("R", [1.0, 1.0], [2.0, 2.0], 0.125);
        let trunk = row("", [1.0, 0.0], [1.0, 2.0], 0.5);
        assert_eq!(drawn(&[left.clone(), shifted.clone(), trunk.clone()]), [trunk, left, shifted]);
    }

    #[test]
    fn without_widths_the_diameters_obey_the_law() {
        let rows =
            ["", "L", "R", "RL", "RR", "RM"].map(|address| row(address, [0.0; 2], [0.0, 1.0], 0.0));
        for (branch, tips) in drawn(&rows).iter().zip([4.0, 1.0, 3.0, 1.0, 1.0, 1.0]) {
            assert!((branch.width.powi(2) - tips / 4.0).abs() < 1e-15, "{branch:?}");
        }
    }

    #[test]
    fn a_frame_in_space_is_a_similarity_whichever_way_it_points() {
        for along in [DVec3::new(1.0, -2.0, 2.0), DVec3::Z * 3.0, DVec3::Z * -3.0] {
            let frame = frame(DVec3::ONE, DVec3::ONE + along);
            assert_eq!(frame.place(DVec3::Y), DVec3::ONE + along);
            let square = frame.matrix3.transpose() * frame.matrix3;
            assert!(square.abs_diff_eq(glam::DMat3::IDENTITY * 9.0, 1e-12), "{along}");
            assert!((frame.determinant() - 27.0).abs() < 1e-12);
        }
    }

    #[test]
    fn a_thousand_roots_are_all_drawn() {
        let rows: Vec<_> =
            (0..1000).map(|i| row("", [i.into(), 0.0], [i.into(), 1.0], 1.0)).collect();
        let starts = |rows: &[Branch]| rows.iter().map(|row| row.start).collect::<Vec<_>>();
        assert_eq!(starts(&drawn(&rows)), starts(&rows));
    }
}
