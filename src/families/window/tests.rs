//! The guarantees, checked by brute force against the outline as it was given.

use std::f64::consts::TAU;

use glam::dvec2;
use proptest::prelude::*;

use super::cell::{edges, nearest};
use super::*;
use crate::testing::{self, cases};
use crate::tree::Bounds;

type Outline = Vec<Vec<DVec2>>;

fn arc(center: DVec2, radius: f64, from: f64, to: f64) -> Vec<DVec2> {
    let angle = |step: i32| (from + (to - from) * f64::from(step) / 48.0).to_radians();
    (0..=48).map(|step| center + radius * DVec2::from_angle(angle(step))).collect()
}

fn polygon(corners: &[(i32, i32)]) -> Vec<DVec2> {
    corners.iter().map(|&(x, y)| dvec2(x.into(), y.into())).collect()
}

fn gallery() -> Vec<(&'static str, Outline)> {
    let o = DVec2::ZERO;
    let heart = |t: f64| {
        dvec2(
            16.0 * t.sin().powi(3),
            13.0 * t.cos() - 5.0 * (2.0 * t).cos() - 2.0 * (3.0 * t).cos(),
        )
    };
    let star = |step: i32| DVec2::from_angle(0.4 * TAU * f64::from(step)).perp();
    let square = |x, y| polygon(&[(x, y), (x + 2, y), (x + 2, y + 2), (x, y + 2)]);
    let letter = polygon(&[(0, 0), (6, 0), (6, 4), (5, 5), (6, 6), (6, 10), (0, 10)]);
    let maze = kurbo::BezPath::from_svg("M0 0H7V7H2V2H5V5H4V3H3V6H6V1H1V7H0").unwrap();
    vec![
        ("half disc", vec![arc(o, 1.0, 0.0, 180.0)]),
        ("triangle", vec![polygon(&[(0, 0), (4, 0), (1, 3)])]),
        ("strip", vec![polygon(&[(0, 0), (1, 0), (1, 100), (0, 100)])]),
        ("thread", vec![polygon(&[(0, 0), (1, 0), (1, 5000), (0, 5000)])]),
        ("wire ring", vec![arc(o, 300.0, 0.0, 360.0), arc(o, 299.0, 0.0, 360.0)]),
        ("spike", vec![polygon(&[(0, 0), (4, 0), (2, 18)])]),
        ("heart", vec![(0..64).map(|step| heart(TAU * f64::from(step) / 64.0)).collect()]),
        ("pentagram", vec![(0..5).map(star).collect()]),
        ("thin ring", vec![arc(o, 12.0, 0.0, 360.0), arc(o, 11.0, 0.0, 360.0)]),
        ("C", vec![[arc(o, 1.0, 40.0, 320.0), arc(o, 0.6, 320.0, 40.0)].concat()]),
        ("B", vec![letter, square(2, 2), square(2, 6)]),
        ("maze", flattened(&maze, 1.0)),
        ("hole on the edge", vec![square(0, 0), polygon(&[(0, 1), (1, 1), (1, 2)])]),
    ]
}

fn encloses(outline: &Outline, point: DVec2) -> bool {
    let crossed = |[a, b]: &[DVec2; 2]| {
        (a.y > point.y) != (b.y > point.y)
            && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
    };
    outline.iter().flat_map(|ring| edges(ring)).filter(crossed).count() % 2 == 1
}

/// Whether two segments cross farther than `margin` from their ends.
fn cross([a, b]: [DVec2; 2], [c, d]: [DVec2; 2], margin: f64) -> bool {
    let parts = |from: DVec2, to: DVec2, ends: [DVec2; 2]| {
        let [p, q] = ends.map(|end| (to - from).normalize().perp_dot(end - from));
        p.min(q) < -margin && p.max(q) > margin
    };
    parts(a, b, [c, d]) && parts(c, d, [a, b])
}

/// The tree's centre lines in short segments, from the table that the engine is given.
fn segments(branches: &[Branch]) -> Vec<[DVec2; 2]> {
    let mut segments = Vec::new();
    for (_, node, kind) in testing::branches(&rules(branches, 2.0, 1.0), usize::MAX) {
        let steps = if kind.curve().is_some() { 2 * kind.points().len() } else { 1 };
        let at = |step: usize| node.map.transform_point2(kind.at(step as f64 / steps as f64));
        segments.extend((0..steps).map(|step| [at(step), at(step + 1)]).filter(|[a, b]| a != b));
    }
    segments
}

/// Straight branches are held to rounding error. Curves that touch are told from those that cross
/// only to the tolerance of their chords, which is a hundredth of a twig's cell.
fn assert_sound(name: &str, outline: &Outline, stem: Option<DVec2>, depth: u32, smooth: bool) {
    let shape = Shape::new(outline, true).unwrap();
    let branches = grow(&shape, stem.unwrap_or(shape.foot()), depth, smooth);
    let margin = if smooth { 0.01 } else { 1e-6 } * (shape.area() / f64::from(1 << depth)).sqrt();
    let mut segments = segments(&branches);
    // Edges of the outline that lie on one another cancel, and are no border.
    let borders = || shape.rings().flat_map(|ring| edges(ring));
    for &[a, b] in &segments {
        let on_border = || borders().any(|edge| nearest(edge, b).distance(b) < margin);
        assert!(encloses(outline, b) || on_border(), "{name}, smooth {smooth}: {b} is outside");
        assert!(
            !borders().any(|edge| cross([a, b], edge, margin)),
            "{name}, smooth {smooth}: leaves at {a}"
        );
    }
    let left = |[a, b]: &[DVec2; 2]| a.x.min(b.x);
    segments.sort_by(|a, b| left(a).total_cmp(&left(b)));
    for (index, &[a, b]) in segments.iter().enumerate() {
        let near = segments[index + 1..].iter().take_while(|other| left(other) <= a.x.max(b.x));
        let mut near =
            near.filter(|[c, d]| c.y.min(d.y) <= a.y.max(b.y) && c.y.max(d.y) >= a.y.min(b.y));
        assert!(
            !near.any(|&other| cross([a, b], other, margin)),
            "{name}, smooth {smooth}: crosses at {a}"
        );
    }
    let parents: std::collections::HashSet<_> =
        branches.iter().filter_map(|branch| branch.parent).collect();
    let fed: f64 = (0..branches.len())
        .filter(|index| !parents.contains(index))
        .map(|index| branches[index].area)
        .sum();
    assert!(
        (fed / shape.area() - 1.0).abs() < 1e-6,
        "{name}, smooth {smooth}: twigs feed {fed} of {}",
        shape.area()
    );
}

