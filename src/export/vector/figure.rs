//! The strokes of a planar figure, down to the detail cut-off.
//!
//! A subtree whose disc is narrower than the cut-off is not entered. It still draws its own branch.
//! If it has none, as in an L-system or a canopy, the chord from its first point to its last stands
//! for it, so that a curve stays in one piece.

use glam::DVec2;
use kurbo::{Affine, CubicBez, ParamCurve, PathSeg, Rect};

use super::cutoff::CutFigure;
use super::sheet::{Sheet, line};
use crate::error::Result;
use crate::formats::vector::point;
use crate::tree::affine::stretch;
use crate::tree::branch::is_disc;
use crate::tree::generator::Curve;
use crate::tree::{Node, Rules, Visit};
use crate::view::figure::Figure;

/// How far a Bézier may stray from the spans that it replaces, in pixels.
const TOLERANCE: f64 = 0.02;

/// Turns a planar figure into strokes.
pub struct Tracer {
    figure: Figure,
    /// Whether a stroke that is wider than long is a disc.
    pub has_flat_ends: bool,
}

/// Where all that a kind draws begins and ends, in its own frame.
#[derive(Clone, Copy)]
struct Chord {
    ends: [DVec2; 2],
    /// The kind that draws first.
    kind: usize,
}

impl Tracer {
    pub fn new(figure: Figure) -> Self {
        Self { figure, has_flat_ends: false }
    }

    /// Shows `visit` each node that can show on `page`, with the mean of its tips if the walk ends there.
    fn each(
        &self,
        page: Rect,
        cutoff: f64,
        mut visit: impl FnMut(&Visit<()>, Option<DVec2>),
    ) -> Result<()> {
        CutFigure::new(&self.figure, page, cutoff).each((), |node, is_small| {
            let end = if self.figure.rules.kinds[node.kind].children.is_empty() {
                Some(node.branch().end())
            } else {
                is_small.then(|| self.figure.rules.discs()[node.kind].center)
            };
            visit(node, end.map(|end| node.map.transform_point2(end)));
        })
    }

    /// Whether the walk to `cutoff` costs at most `budget` straight branches.
    pub fn fits(&self, sheet: &Sheet, cutoff: f64, budget: usize) -> bool {
        CutFigure::new(&self.figure, sheet.page(), cutoff).fits(budget, true)
    }

    /// Draws the branches that are at least `min_width` wide. `colour` is given a kind's own colour,
    /// a stroke's mean width and its hue.
    pub fn branches(
        &self,
        sheet: &mut Sheet,
        cutoff: f64,
        min_width: f64,
        colour: impl Fn(Option<u8>, f64, f32) -> [u8; 4],
    ) -> Result<()> {
        self.strokes(&sheet.blank(), cutoff, |(kind, hue), line, widths| {
            let width = widths[0].midpoint(widths[1]);
            if width < min_width {
                return;
            }
            let colour = colour(self.figure.rules.kinds[kind].colour, width, hue);
            if self.has_flat_ends && is_disc(line.start().distance(line.end()), width) {
                sheet.bar(line, width, colour);
            } else {
                sheet.stroke(line, widths, colour);
            }
        })
    }

    /// The width down to which the branches cover at most `area` of `page`. It is 0 if all do.
    pub fn width_covering(&self, page: &Sheet, cutoff: f64, area: f64) -> Result<f64> {
        const SAMPLES: [f64; 4] = [0.125, 0.375, 0.625, 0.875];
        let mut strokes = Vec::new();
        self.strokes(page, cutoff, |_, line, widths| {
            let is_shown =
                |&&at: &&f64| page.reaches(<(f64, f64)>::from(line.eval(at)).into(), 0.0);
            let shown = SAMPLES.iter().filter(is_shown).count() as f64 / SAMPLES.len() as f64;
            let length = (shown * line.start().distance(line.end())).min(area.sqrt());
            strokes.push((widths[0].midpoint(widths[1]), length));
        })?;
        strokes.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut covered = 0.0;
        let first_too_many = strokes.iter().find(|(width, length)| {
            covered += width * length;
            covered > area
        });
        // The margin keeps a level of equal branches together.
        Ok(first_too_many.map_or(0.0, |(width, _)| 1.001 * width))
    }

