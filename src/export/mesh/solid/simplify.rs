//! Mesh simplification by half-edge collapse: a vertex is moved onto one of its neighbours.
//!
//! Every vertex that stays is still on the true surface, and has the true normal. An edge that
//! departs by d from the tangent planes at its ends sags by d / 4, so each new edge is judged
//! against the true shape, and errors do not add up. A collapse that would make the surface
//! non-manifold is never made.

use glam::Vec3;

use super::surface::Surface;
use crate::Result;
use crate::export::progress::Progress;

/// The number of passes over the vertices. Further passes would collapse few edges.
pub const SWEEPS: u64 = 12;
/// The least cosine between a new triangle's normal and the true one.
const MIN_NORMAL_COSINE: f32 = 0.75;
/// The least ratio of a new triangle's height to its longest edge.
const MIN_ASPECT: f32 = 0.02;
/// Marks a triangle that has collapsed to an edge.
const COLLAPSED: [u32; 3] = [u32::MAX; 3];

/// The triangles at each vertex, as they were when a sweep began.
struct Fans {
    starts: Vec<u32>,
    triangles: Vec<u32>,
}

/// A triangle in a vertex's fan: its index, and its other two corners in winding order.
type FanTriangle = (usize, [u32; 2]);

impl Fans {
    fn of(surface: &Surface) -> Self {
        let mut starts = vec![0; surface.points.len() + 1];
        surface.triangles.iter().flatten().for_each(|&vertex| starts[vertex as usize] += 1);
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut triangles = vec![0; 3 * surface.triangles.len()];
        for (corners, index) in surface.triangles.iter().zip(0..) {
            for &vertex in corners {
                starts[vertex as usize] -= 1;
                triangles[starts[vertex as usize] as usize] = index;
            }
        }
        Self { starts, triangles }
    }

    fn at<'a>(
        &'a self,
        surface: &'a Surface,
        vertex: u32,
    ) -> impl Iterator<Item = FanTriangle> + 'a {
        let [first, end] = [vertex, vertex + 1].map(|index| self.starts[index as usize] as usize);
        self.triangles[first..end].iter().filter_map(move |&index| {
            let corners = surface.triangles[index as usize];
            let own = corners.iter().position(|&corner| corner == vertex)?;
            Some((index as usize, [corners[(own + 1) % 3], corners[(own + 2) % 3]]))
        })
    }
}

impl Surface {
    /// Removes the vertices that are not needed to keep every edge within `sag` of the true shape.
    /// Each sweep advances `progress` by `steps`.
    pub fn simplify(&mut self, sag: f32, steps: u64, progress: &Progress) -> Result<()> {
        // A vertex that could not move is tried again only when its neighbours have changed.
        let mut is_due = vec![true; self.points.len()];
        let mut fan = Vec::new();
        let mut targets = Vec::new();
        for _ in 0..SWEEPS {
            let fans = Fans::of(self);
            let mut has_absorbed = vec![false; self.points.len()];
            for vertex in 0..self.points.len() as u32 {
                if has_absorbed[vertex as usize] || !std::mem::take(&mut is_due[vertex as usize]) {
                    continue;
                }
                fan.clear();
                fan.extend(fans.at(self, vertex));
                let length = |to: u32| self.point(to).distance_squared(self.point(vertex));
                targets.clear();
                targets.extend(fan.iter().map(|&(_, [next, _])| (length(next), next)));
                // The fan of a vertex that has absorbed another is out of date until the next
                // sweep.
                targets.retain(|&(_, target)| !has_absorbed[target as usize]);
                is_due[vertex as usize] = targets.len() < fan.len();
                targets.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

                let is_neighbour =
                    |(_, [other, _]): &FanTriangle| fan.iter().any(|b| b.1[0] == *other);
                let Some(&(_, target)) = targets.iter().find(|&&(_, target)| {
                    self.keeps_shape(vertex, target, &fan, sag)
                        && fans.at(self, target).filter(is_neighbour).count() == 2
                }) else {
                    continue;
                };
                for &(index, [a, b]) in &fan {
                    self.triangles[index] =
                        if a == target || b == target { COLLAPSED } else { [target, a, b] };
                    is_due[a as usize] = true;
                }
                has_absorbed[target as usize] = true;
            }
            self.triangles.retain(|&triangle| triangle != COLLAPSED);
            progress.advance(steps)?;
        }
        Ok(())
    }

    fn point(&self, vertex: u32) -> Vec3 {
        self.points[vertex as usize]
    }

    /// Whether the remaining triangles of `fan` fit the true shape after `vertex` collapses onto
    /// `target`.
    fn keeps_shape(&self, vertex: u32, target: u32, fan: &[FanTriangle], sag: f32) -> bool {
        let (from, to) = (self.point(vertex), self.point(target));
        let normal = |vertex: u32| self.normals[vertex as usize];
        let is_close = |end: u32| {
            let edge = self.point(end) - to;
            edge.dot(normal(end)).abs().max(edge.dot(normal(target)).abs()) <= 4.0 * sag
        };
        let mut left = fan.iter().map(|blade| blade.1).filter(|ends| !ends.contains(&target));
        left.all(|[a, b]| {
            if !is_close(a) {
                return false;
            }
            let (p, q) = (self.point(a), self.point(b));
            let (facing, area) = (p - to).cross(q - to).normalize_and_length();
            let longest =
                p.distance_squared(q).max(p.distance_squared(to)).max(q.distance_squared(to));
            area > MIN_ASPECT * longest
                && facing.dot(from - to).abs() <= 2.0 * sag
                && facing.dot((p - from).cross(q - from)) > 0.0
                && [target, a, b]
                    .iter()
                    .all(|&corner| facing.dot(normal(corner)) > MIN_NORMAL_COSINE)
        })
    }
}