#[test]
fn no_branch_leaves_the_shape_or_crosses_another() {
    for (name, outline) in gallery() {
        assert_sound(name, &outline, None, 10, false);
        assert_sound(name, &outline, None, 7, true);
    }
}

/// At depth 10, 99% of the area must lie within twice a cell's side of a branch.
fn assert_covered(name: &str, outline: &Outline, stem: Option<DVec2>, smooth: bool) {
    let shape = Shape::new(outline, true).unwrap();
    let segments = segments(&grow(&shape, stem.unwrap_or(shape.foot()), 10, smooth));
    let reach = 2.0 * (shape.area() / 1024.0).sqrt();
    // An additive recurrence spreads the points evenly.
    let bounds = Bounds::around(outline.concat());
    let step = dvec2(0.754_877_666, 0.569_840_291);
    let point = |n: i32| bounds.min + bounds.size() * (step * f64::from(n)).fract();
    let points = (1..).map(point).filter(|&point| encloses(outline, point)).take(500);
    let far =
        |&point: &DVec2| segments.iter().all(|&ends| nearest(ends, point).distance(point) > reach);
    let missed = points.filter(far).count();
    assert!(missed <= 5, "{name}, smooth {smooth}: {missed} of 500 points are out of reach");
}

#[test]
fn nearly_all_the_area_is_near_a_branch() {
    for (name, outline) in gallery() {
        assert_covered(name, &outline, None, false);
        assert_covered(name, &outline, None, true);
    }
}

#[test]
fn a_triangle_forks_where_the_report_says() {
    // The median halves it, into triangles with centroids at (∓1, 2).
    let shape = Shape::new(&[polygon(&[(-3, 0), (3, 0), (0, 6)])], false).unwrap();
    let branches = grow(&shape, dvec2(0.0, -5.0), 6, false);
    assert!(segments(&branches)[0][1].distance(dvec2(0.0, 4.0 / 3.0)) < 1e-6);
    assert!(branches[1].letter == b'L' && segments(&branches)[1][1].x < 0.0);
    assert_eq!(branches.len(), 127);
}

#[test]
fn widths_follow_the_area_fed_and_no_address_is_longer_than_the_depth() {
    for (name, outline) in gallery().into_iter().filter(|entry| entry.0 != "pentagram") {
        let shape = Shape::new(&outline, true).unwrap();
        let branches = grow(&shape, shape.foot(), 6, false);
        let mut deepest = 0;
        for (address, node, kind) in testing::branches(&rules(&branches, 3.0, 1.0), usize::MAX) {
            let fed = node.width.powi(3) * 64.0;
            if ["half disc", "triangle"].contains(&name) {
                assert!((fed - f64::from(64 >> address.len())).abs() < 1e-4, "{name}: {fed}");
            } else if kind.children.is_empty() {
                assert!((0.4..2.0).contains(&fed), "{name}: a twig feeds {fed} sixty-fourths");
            }
            deepest = deepest.max(address.len());
        }
        assert_eq!(deepest, 6, "{name}");
    }
}

#[test]
fn a_smooth_child_leaves_along_its_parents_heading() {
    let shape = Shape::new(&[arc(DVec2::ZERO, 1.0, 0.0, 180.0)], false).unwrap();
    let rules = rules(&grow(&shape, shape.foot(), 8, true), 2.0, 1.0);
    for kind in &rules.kinds {
        for child in &kind.children {
            let leaving = child.map.transform_vector2(rules.kinds[child.kind].tangent(0.0));
            assert!(leaving.angle_to(kind.tangent(1.0)).abs() < 1e-6);
            assert!(child.map.translation.distance(kind.end()) < 1e-9);
        }
    }
}

#[test]
fn an_outline_without_area_is_refused() {
    let nan = vec![DVec2::NAN, DVec2::X, DVec2::Y];
    for outline in [vec![], polygon(&[(1, 1)]), polygon(&[(0, 0), (1, 1), (2, 2)]), nan] {
        assert!(Shape::new(&[outline], false).is_err());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..cases(80, 7) })]

    /// Corners on a grid make rings that cross, touch, and run along one another.
    #[test]
    fn random_polygons_hold_their_trees_and_are_filled(
        rings in prop::collection::vec(prop::collection::vec((0..1000, 0..1000), 3..12), 1..4),
        grid in prop::sample::select(vec![1, 125]),
        stem in (0.0..1000.0, 0.0..1000.0),
        smooth: bool,
    ) {
        let coarse = |ring: &Vec<(i32, i32)>| polygon(ring).iter().map(|p| (*p / f64::from(grid)).floor() * f64::from(grid)).collect();
        let outline: Outline = rings.iter().map(coarse).collect();
        prop_assume!(Shape::new(&outline, true).is_ok());
        assert_sound("random", &outline, Some(stem.into()), 7, smooth);
        assert_covered("random", &outline, Some(stem.into()), false);
    }
}
