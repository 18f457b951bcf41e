//! The order in which a pen draws its strokes.
//!
//! Where an odd number of strokes meet, the pen must lift or land. Such points are paired off,
//! nearest first, by hops of the lifted pen. Every point then has an even number of ways out, so
//! Euler's circuits cover all the strokes. The circuits are taken nearest first, and stretches of
//! the result are reversed wherever that shortens the travel (2-opt).

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use glam::DVec3;
use kurbo::{ParamCurve, ParamCurveArclen, PathSeg, Point, Rect};

use super::overlap::{cell, each_once, straightened};
use super::sheet::{JOIN, Sheet};
use crate::export::nearest::Nearest;
use crate::formats::vector::Shape;

/// The most changes that 2-opt tries at each place, and its passes. They trade time for travel.
const TRIES: usize = 48;
const PASSES: usize = 4;

/// Strokes that are drawn without lifting the pen.
type Trail = Vec<PathSeg>;

/// Points of the page, each of which can be used once.
#[derive(Clone)]
struct Unused(Nearest);

impl Unused {
    const USED: u32 = 1;

    fn new(points: impl IntoIterator<Item = Point>) -> Self {
        Self(Nearest::new(points.into_iter().map(|point| DVec3::new(point.x, point.y, 0.0))))
    }

    fn contains(&self, index: usize) -> bool {
        self.0.group(index) != Self::USED
    }

    fn remove(&mut self, index: usize) {
        self.0.set_group(index, Self::USED);
    }

    /// The one that is nearest to `point`, but for `except`.
    fn to(&self, point: Point, except: Option<usize>) -> Option<usize> {
        let (mut best, mut reach) = (None, f64::INFINITY);
        self.0.search(
            DVec3::new(point.x, point.y, 0.0),
            Self::USED,
            &mut reach,
            |index, square, reach| {
                if Some(index) != except {
                    (best, *reach) = (Some(index), square);
                }
            },
        );
        best
    }

    /// Up to `most` of those within `radius` of `point`, near ones by preference.
    fn within(&self, point: Point, radius: f64, most: usize) -> Vec<usize> {
        let mut found = Vec::new();
        self.0.search(
            DVec3::new(point.x, point.y, 0.0),
            Self::USED,
            &mut radius.powi(2),
            |index, _, reach| {
                found.push(index);
                *reach *= f64::from(found.len() < most);
            },
        );
        found
    }
}

/// Arranges one layer after another, and keeps count.
pub struct Plotter {
    page: Rect,
    pen_width: f64,
    arranged: Tally,
    /// The same for the strokes as they came.
    plain: Tally,
}

/// What a pen has done, in pixels.
#[derive(Default)]
struct Tally {
    /// Where it is, once it has begun.
    pen: Option<Point>,
    drawn: f64,
    travel: f64,
    landings: usize,
}

impl Tally {
    fn of<'a>(strokes: impl IntoIterator<Item = &'a PathSeg>) -> Self {
        let mut tally = Self::default();
        strokes.into_iter().for_each(|stroke| tally.add(stroke));
        tally
    }

    fn add(&mut self, stroke: &PathSeg) {
        let hop = self.pen.replace(stroke.end()).map(|pen| pen.distance(stroke.start()));
        self.drawn += stroke.arclen(JOIN);
        self.travel += hop.unwrap_or(0.0);
        self.landings += usize::from(hop.is_none_or(|hop| hop > JOIN));
    }
}

impl Plotter {
    pub fn new(page: Rect, pen_width: f64) -> Self {
        Self { page, pen_width, arranged: Tally::default(), plain: Tally::default() }
    }

