//! Point sets: the last levels of a small subtree, as points in its own frame.
//!
//! A subtree under a grain in extent is one point. A little above the grain it turns into its
//! children by degrees, so that nothing pops in a zoom or a sweep: tips move apart from that point,
//! and twigs fade in.

use glam::{DAffine2, DVec2};

use super::source::{Source, Subtree};
use crate::gpu::records::{Point, SPACING};
use crate::tree::{Next, Node, Visit, Walk};

/// The most points in a point set. More means fewer nodes on the GPU, and more work for the host.
const MAX_POINTS: usize = 384;

/// A subtree has turned wholly into its children at this many grains.
const OPEN: f64 = 1.2;

/// A point set that stands for a subtree's tips, or `None` if it would be too long.
pub fn tips(source: &Source, top: &Subtree) -> Option<Vec<Point>> {
    collect(source, top, |node, points| {
        let (children, measure) = (&node.branch().children, &source.measures[node.kind]);
        let opened = openness(measure.extent * top.scale * node.scale() / source.grain);
        if opened == 0.0 || children.is_empty() || node.share == 0.0 {
            points.extend(point(node, measure.disc.center, node.share, 0));
            return Next::Skip;
        }
        let toward = measure.disc.center * (1.0 - opened);
        let gathered = DAffine2::from_scale_angle_translation(DVec2::splat(opened), 0.0, toward);
        node.node.map *= gathered;
        Next::Enter(1.0)
    })
}

/// A point set that stands for a subtree's wood, with the number of branches in it. The weights are
/// areas in pixels, over the top's scale and width.
pub fn twigs(source: &Source, top: &Subtree) -> Option<(Vec<Point>, u32)> {
    let mut branches = 0;
    let unit = top.scale * top.width;
    // With each node goes the part of it that its parent has not drawn whole.
    let points = collect(source, top, |node, points| {
        let (kind, measure, part) = (node.branch(), &source.measures[node.kind], node.state);
        let scale = top.scale * node.scale();
        let opened = part * openness(measure.extent * scale / source.twig_grain(node.width));
        let whole = part - opened;
        let colour = source.colour(node.kind);
        let visibility = source.visibility(node.kind, scale, node.width);
        let wood = visibility * source.wood(node.kind, scale, node.width);
        points.extend(point(node, measure.wood_center, whole * wood / unit, colour));
        branches += u32::from(wood > 0.0 && (kind.is_drawn() || whole > 0.0));
        if opened * visibility > 0.0 {
            let length = measure.length * scale;
            let steps = (length / f64::from(SPACING)).ceil();
            points.extend((0..steps as usize).filter_map(|step| {
                let t = (step as f64 + 0.5) / steps;
                let area =
                    source.inked(node.width * (1.0 + (kind.taper - 1.0) * t)) * length / steps;
                point(node, kind.generator.at(t), opened * visibility * area / unit, colour)
            }));
        }
        Next::enter_if(opened > 0.0, opened)
    })?;
    Some((points, branches))
}

/// How far a subtree of so many grains has turned into its children.
fn openness(grains: f64) -> f64 {
    ((grains - 1.0) / (OPEN - 1.0)).clamp(0.0, 1.0)
}

/// The points that `visit` adds in a walk from `top`, unless they are too many.
fn collect(
    source: &Source,
    top: &Subtree,
    mut visit: impl FnMut(&mut Visit<f64>, &mut Vec<Point>) -> Next<f64>,
) -> Option<Vec<Point>> {
    let (mut points, mut steps, mut fits) = (Vec::new(), 0, true);
    let walked = Walk::new(source.rules).nominal().run([(top.node(), 1.0)], |node| {
        let next = visit(node, &mut points);
        steps += 1;
        fits = points.len() <= MAX_POINTS && steps < 8 * MAX_POINTS;
        if fits { next } else { Next::Stop }
    });
    (walked.is_ok() && fits).then_some(points)
}

fn point(node: &Node, point: DVec2, weight: f64, colour: u32) -> Option<Point> {
    let position = node.map.transform_point2(point).as_vec2();
    (weight > 0.0).then_some(Point { position, weight: weight as f32, colour: colour as f32 })
}

impl Subtree {
    /// The top of a walk in this subtree's own frame, with widths in pixels.
    pub(super) fn node(&self) -> Node {
        Node { kind: self.kind, map: DAffine2::IDENTITY, width: self.width, share: 1.0 }
    }
}
