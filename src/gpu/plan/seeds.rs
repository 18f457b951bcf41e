//! Seeds: the host walks the top of the tree in f64, and hands over subtrees that f32 can place.

use glam::{DAffine2, DMat2, DVec2};

use super::job::Job;
use crate::gpu::batch::{Batch, List};
use crate::gpu::records::{FLATNESS, Segment};
use crate::gpu::viewport::Viewport;
use crate::tree::branch::Piece;
use crate::tree::generator::Geometry;
use crate::tree::outline::distance_to_segment;
use crate::tree::{Bounds, Kind, Next, Node, Vector, Walk};
use crate::view::drawing::Figure;

/// A subtree that crosses the viewport's edge is split until its radius is this part of the viewport's
/// diagonal. Smaller means more host work, and closer counts in the census.
pub const SMALL: f64 = 1.0 / 8.0;

/// The most seeds, when they are about as large as the viewport and when they are far larger. Only
/// heavy overlap comes near either.
pub const MAX_SEEDS: [usize; 2] = [1024, 16_384];
pub const MAX_STEPS: usize = 200_000;

/// A stroke is cut off this many pixels outside the viewport: far enough that most stay whole, and so
/// are the same in every tile.
pub const SLACK: f64 = 4096.0;

/// The subtrees of `figure` that reach `viewport`, and their headings where a field needs those.
/// The branches above them are added to the given segments of `batch`.
pub fn seeds(
    figure: &Figure,
    job: &Job,
    viewport: &Viewport,
    batch: &mut Batch,
) -> (Vec<Node>, Vec<f32>) {
    if let Some(trunk) = figure.starts.first() {
        batch.integration.add_reactive_kinds(job.rules, viewport.map() * trunk.node.map);
    }
    let segments = &mut batch.given_segments;
    let area = viewport.bounds();
    let diagonal = viewport.size.as_dvec2().length();
    let scale = if job.has_wood { viewport.scale } else { 0.0 };
    for crossing in figure.crossings.iter().filter(|_| job.has_wood) {
        let ends = crossing.ends;
        let widths = crossing.half_widths.map(|half| 2.0 * half * scale);
        segments.extend(clipped(
            ends.map(|p| viewport.place(p)),
            widths,
            (job.colour(crossing.kind), 0.5),
            viewport,
        ));
    }
    let starts = job.starts(figure, viewport).map(|node| (node, ()));

    let max_width = job.max_width;
    let mut seeds = Vec::new();
    let mut headings = Vec::new();
    let mut steps = 0;
    // A branch on which a field fails is left out, with all that would grow from it.
    let _ = Walk::new(job.rules).breadth_first().run(starts, |node| {
        if !job.reaches(node, &area.grown(job.margin())) {
            return Next::Skip;
        }
        let disc = job.measures[node.kind].disc.mapped(&node.map);
        steps += 1;
        let most = MAX_SEEDS[usize::from(disc.radius > 2.0 * diagonal)];
        let is_placed = disc.radius <= SMALL * diagonal
            || area.contains(&Bounds::around([disc.center]).grown(disc.radius));
        // Only the host limits widths, so it keeps the branches that pass the limit.
        if is_placed && node.width <= max_width && node.hues.are_settled()
            || seeds.len() + node.pending >= most
            || steps > MAX_STEPS
        {
            seeds.push(Node { width: node.width.min(max_width), ..node.node });
            headings.push(node.heading() as f32);
            return Next::Skip;
        }
        let kind = node.branch();
        if kind.is_drawn() && node.width > 0.0 {
            add_branch(job, node, kind, viewport, segments);
            batch.given_branches += 1;
        }
        let tip = node.map.transform_point2(kind.end());
        if job.rules.kinds[node.kind].children.is_empty() && area.distance(tip) <= job.margin() {
            let map = DAffine2::from_mat2_translation(DMat2::ZERO, tip);
            seeds.push(Node { map, width: 0.0, ..node.node });
            headings.push(0.0);
        }
        Next::Enter(())
    });
    (seeds, headings)
}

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

/// A generous estimate of the share of `seeds` that lies in `viewport`, by which sums are scaled.
pub fn share_in_view<M: Geometry>(job: &Job<M>, seeds: &[Node<M>], viewport: &Viewport) -> f64 {
    /// A sum overflows only if one pixel gets twice this many times the estimate for them all.
    const HEADROOM: f64 = 256.0;
    let area = viewport.size.as_dvec2().length_squared().max(1e6);
    let part = |seed: &Node<M>| {
        let spread = job.measures[seed.kind].spread * seed.scale();
        // Seeds much larger than the view are left only where they fill the plane.
        seed.share * (HEADROOM * area / (spread * spread)).min(1.0)
    };
    seeds.iter().map(part).sum()
}

/// The part of a stroke that is near enough to the viewport for f32, if any of it shows.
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
        span_within(ends, [shown.min - SLACK, shown.max + SLACK])?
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
