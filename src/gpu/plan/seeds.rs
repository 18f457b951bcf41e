//! Seeds: the host walks the top of the tree in f64, and hands over subtrees that f32 can place.

use glam::{DAffine2, DMat2, DVec2};

use super::source::Source;
use crate::gpu::batch::Batch;
use crate::gpu::records::{FLATNESS, Segment};
use crate::gpu::viewport::Viewport;
use crate::scene::drawing::Figure;
use crate::tree::outline::distance_to_segment;
use crate::tree::{Affine, Bounds, Kind, Next, Node, Vector, Walk};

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
    source: &Source,
    viewport: &Viewport,
    batch: &mut Batch,
) -> (Vec<Node>, Vec<f32>) {
    if let Some(trunk) = figure.starts.first() {
        batch.integration.add_reactive_kinds(source.rules, viewport.map() * trunk.node.map);
    }
    let segments = &mut batch.given_segments;
    let (area, diagonal) = (viewport.bounds(), viewport.size.as_dvec2().length());
    let scale = if source.has_wood { viewport.scale } else { 0.0 };
    for crossing in figure.crossings.iter().filter(|_| source.has_wood) {
        let (ends, widths) = (crossing.ends, crossing.half_widths.map(|half| 2.0 * half * scale));
        segments.extend(clipped(
            ends.map(|p| viewport.place(p)),
            widths,
            source.colour(crossing.kind),
            viewport,
        ));
    }
    let starts = source.starts(figure, viewport).map(|node| (node, ()));

    let max_width = source.max_width;
    let (mut seeds, mut headings, mut steps) = (Vec::new(), Vec::new(), 0);
    // A branch on which a field fails is left out, with all that would grow from it.
    let _ = Walk::new(source.rules).breadth_first().run(starts, |node| {
        if !source.reaches(node, &area.grown(2.0)) {
            return Next::Skip;
        }
        let disc = source.measures[node.kind].disc.mapped(&node.map);
        steps += 1;
        let most = MAX_SEEDS[usize::from(disc.radius > 2.0 * diagonal)];
        let is_placed = disc.radius <= SMALL * diagonal
            || area.contains(&Bounds::around([disc.center]).grown(disc.radius));
        // Only the host limits widths, so it keeps the branches that pass the limit.
        if is_placed && node.width <= max_width
            || seeds.len() + node.pending >= most
            || steps > MAX_STEPS
        {
            seeds.push(Node { width: node.width.min(max_width), ..node.node });
            headings.push(node.heading() as f32);
            return Next::Skip;
        }
        let kind = node.branch();
        if kind.is_drawn() && node.width > 0.0 {
            cut(kind, node, max_width, source.colour(node.kind), viewport, segments);
            batch.given_branches += 1;
        }
        let tip = node.map.transform_point2(kind.end());
        if source.rules.kinds[node.kind].children.is_empty() && area.distance(tip) <= 2.0 {
            let map = DAffine2::from_mat2_translation(DMat2::ZERO, tip);
            seeds.push(Node { map, width: 0.0, ..node.node });
            headings.push(0.0);
        }
        Next::Enter(())
    });
    (seeds, headings)
}

/// A generous estimate of the share of `seeds` that lies in `viewport`, by which sums are scaled.
pub fn share_in_view<M: Affine>(source: &Source<M>, seeds: &[Node<M>], viewport: &Viewport) -> f64 {
    /// A sum overflows only if one pixel gets twice this many times the estimate for them all.
    const HEADROOM: f64 = 256.0;
    let area = viewport.size.as_dvec2().length_squared().max(1e6);
    let part = |seed: &Node<M>| {
        let spread = source.measures[seed.kind].spread * seed.scale();
        // Seeds much larger than the view are left only where they fill the plane.
        seed.share * (HEADROOM * area / (spread * spread)).min(1.0)
    };
    seeds.iter().map(part).sum()
}

/// Halves a branch until each part is straight enough, and keeps the parts that reach the viewport.
fn cut(
    kind: &Kind,
    node: &Node,
    max_width: f64,
    pen: u32,
    viewport: &Viewport,
    segments: &mut Vec<Segment>,
) {
    let bend = kind.bend() * node.scale();
    let middle = viewport.bounds().center();
    let mut spans = vec![[0.0, 1.0]];
    while let Some(span @ [from, to]) = spans.pop() {
        let ends = span.map(|t| node.map.transform_point2(kind.at(t)));
        let stray = bend * (to - from) * (to - from) / 8.0;
        if stray <= FLATNESS.into() || to - from < 1e-12 {
            let widths = span.map(|t| (node.width * (1.0 + (kind.taper - 1.0) * t)).min(max_width));
            segments.extend(clipped(ends, widths, pen, viewport));
        } else if distance_to_segment(middle, ends[0], ends[1])
            <= middle.length() + stray + node.width.min(max_width)
        {
            let half = f64::midpoint(from, to);
            spans.extend([[from, half], [half, to]]);
        }
    }
}

/// The part of a stroke that is near enough to the viewport for f32, if any of it shows.
pub fn clipped(
    ends: [DVec2; 2],
    widths: [f64; 2],
    pen: u32,
    viewport: &Viewport,
) -> Option<Segment> {
    let shown = viewport.bounds().grown(0.5 * widths[0].max(widths[1]) + 2.0);
    span_within(ends, [shown.min, shown.max])?;
    let [from, to] = span_within(ends, [shown.min - SLACK, shown.max + SLACK])?;
    let width = |t: f64| widths[0] + (widths[1] - widths[0]) * t;
    Some(Segment {
        start: ends[0].lerp(ends[1], from).as_vec2(),
        end: ends[0].lerp(ends[1], to).as_vec2(),
        widths: DVec2::new(width(from), width(to)).as_vec2(),
        pen,
        padding: 0,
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
