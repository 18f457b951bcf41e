//! The scaffold layer: the straight tree under a smooth one, or the cuts that made a window tree.

use std::f64::consts::TAU;

use glam::DVec2;

use super::size_filter::SizeFilter;
use crate::error::Result;
use crate::families::window::Division;
use crate::scene::Layer;
use crate::theory::scaffold::{self, Form};
use crate::tree::{Bounds, Node};
use crate::view::Drawing;
use crate::view::drawing::{Flat, Mark};

/// As in Mulder's figures, chords are dotted and join dots, and tangents join open circles.
pub fn add(form: Form, drawing: &mut Drawing<Flat>) -> Result<()> {
    let unit = drawing.mark_unit();
    let rules = &drawing.subject.tree.rules;
    let placed = drawing.view.placement();
    let filter = SizeFilter::new(rules, drawing, 16.0 * unit);
    let deepest =
        filter.subtrees(&drawing.subject.tree.starts)?.last().map_or(0, |last| last.address.len());
    let edges = scaffold::edges(rules, form, |node, depth| {
        depth <= deepest && filter.passes(&Node { map: placed * node.map, ..*node })
    })?;
    if edges.is_empty() {
        drawing.notes.push("no branch in this picture is large enough for the scaffold".into());
    }
    for edge in edges {
        let points: Vec<DVec2> = edge.nodes.iter().map(|&p| placed.transform_point2(p)).collect();
        let length = Bounds::around(points.iter().copied()).size().length();
        let width = (0.03 * length).clamp(0.7 * unit, 1.8 * unit);
        for &[from, to] in points.array_windows() {
            match form {
                Form::Chord => {
                    add_dotted([from, to], 1.5 * width, drawing);
                    drawing.subject.marks.push(mark(vec![to], 5.5 * width));
                }
                Form::Tangent => {
                    let gap = (to - from).clamp_length_max(3.2 * width);
                    drawing
                        .subject
                        .marks
                        .extend([mark(vec![from + gap, to - gap], width), ring(to, width)]);
                }
            }
        }
    }
    Ok(())
}

/// Each cut as a dotted line, and the centroids of its two cells as open circles.
pub fn add_divisions(divisions: &[Division], drawing: &mut Drawing<Flat>) {
    let (unit, before) = (drawing.mark_unit(), drawing.subject.marks.len());
    for Division { cut, centroids } in divisions {
        let cut: Vec<DVec2> = cut.iter().map(|&point| drawing.view.project(point)).collect();
        let centroids = centroids.map(|point| drawing.view.project(point));
        let width = (0.014 * centroids[0].distance(centroids[1])).min(2.0 * unit);
        if width >= 0.8 * unit {
            match cut[..] {
                [_, _, _] => {
                    cut.array_windows().for_each(|&ends| add_dotted(ends, 1.5 * width, drawing))
                }
                _ => drawing.subject.marks.push(mark(cut, 0.7 * width)),
            }
            drawing.subject.marks.extend(centroids.map(|point| ring(point, width)));
        }
    }
    if drawing.subject.marks.len() == before {
        drawing.notes.push("no cut in this picture is large enough for the scaffold".into());
    }
}

fn mark(points: Vec<DVec2>, width: f64) -> Mark {
    Mark { layer: Layer::Scaffold, points, width }
}

fn ring(center: DVec2, width: f64) -> Mark {
    let point = |step| center + 3.2 * width * DVec2::from_angle(TAU * f64::from(step) / 20.0);
    mark((0..=20).map(point).collect(), width)
}

/// Adds the dots of a line that are near the picture.
fn add_dotted([from, to]: [DVec2; 2], width: f64, drawing: &mut Drawing<Flat>) {
    let picture = drawing.picture();
    let steps = (from.distance(to) / (2.6 * width)).ceil().max(1.0);
    let step = (to - from) / steps;
    let middle = (picture.center() - from).dot(step) / step.length_squared();
    let reach = picture.size().length() / step.length();
    let shown = (middle - reach).max(1.0) as u64..(middle + reach).min(steps) as u64;
    drawing.subject.marks.extend(shown.map(|index| mark(vec![from + step * index as f64], width)));
}
