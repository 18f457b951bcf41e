//! The labels layer: each long enough branch has its address beside it, on its outer side.

use glam::DVec2;
use kurbo::{BezPath, Rect};

use super::lettering;
use super::size_filter::{Picked, SizeFilter};
use crate::error::Result;
use crate::scene::Layer;
use crate::tree::affine::stretch;
use crate::tree::{Bounds, Child};
use crate::view::Drawing;
use crate::view::annotations::Annotation;
use crate::view::drawing::Flat;

/// The height of a letter, in multiples of `Drawing::mark_unit`.
const HEIGHT: f64 = 17.0;
/// The shortest branch that is labelled, in letter heights.
const MIN_LENGTH: f64 = 3.5;
/// An address with more letters than this shows only its end.
const MAX_LETTERS: usize = 8;
/// The width of a letter's strokes, and what the backing adds to a label's size, in letter heights.
const PEN: f64 = 0.115;
const BACKING: f64 = 0.5;
/// The most branches that labels avoid. Past that a picture has no free room to find.
const MAX_AVOIDED: usize = 1024;

pub fn add(drawing: &mut Drawing<Flat>) -> Result<()> {
    let height = HEIGHT * drawing.mark_unit();
    let filter = SizeFilter::new(&drawing.subject.tree.rules, drawing, 0.5 * MIN_LENGTH * height);
    let mut branches = filter.subtrees(&drawing.subject.tree.starts)?;
    branches.retain(|Picked { node, branch, .. }| {
        branch.length() * stretch(node.map.matrix2) >= MIN_LENGTH * height
    });
    let picture = drawing.picture();
    let mut taken: Vec<Bounds> = Vec::new();
    let mut labels = Vec::new();
    for picked in &branches {
        // A branch in several pieces is labelled at its last.
        let goes_on = picked.branch.children.iter().any(|child| child.letter == Child::SAME_BRANCH);
        if picked.address.is_empty() || goes_on {
            continue;
        }
        let text = match picked.address.len().checked_sub(MAX_LETTERS) {
            // `~` is drawn as an ellipsis.
            Some(hidden @ 1..) => [b"~", &picked.address[hidden..]].concat(),
            _ => picked.address.clone(),
        };
        let is_free = |place: &Bounds| {
            let clear = |other: &Bounds| {
                other.min.cmpgt(place.max).any() || other.max.cmplt(place.min).any()
            };
            picture.contains(place) && taken.iter().all(clear)
        };
        let free: Vec<Bounds> = places(picked, &text, height).filter(is_free).collect();
        let is_off_branches =
            |place: &&Bounds| !branches.iter().take(MAX_AVOIDED).any(|other| crosses(other, place));
        let Some(place) = free.iter().find(is_off_branches).or(free.first()) else { continue };
        let mut letters = BezPath::new();
        for stroke in lettering::strokes(&text, place.min, height) {
            letters.move_to(<(f64, f64)>::from(stroke[0]));
            stroke.iter().for_each(|&point| letters.line_to(<(f64, f64)>::from(point)));
        }
        let Bounds { min, max } = place.grown(0.5 * BACKING * height);
        let backing = Rect::new(min.x, min.y, max.x, max.y).to_rounded_rect(0.3 * height);
        labels.push(Annotation::backing(&backing, &drawing.style));
        labels.push(Annotation::new(
            &letters,
            drawing.style.line(Layer::Labels),
            Some(PEN * height),
        ));
        taken.push(place.grown(BACKING * height));
    }
    if taken.is_empty() {
        drawing.notes.push("no branch in this picture has room for labels".into());
    }
    drawing
        .annotations
        .extend(labels.into_iter().map(|label| Annotation { is_label: true, ..label }));
    Ok(())
}

/// The boxes beside a branch that its `text` may take, the best first.
fn places(picked: &Picked, text: &[u8], height: f64) -> impl Iterator<Item = Bounds> {
    let Picked { node, branch, .. } = picked;
    let half = 0.5 * height * DVec2::new(lettering::width(text), 1.0);
    let outward = if text.ends_with(b"R") { -1.0 } else { 1.0 };
    [0.5, 0.3, 0.7].into_iter().flat_map(move |along| {
        let left = (node.map.matrix2 * branch.tangent(along).perp()).normalize_or_zero();
        let clearance = (half + 0.5 * BACKING * height).dot(left.abs()) + 0.5 * node.width;
        [outward, -outward].map(|side| {
            let center = node.map.transform_point2(branch.at(along)) + side * left * clearance;
            Bounds { min: center - half, max: center + half }
        })
    })
}

/// Whether the chord of a branch passes through `place`.
fn crosses(Picked { node, branch, .. }: &Picked, place: &Bounds) -> bool {
    let [from, to] = [0.0, 1.0].map(|along| node.map.transform_point2(branch.at(along)));
    let Bounds { min, max } = place.grown(0.5 * node.width);
    // The fractions of the chord at which it meets the box's sides. It is inside between the last entry and the first exit.
    let [low, high] = [min, max].map(|corner| (corner - from) / (to - from));
    low.min(high).max_element().max(0.0) <= low.max(high).min_element().min(1.0)
}
