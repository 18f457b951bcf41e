//! Polygons, cut into triangles.
//!
//! A polygon is projected onto its mean plane. If its first corner can see all the others there, the
//! triangles fan out from that corner, so that a bent leaf folds from its foot. Otherwise `earcut`
//! finds them.

use earcut::Earcut;
use glam::{DAffine3, DVec2, DVec3};

use crate::families::lsystem::system::Stop;

/// The most corners of a polygon that is no fan. Ear clipping can take quadratic time.
const MAX_CORNERS: usize = 250_000;
/// An area, in a polygon of size 1, that may be only rounding.
const NOISE: f64 = 1e-14;

/// The maps that carry the unit triangle onto those that fill a polygon. It need not be convex or flat.
pub fn triangles(mut corners: Vec<DVec3>) -> Result<Vec<DAffine3>, Stop> {
    let Some(&first) = corners.first() else { return Ok(Vec::new()) };
    let size = corners.iter().map(|corner| corner.distance(first)).fold(0.0, f64::max);
    corners.dedup_by(|a, b| a.distance(*b) <= 1e-9 * size);
    corners.pop_if(|last| last.distance(first) <= 1e-9 * size);
    let area = |[a, b, c]: [DVec3; 3]| ((b - a) / size).cross((c - a) / size);
    let normal: DVec3 = corners.windows(2).map(|pair| area([first, pair[0], pair[1]])).sum();

    let mut triangles: Vec<_> = (2..corners.len()).map(|last| [0, last - 1, last]).collect();
    if let Some(normal) = normal.try_normalize() {
        let across = normal.any_orthonormal_vector();
        let project = |point: DVec3| DVec2::new(point.dot(across), point.dot(normal.cross(across)));
        let flat: Vec<_> = corners.iter().map(|&corner| project((corner - first) / size)).collect();
        if triangles.iter().any(|&triangle| turn(&flat, triangle) < -NOISE) {
            triangles = clip_ears(&flat)?;
        }
    }

    let map = |triangle: [usize; 3]| {
        let [a, b, c] = triangle.map(|index| corners[index]);
        let (across, length) = (area([a, b, c]), a.distance(b).max(a.distance(c)));
        (across.length() > 1e-12)
            .then(|| DAffine3::from_cols(b - a, c - a, across.normalize() * length, a))
    };
    Ok(triangles.into_iter().filter_map(map).collect())
}

/// Twice the area of a triangle of `points`, which is negative if it runs clockwise.
fn turn(points: &[DVec2], triangle: [usize; 3]) -> f64 {
    let [a, b, c] = triangle.map(|index| points[index]);
    (b - a).perp_dot(c - a)
}

/// The anticlockwise triangles that fill an outline, as indices into it.
fn clip_ears(outline: &[DVec2]) -> Result<Vec<[usize; 3]>, Stop> {
    if outline.len() > MAX_CORNERS {
        return Err(Stop::Limit(format!("a concave polygon has over {MAX_CORNERS} corners")));
    }
    let mut indices: Vec<usize> = Vec::new();
    Earcut::new().earcut(outline.iter().map(DVec2::to_array), &[], &mut indices);
    let anticlockwise = |&[a, b, c]: &[usize; 3]| {
        if turn(outline, [a, b, c]) < 0.0 { [a, c, b] } else { [a, b, c] }
    };
    Ok(indices.as_chunks().0.iter().map(anticlockwise).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(corners: Vec<DVec3>) -> f64 {
        triangles(corners).unwrap().iter().map(|t| 0.5 * t.x_axis.cross(t.y_axis).length()).sum()
    }

    #[test]
    fn a_concave_polygon_is_covered_once_from_any_corner() {
        let u = [[0, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2], [0, 1]];
        let mut corners = u.map(|[x, y]| DVec3::new(x.into(), 0.0, y.into()));
        for _ in 0..u.len() {
            corners.rotate_left(1);
            assert!((area(corners.into()) - 5.0).abs() < 1e-12, "{corners:?}");
        }
    }

    #[test]
    fn a_bent_leaf_folds_along_its_midrib() {
        // Each half is a flat trapezium, which rises from the midrib at 45°.
        let leaf = [[0, 0, 0], [1, 1, 1], [1, 2, 1], [0, 3, 0], [-1, 2, 1], [-1, 1, 1]];
        let corners = leaf.map(|corner| DVec3::from(corner.map(f64::from)));
        for triangle in triangles(corners.into()).unwrap() {
            let middle = triangle.transform_point3(DVec3::new(1.0, 1.0, 0.0) / 3.0);
            assert!((middle.z - middle.x.abs()).abs() < 1e-12, "{middle}");
        }
        assert!((area(corners.into()) - 4.0 * 2f64.sqrt()).abs() < 1e-12);
    }

    #[test]
    fn a_snowflake_and_a_comb_of_many_corners_are_covered_once() {
        let mut corners: Vec<_> =
            (0..3).map(|i| DVec2::from_angle(f64::from(i) * 120f64.to_radians())).collect();
        for order in 1..=5 {
            let sides = corners.iter().zip(corners.iter().cycle().skip(1));
            let bump = |(&a, &b): (&DVec2, &DVec2)| {
                let peak = a.midpoint(b) - (b - a).perp() * 3f64.sqrt() / 6.0;
                [a, a.lerp(b, 1.0 / 3.0), peak, a.lerp(b, 2.0 / 3.0)]
            };
            corners = sides.flat_map(bump).collect();
            let expected = 0.75 * 3f64.sqrt() * (8.0 - 3.0 * (4.0f64 / 9.0).powi(order)) / 5.0;
            let found = area(corners.iter().map(|corner| corner.extend(0.0)).collect());
            assert!((found - expected).abs() < 1e-9, "{order}: {found}");
        }
        // A back of 1000 × 1 with 500 teeth of 1 × 9, each with a corner in a straight side.
        let tooth = |x: i32| [[x, 1], [x, 5], [x, 10], [x + 1, 10], [x + 1, 1]];
        let comb = (0..500).flat_map(|i| tooth(2 * i)).chain([[1000, 1], [1000, 0], [0, 0]]);
        let found = area(comb.map(|[x, y]| DVec3::new(x.into(), y.into(), 0.0)).collect());
        assert!((found - 5500.0).abs() < 1e-6, "{found}");
    }
}
