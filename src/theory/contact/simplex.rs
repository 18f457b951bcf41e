//! One step of the Gilbert–Johnson–Keerthi (GJK) algorithm, which finds a direction that separates
//! a point from a convex set, using a simplex of points in that set.

use glam::DVec3;

/// A point, an edge or a triangle within the set.
#[derive(Clone, Copy)]
pub struct Simplex {
    corners: [DVec3; 3],
    count: usize,
}

impl Simplex {
    pub fn of(corners: &[DVec3]) -> Self {
        let mut simplex = Self { corners: [DVec3::ZERO; 3], count: corners.len() };
        simplex.corners[..corners.len()].copy_from_slice(corners);
        simplex
    }

    /// Adds `corner`, and keeps the face containing it that is nearest to `point`. Returns the
    /// direction from that face to the point and the squared distance, or `None` if the point is
    /// enclosed.
    ///
    /// The direction is a normal of the face, which stays precise however near the point is.
    pub fn add(&mut self, corner: DVec3, point: DVec3) -> Option<(DVec3, f64)> {
        let old = *self;
        let offset = point - corner;
        let mut nearest = (offset, offset.length_squared());
        *self = Self::of(&[corner]);
        let mut inner_sides = 0;
        for (index, &end) in old.corners[..old.count].iter().enumerate() {
            let edge = end - corner;
            let length = edge.length_squared();
            let area = offset.cross(edge);
            if (f64::MIN_POSITIVE..=length).contains(&offset.dot(edge))
                && area.length_squared() < nearest.1 * length
            {
                nearest = (edge.cross(area), area.length_squared() / length);
                *self = Self::of(&[corner, end]);
            }
            for (earlier, &third) in old.corners[..index].iter().enumerate() {
                let side = third - corner;
                let normal = edge.cross(side);
                let height = offset.dot(normal);
                let whole = normal.length_squared();
                let parts = [offset.cross(side).dot(normal), -area.dot(normal)];
                let is_over = parts[0] >= 0.0 && parts[1] >= 0.0 && parts[0] + parts[1] <= whole;
                if is_over && height * height < nearest.1 * whole {
                    nearest = (normal * height.signum(), height * height / whole);
                    *self = Self::of(&[corner, end, third]);
                }
                if old.count == 3 {
                    let opposite = old.corners[3 - index - earlier] - corner;
                    if opposite.dot(normal) * height > 0.0 {
                        inner_sides += 1;
                    }
                }
            }
        }
        (inner_sides < 3 && nearest.1 > 0.0).then_some(nearest)
    }
}
