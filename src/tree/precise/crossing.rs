//! The branches above the anchors, cut down to the pieces that cross the view.
//!
//! Such a branch may be 10¹⁰⁰⁰ pixels long. It is halved in fixed point by de Casteljau's
//! algorithm, and each half is tested against the view in f64, at its own scale.

use glam::{DAffine2, DVec2};

use super::fixed::{Point, Scale};
use super::rules::PreciseRules;
use super::search_disc::{ANCHOR_RADIUS, Node, Projection, SearchDisc};
use crate::tree::Kind;
use crate::tree::affine::stretch;
use crate::tree::outline::distance_to_segment;

/// An ancestor's half width is clamped to this fraction of its length. Ancestors farther than that
/// from the view can then be discarded, and most are.
const MAX_HALF_WIDTH_RATIO: f64 = 0.25;

/// How far a piece may stray from its curve, in pixels.
const FLATNESS: f64 = 0.03;

/// The most pieces that one branch is cut into.
const MAX_PIECES: usize = 4096;

/// A straight piece of a branch that is too large to be part of an anchor.
#[derive(Clone, Debug, PartialEq)]
pub struct Crossing {
    /// The branch's index in the table's kinds.
    pub kind: usize,
    /// In pixels from the picture's top left corner. They may lie far outside it.
    pub ends: [DVec2; 2],
    /// At each end, in pixels.
    pub half_widths: [f64; 2],
    /// The fractions of the branch between which it lies.
    pub span: [f64; 2],
    /// The logarithm of the branch's starting width divided by the trunk's.
    pub ln_width: f64,
    /// The branch's address.
    pub address: Vec<u8>,
}

impl Crossing {
    /// Whether the stroke hides all of a picture of `size` pixels.
    pub(crate) fn covers(&self, size: DVec2) -> bool {
        let distance = distance_to_segment(0.5 * size, self.ends[0], self.ends[1]);
        distance + 0.5 * size.length() < self.half_widths[0].min(self.half_widths[1])
    }
}

/// A branch that was passed on the way down, and whose stroke could reach the view.
pub(super) struct Ancestor {
    node: Node,
    /// The logarithm of its length, in world units.
    ln_length: f64,
    /// The logarithm of a lower bound on the distance from its centre line to the view, in world
    /// units.
    ln_clearance: f64,
}

/// A cubic Bézier curve relative to the view's centre, and the range of its branch that it spans.
struct Bezier {
    points: [Point; 4],
    span: [f64; 2],
}

/// A branch as cubic Bézier curves, in equal steps along it.
fn cubics(kind: &Kind) -> Vec<[DVec2; 4]> {
    match (kind.curve(), kind.points()) {
        (Some(curve), _) => curve.beziers().collect(),
        (None, &[start, end]) => {
            vec![[start, start.lerp(end, 1.0 / 3.0), end.lerp(start, 1.0 / 3.0), end]]
        }
        _ => Vec::new(),
    }
}

/// The distance from the origin to a curve's chord, and the most that the curve strays from that.
fn distance_and_bulge([a, b, c, d]: [DVec2; 4]) -> (f64, f64) {
    let from_chord = |point| distance_to_segment(point, a, d);
    (from_chord(DVec2::ZERO), from_chord(b).max(from_chord(c)))
}

impl Ancestor {
    /// The branch of `node`, if it passes near `disc`. `seen` maps the node's frame to the disc's
    /// units.
    pub fn near(
        table: &PreciseRules,
        node: Node,
        seen: &DAffine2,
        disc: &SearchDisc,
    ) -> Option<Self> {
        let kind = &table.rules.kinds[node.kind];
        let length = kind.length() * stretch(seen.matrix2);
        let least_distance = |cubic: [DVec2; 4]| {
            let (distance, bulge) = distance_and_bulge(cubic.map(|p| seen.transform_point2(p)));
            distance - bulge
        };
        let distance = cubics(kind).into_iter().map(least_distance).reduce(f64::min)?;
        let clearance = (distance - disc.reach - 1e-12 * length).max(0.0);
        let ln_world = |length: f64| length.ln() - disc.scale.ln();
        (clearance <= MAX_HALF_WIDTH_RATIO * length).then(|| Self {
            node,
            ln_length: ln_world(length),
            ln_clearance: ln_world(clearance),
        })
    }