    /// The same lines as those of a layer's `shapes`, each once and in a good order.
    pub fn arrange(&mut self, shapes: &[Shape]) -> Vec<Shape> {
        let Some(colour) = shapes.first().map(|shape| shape.colour) else { return Vec::new() };
        let plain: Vec<PathSeg> = shapes.iter().flat_map(|shape| shape.path.segments()).collect();
        plain.iter().for_each(|stroke| self.plain.add(stroke));
        let strokes = each_once(plain.iter().copied());
        let start = self.arranged.pen.unwrap_or(self.page.origin());
        let mut trails = Graph::new(&strokes).trails(&strokes, start);
        shorten(&mut trails);
        // A curve that touches itself, as the dragon does, falls apart if it is merged across the
        // places where it touches. Its own order is then better.
        let (before, after) = (Tally::of(&plain), Tally::of(trails.iter().flatten()));
        if before.drawn < after.drawn + JOIN && before.travel < after.travel {
            trails = vec![straightened(plain)];
        }
        let mut sheet = Sheet::new(self.page, Some((self.pen_width, colour)));
        for stroke in trails.iter().flatten() {
            self.arranged.add(stroke);
            sheet.stroke(*stroke, [self.pen_width; 2], colour);
        }
        sheet.into_shapes()
    }

    pub fn report(&self, mm_per_pixel: f64) -> String {
        let lengths = |tally: &Tally| [tally.drawn, tally.travel].map(|px| px * mm_per_pixel);
        let ([drawn, travel], [drawn_before, travel_before]) =
            (lengths(&self.arranged), lengths(&self.plain));
        let count = self.arranged.landings;
        let paths = if count == 1 { "one path".into() } else { format!("{count} paths") };
        format!(
            "the pen draws {drawn:.0} mm in {paths} and travels {travel:.0} mm between them \
             ({drawn_before:.0} and {travel_before:.0} mm before merging and ordering)"
        )
    }
}

/// The points where strokes end, and the edges between them: first the strokes, then the hops.
struct Graph {
    points: Vec<Point>,
    edges: Vec<[usize; 2]>,
    /// For each point, the edges that may still lead out of it.
    exits: Vec<Vec<usize>>,
    is_used: Vec<bool>,
}

impl Graph {
    fn new(strokes: &[PathSeg]) -> Self {
        let (mut points, mut indices) = (Vec::new(), HashMap::new());
        let mut index = |point: Point| {
            *indices.entry(cell(point)).or_insert_with(|| {
                points.push(point);
                points.len() - 1
            })
        };
        let mut edges: Vec<_> =
            strokes.iter().map(|s| [index(s.start()), index(s.end())]).collect();
        let mut is_odd = vec![false; points.len()];
        edges.iter().flatten().for_each(|&end| is_odd[end] ^= true);
        let odd: Vec<usize> = (0..points.len()).filter(|&point| is_odd[point]).collect();
        let hops = pairs(&odd.iter().map(|&point| points[point]).collect::<Vec<_>>());
        edges.extend(hops.into_iter().map(|pair| pair.map(|end| odd[end])));
        let mut exits = vec![Vec::new(); points.len()];
        for (edge, ends) in edges.iter().enumerate().rev() {
            ends.iter().for_each(|&end| exits[end].push(edge));
        }
        Self { points, is_used: vec![false; edges.len()], edges, exits }
    }

    /// All the `strokes` that it was made from, for a pen that starts at `pen`.
    fn trails(mut self, strokes: &[PathSeg], mut pen: Point) -> Vec<Trail> {
        let mut unvisited = Unused::new(self.points.iter().copied());
        let mut trails = Vec::new();
        while let Some(start) = unvisited.to(pen, None) {
            let mut circuit = self.circuit(start);
            circuit.iter().for_each(|&(_, from)| unvisited.remove(from));
            // The pen need not come back, so one hop is saved: the one that helps most.
            let is_hop = |&(edge, _): &(usize, usize)| edge >= strokes.len();
            let saving = |&at: &usize| {
                let ends = [at, (at + 1) % circuit.len()].map(|at| self.points[circuit[at].1]);
                ends[0].distance(ends[1]) - pen.distance(ends[1])
            };
            let hops = (0..circuit.len()).filter(|&at| is_hop(&circuit[at]));
            let saved = hops.max_by(|a, b| saving(a).total_cmp(&saving(b)));
            circuit.rotate_left(saved.unwrap_or(0));
            let stroke = |&(edge, from): &(usize, usize)| match self.edges[edge][0] == from {
                true => strokes[edge],
                false => strokes[edge].reverse(),
            };
            let runs = circuit.split(is_hop).filter(|run| !run.is_empty());
            trails.extend(runs.map(|run| run.iter().map(stroke).collect::<Trail>()));
            pen = trails.last().map_or(pen, |trail| ends(trail)[1]);
        }
        trails
    }

