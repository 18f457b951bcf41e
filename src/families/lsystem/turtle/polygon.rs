//! Polygons, cut into triangles.

use glam::{DAffine3, DVec3};

/// A polygon of more corners is cut as a fan, since the search for ears takes cubic time at worst.
const MAX_CLIPPED: usize = 64;

/// The maps that carry the unit triangle onto those that fill a polygon. It need not be convex or flat.
pub fn triangles(mut corners: Vec<DVec3>) -> Vec<DAffine3> {
    let Some(&first) = corners.first() else { return Vec::new() };
    let size = corners.iter().map(|corner| corner.distance(first)).fold(0.0, f64::max);
    corners.dedup_by(|a, b| a.distance(*b) <= 1e-9 * size);
    corners.pop_if(|last| last.distance(first) <= 1e-9 * size);
    let area = |[a, b, c]: [DVec3; 3]| ((b - a) / size).cross((c - a) / size);
    let normal: DVec3 = corners.windows(2).map(|pair| area([first, pair[0], pair[1]])).sum();

    let mut triangles = Vec::new();
    while (4..=MAX_CLIPPED).contains(&corners.len()) {
        let around = |index: usize| [0, 1, 2].map(|next| corners[(index + next) % corners.len()]);
        let turn = |triangle| area(triangle).dot(normal) / normal.length();
        let is_ear = |&index: &usize| {
            let [a, b, c] = around(index);
            let holds =
                |p: DVec3| [[a, b, p], [b, c, p], [c, a, p]].into_iter().all(|t| turn(t) > -1e-12);
            let mut others = (3..corners.len()).map(|next| corners[(index + next) % corners.len()]);
            turn([a, b, c]) > 0.0 && !others.any(holds)
        };
        let Some(ear) = (0..corners.len()).find(is_ear) else { break };
        triangles.push(around(ear));
        corners.remove((ear + 1) % corners.len());
    }
    triangles.extend(corners.windows(2).skip(1).map(|pair| [corners[0], pair[0], pair[1]]));

    let map = |[a, b, c]: [DVec3; 3]| {
        let (across, length) = (area([a, b, c]), a.distance(b).max(a.distance(c)));
        (across.length() > 1e-12)
            .then(|| DAffine3::from_cols(b - a, c - a, across.normalize() * length, a))
    };
    triangles.into_iter().filter_map(map).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_concave_polygon_is_covered_once_from_any_corner() {
        let u = [[0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2], [0, 1]];
        let mut corners = u.map(|[x, y]| DVec3::new(x.into(), 0.0, y.into()));
        for _ in 0..u.len() {
            corners.rotate_left(1);
            let areas =
                triangles(corners.into()).into_iter().map(|t| t.x_axis.cross(t.y_axis).length());
            assert!((0.5 * areas.sum::<f64>() - 5.0).abs() < 1e-12, "{corners:?}");
        }
    }
}
