//! The convex hull of a system's tips, as a table of its support function: how far the tips reach
//! in each direction.
//!
//! The directions form a grid on the faces of a cube, or on the sides of a square in the plane. The
//! support function is convex, so interpolation never underestimates it.

use glam::{DAffine3, DMat3, DVec3};

/// Half the number of cells along a side, in the plane and in space. More give a tighter hull, and
/// so fewer pairs of subtrees to try, but take longer to compute.
const HALF_CELLS: [usize; 2] = [24, 8];

/// The map p ↦ t + r·A·p of one child, where r is the ratio that is searched for unless the child has its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Map {
    /// A and t.
    pub affine: DAffine3,
    pub given_ratio: Option<f64>,
}

impl Map {
    /// Its ratio where that of the search is `searched`.
    pub fn ratio(&self, searched: f64) -> f64 {
        self.given_ratio.unwrap_or(searched)
    }

    /// A, times its ratio if that is given.
    pub fn turn(&self) -> DMat3 {
        self.affine.matrix3 * self.ratio(1.0)
    }
}

pub struct Support {
    /// 2 in the plane, and 3 in space.
    axes: usize,
    /// The cells along a side.
    cells: usize,
    directions: Vec<DVec3>,
    /// For each direction, a bound on its scalar product with any tip.
    reaches: Vec<f64>,
}

impl Support {
    /// The ellipsoid with these `radii`, which must hold the tips.
    pub fn around(radii: DVec3, is_planar: bool) -> Self {
        let axes = if is_planar { 2 } else { 3 };
        let cells = 2 * HALF_CELLS[axes - 2];
        let place = |index: usize| 2.0 * index as f64 / cells as f64 - 1.0;
        let mut directions = Vec::new();
        for (axis, sign) in (0..axes).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            for row in 0..=if is_planar { 0 } else { cells } {
                directions.extend((0..=cells).map(|column| {
                    let mut direction = [0.0; 3];
                    direction[(axis + 2) % axes] = place(row);
                    direction[(axis + 1) % axes] = place(column);
                    direction[axis] = sign;
                    DVec3::from(direction)
                }));
            }
        }
        let reaches = directions.iter().map(|&direction| (direction * radii).length()).collect();
        Self { axes, cells, directions, reaches }
    }

    /// One iteration towards the convex hull of the origin and the attractor of `maps` at `ratio`.
    /// By Abel summation, that hull also contains the attractor at every lower ratio, and the branches. Returns the
    /// largest change.
    pub fn shrink(&mut self, maps: &[Map], ratio: f64) -> f64 {
        let mut change = 0.0f64;
        for index in 0..self.reaches.len() {
            let direction = self.directions[index];
            let child = |map: &Map| {
                let turned = map.affine.matrix3.transpose_mul_vec3(direction);
                direction.dot(map.affine.translation) + map.ratio(ratio) * self.reach(turned).0
            };
            let reach = maps.iter().map(child).fold(0.0, f64::max).min(self.reaches[index]);
            change = change.max(self.reaches[index] - reach);
            self.reaches[index] = reach;
        }
        change
    }

    /// A bound on the scalar product of `direction` with any tip, and a point that attains it.
    pub fn reach(&self, direction: DVec3) -> (f64, DVec3) {
        let Self { axes, cells, .. } = *self;
        let parts = direction.to_array();
        let longer = usize::from(parts[1].abs() > parts[0].abs());
        let axis = if axes == 3 && parts[2].abs() > parts[longer].abs() { 2 } else { longer };
        let [across, up] = if axes == 3 { [[1, 2], [2, 0], [0, 1]][axis] } else { [1 - axis, 2] };
        let out = parts[axis].abs().max(f64::MIN_POSITIVE);
        let half = 0.5 * cells as f64;
        let cell = |slope: f64| {
            let place = (slope + 1.0) * half;
            let index = (place as usize).min(cells - 1);
            (index, place - index as f64)
        };
        let slopes = [parts[across] / out, parts[up] / out];
        let (column, u) = cell(slopes[0]);
        let (row, v, stride) = match cell(slopes[1]) {
            (row, v) if axes == 3 => (row, v, cells + 1),
            _ => (0, 0.0, 0),
        };
        let face = 2 * axis + usize::from(parts[axis] < 0.0);
        let first = face * stride.max(1) * (cells + 1) + row * stride + column;
        let corners = &self.reaches[first..first + stride + 2];
        let rises = [corners[1] - corners[0], corners[stride + 1] - corners[stride]];
        let low = corners[0] + u * rises[0];
        let high = corners[stride] + u * rises[1];
        let reach = low + v * (high - low);

        // The support point is the gradient of the support function.
        let mut point = [0.0; 3];
        point[across] = half * (rises[0] + v * (rises[1] - rises[0]));
        point[up] = half * (high - low);
        point[axis] =
            parts[axis].signum() * (reach - slopes[0] * point[across] - slopes[1] * point[up]);
        (out * reach, point.into())
    }
}
