//! The curve that stands for a straight edge: a clothoid with given headings at both ends.
//!
//! A clothoid is the generator field of constant speed and linear curvature. Its heading, measured
//! from the chord, is φ(u) = φ₀(1 − u) + φ₁u − a·u(1 − u), and Newton's method finds the `a` for
//! which ∫ sin φ du = 0, so that it ends on the chord. A single cubic would be simpler, but folds
//! into a cusp as φ₀ nears 180°. A curve of constant speed cannot.

use glam::DVec2;

use crate::tree::generator::{Curve, Generator, Knot};

/// The most that one span turns, in radians. It then follows the clothoid to 2e-4 of its radius.
const SPAN_TURN: f64 = 0.5;
/// Gauss–Legendre quadrature on [0, 1], as (place, weight).
const QUADRATURE: [(f64, f64); 3] = [
    (0.112_701_665_379_258_3, 5.0 / 18.0),
    (0.5, 8.0 / 18.0),
    (0.887_298_334_620_741_7, 5.0 / 18.0),
];

/// The smooth edge from the origin to (0, 1) that leaves at the angle `start` and arrives at the
/// angle `end`. Both are in radians anticlockwise from the y axis: `start` within ±π, and `end`
/// within ±π/2.
pub fn edge(start: f64, end: f64) -> Generator {
    if start == 0.0 && end == 0.0 {
        return Generator::Straight;
    }
    Curve::new(clothoid(start, end)).into()
}

/// The smooth edge that has rejoined the y axis at the height `stop`, and runs straight from there.
pub fn edge_through(start: f64, stop: f64) -> Generator {
    if start == 0.0 {
        return Generator::Straight;
    }
    let mut knots = clothoid(start, 0.0);
    let bent = knots.len() - 1;
    let stride = stop * knots[0].velocity.length() / bent as f64;
    let straight = (((1.0 - stop) / stride).round() as usize).clamp(1, Curve::MAX_SPANS - bent);
    let spans = (bent + straight) as f64;
    let rise = (1.0 - stop) / straight as f64;
    for knot in &mut knots {
        knot.position *= stop;
        knot.velocity *= stop * spans / bent as f64;
    }
    // A span that is entered much faster than it is long would overshoot its end.
    knots[bent].velocity = DVec2::Y * stride.min(2.0 * rise) * spans;
    knots.extend((0..straight).rev().map(|left| Knot {
        position: DVec2::Y * (1.0 - rise * left as f64),
        velocity: DVec2::Y * rise * spans,
    }));
    Curve::new(knots).into()
}

fn clothoid(start: f64, end: f64) -> Vec<Knot> {
    // The root for small angles, where sin φ ≈ φ.
    let mut a = 3.0 * (start + end);
    let spans = (((end - start).abs() + a.abs()) / SPAN_TURN).ceil().max(1.0) as usize;
    let width = (spans as f64).recip();
    let places = |span: usize| QUADRATURE.map(|(at, weight)| ((span as f64 + at) * width, weight));
    let direction =
        |a: f64, u: f64| DVec2::from_angle(start * (1.0 - u) + end * u - a * u * (1.0 - u)).perp();
    for _ in 0..12 {
        let (mut miss, mut slope) = (0.0, 0.0);
        for (u, weight) in (0..spans).flat_map(places) {
            let along = direction(a, u) * weight;
            miss += along.x;
            slope += along.y * u * (1.0 - u);
        }
        a -= miss / slope;
        if (miss / slope).abs() < 1e-7 {
            break;
        }
    }
    let mut knots = vec![Knot { position: DVec2::ZERO, velocity: direction(a, 0.0) }];
    for span in 0..spans {
        let step: DVec2 = places(span).map(|(u, weight)| direction(a, u) * weight).iter().sum();
        let velocity = direction(a, (span + 1) as f64 * width);
        knots.push(Knot { position: knots[span].position + step * width, velocity });
    }
    let length = knots[spans].position.y.recip();
    for knot in &mut knots {
        knot.position *= length;
        knot.velocity *= length;
    }
    knots[spans].position = DVec2::Y;
    knots
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::Kind;

    #[test]
    fn opposite_end_angles_give_a_circular_arc() {
        let angle = 1.2f64;
        let arc: Kind = Kind::new(edge(angle, -angle), Vec::new());
        assert!((arc.length() - angle / angle.sin()).abs() < 1e-3);
        assert!(arc.at(0.5).distance(DVec2::new(-0.5 * (0.5 * angle).tan(), 0.5)) < 1e-4);
    }

    #[test]
    fn the_speed_is_steady_at_every_pair_of_angles() {
        for (start, end) in (-18..=18).flat_map(|i| (-9..=9).map(move |j| (10 * i, 10 * j))) {
            let edge = edge(f64::from(start).to_radians(), f64::from(end).to_radians());
            let Generator::Curve(curve) = edge else { continue };
            assert!(curve.length() < 3.5, "{start}° to {end}°: {}", curve.length());
            for i in 0..=200 {
                let speed = curve.at(f64::from(i) / 200.0).velocity.length();
                assert!((speed / curve.length() - 1.0).abs() < 0.01, "{start}° to {end}°");
            }
        }
    }
}
