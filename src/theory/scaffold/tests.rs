use super::*;
use crate::families::smooth::Smooth;

fn ends(rules: &Rules, depth: usize) -> Vec<DVec2> {
    let edges = edges(rules, Form::Chord, |_, level| level <= depth).unwrap();
    edges.iter().filter(|edge| edge.depth == depth).map(|edge| edge.nodes[1]).collect()
}

#[test]
fn the_tangent_scaffold_gives_back_the_ratio_and_the_angle() {
    // The second field is integrated branch by branch.
    for bend in ["0", "0*x"] {
        let rules = Smooth::binary(["0.88^t", "pi/10", bend], 3.0, 1.0).rules(None).unwrap();
        let generations = recovery(&rules).unwrap();
        assert_eq!(generations.len(), 8);
        for found in generations {
            assert!((found.ratio - 0.88f64.powi(3)).abs() < 1e-6, "{found:?}");
            assert!((found.theta - 54.0).abs() < 1e-6, "{found:?}");
            assert!(found.ratio_spread < 1e-6 && found.theta_spread < 1e-6, "{found:?}");
        }
    }
}

#[test]
fn a_half_turn_has_no_tangent_scaffold() {
    let rules = Smooth::binary(["1", "pi", "0"], 1.0, 0.5).rules(None).unwrap();
    assert!(recovery(&rules).unwrap().is_empty());
    assert!(equivalent(&rules).is_none());
}

#[test]
fn an_arcs_tangents_cross_where_geometry_says() {
    let rules = Smooth::binary(["1", "pi/2", "0"], 1.0, 0.5).rules(None).unwrap();
    let edges = edges(&rules, Form::Tangent, |_, level| level <= 1).unwrap();
    // A quarter circle of length 1/2 has the radius 1/π.
    let corner = DVec2::new(0.0, 1.0 + std::f64::consts::FRAC_1_PI);
    assert!(edges[1].nodes[1].distance(corner) < 1e-9, "{edges:?}");
}

#[test]
fn the_equivalent_tree_has_the_same_tips() {
    let rules = Smooth::binary(["1 + s", "0.9", "0.2"], 1.0, 0.4).rules(None).unwrap();
    let (binary, root) = equivalent(&rules).unwrap();
    assert!(
        (binary.theta[0].to_radians() - 1.1).abs() + (binary.theta[1].to_radians() - 0.7).abs()
            < 1e-9
    );
    let straight = Rules { root, ..binary.rules(2.0) };
    for (a, b) in ends(&rules, 12).into_iter().zip(ends(&straight, 12)) {
        assert!(a.distance(b) < 2.0 * 0.4f64.powi(12));
    }
}

#[test]
fn branch_ends_approach_the_attractor_geometrically() {
    let ratio = 0.5;
    let rules = Smooth::binary(["1", "pi/3", "0"], 1.0, ratio).rules(None).unwrap();
    let distances = distances(&rules);
    assert_eq!(distances.len(), 11);
    for [above, below] in distances[3..].array_windows() {
        assert!((below / above - ratio).abs() < 0.005, "{distances:?}");
    }
    // By brute force, with the ends of level 13 for the attractor.
    let (few, many) = (ends(&rules, 3), ends(&rules, 13));
    let directed = |from: &[DVec2], to: &[DVec2]| {
        let nearest = |a: &DVec2| to.iter().map(|b| a.distance(*b)).fold(f64::MAX, f64::min);
        from.iter().map(nearest).fold(0.0, f64::max)
    };
    let expected = directed(&few, &many).max(directed(&many, &few));
    assert!((distances[3] / expected - 1.0).abs() < 0.005, "{} for {expected}", distances[3]);
}
