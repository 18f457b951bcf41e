//! Motifs: what a symbol draws, as smaller motifs placed in its frame.
//!
//! A motif is independent of the colour, width and heading that it is entered with. Each part
//! stores
//! its attributes relative to those, so one motif serves every way of entering it.

use glam::DVec3;

use super::attributes::Attributes;
use crate::families::listed::LETTERS;
use crate::tree::Vector;
use crate::tree::generator::Geometry;
use crate::tree::outline::convex_hull;

/// The motif of a single drawn step, from the origin to 1 on the y axis.
pub const STEP: usize = 0;
/// The motif of a filled triangle, between the origin and 1 on the x and y axes.
pub const TRIANGLE: usize = 1;
/// How far a motif's approximate hull may fall short at each level, as a fraction of its size. The
/// hull only guides the automatic choice of order and width.
const OUTLINE_TOLERANCE: f64 = 0.002;

/// A motif, placed in another or in the turtle's frame.
#[derive(Clone)]
pub struct Part<M: Geometry> {
    pub motif: usize,
    pub map: M,
    pub attributes: Attributes<M::Vector>,
}

pub struct Motif<M: Geometry> {
    pub parts: Vec<Part<M>>,
    /// The number of its steps and triangles.
    pub steps: f64,
    /// The sum of its steps' lengths, and the greatest of them, in its own frame.
    pub length: f64,
    pub longest: f64,
    /// Its frame's unit, in the turtle's steps.
    pub reach: f64,
    /// The greatest width among its steps: first as a factor of the width on entry, for steps that
    /// inherit it, and then as an absolute width, for steps that set their own.
    pub widest: [f64; 2],
    outline: Vec<M::Vector>,
}

/// All the motifs so far. Each comes after its parts.
pub struct Motifs<M: Geometry>(pub Vec<Motif<M>>);

/// Parts in the turtle's order. They are grouped as they come, so a long run makes a balanced tree.
pub struct Row<M: Geometry>(Vec<Vec<Part<M>>>);

impl<M: Geometry> Row<M> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn push(&mut self, part: Part<M>, motifs: &mut Motifs<M>) {
        self.push_at(0, part, motifs);
    }

    fn push_at(&mut self, level: usize, part: Part<M>, motifs: &mut Motifs<M>) {
        if level == self.0.len() {
            self.0.push(Vec::new());
        } else if self.0[level].len() == LETTERS {
            let group = motifs.group(&self.0[level]);
            self.0[level].clear();
            self.push_at(level + 1, group, motifs);
        }
        self.0[level].push(part);
    }

    /// One part that draws them all.
    pub fn join(mut self, motifs: &mut Motifs<M>) -> Option<Part<M>> {
        let mut level = 0;
        loop {
            let group = motifs.group(self.0.get(level)?);
            level += 1;
            if level == self.0.len() {
                return Some(group);
            }
            self.push_at(level, group, motifs);
        }
    }
}

impl<M: Geometry> Motifs<M> {
    pub fn new() -> Self {
        let leaf = |length: f64, corners: &[DVec3]| Motif {
            parts: Vec::new(),
            steps: 1.0,
            length,
            longest: length,
            reach: 1.0,
            widest: [length, 0.0],
            outline: corners.iter().copied().map(Vector::lowered).collect(),
        };
        let corners = [DVec3::ZERO, DVec3::Y, DVec3::X];
        Self(vec![leaf(1.0, &corners[..2]), leaf(0.0, &corners)])
    }

    pub fn of(&self, part: &Part<M>) -> &Motif<M> {
        &self.0[part.motif]
    }

    /// The sum of the lengths of its steps.
    pub fn length(&self, part: &Part<M>) -> f64 {
        self.of(part).length * part.map.stretch()
    }

    /// The sides of the part's bounding box.
    pub fn size(&self, part: &Part<M>) -> DVec3 {
        let points = || self.outline(part).map(Vector::lifted);
        points().fold(DVec3::MIN, DVec3::max) - points().fold(DVec3::MAX, DVec3::min)
    }

    fn outline(&self, part: &Part<M>) -> impl Iterator<Item = M::Vector> {
        self.of(part).outline.iter().map(|&point| part.map.place(point))
    }

    /// Makes `parts` one motif. It starts at its frame's origin and is scaled to a radius of about
    /// 1, so that no map enlarges.
    fn group(&mut self, parts: &[Part<M>]) -> Part<M> {
        if let [only] = parts {
            return only.clone();
        }
        let origin = parts[0].map.origin();
        let outline = outermost(parts.iter().flat_map(|part| self.outline(part)).collect());
        let mut reach = outline.iter().map(|point| point.distance(origin)).fold(0.0, f64::max);
        let (mut steps, mut length, mut longest, mut widest) = (0.0, 0.0, 0f64, [0f64; 2]);
        for part in parts {
            let motif = self.of(part);
            let scale = part.map.stretch();
            let width = part.attributes.width;
            reach = reach.max(scale);
            steps += motif.steps;
            length += motif.length * scale;
            longest = longest.max(motif.longest * scale);
            let own = &mut widest[usize::from(width.is_set)];
            *own = own.max(width.value * motif.widest[0]);
            widest[1] = widest[1].max(motif.widest[1]);
        }
        let reach = if reach > 1e-100 { reach } else { 1.0 };
        let local = |point: M::Vector| (point - origin) / reach;
        let place = |part: &Part<M>| {
            let map = M::new(part.map.matrix() * reach.recip(), local(part.map.origin()));
            Part { map, ..part.clone() }
        };
        self.0.push(Motif {
            parts: parts.iter().map(place).collect(),
            steps,
            length: length / reach,
            longest: longest / reach,
            reach,
            widest,
            outline: outline.into_iter().map(local).collect(),
        });
        let map = M::new(M::IDENTITY.matrix() * reach, origin);
        Part { motif: self.0.len() - 1, map, attributes: Attributes::same() }
    }
}

/// A few of `points` with about the same convex hull as all of them. In space they are the extreme
/// points along a cube's axes and diagonals.
fn outermost<V: Vector>(points: Vec<V>) -> Vec<V> {
    if !V::IN_SPACE {
        let hull =
            convex_hull(points.iter().map(|p| p.lifted().truncate()).collect(), OUTLINE_TOLERANCE);
        return hull.into_iter().map(|point| V::lowered(point.lifted())).collect();
    }
    let diagonals = DVec3::AXES.map(|axis| DVec3::ONE - 2.0 * axis);
    let mut kept = Vec::with_capacity(14);
    for direction in DVec3::AXES.into_iter().chain(diagonals).chain([DVec3::ONE]) {
        let heights = points.iter().map(|&point| (point.lifted().dot(direction), point));
        let lower = |a: &(f64, V), b: &(f64, V)| a.0.total_cmp(&b.0);
        let ends = [heights.clone().min_by(lower), heights.max_by(lower)];
        kept.extend(ends.into_iter().flatten().map(|(_, point)| point));
    }
    kept
}
