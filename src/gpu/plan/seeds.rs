//! Seeds: the host walks the top of the tree in f64, and hands over subtrees that f32 can place.

use std::collections::VecDeque;

use glam::{DAffine2, DMat2, DVec2};

use super::{Growth, Patch, Source};
use crate::gpu::records::Piece;
use crate::scene::drawing::Figure;
use crate::tree::outline::distance_to_segment;
use crate::tree::smooth::Pose;
use crate::tree::{Bounds, Kind, Node};

/// A subtree that crosses the patch's edge is split until its radius is this part of the patch's
/// diagonal. Smaller means more host work, and closer counts in the census.
const SMALL: f64 = 1.0 / 8.0;

/// The most seeds, when they are about as large as the patch and when they are far larger. Only
/// heavy overlap comes near either.
const MAX_SEEDS: [usize; 2] = [1024, 16_384];
const MAX_STEPS: usize = 200_000;

/// The farthest that a piece may stray from its curve, in pixels.
pub const FLATNESS: f64 = 0.06;

/// The subtrees of `figure` that reach `patch`, and their headings where a field needs those.
/// The branches above them are added to the given pieces of `growth`.
pub fn seeds(
    figure: &Figure,
    source: &Source,
    patch: &Patch,
    growth: &mut Growth,
) -> (Vec<Node>, Vec<f32>) {
    // A tree whose branches all differ always starts from its trunk, and the walk carries a pose.
    let pose = source.rules.trunk_pose();
    if let Some(trunk) = figure.starts.first() {
        growth.add_breeds(source.rules, source.measures, patch.map() * trunk.node.map);
    }
    let pieces = &mut growth.given_pieces;
    let (area, diagonal) = (patch.bounds(), patch.size.as_dvec2().length());
    let scale = if source.has_wood { patch.scale } else { 0.0 };
    for crossing in figure.crossings.iter().filter(|_| source.has_wood) {
        let (ends, widths) = (crossing.ends, crossing.half_widths.map(|half| 2.0 * half * scale));
        pieces.extend(clipped(
            ends.map(|p| patch.place(p)),
            widths,
            source.colour(crossing.kind),
            patch,
        ));
    }
    let mut pending: VecDeque<(Node, Option<Pose>)> = (figure
        .starts
        .iter()
        .map(|start| start.node))
    .map(|node| (Node { map: patch.map() * node.map, width: node.width * scale, ..node }, pose))
    .collect();

    let (mut seeds, mut headings, mut steps) = (Vec::new(), Vec::new(), 0);
    while let Some((node, pose)) = pending.pop_front() {
        let disc = source.measures[node.kind].disc.mapped(&node.map);
        if area.distance(disc.center) > disc.radius + 0.5 * node.width + 2.0 {
            continue;
        }
        steps += 1;
        let most = MAX_SEEDS[usize::from(disc.radius > 2.0 * diagonal)];
        if disc.radius <= SMALL * diagonal
            || area.contains(&Bounds::around([disc.center]).grown(disc.radius))
            || seeds.len() + pending.len() >= most
            || steps > MAX_STEPS
        {
            seeds.push(node);
            headings.push(pose.map_or(0.0, |pose| pose.heading as f32));
            continue;
        }
        let nominal = &source.rules.kinds[node.kind];
        // A branch on which the field fails has no curve, and nothing grows from it.
        let Ok(own) = pose.map(|pose| nominal.grown(&pose)).transpose() else { continue };
        let (kind, poses) = own.as_ref().map_or((nominal, &[][..]), |(kind, poses)| (kind, poses));
        if kind.is_drawn() && node.width > 0.0 {
            cut(kind, &node, source.colour(node.kind), patch, pieces);
            growth.given_branches += 1;
        }
        let children = kind.children.iter().enumerate();
        pending.extend(children.map(|(i, child)| (node.child(child), poses.get(i).copied())));
        if kind.children.is_empty() {
            let tip = node.map.transform_point2(kind.generator.end());
            let map = DAffine2::from_mat2_translation(DMat2::ZERO, tip);
            pending.push_back((Node { map, width: 0.0, ..node }, None));
        }
    }
    (seeds, headings)
}

/// Halves a branch until each part is straight enough, and keeps the parts that reach the patch.
fn cut(kind: &Kind, node: &Node, pen: u32, patch: &Patch, pieces: &mut Vec<Piece>) {
    let bend = kind.generator.bend() * node.scale();
    let middle = patch.bounds().center();
    let mut spans = vec![[0.0, 1.0]];
    while let Some(span @ [from, to]) = spans.pop() {
        let ends = span.map(|t| node.map.transform_point2(kind.generator.at(t)));
        let stray = bend * (to - from) * (to - from) / 8.0;
        if stray <= FLATNESS || to - from < 1e-12 {
            let widths = span.map(|t| node.width * (1.0 + (kind.taper - 1.0) * t));
            pieces.extend(clipped(ends, widths, pen, patch));
        } else if distance_to_segment(middle, ends[0], ends[1])
            <= middle.length() + stray + node.width
        {
            let half = f64::midpoint(from, to);
            spans.extend([[from, half], [half, to]]);
        }
    }
}

/// The part of a stroke that is near enough to the patch for f32, if any of it shows.
pub fn clipped(ends: [DVec2; 2], widths: [f64; 2], pen: u32, patch: &Patch) -> Option<Piece> {
    /// Far enough that most strokes stay whole, and so are the same in every tile.
    const SLACK: f64 = 4096.0;
    let shown = patch.bounds().grown(0.5 * widths[0].max(widths[1]) + 2.0);
    span_within(ends, &shown)?;
    let [from, to] = span_within(ends, &shown.grown(SLACK))?;
    let width = |t: f64| widths[0] + (widths[1] - widths[0]) * t;
    Some(Piece {
        start: ends[0].lerp(ends[1], from).as_vec2(),
        end: ends[0].lerp(ends[1], to).as_vec2(),
        widths: DVec2::new(width(from), width(to)).as_vec2(),
        pen,
        padding: 0,
    })
}

/// The fractions between which a segment lies in a box (Liang and Barsky).
fn span_within([start, end]: [DVec2; 2], area: &Bounds) -> Option<[f64; 2]> {
    let (a, b) = ((area.min - start) / (end - start), (area.max - start) / (end - start));
    let (from, to) = (a.min(b).max_element().max(0.0), a.max(b).min_element().min(1.0));
    (from <= to && start.is_finite() && end.is_finite()).then_some([from, to])
}
