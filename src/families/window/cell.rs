//! Cells: the parts of a shape that one branch feeds, and the test that keeps a branch inside one.

use glam::DVec2;

/// A polygon without holes that runs anticlockwise from its stem.
///
/// Two of its edges may lie back to back, along the slit that joins a hole to the outline.
#[derive(Clone, Debug)]
pub struct Cell {
    pub ring: Vec<DVec2>,
    pub area: f64,
    pub centroid: DVec2,
}

/// A place on a polygon's boundary.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The edge from this vertex to the next.
    pub edge: usize,
    pub point: DVec2,
}

/// Points closer than this fraction of an edge's length count as one.
pub const SAME: f64 = 1e-7;

impl Cell {
    pub fn new(ring: Vec<DVec2>) -> Self {
        let mut area = 0.0;
        let mut moment = DVec2::ZERO;
        for pair in ring.windows(2) {
            let (a, b) = (pair[0] - ring[0], pair[1] - ring[0]);
            area += 0.5 * a.perp_dot(b);
            moment += 0.5 * a.perp_dot(b) * (a + b) / 3.0;
        }
        Self { centroid: ring[0] + moment / area, area, ring }
    }

    pub fn stem(&self) -> DVec2 {
        self.ring[0]
    }

    /// Vertex `index`. An index equal to the ring's length wraps round to the stem.
    pub fn vertex(&self, index: usize) -> DVec2 {
        *self.ring.get(index).unwrap_or(&self.ring[0])
    }

    /// The signed area that edge `index` sweeps, as seen from the stem.
    pub fn swept(&self, index: usize) -> f64 {
        0.5 * turn(self.stem(), self.ring[index], self.vertex(index + 1))
    }

    /// The direction that halves the inner angle at the stem.
    pub fn inwards(&self) -> DVec2 {
        let [next, last] = self.neighbours(0);
        let angle = next.angle_to(last).rem_euclid(std::f64::consts::TAU);
        DVec2::from_angle(0.5 * angle).rotate(next.normalize())
    }

    /// Twice the area over the perimeter: a strip's width, or a disc's radius.
    pub fn thickness(&self) -> f64 {
        2.0 * self.area / perimeter(&self.ring)
    }

    /// How far `point` lies from the boundary.
    pub fn clearance(&self, point: DVec2) -> f64 {
        let gaps = edges(&self.ring).map(|edge| nearest(edge, point).distance_squared(point));
        gaps.fold(f64::INFINITY, f64::min).sqrt()
    }

    /// Whether `direction` leads from vertex `index` into the cell.
    pub fn opens(&self, index: usize, direction: DVec2) -> bool {
        let [next, last] = self.neighbours(index);
        let (after, before) = (next.perp_dot(direction) > 0.0, direction.perp_dot(last) > 0.0);
        if next.perp_dot(last) > 0.0 { after && before } else { after || before }
    }

    fn neighbours(&self, index: usize) -> [DVec2; 2] {
        let last = self.ring[index.checked_sub(1).unwrap_or(self.ring.len() - 1)];
        [self.vertex(index + 1) - self.ring[index], last - self.ring[index]]
    }

    /// Whether `path`, which starts at the stem, touches the boundary nowhere but at its ends.
    pub fn holds(&self, path: &[DVec2]) -> bool {
        const TRIM: f64 = 1e-5;
        let inside = |(index, step): (usize, &[DVec2])| {
            let a = if index == 0 { step[0].lerp(step[1], TRIM) } else { step[0] };
            let b = if index + 2 == path.len() { step[1].lerp(step[0], TRIM) } else { step[1] };
            !edges(&self.ring).any(|edge| meet([a, b], edge))
        };
        self.opens(0, path[1] - path[0]) && path.windows(2).enumerate().all(inside)
    }

    /// Whether `path` cuts the cell in two, from the stem to edge `edge`.
    pub fn is_cut_by(&self, path: &[DVec2], edge: usize) -> bool {
        turn(self.ring[edge], self.vertex(edge + 1), path[path.len() - 2]) > 0.0 && self.holds(path)
    }

