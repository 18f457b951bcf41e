//! The cubic Bézier curves that smooth cuts and curls are made of.

use glam::DVec2;

/// A cubic Bézier curve, by its four control points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cubic(pub [DVec2; 4]);

impl Cubic {
    /// A curve that leaves `start` along the unit vector `heading` and bends one way to `end`.
    ///
    /// With a `fullness` of 1 it is close to a circular arc, and towards 0 it tends to its chord.
    pub fn sweep(start: DVec2, heading: DVec2, end: DVec2, fullness: f64) -> Self {
        let chord = end - start;
        let length = start.distance(end);
        let along = heading.dot(chord) / length.max(f64::MIN_POSITIVE);
        let aside = heading * length - chord * along;
        // An arc's handles are a third of its chord when flat, and two thirds at a half turn.
        let reach = fullness * (2.0 - along) / 3.0;
        let back = 1.0 / 3.0 - fullness * 0.28 * (1.0 - along.max(0.0));
        Self([start, start + heading * length * reach, end - chord * back + aside * reach, end])
    }

    pub fn at(&self, t: f64) -> DVec2 {
        let [a, b, c, d] = self.0;
        let s = 1.0 - t;
        a + (b - a) * (3.0 * s * s * t) + (c - a) * (3.0 * s * t * t) + (d - a) * (t * t * t)
    }

    /// The parts before and after `t`.
    pub fn split(&self, t: f64) -> [Self; 2] {
        let [a, b, c, d] = self.0;
        let (ab, bc, cd) = (a.lerp(b, t), b.lerp(c, t), c.lerp(d, t));
        let (abc, bcd) = (ab.lerp(bc, t), bc.lerp(cd, t));
        let middle = abc.lerp(bcd, t);
        [Self([a, ab, abc, middle]), Self([middle, bcd, cd, d])]
    }

    pub fn curvature(&self, t: f64) -> f64 {
        let [a, b, c, d] = self.0;
        let s = 1.0 - t;
        let [early, late] = [(b - a) * s + (c - b) * t, (c - b) * s + (d - c) * t];
        2.0 / 3.0 * early.perp_dot(late).abs() / (early * s + late * t).length().powi(3)
    }

    /// The arc length, to a few parts in a hundred: the mean of the chord and the control polygon.
    pub fn length(&self) -> f64 {
        let [a, b, c, d] = self.0;
        0.5 * (a.distance(d) + a.distance(b) + b.distance(c) + c.distance(d))
    }

    /// The area between the curve and its chord: positive on the chord's right.
    pub fn bulge(&self) -> f64 {
        let [_, b, c, d] = self.0.map(|point| point - self.0[0]);
        0.15 * (b.perp_dot(c) + b.perp_dot(d) + 2.0 * c.perp_dot(d))
    }

    /// Appends points after the first, whose chords stay within `tolerance`, by Wang's formula.
    pub fn flatten(&self, tolerance: f64, points: &mut Vec<DVec2>) {
        let [a, b, c, d] = self.0;
        let bend = (a - 2.0 * b + c).length().max((b - 2.0 * c + d).length());
        let steps = ((0.75 * bend / tolerance).sqrt().ceil() as usize).clamp(2, 256);
        points.extend((1..steps).map(|step| self.at(step as f64 / steps as f64)).chain([d]));
    }
}

/// The quadratic B-spline of a polyline, and how many of its spans make up the first half.
pub fn rounded(corners: &[DVec2]) -> (Vec<Cubic>, usize) {
    let last = corners.len() - 3;
    let span = |(index, near): (usize, &[DVec2])| {
        let start = if index == 0 { near[0] } else { near[0].midpoint(near[1]) };
        let end = if index == last { near[2] } else { near[1].midpoint(near[2]) };
        Cubic([start, start.lerp(near[1], 2.0 / 3.0), end.lerp(near[1], 2.0 / 3.0), end])
    };
    // Halving every span keeps the speed continuous, and gives even one span a place to fork.
    let curve: Vec<Cubic> =
        corners.windows(3).enumerate().flat_map(|near| span(near).split(0.5)).collect();
    let mut left = 0.5 * curve.iter().map(Cubic::length).sum::<f64>();
    let first_half = curve.iter().take_while(|span| {
        left -= span.length();
        left > -0.5 * span.length()
    });
    let spans = first_half.count().clamp(1, curve.len() - 1);
    (curve, spans)
}
