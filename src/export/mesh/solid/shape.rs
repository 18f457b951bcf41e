//! The convex primitives whose union is the solid, each with a signed distance function.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

use crate::export::mesh::parts::Bead;

#[derive(Clone, Copy, Debug)]
pub enum Primitive {
    /// A round cone: the convex hull of two balls. `slope` is the tangent of its half angle.
    Strut { start: Bead, end: Bead, axis: DVec3, length: f64, slope: f64 },
    /// A cylinder with flat ends.
    Disc { middle: DVec3, axis: DVec3, half_length: f64, radius: f64 },
    /// All points within `radius` of a triangle.
    Plate { corners: [DVec3; 3], radius: f64 },
    /// A disc with a round rim, which reaches from the height of `top` down through the floor.
    Foot { top: DVec3, radius: f64 },
}

impl Primitive {
    pub fn strut(start: Bead, end: Bead) -> Self {
        let (axis, length) = (end.at - start.at).normalize_and_length();
        let sine = (end.radius - start.radius) / length;
        let slope = sine / (1.0 - sine * sine).sqrt();
        if sine.abs() < 1.0 {
            Self::Strut { start, end, axis, length, slope }
        } else {
            // One ball contains the other.
            Self::ball(if start.radius > end.radius { start } else { end })
        }
    }

    /// The cylinder between two beads of one radius, lengthened to at least `least_length`.
    pub fn disc(start: Bead, end: Bead, least_length: f64) -> Self {
        let (axis, length) = (end.at - start.at).normalize_and_length();
        let (middle, half_length) = (start.at.midpoint(end.at), 0.5 * length.max(least_length));
        Self::Disc { middle, axis, half_length, radius: start.radius }
    }

    pub fn ball(bead: Bead) -> Self {
        Self::Strut { start: bead, end: bead, axis: DVec3::Z, length: 1.0, slope: 0.0 }
    }

    /// The signed distance to `point`, negative inside.
    pub fn distance(&self, point: DVec3) -> f64 {
        match *self {
            Self::Strut { start, end, axis, length, slope } => {
                let offset = point - start.at;
                let along = offset.dot(axis);
                let aside = (offset.length_squared() - along * along).max(0.0).sqrt();
                let part = ((along + slope * aside) / length).clamp(0.0, 1.0);
                let radius = start.radius + (end.radius - start.radius) * part;
                (offset - (end.at - start.at) * part).length() - radius
            }
            Self::Disc { middle, axis, half_length, radius } => {
                let offset = point - middle;
                let aside = offset.reject_from_normalized(axis).length();
                to_quadrant(DVec2::new(aside - radius, offset.dot(axis).abs() - half_length))
            }
            Self::Plate { corners: [a, b, c], radius } => {
                let normal = (b - a).cross(c - a);
                let edges = [(a, b), (b, c), (c, a)];
                if edges.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0)
                {
                    return (point - a).dot(normal).abs() / normal.length() - radius;
                }
                let to_edge = |(from, to): (DVec3, DVec3)| {
                    let part = (point - from).dot(to - from) / from.distance_squared(to).max(1e-30);
                    point.distance(from.lerp(to, part.clamp(0.0, 1.0)))
                };
                edges.map(to_edge).into_iter().fold(f64::MAX, f64::min) - radius
            }
            Self::Foot { top, radius } => {
                let offset = point - top;
                let rim = (0.6 * top.z).min(radius);
                let past = DVec2::new(offset.truncate().length() - radius, offset.z) + rim;
                to_quadrant(past) - rim
            }
        }
    }

    /// The balls at the ends of its centre line, or at its corners. A box around them holds it.
    pub fn beads(&self) -> impl Iterator<Item = Bead> + use<> {
        let (beads, count) = match *self {
            Self::Strut { start, end, .. } => ([start, end, end], 2),
            Self::Disc { middle, axis, half_length, radius } => {
                let end = |side: f64| Bead { at: middle + side * half_length * axis, radius };
                ([-1.0, 1.0, 1.0].map(end), 2)
            }
            Self::Plate { corners, radius } => (corners.map(|at| Bead { at, radius }), 3),
            Self::Foot { top, radius } => ([Bead { at: top, radius }; 3], 1),
        };
        beads.into_iter().take(count)
    }

    /// Its area, without the balls at its ends or corners.
    pub fn area(&self) -> f64 {
        match *self {
            Self::Strut { start, end, .. } => {
                PI * (start.radius + end.radius) * start.at.distance(end.at)
            }
            Self::Disc { half_length, radius, .. } => TAU * radius * (radius + 2.0 * half_length),
            Self::Plate { corners: [a, b, c], radius } => {
                let rim = a.distance(b) + b.distance(c) + c.distance(a);
                (b - a).cross(c - a).length() + 0.5 * PI * radius * rim
            }
            Self::Foot { top, radius } => TAU * radius * (radius + top.z),
        }
    }
}

/// The signed distance from `point` to the quadrant in which both coordinates are negative.
fn to_quadrant(point: DVec2) -> f64 {
    point.max(DVec2::ZERO).length() + point.max_element().min(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_struts_distance_is_that_of_the_nearest_ball_along_it() {
        let (from, to) = (DVec3::new(1.0, 0.0, -1.0), DVec3::new(2.0, 2.0, 1.0));
        for radii in [[1.5, 0.2], [0.3, 1.0], [4.0, 0.5]] {
            let bead = |part: f64| Bead {
                at: from.lerp(to, part),
                radius: radii[0] + (radii[1] - radii[0]) * part,
            };
            let strut = Primitive::strut(bead(0.0), bead(1.0));
            for i in 0..125 {
                let point = DVec3::from([i % 5, i / 5 % 5, i / 25].map(f64::from)) * 1.5 - 2.0;
                let balls = (0..=2000).map(|step| bead(f64::from(step) / 2000.0));
                let nearest =
                    balls.map(|b| b.at.distance(point) - b.radius).fold(f64::MAX, f64::min);
                assert!((strut.distance(point) - nearest).abs() < 1e-4, "{radii:?} {point}");
            }
        }
    }
}
