//! Chance, growth, widths, polygons, curves and limits.

use glam::DVec3;

use super::{Grammar, Table, assert_same, ends, from, grown, in_space, leaves, steps};
use crate::tree::Generator;

const NINE_TREES: &str = "A(s,w) -> !(w)F(s)[+(27)A(s*0.65,w*0.7)][-(68)A(s*0.71,w*0.6)]";
const WEED: &str = "F -> F[+F]F[-F]F; F -> F[+F]F; F -> F[-F]F";

fn lengths(rules: &str, grammar: &Grammar<'_>, depth: f64) -> Vec<f64> {
    steps(rules, grammar, depth).iter().map(|[a, b]| a.distance(*b)).collect()
}

fn widths(rules: &str, grammar: &Grammar<'_>, depth: f64) -> Vec<f64> {
    let table = in_space(grown(rules, grammar, depth, 0.0).unwrap().unwrap());
    leaves(&table).iter().map(|step| step.width).collect()
}

#[test]
fn the_books_example_of_a_context_matches() {
    let grammar = Grammar { draw: Some("F"), ..from("ABC[DE][SG[HI[JK]L]MNO]f", 90.0) };
    let count = |rule| steps(&format!("{rule} -> F"), &grammar, 1.0).len();
    assert_eq!(["BC < S > G[H]M", "E < S", "S > GH", "E > S", "C > f"].map(count), [1, 0, 0, 0, 1]);
    assert_eq!(
        lengths(
            "A(a) < B(b) > C(c) : a < c -> F(100*a + 10*b + c)",
            &from("A(1)B(2)C(3)", 0.0),
            1.0
        ),
        [123.0]
    );
}

#[test]
fn rules_are_drawn_in_proportion_and_independently() {
    for (rules, shares) in [
        ("B -> F(1) : 1; B -> F(2) : 3; B -> F(3) : 6", [0.1, 0.3, 0.6]),
        ("B -> F(1); B -> F(2); B -> F(3)", [1.0 / 3.0; 3]),
        ("B : random() < 0.25 -> F(1); B -> F(2 + floor(random(2)))", [0.25, 0.375, 0.375]),
    ] {
        // A parameter counts the doublings, and then B is written.
        let rules = format!("A(n) : n > 0 -> A(n-1)A(n-1); A(n) -> B; {rules}");
        let drawn: Vec<_> = lengths(&rules, &from("A(15)", 0.0), 17.0)
            .iter()
            .map(|l| l.round() as usize - 1)
            .collect();
        let is_likely = |count: usize, p: f64| {
            let trials = drawn.len() as f64;
            (count as f64 - trials * p).abs() < 5.0 * (trials * p * (1.0 - p)).sqrt()
        };
        for (rule, share) in shares.into_iter().enumerate() {
            assert!(is_likely(drawn.iter().filter(|&&own| own == rule).count(), share), "{rules}");
            let twice = drawn.windows(2).filter(|pair| *pair == [rule; 2]).count();
            assert!(is_likely(twice, share * share), "{rules}");
        }
    }
}

#[test]
fn a_seed_names_one_plant_which_grows_on() {
    let seeded = |seed| Grammar { seed, ..from("A", 30.0) };
    let rules = "A -> F(random())[+A][-A] : 2; A -> F(random())A : 1";
    assert_ne!(steps(rules, &seeded(1), 8.0), steps(rules, &seeded(2), 8.0));
    let older = steps(rules, &seeded(1), 9.0);
    let stays = |step: &[DVec3; 2]| older.iter().any(|other| step[1].distance(other[1]) < 1e-12);
    assert!(steps(rules, &seeded(1), 8.0).iter().all(stays));
}