    /// The visible pieces of the branch, where the trunk's half width is e^`ln_half_width` pixels.
    pub fn crossings(
        &self,
        table: &PreciseRules,
        projection: &Projection,
        ln_half_width: f64,
    ) -> Vec<Crossing> {
        let Node { kind, ln_width, ref address, .. } = self.node;
        let taper = table.rules.kinds[kind].taper;
        let ln_half_width = (ln_half_width + ln_width - projection.scale.ln())
            .min(self.ln_length + MAX_HALF_WIDTH_RATIO.ln());
        if ln_half_width + taper.max(1.0).ln() < self.ln_clearance {
            return Vec::new();
        }
        let crossing = |ends: [DVec2; 2], half_widths, span| {
            let ends = ends.map(|end| projection.to_picture().transform_point2(end));
            Crossing { kind, ends, half_widths, span, ln_width, address: address.clone() }
        };
        let mut pending = self.pieces(table, projection);
        let mut crossings = Vec::new();
        while let Some(piece) = pending.pop().filter(|_| crossings.len() < MAX_PIECES) {
            let scale = piece.scale();
            let points = piece.points.each_ref().map(|point| point.to_f64(scale));
            let pixel = (scale.ln() - projection.scale.ln()).exp();
            let half_width = (ln_half_width + scale.ln()).min(600.0).exp();
            let [first, last] = piece.span.map(|at| half_width * (1.0 + (taper - 1.0) * at));
            let (distance, bulge) = distance_and_bulge(points);
            let reach = projection.reach() * pixel + 1e-12;
            if distance - bulge - reach > first.max(last) {
                continue;
            }
            if distance + bulge + reach < first.min(last) {
                let ends = [-DVec2::X, DVec2::X].map(|end| end * projection.reach());
                return vec![crossing(ends, [projection.reach(); 2], piece.span)];
            }
            let short = points[0].distance(points[3]) <= first.max(ANCHOR_RADIUS * pixel);
            if !short || bulge > (FLATNESS * pixel).max(1e-12 * first) {
                pending.extend(piece.halves().into_iter().rev());
            } else if pixel > 1e-13 {
                // A piece of more than 10¹³ pixels is dropped: its f64 width cannot place its edge
                // in the view.
                let ends = [points[0], points[3]].map(|end| end / pixel);
                crossings.push(crossing(ends, [first / pixel, last / pixel], piece.span));
            }
        }
        crossings
    }

    /// The whole branch, last piece first.
    fn pieces(&self, table: &PreciseRules, projection: &Projection) -> Vec<Bezier> {
        let cubics = cubics(&table.rules.kinds[self.node.kind]);
        let place = |point| &self.node.map.point(&table.turns.point(point)) - &projection.center;
        let piece = |(index, cubic): (usize, &[DVec2; 4])| Bezier {
            points: cubic.map(place),
            span: [index, index + 1].map(|step| step as f64 / cubics.len() as f64),
        };
        cubics.iter().enumerate().rev().map(piece).collect()
    }
}

impl Bezier {
    /// The scale at which its largest coordinate is about 1.
    fn scale(&self) -> Scale {
        let magnitudes = self.points.iter().map(|p| p.x.magnitude().max(p.y.magnitude()));
        Scale::power_of_two(-magnitudes.max().unwrap_or(0))
    }

    fn halves(self) -> [Self; 2] {
        let [a, b, c, d] = self.points;
        let ab = a.midpoint(&b);
        let bc = b.midpoint(&c);
        let cd = c.midpoint(&d);
        let abc = ab.midpoint(&bc);
        let bcd = bc.midpoint(&cd);
        let middle = abc.midpoint(&bcd);
        let half = self.span[0].midpoint(self.span[1]);
        [
            Self { points: [a, ab, abc, middle.clone()], span: [self.span[0], half] },
            Self { points: [middle, bcd, cd, d], span: [half, self.span[1]] },
        ]
    }
}
