//! Tables of plain L-systems, against what mathematics says of them.

use glam::DVec2;

use super::super::system::LSystem;
use super::super::{Grammar, Notation, Table};
use crate::testing::{assert_refused, branches};
use crate::tree::{Node, Rules};

fn system(notation: Notation, angle: f64, axiom: &str, rules: &[&str]) -> LSystem {
    let rules: Vec<String> = rules.iter().map(|&rule| rule.into()).collect();
    Grammar { notation, angle, axiom, rules: &rules, ..Grammar::default() }.parse().unwrap()
}

fn planar(system: &LSystem, order: u32, smooth: f64) -> Rules {
    match system.grow(order.into(), 2.0, smooth).unwrap().unwrap().table {
        Table::Planar(rules) => rules,
        Table::InSpace(_) => panic!("the table is in space"),
    }
}

fn dragon() -> LSystem {
    system(Notation::Book, 90.0, "FX", &["X -> X+YF+", "Y -> -FX-Y"])
}

fn last_step(rules: &Rules) -> Node {
    let below = |node: &Node| rules.kinds[node.kind].children.last().map(|c| node.child(c));
    std::iter::successors(Some(rules.trunk()), below).last().unwrap()
}

fn steps(rules: &Rules) -> Vec<Node> {
    let all = branches(rules, usize::MAX).into_iter();
    all.filter(|(.., kind)| kind.children.is_empty()).map(|(_, node, _)| node).collect()
}

#[test]
fn the_dragon_ends_at_a_power_of_one_plus_i_with_a_few_kinds_a_rewrite() {
    for order in [8, 40, 296] {
        let rules = planar(&dragon(), order, 0.0);
        assert!(rules.is_finite() && rules.kinds.len() <= 2 * order as usize + 2);
        let last = last_step(&rules);
        let end = last.map.transform_point2(DVec2::Y) / 2f64.powi(order as i32 / 2);
        assert!(end.distance(DVec2::Y) < 1e-13, "{order}: {end}");
        assert!((last.share.log2() + f64::from(order)).abs() < 1e-9);
    }
}

#[test]
fn rounding_errors_that_multiply_with_each_rewrite_do_not_show() {
    // X walks round a heptagon and undoes its scaling, 3^100 times over.
    let system =
        system(Notation::Fractint, 360.0 / 7.0, "FXF", &["X=G+G+G+G+G+G+G+@q1.7@iq1.7XXX"]);
    let last = last_step(&planar(&system, 100, 0.0));
    assert!(last.map.transform_point2(DVec2::Y).distance(2.0 * DVec2::X) < 1e-14);
}

#[test]
fn colours_count_on_through_rules_and_are_restored_by_brackets() {
    let system = system(Notation::Fractint, 90.0, "FC254XX[>2F]F", &["X=<1F"]);
    let rules = planar(&system, 1, 0.0);
    let colours: Vec<_> = steps(&rules).iter().map(|s| rules.kinds[s.kind].colour).collect();
    assert_eq!(colours, [15, 255, 1, 255, 1].map(Some));
}

#[test]
fn smooth_steps_keep_their_ends_and_leave_along_the_step_before() {
    let plant = system(Notation::Book, 22.5, "X", &["X -> F-[[X]+X]+F[+FX]-X", "F -> FF"]);
    let mixed = system(Notation::Fractint, 60.0, "X", &[r"X=F!+Y[|X]\25", "Y=D/10DX"]);
    for system in [dragon(), plant, mixed] {
        let [straight, smooth] = [0.0, 1.0].map(|s| planar(&system, 4, s));
        let steps = (steps(&straight), steps(&smooth));
        assert!(steps.0.iter().map(|step| step.map).eq(steps.1.iter().map(|step| step.map)));
        let state = |step: &Node, fraction| {
            let curve = &smooth.kinds[step.kind];
            let heading = (step.map.matrix2 * curve.tangent(fraction)).normalize();
            (step.map.transform_point2(curve.at(fraction)), heading)
        };
        for (index, step) in steps.1.iter().enumerate().skip(1) {
            let (place, heading) = state(step, 0.0);
            let continues = |before: &Node| {
                let end = state(before, 1.0);
                end.0.distance(place) < 1e-9 && end.1.distance(heading) < 1e-9
            };
            assert!(steps.1[..index].iter().any(continues), "step {index} has a corner");
        }
    }
}

#[test]
fn the_chosen_order_shows_detail_without_filling_the_picture() {
    assert!((12..=15).contains(&dragon().good_order(None)));
    assert_eq!(dragon().good_order(Some(9)), 9);
    assert_eq!(dragon().good_order(Some(1)), dragon().good_order(None));
}

#[test]
fn what_cannot_be_drawn_gets_a_reason() {
    for (rule, order, reason) in [
        ("F=@2FF", 40, "outgrows"),
        ("F=F+F+F+F+F+F+F+F", 400, "outgrows"),
        ("F=F", 401, "at most 400"),
    ] {
        let system = system(Notation::Fractint, 90.0, "F", &[rule]);
        assert_refused(system.grow(order.into(), 2.0, 0.0), reason);
    }
}