    /// Whether a cut clears every reflex corner of the cell by `margin`, in mean thicknesses.
    ///
    /// A cut that grazes one leaves a neck, through which a whole subtree would have to squeeze.
    pub fn is_clear_of(&self, path: &[DVec2], margin: f64) -> bool {
        let is_reflex = |&index: &usize| {
            let [next, last] = self.neighbours(index);
            next.perp_dot(last) < -SAME * next.dot(last).abs()
        };
        let mut corners = (1..self.ring.len()).filter(is_reflex).peekable();
        if corners.peek().is_none() {
            return true;
        }
        let thickness = self.thickness();
        corners.map(|index| self.ring[index]).all(|corner| {
            // A curve leaves the boundary at a tangent, so its gap grows as distance squared.
            let leaving = 0.25 * corner.distance_squared(path[0]) / thickness;
            let margin = margin * thickness.min(leaving).min(corner.distance(path[path.len() - 1]));
            let gap = |step: &[DVec2]| corner.distance_squared(nearest([step[0], step[1]], corner));
            path.windows(2).all(|step| gap(step) >= margin * margin)
        })
    }

    /// The area to the right of a cut that ends on edge `edge`.
    pub fn area_right_of(&self, path: &[DVec2], edge: usize) -> f64 {
        let last = 0.5 * turn(self.stem(), self.ring[edge], path[path.len() - 1]);
        (0..edge).map(|index| self.swept(index)).sum::<f64>() + last - area(path)
    }

    /// The cells left and right of a cut that ends on edge `edge`, with point `fork` as their stem.
    pub fn split(&self, path: &[DVec2], edge: usize, fork: usize) -> [Self; 2] {
        let a = self.ring[edge];
        let b = self.vertex(edge + 1);
        let end = path[path.len() - 1];
        let is_end = |vertex: DVec2| usize::from(vertex.distance(end) <= SAME * a.distance(b));
        let beyond = &self.ring[(edge + 1 + is_end(b)).min(self.ring.len())..];
        let before = &self.ring[1..(edge + 1 - is_end(a)).max(1)];
        let left = [&path[fork..], beyond, &path[..fork]].concat();
        let right = path[..=fork].iter().rev().chain(before).chain(path[fork + 1..].iter().rev());
        [Self::new(left), Self::new(right.copied().collect())]
    }
}

/// The edges of a closed ring.
pub fn edges(ring: &[DVec2]) -> impl Iterator<Item = [DVec2; 2]> {
    let closing = ring.last().zip(ring.first()).map(|(&a, &b)| [a, b]);
    ring.windows(2).map(|pair| [pair[0], pair[1]]).chain(closing)
}

/// The area within a ring: negative if it runs clockwise.
pub fn area(ring: &[DVec2]) -> f64 {
    ring.windows(2).map(|pair| 0.5 * turn(ring[0], pair[0], pair[1])).sum()
}

pub fn perimeter(ring: &[DVec2]) -> f64 {
    edges(ring).map(|[a, b]| a.distance(b)).sum()
}

/// The place on a ring that is nearest to `point`.
pub fn snap(ring: &[DVec2], point: DVec2) -> Place {
    let places =
        edges(ring).enumerate().map(|(edge, ends)| Place { edge, point: nearest(ends, point) });
    let gap = |place: &Place| place.point.distance_squared(point);
    places.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(Place { edge: 0, point })
}

/// The point of a segment that is nearest to `point`.
pub fn nearest([a, b]: [DVec2; 2], point: DVec2) -> DVec2 {
    let along = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
    a + (b - a) * along.clamp(0.0, 1.0)
}

/// Twice the area of a triangle: positive if `c` lies left of the line from `a` to `b`.
pub fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    (b - a).perp_dot(c - a)
}

/// Whether two segments cross or touch.
pub fn meet([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> bool {
    turn(a, b, c) * turn(a, b, d) <= 0.0
        && turn(c, d, a) * turn(c, d, b) <= 0.0
        && a.min(b).cmple(c.max(d)).all()
        && c.min(d).cmple(a.max(b)).all()
}
