//! The canopy or the shortest path after a given number of iterations of its Koch construction.

use glam::DVec2;

use crate::error::Result;
use crate::scene::Layer;
use crate::theory::curves::{KochGenerator, KochSegment};
use crate::theory::tips;
use crate::tree::Rules;
use crate::view::Drawing;
use crate::view::drawing::{Flat, Mark};

/// The most segments drawn. To stay within it, the shortest segments are not subdivided.
const MAX_SEGMENTS: usize = 200_000;

/// Adds the curve of `layer` after `iteration` steps, for the self-contacting tree `limit` at
/// `theta` degrees.
pub fn add(
    layer: Layer,
    theta: f64,
    limit: &Rules,
    iteration: f64,
    drawing: &mut Drawing<Flat>,
) -> Result<()> {
    /// Copies with more letters than this are under a pixel long in any picture that f64 places.
    const LEVELS: usize = 90;
    let of = if layer == Layer::Path { KochGenerator::of_path } else { KochGenerator::of_canopy };
    let generator = of(theta, limit, LEVELS)?;
    let initiator = tips::corners(limit)?.map(|corner| drawing.view.project(corner));
    let picture = drawing.picture().grown(4.0 * drawing.mark_unit());
    let segments = |min_length: f64| {
        let mut segments: Vec<KochSegment> = Vec::new();
        // Pixels have y down, which would mirror the generator.
        let flip = |ends: KochSegment| ends.map(|end| DVec2::new(end.x, -end.y));
        let mut open = vec![(initiator, iteration)];
        while let Some((ends @ [from, to], left)) = open.pop() {
            let length = from.distance(to);
            if picture.distance(from.midpoint(to)) > generator.reach * length {
                continue;
            } else if left > 0.0 && length > min_length {
                open.extend(
                    generator
                        .apply(flip(ends), left.min(1.0))
                        .rev()
                        .map(|ends| (flip(ends), left - 1.0)),
                );
            } else if segments.len() < MAX_SEGMENTS {
                segments.push(ends);
            } else {
                return None;
            }
        }
        Some(segments)
    };
    let segments =
        (0..30).find_map(|doublings| segments(f64::from(1 << doublings))).unwrap_or_default();
    // Later iterations get thinner lines, so that their detail stays visible.
    let width = drawing.mark_unit() * (1.4 + 2.2 * 0.6f64.powf(iteration));
    drawing.subject.marks.extend(segments.into_iter().map(|ends| Mark {
        layer,
        points: ends.into(),
        width,
    }));
    Ok(())
}