#[test]
fn a_stochastic_plant_too_large_to_write_has_few_kinds_and_the_expected_size() {
    let table = in_space(grown(WEED, &from("F", 25.0), 20.0, 0.0).unwrap().unwrap());
    assert!(table.kinds.len() < 4000, "{}", table.kinds.len());
    // Every step has the same share, and each rewrite makes 11/3 steps of one on average.
    let first = std::iter::successors(Some(table.trunk()), |node| {
        table.kinds[node.kind].children.first().map(|child| node.child(child))
    });
    let rate = first.last().unwrap().share.powf(-1.0 / 20.0);
    assert!((rate - 11.0 / 3.0).abs() < 0.1, "{rate}");
}

#[test]
fn repeated_arguments_keep_the_table_small() {
    let Some(Table::Planar(rules)) = grown(NINE_TREES, &from("A(100,20)", 0.0), 40.0, 0.0).unwrap()
    else {
        panic!()
    };
    // A kind for each number of turns to the left and to the right.
    assert!(rules.kinds.len() <= 40 * 41 / 2 + 1, "{}", rules.kinds.len());
}

/// How far the middle of a step of `some` can lie from all the steps of `others`.
fn farthest(some: &[[DVec3; 2]], others: &[[DVec3; 2]]) -> f64 {
    let distance = |point: DVec3, &[a, b]: &[DVec3; 2]| {
        let along = (point - a).dot(b - a) / a.distance_squared(b).max(1e-300);
        point.distance(a.lerp(b, along.clamp(0.0, 1.0)))
    };
    let nearest = |[a, b]: &[DVec3; 2]| {
        others.iter().map(|o| distance(a.midpoint(*b), o)).fold(f64::MAX, f64::min)
    };
    some.iter().map(nearest).fold(0.0, f64::max)
}

#[test]
fn a_fractional_depth_leads_from_one_order_to_the_next_without_a_jump() {
    let sagging = Grammar { tropism: DVec3::new(0.1, -0.2, 0.0), ..from("F(2)A", 30.0) };
    for (rules, grammar) in [
        ("F -> F+F--F+F", from("F", 60.0)),
        ("X -> X+YF+; Y -> -FX-Y", from("FX", 90.0)),
        (WEED, from("F", 25.0)),
        ("F -> FfF; + -> -; - -> +", from("F+F", 40.0)),
        ("A -> F(1)[&F(1)A]/(100)[&F(1)A]; F(l) -> F(l*1.3)", sagging),
    ] {
        let frames = [2.0, 2.0001, 2.5, 2.9999, 3.0].map(|depth| steps(rules, &grammar, depth));
        let apart = |a: usize, b: usize| {
            farthest(&frames[a], &frames[b]).max(farthest(&frames[b], &frames[a]))
        };
        assert!(apart(0, 1) < 0.02 && apart(3, 4) < 0.02, "{rules}");
        assert!(apart(0, 2) > 0.2 && apart(2, 4) > 0.2, "{rules}");
    }
}

#[test]
fn widths_are_relative_to_the_widest_whether_shared_or_written() {
    for prune in ["", "[%]"] {
        let found = widths(&format!("A -> F!(8)F[!!F]{prune}"), &from("!(2)A!(4)AF", 0.0), 1.0);
        let expected = [2.0, 8.0, 4.0, 4.0, 8.0, 4.0, 8.0].map(|width| width / 8.0);
        assert!(
            found.len() == 7 && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12),
            "{found:?}"
        );
    }
}

#[test]
fn no_step_is_too_thin_to_see_and_a_tiling_has_one_width() {
    let least = |widths: Vec<f64>| widths.into_iter().fold(1.0, f64::min);
    let spike = least(widths("A -> [+F][-F]FA", &from("A", 60.0), 64.0));
    assert!((0.05..0.5).contains(&spike), "{spike}");
    assert!(least(widths("A -> !(0)F", &from("!(5)FA", 0.0), 1.0)) > 1e-3);
    let penrose = "M -> OF++PF----NF[-OF----MF]++; N -> +OF--PF[---MF--NF]+; \
                   O -> -MF++NF[+++OF++PF]-; P -> --OF++++MF[+PF++++NF]--NF; F ->";
    assert_eq!(least(widths(penrose, &from("[N]++[N]++[N]++[N]++[N]", 36.0), 3.0)), 1.0);
    assert!(least(widths("F -> F[+F]F", &from("F", 90.0), 3.0)) < 0.5);
    assert!(least(widths("F -> FF-[-F+F+F]+[+F-F-F]", &from("F", 22.5), 3.0)) < 0.5);
}

