//! The outline of a stroke that narrows, which neither SVG nor PDF has a pen for.
//!
//! The stroke is what a disc of radius h(t) sweeps along a curve p(t). The disc touches the
//! outline in the direction that makes an angle with cosine −h′/|p′| with the tangent.

use kurbo::{Arc, BezPath, ParamCurve, ParamCurveDeriv, PathSeg, Point, Vec2};

/// How far an outline may stray, in pixels.
const TOLERANCE: f64 = 0.03;

/// The deepest recursion when a side is subdivided into cubics.
const MAX_HALVINGS: u32 = 4;

/// Adds the outline of a stroke along `line`, whose half width runs evenly between `radii`.
///
/// All outlines wind the same way, so those in one path fill as their union.
pub fn add_outline(path: &mut BezPath, line: PathSeg, radii: [f64; 2]) {
    let there = Side { line, radii };
    let back = Side { line: line.reverse(), radii: [radii[1], radii[0]] };
    path.move_to(there.at(0.0));
    for side in [there, back] {
        match line {
            PathSeg::Line(_) => path.line_to(side.at(1.0)),
            _ => side.add_curves(path, [0.0, 1.0], MAX_HALVINGS),
        }
        let (heading, opening) = side.touch(1.0);
        let radii = Vec2::splat(side.radii[1]);
        let cap = Arc::new(side.line.end(), radii, heading + opening, -2.0 * opening, 0.0);
        path.extend(cap.append_iter(TOLERANCE));
    }
    path.close_path();
}

/// One side of a stroke.
struct Side {
    line: PathSeg,
    radii: [f64; 2],
}

impl Side {
    /// The heading at `t`, and the angle from it to where the disc touches the outline.
    fn touch(&self, t: f64) -> (f64, f64) {
        let velocity = match self.line {
            PathSeg::Line(line) => line.p1 - line.p0,
            curve => curve.to_cubic().deriv().eval(t).to_vec2(),
        };
        let narrowing = (self.radii[0] - self.radii[1]) / velocity.length().max(1e-12);
        (velocity.angle(), narrowing.clamp(-1.0, 1.0).acos())
    }

    fn at(&self, t: f64) -> Point {
        let (heading, opening) = self.touch(t);
        let radius = self.radii[0] + (self.radii[1] - self.radii[0]) * t;
        self.line.eval(t) + Vec2::from_angle(heading + opening) * radius
    }

    /// Approximates the side with cubics, each of which interpolates it at t = 0, 1/3, 2/3 and 1.
    fn add_curves(&self, path: &mut BezPath, [from, to]: [f64; 2], halvings: u32) {
        let at = |part: f64| self.at(from + (to - from) * part).to_vec2();
        let [a, b, c, d] = [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0].map(at);
        let first = (18.0 * b - 5.0 * a - 9.0 * c + 2.0 * d) / 6.0;
        let second = (18.0 * c - 5.0 * d - 9.0 * b + 2.0 * a) / 6.0;
        let middle = (a + d + 3.0 * (first + second)) / 8.0;
        if halvings == 0 || (middle - at(0.5)).length() <= 0.5 * TOLERANCE {
            path.curve_to(first.to_point(), second.to_point(), d.to_point());
        } else {
            self.add_curves(path, [from, from.midpoint(to)], halvings - 1);
            self.add_curves(path, [from.midpoint(to), to], halvings - 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use kurbo::{CubicBez, Line, ParamCurveArclen, Shape};

    use super::*;

    fn area(line: PathSeg, radii: [f64; 2]) -> f64 {
        let mut path = BezPath::new();
        add_outline(&mut path, line, radii);
        -path.area()
    }

    #[test]
    fn a_straight_stroke_is_the_hull_of_its_two_discs() {
        let length = 50.0f64;
        let [a, b] = [20.0, 8.0];
        let tilt = ((a - b) / length).asin();
        let hull =
            (a + b) * length * tilt.cos() + a * a * (PI / 2.0 + tilt) + b * b * (PI / 2.0 - tilt);
        let line = PathSeg::Line(Line::new((1.0, 2.0), (31.0, 42.0)));
        assert!((area(line, [a, b]) / hull - 1.0).abs() < 1e-3);
        assert!((area(line.reverse(), [b, a]) / hull - 1.0).abs() < 1e-3);
    }

    #[test]
    fn a_curved_stroke_has_the_area_of_its_length_times_its_width() {
        let curve = CubicBez::new((0.0, 0.0), (0.0, 100.0), (60.0, 200.0), (200.0, 180.0));
        let expected = 20.0 * curve.arclen(1e-6) + PI * 100.0;
        assert!((area(PathSeg::Cubic(curve), [10.0; 2]) / expected - 1.0).abs() < 1e-3);
    }
}
