//! The order in which a pen draws its strokes.
//!
//! Where an odd number of strokes meet, the pen must lift or land. Such points are paired off by
//! short **hops**: moves with the pen up. Every point then has even degree, so Eulerian circuits
//! cover all the strokes. The circuits are taken nearest first, and local search then shortens the
//! tour.

use kurbo::{ParamCurve, ParamCurveArclen, PathSeg, Point, Rect};
use rustc_hash::FxHashMap;

use super::overlap::{cell, each_once, straightened};
use super::pairs::pairs;
use super::sheet::{JOIN, Sheet};
use super::tour::{Trail, ends, relocate, reverse_stretches};
use super::unused::Unused;
use crate::export::sets::Sets;
use crate::formats::vector::Shape;

/// Orders the strokes of one layer after another, and totals the pen's movement.
pub struct Plotter {
    page: Rect,
    pen_width: f64,
    arranged: Tally,
    /// The totals for the strokes in their original order.
    plain: Tally,
}

/// What a pen has done, in pixels.
#[derive(Default)]
struct Tally {
    /// The pen's position, after its first stroke.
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
        reverse_stretches(&mut trails);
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
    /// For each point, the head of a linked list of the edges there that are yet to be tried.
    exits: Vec<Option<u32>>,
    /// For each end of each edge, the next edge in the list of the point at that end.
    next_exits: Vec<[Option<u32>; 2]>,
    is_used: Vec<bool>,
}

impl Graph {
    fn new(strokes: &[PathSeg]) -> Self {
        let (mut points, mut indices) = (Vec::new(), FxHashMap::default());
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
        let places: Vec<Point> = odd.iter().map(|&point| points[point]).collect();
        let hops = pairs(&places, figures(&edges, points.len(), &odd));
        edges.extend(hops.into_iter().map(|pair| pair.map(|end| odd[end])));
        let mut exits = vec![None; points.len()];
        let mut next_exits = vec![[None; 2]; edges.len()];
        for (edge, &[from, to]) in edges.iter().enumerate().rev() {
            next_exits[edge] = [exits[from], exits[to]];
            (exits[from], exits[to]) = (Some(edge as u32), Some(edge as u32));
        }
        Self { points, is_used: vec![false; edges.len()], edges, exits, next_exits }
    }

    /// Orders `strokes`, from which the graph was built, into trails for a pen that starts at
    /// `pen`.
    fn trails(mut self, strokes: &[PathSeg], mut pen: Point) -> Vec<Trail> {
        let mut trails = Vec::new();
        // A connected tree is one circuit, so the k-d tree holds only the points that the first
        // circuit misses.
        let distance = |&point: &usize| pen.distance_squared(self.points[point]);
        let first = (0..self.points.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        if let Some(first) = first {
            let circuit = self.circuit(first);
            pen = self.add_trails(circuit, strokes, pen, &mut trails);
        }
        let left: Vec<usize> =
            (0..self.points.len()).filter(|&point| self.exits[point].is_some()).collect();
        if left.is_empty() {
            return trails;
        }
        let mut unvisited = Unused::new(left.iter().map(|&point| self.points[point]));
        while let Some(start) = unvisited.to(pen, None) {
            let circuit = self.circuit(left[start]);
            for (_, from) in &circuit {
                if let Ok(index) = left.binary_search(from) {
                    unvisited.remove(index);
                }
            }
            pen = self.add_trails(circuit, strokes, pen, &mut trails);
        }
        relocate(trails)
    }

    /// Splits `circuit` into trails at its hops, for a pen that starts at `pen`. Returns the pen's
    /// final position.
    fn add_trails(
        &self,
        mut circuit: Vec<(usize, usize)>,
        strokes: &[PathSeg],
        pen: Point,
        trails: &mut Vec<Trail>,
    ) -> Point {
        // The pen need not come back, so one hop is saved: the one that helps most.
        let is_hop = |&(edge, _): &(usize, usize)| edge >= strokes.len();
        let saving = |at: usize| {
            let ends = [at, (at + 1) % circuit.len()].map(|at| self.points[circuit[at].1]);
            ends[0].distance(ends[1]) - pen.distance(ends[1])
        };
        let hops = (0..circuit.len()).filter(|&at| is_hop(&circuit[at]));
        let saved = hops.map(|at| (saving(at), at)).max_by(|a, b| a.0.total_cmp(&b.0));
        circuit.rotate_left(saved.map_or(0, |(_, at)| at));
        let stroke = |&(edge, from): &(usize, usize)| {
            if self.edges[edge][0] == from { strokes[edge] } else { strokes[edge].reverse() }
        };
        let runs = circuit.split(is_hop).filter(|run| !run.is_empty());
        trails.extend(runs.map(|run| run.iter().map(stroke).collect::<Trail>()));
        trails.last().map_or(pen, |trail| ends(trail)[1])
    }

    /// An Eulerian circuit from `start`, by Hierholzer's algorithm. Each entry is an edge and the
    /// point that it is walked from.
    fn circuit(&mut self, start: usize) -> Vec<(usize, usize)> {
        let mut walked = Vec::new();
        let mut circuit = Vec::new();
        let mut here = start;
        loop {
            if let Some(edge) = self.exits[here].map(|edge| edge as usize) {
                let end = usize::from(self.edges[edge][0] != here);
                self.exits[here] = self.next_exits[edge][end];
                if !std::mem::replace(&mut self.is_used[edge], true) {
                    walked.push((edge, here));
                    here = self.edges[edge][1 - end];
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

/// Groups the indices into `chosen` by connected component, in the graph of `edges` on `count`
/// points.
fn figures(edges: &[[usize; 2]], count: usize, chosen: &[usize]) -> Sets {
    let mut joined = Sets::new(count);
    for &[from, to] in edges {
        joined.join(from as u32, to as u32);
    }
    let mut figures = Sets::new(chosen.len());
    let mut firsts = vec![None; count];
    for (&point, place) in chosen.iter().zip(0..) {
        let first = firsts[joined.find(point as u32) as usize].get_or_insert(place);
        figures.join(*first, place);
    }
    figures
}
