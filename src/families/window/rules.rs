//! A window tree as a rule table. Nothing in it repeats, so every branch is a kind of its own, and
//! so is every straight piece of a branch that bends.

use glam::{DAffine2, DVec2};

use super::spline::Cubic;
use super::{Branch, Line};
use crate::tree::generator::{Curve, Knot};
use crate::tree::{Child, Generator, Kind, Rules};

/// A twig's last width over its first.
const TWIG_TAPER: f64 = 0.6;

/// The most spans in one kind's curve.
const SPANS: usize = 32;

/// The table of `branches`, with widths by the diameter law with exponent `alpha`.
/// The twigs have `grown` of their size, which animates growth.
pub fn rules(branches: &[Branch], alpha: f64, grown: f64) -> Rules {
    // The total area of each branch's children. The extra, last entry is that of the trunks.
    let ground = branches.len();
    let mut child_areas = vec![0.0; ground + 1];
    branches.iter().for_each(|branch| child_areas[branch.parent.unwrap_or(ground)] += branch.area);

    let mut rules = Rules { kinds: Vec::with_capacity(ground + 1), root: DAffine2::IDENTITY };
    // The kind in which each branch ends, and the map from the world to its frame.
    let mut ends: Vec<Option<(usize, DAffine2)>> = vec![None; ground + 1];
    if branches.iter().filter(|branch| branch.parent.is_none()).count() != 1 {
        rules.kinds.push(Kind::new(Generator::None, Vec::new()));
        ends[ground] = Some((0, DAffine2::IDENTITY));
    }
    for (index, branch) in branches.iter().enumerate() {
        let parent = branch.parent.unwrap_or(ground);
        let is_twig = child_areas[index] == 0.0;
        let mut scale = if is_twig { grown } else { 1.0 };
        let mut end = ends[parent];
        let mut share = branch.area / child_areas[parent];
        let mut letter = branch.letter;
        for (frame, generator) in pieces(&branch.line) {
            let kind = rules.kinds.len();
            if let Some((before, to_frame)) = end {
                let mut map = to_frame * frame;
                map.matrix2 *= scale;
                let child = Child::sharing(kind, map, share, alpha).named(letter);
                let before = &mut rules.kinds[before];
                before.taper =
                    before.children.first().map_or(child.width, |_| before.taper.max(child.width));
                before.children.push(child);
            } else {
                rules.root = frame;
            }
            rules.kinds.push(Kind { taper: TWIG_TAPER, ..Kind::new(generator, Vec::new()) });
            end = Some((kind, frame.inverse()));
            // A later piece goes on as the same branch, at the same size.
            letter = Child::SAME_BRANCH;
            share = 1.0;
            scale = 1.0;
        }
        ends[index] = end;
    }
    rules
}

/// The generators that draw a line, each with the map from its frame to the world.
fn pieces(line: &Line) -> Vec<(DAffine2, Generator)> {
    match line {
        Line::Straight(points) => {
            let piece = |ends: &[DVec2]| (frame(ends[0], ends[1] - ends[0]), Generator::Straight);
            points.windows(2).map(piece).collect()
        }
        Line::Curved(spans) => spans.chunks(SPANS).map(curve).collect(),
    }
}

fn curve(spans: &[Cubic]) -> (DAffine2, Generator) {
    let rate = 3.0 * spans.len() as f64;
    let [start, handle, ..] = spans[0].0;
    let length: f64 = spans.iter().map(Cubic::length).sum();
    let to_world = frame(start, (handle - start).normalize() * length);
    let to_frame = to_world.matrix2.inverse();
    let knot = |position: DVec2, handle: DVec2| Knot {
        position: to_frame * (position - start),
        velocity: to_frame * handle * rate,
    };
    let later = spans.iter().map(|&Cubic([.., c, d])| knot(d, d - c));
    (to_world, Curve::new([knot(start, handle - start)].into_iter().chain(later).collect()).into())
}

/// The similarity that carries the origin to `start`, and the y axis to `up`.
fn frame(start: DVec2, up: DVec2) -> DAffine2 {
    DAffine2::from_cols(-up.perp(), up, start)
}
