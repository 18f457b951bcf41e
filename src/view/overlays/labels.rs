//! The labels layer: each long enough branch has its address beside it, on its outer side.

use glam::DVec2;

use super::lettering;
use super::size_filter::{Picked, SizeFilter};
use crate::error::Result;
use crate::scene::Layer;
use crate::tree::affine::stretch;
use crate::tree::{Bounds, Child};
use crate::view::Drawing;
use crate::view::drawing::{Flat, Mark};

/// The height of a letter, in multiples of `Drawing::mark_unit`.
const HEIGHT: f64 = 17.0;
/// The shortest branch that is labelled, in letter heights.
const MIN_LENGTH: f64 = 3.5;
/// An address with more letters than this shows only its end.
const MAX_LETTERS: usize = 8;

pub fn add(drawing: &mut Drawing<Flat>) -> Result<()> {
    let height = HEIGHT * drawing.mark_unit();
    let filter = SizeFilter::new(&drawing.subject.tree.rules, drawing, 0.5 * MIN_LENGTH * height);
    let picture = drawing.picture();
    let mut taken: Vec<Bounds> = Vec::new();
    let mut strokes = Vec::new();
    for Picked { node, address, branch: kind } in filter.subtrees(&drawing.subject.tree.starts)? {
        let length = kind.length() * stretch(node.map.matrix2);
        // A branch in several pieces is labelled at its last.
        let goes_on = kind.children.iter().any(|child| child.letter == Child::SAME_BRANCH);
        if address.is_empty() || length < MIN_LENGTH * height || goes_on {
            continue;
        }
        let text = match address.len().checked_sub(MAX_LETTERS) {
            Some(hidden @ 1..) => [b"~", &address[hidden..]].concat(),
            _ => address,
        };
        let half = 0.5 * height * DVec2::new(lettering::width(&text), 1.0);
        let middle = node.map.transform_point2(kind.at(0.5));
        let left = (node.map.matrix2 * kind.tangent(0.5).perp()).normalize_or_zero();
        let outward = if text.ends_with(b"R") { -left } else { left };
        let clearance = half.dot(outward.abs()) + 0.5 * node.width + 0.3 * height;
        let place = |side: DVec2| {
            let center = middle + side * clearance;
            Bounds { min: center - half, max: center + half }
        };
        let is_free = |place: &Bounds| {
            let clear = |other: &Bounds| {
                other.min.cmpgt(place.max).any() || other.max.cmplt(place.min).any()
            };
            picture.distance(place.min) + picture.distance(place.max) == 0.0
                && taken.iter().all(clear)
        };
        if let Some(place) = [outward, -outward].map(place).into_iter().find(is_free) {
            strokes.extend(lettering::strokes(&text, place.min, height));
            taken.push(place.grown(0.3 * height));
        }
    }
    if strokes.is_empty() {
        drawing.notes.push("no branch in this picture is long enough for labels".into());
    }
    let mark = |points| Mark { layer: Layer::Labels, points, width: 0.115 * height };
    drawing.subject.marks.extend(strokes.into_iter().map(mark));
    Ok(())
}