#[test]
fn polygons_are_filled_within_a_rule_and_across_rules() {
    for (rules, axiom, depth, area, lines) in [
        ("L -> {f+f+f+f}", "L", 1.0, 1.0, 0),
        ("L -> {F+F+F+F}; F -> FF", "L", 3.0, 16.0, 16),
        ("A -> G(3).+G(4).", "{.A}", 1.0, 6.0, 2),
        ("A -> .}", "{.G.+GA", 1.0, 0.5, 2),
    ] {
        let Some(Table::InSpace(table)) = grown(rules, &from(axiom, 90.0), depth, 0.0).unwrap()
        else {
            panic!()
        };
        let (triangles, steps): (Vec<_>, Vec<_>) = leaves(&table)
            .into_iter()
            .partition(|leaf| table.kinds[leaf.kind].generator == Generator::Triangle);
        let found: f64 =
            triangles.iter().map(|t| 0.5 * t.map.x_axis.cross(t.map.y_axis).length()).sum();
        assert!((found - area).abs() < 1e-12 && steps.len() == lines, "{rules}: {found}");
        assert!(table.validate().is_ok() && table.is_finite());
    }
}

#[test]
fn smooth_steps_in_space_keep_their_ends_and_have_no_corner() {
    for rules in ["A -> F&A/(70)+FA", "A -> F&A/(70)$+FA"] {
        let table = in_space(grown(rules, &from("A", 40.0), 4.0, 1.0).unwrap().unwrap());
        let curved = leaves(&table);
        assert_same(
            &curved.iter().map(ends).collect::<Vec<_>>(),
            &steps(rules, &from("A", 40.0), 4.0),
            rules,
        );
        for pair in curved.windows(2) {
            let [before, after] = [(&pair[0], 1.0), (&pair[1], 0.0)].map(|(step, at)| {
                (step.map.matrix3 * table.kinds[step.kind].tangent(at)).normalize()
            });
            assert!(before.distance(after) < 1e-8, "{rules}");
        }
    }
}

#[test]
fn a_long_string_makes_a_shallow_table_with_a_child_for_each_step() {
    let table = in_space(grown("F -> F+F[%]", &from("F", 1.0), 14.0, 0.0).unwrap().unwrap());
    let children = table.kinds.iter().map(|kind| kind.children.len()).sum::<usize>();
    assert!(table.is_finite() && leaves(&table).len() == 1 << 14);
    // Groups of 26 add a twenty-fifth.
    assert!(((1 << 14)..(1 << 14) * 21 / 20).contains(&children), "{children}");
    assert_eq!(table.kinds[0].children.len(), (1usize << 14).div_ceil(26 * 26));
}

#[test]
fn a_fault_names_its_rule_and_rewrite_and_an_explosion_the_depth_that_fits() {
    let error =
        |rules, axiom, depth| grown(rules, &from(axiom, 9.0), depth, 0.0).unwrap_err().to_string();
    for rules in ["B -> F; A(n) -> F(1/n)A(n-1)", "B < B -> F; A(n) : 1/n > 0 -> FA(n-1)"] {
        assert_eq!(error(rules, "A(3)", 9.0), "rule 2, in rewrite 4: division by zero, for `A(0)`");
    }
    // 10⁷ steps are within the limits, and 10⁸ are not. 2²⁹⁹ is under the limit of 2³⁰⁰.
    assert!(
        error("F -> FFFFFFFFFF; A < B -> B", "F", 30.0)
            .ends_with("48000000 modules or arguments; the highest depth that fits is 7")
    );
    assert!(error("F(l) -> F(2*l)", "F(1)", 400.0).ends_with("the highest depth that fits is 299"));
}
