//! The branches that the host draws itself, as straight segments in the viewport.

use glam::DVec2;

use super::job::Job;
use crate::gpu::batch::List;
use crate::gpu::records::{FLATNESS, Segment};
use crate::gpu::viewport::Viewport;
use crate::tree::branch::Piece;
use crate::tree::outline::distance_to_segment;
use crate::tree::{Kind, Node, Vector};

/// A segment is clipped this many pixels outside the viewport, so that f32 can place its ends. That is
/// far enough that most stay whole, and so are the same in every tile.
pub const CLIP_MARGIN: f64 = 4096.0;

/// Adds to `segments` the straight pieces of the branch at `node` that show in `viewport`.
pub fn add_branch(job: &Job, node: &Node, kind: &Kind, viewport: &Viewport, segments: &mut List) {
    /// A branch of more pieces is halved, so that its parts out of view are never cut.
    const MAX_EQUAL_PIECES: f64 = 32.0;
    let paint = (job.colour(node.kind), node.hues.middle());
    let mut add = |Piece { ends, widths, .. }: Piece<DVec2>| {
        segments.extend(clipped(
            ends,
            widths.map(|width| width.min(job.max_width)),
            paint,
            viewport,
        ));
    };
    let pieces = kind.pieces(node.scale(), FLATNESS.into());
    if pieces <= MAX_EQUAL_PIECES {
        return kind.equal_pieces(node, pieces as u32).for_each(add);
    }
    let area = viewport.bounds();
    let reach = 0.5 * area.size().length() + node.width.min(job.max_width);
    kind.flatten(node, |piece| {
        if piece.stray > FLATNESS.into() {
            return distance_to_segment(area.center(), piece.ends[0], piece.ends[1])
                <= reach + piece.stray;
        }
        add(piece);
        false
    });
}

/// A stroke as a segment, clipped to [`CLIP_MARGIN`] around the viewport, if any of it shows.
pub fn clipped(
    ends: [DVec2; 2],
    widths: [f64; 2],
    (colour, hue): (u32, f32),
    viewport: &Viewport,
) -> Option<Segment> {
    let shown = viewport.bounds().grown(0.5 * widths[0].max(widths[1]) + 2.0);
    let is_inside = |end: &DVec2| end.cmpge(shown.min).all() && end.cmple(shown.max).all();
    let [from, to] = if ends.iter().all(is_inside) {
        [0.0, 1.0]
    } else {
        span_within(ends, [shown.min, shown.max])?;
        span_within(ends, [shown.min - CLIP_MARGIN, shown.max + CLIP_MARGIN])?
    };
    let width = |t: f64| widths[0] + (widths[1] - widths[0]) * t;
    Some(Segment {
        start: ends[0].lerp(ends[1], from).as_vec2(),
        end: ends[0].lerp(ends[1], to).as_vec2(),
        widths: DVec2::new(width(from), width(to)).as_vec2(),
        colour,
        hue,
    })
}

/// The fractions between which a segment lies in a box (Liang and Barsky).
pub fn span_within<V: Vector>(ends: [V; 2], corners: [V; 2]) -> Option<[f64; 2]> {
    let ([start, end], [mut min, mut max]) = (ends.map(V::lifted), corners.map(V::lifted));
    if !V::IN_SPACE {
        (min.z, max.z) = (-1.0, 1.0);
    }
    let (a, b) = ((min - start) / (end - start), (max - start) / (end - start));
    let (from, to) = (a.min(b).max_element().max(0.0), a.max(b).min_element().min(1.0));
    (from <= to && start.is_finite() && end.is_finite()).then_some([from, to])
}