    /// Each edge that `start` is connected to, with the point that it leaves, by Hierholzer's method.
    fn circuit(&mut self, start: usize) -> Vec<(usize, usize)> {
        let mut walked = Vec::new();
        let mut circuit = Vec::new();
        let mut here = start;
        loop {
            if let Some(edge) = self.exits[here].pop() {
                if !std::mem::replace(&mut self.is_used[edge], true) {
                    walked.push((edge, here));
                    here = self.edges[edge][usize::from(self.edges[edge][0] == here)];
                }
            } else if let Some((edge, from)) = walked.pop() {
                circuit.push((edge, from));
                here = from;
            } else {
                circuit.reverse();
                return circuit;
            }
        }
    }
}

/// Pairs off an even number of points, so that the distances within the pairs have a small sum.
fn pairs(points: &[Point]) -> Vec<[usize; 2]> {
    let all = Unused::new(points.iter().copied());
    let mut partners = closest_first(points, all.clone());
    let gap = |a: usize, b: usize| points[a].distance(points[b]);
    // Two pairs swap partners if that helps. It can only if one point gets a nearer partner.
    for a in (0..PASSES).flat_map(|_| 0..points.len()) {
        let b = partners[a];
        let saving = |&c: &usize| gap(a, b) + gap(c, partners[c]) - gap(a, c) - gap(b, partners[c]);
        let nearer = all.within(points[a], gap(a, b), TRIES).into_iter().filter(|&c| c != a);
        let best = nearer.max_by(|x, y| saving(x).total_cmp(&saving(y)));
        if let Some(c) = best.filter(|c| saving(c) > JOIN) {
            let d = partners[c];
            (partners[a], partners[c], partners[b], partners[d]) = (c, a, d, b);
        }
    }
    partners.into_iter().enumerate().filter(|(a, b)| a < b).map(Into::into).collect()
}

/// Each point's partner, if the closest two that are still `single` always pair up.
fn closest_first(points: &[Point], mut single: Unused) -> Vec<usize> {
    // The bits of a distance sort as the distance does.
    let offer = |single: &Unused, from: usize| {
        let to = single.to(points[from], Some(from))?;
        Some(Reverse((points[from].distance(points[to]).to_bits(), from, to)))
    };
    let mut offers: BinaryHeap<_> = (0..points.len()).filter_map(|i| offer(&single, i)).collect();
    let mut partners = vec![0; points.len()];
    while let Some(Reverse((_, from, to))) = offers.pop() {
        if single.contains(from) && single.contains(to) {
            single.remove(from);
            single.remove(to);
            (partners[from], partners[to]) = (to, from);
        } else if single.contains(from) {
            offers.extend(offer(&single, from));
        }
    }
    partners
}

fn ends(trail: &Trail) -> [Point; 2] {
    [trail[0].start(), trail[trail.len() - 1].end()]
}

/// Reverses stretches of `trails` while that shortens the hops at their two ends.
fn shorten(trails: &mut [Trail]) {
    let mut all: Vec<[Point; 2]> = trails.iter().map(ends).collect();
    let count = trails.len();
    for first in (0..PASSES).flat_map(|_| 1..count) {
        for last in first..count.min(first + TRIES) {
            let (before, after) = (all[first - 1][1], all.get(last + 1).map(|next| next[0]));
            let hops = |entry: Point, exit: Point| {
                before.distance(entry) + after.map_or(0.0, |after| exit.distance(after))
            };
            let entry = all[first][0];
            let exit = all[last][1];
            if hops(exit, entry) < hops(entry, exit) - JOIN {
                all[first..=last].reverse();
                trails[first..=last].reverse();
                for (trail, ends) in trails[first..=last].iter_mut().zip(&mut all[first..=last]) {
                    ends.reverse();
                    trail.reverse();
                    trail.iter_mut().for_each(|stroke| *stroke = stroke.reverse());
                }
            }
        }
    }
}