    /// Shows `visit` the kind and the hue, the centre line and the two widths of each stroke of the branches.
    fn strokes(
        &self,
        page: &Sheet,
        cutoff: f64,
        mut visit: impl FnMut((usize, f32), PathSeg, [f64; 2]),
    ) -> Result<()> {
        let rules = &self.figure.rules;
        let chords = chords(rules, false);
        let mut stroke = |kind: (usize, f32), line: PathSeg, widths: [f64; 2]| {
            visit(kind, line, widths.map(|width| width.min(self.figure.max_width)));
        };
        for crossing in &self.figure.crossings {
            let [from, to] = crossing.ends;
            stroke(
                (crossing.kind, 0.5),
                line(from, to),
                crossing.half_widths.map(|half| 2.0 * half),
            );
        }
        self.each(page.page(), cutoff, |node, end| {
            let kind = node.branch();
            let hue = node.hues.middle();
            let width = |at: f64| node.width * (1.0 + (kind.taper - 1.0) * at);
            if let Some(curve) = kind.curve() {
                let map = Affine::new(node.map.to_cols_array());
                let cubics = fewest_cubics(curve, TOLERANCE / stretch(node.map.matrix2));
                for (index, &cubic) in cubics.iter().enumerate() {
                    let widths = [index, index + 1].map(|i| width(i as f64 / cubics.len() as f64));
                    stroke((node.kind, hue), PathSeg::Cubic(map * cubic), widths);
                }
            } else if kind.is_drawn() {
                stroke(
                    (node.kind, hue),
                    chord(node, [DVec2::ZERO, DVec2::Y]),
                    [0.0, 1.0].map(width),
                );
            } else if let Some(Chord { ends, kind }) = end.and(chords[node.kind]) {
                stroke((kind, hue), chord(node, ends), [node.width; 2]);
            }
        })
    }

    /// Draws the tips as a line, in the order of the table's children.
    pub fn curve(&self, sheet: &mut Sheet, cutoff: f64, width: f64, colour: [u8; 4]) -> Result<()> {
        let chords = chords(&self.figure.rules, true);
        self.each(sheet.page(), cutoff, |node, end| {
            if let Some(Chord { ends, .. }) = end.and(chords[node.kind]) {
                sheet.stroke(chord(node, ends), [width; 2], colour);
            }
        })
    }

    /// Draws a dot for the tips of each subtree at the cut-off, in the `colour` of its hue.
    pub fn tips(
        &self,
        sheet: &mut Sheet,
        cutoff: f64,
        width: f64,
        colour: impl Fn(f32) -> [u8; 4],
    ) -> Result<()> {
        self.each(sheet.page(), cutoff, |node, end| {
            if let Some(tip) = end.filter(|_| node.share > 0.0) {
                sheet.stroke(line(tip, tip), [width; 2], colour(node.hues.middle()));
            }
        })
    }
}

fn chord(node: &Node, ends: [DVec2; 2]) -> PathSeg {
    line(node.map.transform_point2(ends[0]), node.map.transform_point2(ends[1]))
}

/// For each kind, the first and last point of its tips, or else of its branches if it has any.
fn chords(rules: &Rules, of_tips: bool) -> Vec<Option<Chord>> {
    let own = |kind: usize| {
        let end = rules.kinds[kind].end();
        if of_tips {
            return Some(Chord { ends: [end; 2], kind });
        }
        rules.kinds[kind].is_drawn().then_some(Chord { ends: [DVec2::ZERO, end], kind })
    };
    let step = |index: usize, chords: &[Option<Chord>]| {
        let kind = &rules.kinds[index];
        if kind.children.is_empty() || !of_tips && kind.is_drawn() {
            return own(index);
        }
        let mut parts = kind.children.iter().filter_map(|child| {
            let Chord { ends, kind } = chords[child.kind]?;
            Some(Chord { ends: ends.map(|end| child.map.transform_point2(end)), kind })
        });
        let first = parts.next()?;
        Some(Chord { ends: [first.ends[0], parts.next_back().unwrap_or(first).ends[1]], ..first })
    };
    let settled = |old: &Option<Chord>, new: &Option<Chord>| match (old, new) {
        (Some(old), Some(new)) => (0..2).all(|end| old.ends[end].abs_diff_eq(new.ends[end], 1e-14)),
        _ => old.is_some() == new.is_some(),
    };
    rules.solve((0..rules.kinds.len()).map(own).collect(), step, settled)
}

/// The curve as 1, 2, 4… Béziers that meet its knots within `tolerance`, or else as its own spans.
fn fewest_cubics(curve: &Curve, tolerance: f64) -> Vec<CubicBez> {
    let spans = curve.knots().len() - 1;
    let knot = |index: usize, count: usize| curve.at(index as f64 / count as f64);
    let close_enough = |&count: &usize| {
        (0..count).all(|index| {
            let (from, to) = (knot(index, count), knot(index + 1, count));
            // Five parts, so that no symmetry of a wavy curve hides its waves.
            (1..5).all(|part| {
                let found = from.towards(&to, (count as f64).recip(), part as f64 / 5.0);
                found.position.distance(knot(5 * index + part, 5 * count).position) <= tolerance
            })
        })
    };
    let counts = (0..usize::BITS).map(|power| 1 << power).take_while(|&count| count < spans);
    let count = counts.into_iter().find(close_enough).unwrap_or(spans);
    let cubic = |index: usize| {
        let from = knot(index, count);
        let to = knot(index + 1, count);
        let third = 3.0 * count as f64;
        let inner = [from.position + from.velocity / third, to.position - to.velocity / third];
        CubicBez::new(point(from.position), point(inner[0]), point(inner[1]), point(to.position))
    };
    (0..count).map(cubic).collect()
}
