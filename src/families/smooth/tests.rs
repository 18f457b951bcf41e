use std::collections::BTreeMap;

use glam::{DAffine2, DVec2};

use super::*;
use crate::testing::{self, assert_refused};
use crate::tree::{Bounds, Rules};

/// The start and end of each branch down to `depth`, by address.
fn branches(rules: &Rules, depth: usize) -> BTreeMap<String, [DVec2; 2]> {
    let all = testing::branches(rules, depth).into_iter();
    all.map(|(address, node, kind)| {
        (address, [0.0, 1.0].map(|u| node.map.transform_point2(kind.at(u))))
    })
    .collect()
}

#[test]
fn all_three_ways_of_integrating_give_one_tree() {
    let table = |kappa| {
        let mut smooth = Smooth::binary(["0.9^t * (1 + s)", kappa, "0.1"], 1.5, 0.7);
        (smooth.events[1].at, smooth.events[1].ratio, smooth.trunk) = (0.4, 0.5, 2.0);
        smooth.rules(None).unwrap()
    };
    let by_kind = table("0.5 + sin(3*s)");
    let by_level = table("0.5 + sin(3*s) + step(t - 1e9)");
    let by_branch = table("0.5 + sin(3*s) + 0*x");
    assert_eq!(by_kind.kinds.len(), 3);
    assert!(by_level.is_finite() && !by_level.is_reactive());
    assert!(by_branch.is_reactive());
    for other in [by_level, by_branch] {
        let other = branches(&other, 7);
        for (address, [_, end]) in branches(&by_kind, 7) {
            assert!(end.distance(other[&address][1]) < 1e-5, "{address}");
        }
    }
}

#[test]
fn the_phase_runs_on_from_level_to_level() {
    let rules = Smooth::binary(["1/(1 + t)", "0", "0"], 2.0, 1.0).rules(Some(4)).unwrap();
    assert!((branches(&rules, 4)["LRRL"][1].y - 11f64.ln()).abs() < 1e-8);
}

#[test]
fn a_field_reads_the_position_in_the_world() {
    // y′ = 2 − y from y = 0 gives y = 2 − 2e⁻ᵗ.
    let rules = Smooth::binary(["2 - y", "0", "0"], 1.0, 1.0).rules(Some(3)).unwrap();
    assert!((branches(&rules, 3)["LRL"][1].y - 2.0 * (1.0 - (-4f64).exp())).abs() < 1e-5);
}

#[test]
fn the_heading_keeps_its_whole_turns() {
    // heading′ = heading / 2 from π/2 passes 2π on the third level.
    let rules: Rules = Smooth::binary(["1", "0", "heading/2"], 1.0, 0.5).rules(Some(3)).unwrap();
    let leftmost =
        testing::branches(&rules, 3).into_iter().filter(|branch| !branch.0.contains('R'));
    let turn: f64 = leftmost.map(|(.., kind)| kind.curve().unwrap().turn(1.0)).sum();
    assert!((turn - std::f64::consts::FRAC_PI_2 * (2f64.exp() - 1.0)).abs() < 1e-5);
}

#[test]
fn schedules_choose_the_children_of_each_depth() {
    for kappa in ["1", "sin(t)"] {
        let mut smooth = Smooth::binary(["1", kappa, "0"], 1.0, 0.6);
        smooth.events[1].schedule = Schedule { from: 2, until: Some(6), every: 2 };
        let found = branches(&smooth.rules(None).unwrap(), 9);
        let count = |depth| found.keys().filter(|address| address.len() == depth).count();
        assert_eq!((1..=9).map(count).collect::<Vec<_>>(), [1, 2, 2, 4, 4, 8, 8, 8, 8]);
    }
}

#[test]
fn the_reach_and_the_box_hold_a_tree_under_gravity() {
    let rules = Smooth::binary(["1", "0.7", "-0.6*cos(heading)"], 1.0, 0.6).rules(None).unwrap();
    let all = Bounds::around(branches(&rules, 13).into_values().flatten());
    let explored = rules.explored_bounds().unwrap().unwrap();
    assert!(explored.min.distance(all.min).max(explored.max.distance(all.max)) < 0.01);
    assert!((rules.kinds[0].reactive().unwrap().reach - 2.5).abs() < 0.01);
}

#[test]
fn a_field_that_does_not_contract_needs_a_depth() {
    for texts in [["1 + t", "1", "0"], ["1", "1", "0.1*cos(heading)"], ["2^t + 1", "1", "0"]] {
        let smooth = Smooth::binary(texts, 1.0, 1.0);
        assert_refused(smooth.rules::<DAffine2>(None), "give a finite depth");
        assert_eq!(branches(&smooth.rules(Some(3)).unwrap(), 9).len(), 15);
    }
}

#[test]
fn a_fault_on_a_later_level_names_the_level() {
    let smooth = Smooth::binary(["3.49 - t", "1", "0"], 1.0, 0.7);
    assert_refused(smooth.rules::<DAffine2>(None), "negative at s = 0.5 at depth 3");
}
