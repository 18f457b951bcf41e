//! The files of cpfg, lsys and Lparser, against counts by hand and a plain rewriter.

use glam::{DVec2, DVec3};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::Lab;

/// The ends of each step that a file draws.
fn steps(lab: &Lab, file: &str) -> Vec<[DVec3; 2]> {
    let step = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        let number = |index: usize| cells.get(index).map_or(0.0, |cell| cell.parse().unwrap());
        [[2, 3, 9], [4, 5, 10]].map(|columns| DVec3::from(columns.map(number)))
    };
    lab.ok(&format!("export {file} --format csv -o -")).lines().skip(1).map(step).collect()
}

/// The number of steps, their length in all, and their width and height.
fn measures(steps: &[[DVec3; 2]]) -> [f64; 4] {
    let ends = || steps.as_flattened().iter().copied();
    let extent = ends().reduce(DVec3::max).unwrap() - ends().reduce(DVec3::min).unwrap();
    [steps.len() as f64, steps.iter().map(|[a, b]| a.distance(*b)).sum(), extent.x, extent.y]
}

#[track_caller]
fn assert_measures(lab: &Lab, text: &str, expected: [f64; 4]) {
    lab.write("plant", text);
    let found = measures(&steps(lab, "plant"));
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4),
        "{text}\n{found:?} is not {expected:?}"
    );
}

fn cpfg(body: &str) -> String {
    format!("Lsystem: 1\n{body}\nendlsystem\n")
}

#[test]
fn cpfgs_macros_blocks_and_numbers_act_as_its_manual_says() {
    let lab = Lab::new();
    lab.write("plant.v", "initial color: 3\nangle increment: 10\nangle factor: 4\n");
    lab.write("sizes.h", "#define LONG 3\n");
    for (body, expected) in [
        // A macro is pasted as text, so this step is 2 * 1 + 1.
        (
            "#define SUM(a, b) a + b\nderivation length: 1\nAxiom: A\nA --> F(2 * SUM(1, 1))",
            [1.0, 3.0, 0.0, 3.0],
        ),
        (
            "#include \"sizes.h\"\n#if LONG > 2\nAxiom: F(LONG)+F\n#else\nAxiom: F\n#endif\nderivation length: 0",
            [2.0, 4.0, 1.0, 3.0],
        ),
        ("derivation length: 1\nAxiom: A\nA --> F-\n   F(4)", [2.0, 5.0, 4.0, 1.0]),
        (
            "derivation length: 2\nAxiom: A(1)\nA(t) : {u = 2*t;} u > 0 {v = u + 1;} --> F(v)A(u)",
            [2.0, 8.0, 0.0, 8.0],
        ),
        (
            "Start: {k = 1;}\nEndEach: {k = 2*k;}\nderivation length: 3\nAxiom: A\nA --> F(k)A",
            [3.0, 7.0, 0.0, 7.0],
        ),
        // What a decomposition gives is rewritten later. What a homomorphism gives is not.
        (
            "derivation length: 2\nAxiom: A\nA --> B\nF --> FF\ndecomposition\nB --> F",
            [2.0, 2.0, 0.0, 2.0],
        ),
        (
            "derivation length: 2\nAxiom: A\nA --> B\nF --> FF\nhomomorphism\nB --> F",
            [1.0, 1.0, 0.0, 1.0],
        ),
        (
            "derivation length: 1\nAxiom: A\nA --> B(3)\nhomomorphism\nmaximum depth: 9\nB(n) : n > 0 --> F(n)B(n-1)",
            [3.0, 6.0, 0.0, 6.0],
        ),
        ("derivation length: 0\nAxiom: F@D(3)g-F", [2.0, 4.0, 3.0, 4.0]),
    ] {
        assert_measures(&lab, &cpfg(body), expected);
    }
}

#[test]
fn lsys_and_lparser_have_their_own_steps_and_defaults() {
    let lab = Lab::new();
    // A constant turn of half a radian after each step.
    let bent = [0.0, 0.5, 1.0].map(DVec2::from_angle).into_iter().sum::<DVec2>();
    for (text, expected) in [
        ("#define maxgen 2\nSTART : F\np1 : F -> F+F", [4.0, 4.0, 1.0, 1.0]),
        ("#define maxgen 1\nSTART : A\np1 : A -> ZG\\\n  -F", [2.0, 1.5, 1.0, 1.5]),
        ("#define maxgen 1\nSTART : A\np1 : A -> (.3) FF\n -> (.7) F(1)F", [2.0, 2.0, 0.0, 2.0]),
        ("#define maxgen 0\nSTART : t(0.5)-FFF", [3.0, 3.0, bent.x, bent.y]),
        ("3 # order\n90\n10\nA\nA=F'(0.5)A\nA=FFF\n@\nF=FF", [3.0, 1.75, 0.0, 1.75]),
        ("1\n90\n10\nA\nA=F(200)+Z\n@", [2.0, 2.5, 0.5, 2.0]),
    ] {
        assert_measures(&lab, text, expected);
    }
}

#[test]
fn a_setting_of_another_program_never_stops_a_file() {
    let lab = Lab::new();
    for setting in ["camera = {at: [1,2], up: [0,1]}", "iterations = 1", "size: 3 -> 4 cm"] {
        let text = format!("{setting}\nn = 1\ndelta = 180\naxiom: A\nA -> F-(delta/2)F");
        assert_measures(&lab, &text, [2.0, 2.0, 1.0, 1.0]);
    }
}

#[test]
fn what_changes_the_shape_is_refused_for_its_true_reason_and_a_look_is_skipped() {
    let lab = Lab::new();
    let doubling: String = (1..30).map(|n| format!("#define M{n} M{0} M{0}\n", n - 1)).collect();
    for (text, causes) in [
        (cpfg("derivation length: 1\nAxiom: A\nA --> F~l"), ["cpfg", "`~l`", "line 4"]),
        (cpfg("derivation length: 1\nAxiom: F?P(0,0)"), ["cpfg", "`?P`", "line 3"]),
        (
            cpfg("#include \"../sizes.h\"\nderivation length: 1\nAxiom: F"),
            ["sizes.h", "folder", "line 2"],
        ),
        (
            cpfg(&format!("#define M0 F\n{doubling}derivation length: 1\nAxiom: M29")),
            ["macro", "1000000", "line 33"],
        ),
        (
            "#include <lpfgall.h>\nAxiom: A;\nA : { produce F(1); }".into(),
            ["lpfg", "program", "line 1"],
        ),
        (
            "Axiom: A\nderivation length: 2\nproduction:\nA :\n  produce F(1)".into(),
            ["L-Py", "program", "line 5"],
        ),
    ] {
        lab.write("plant.l", &text);
        let message = lab.fails("export plant.l -o never.csv", 1);
        assert!(causes.iter().all(|cause| message.contains(cause)), "{text}\n{message}");
    }
    lab.write("plant.l", cpfg("derivation length: 0\nAxiom: @Tx(1)F@#(2)F@Tx(2)"));
    assert_eq!(
        lab.notes("export plant.l -o plant.csv").matches("only changes the look").count(),
        1
    );
}

#[test]
fn the_fitted_view_holds_all_of_a_leaf_and_of_a_stout_branch() {
    let lab = Lab::new();
    lab.write("leaf.ls", "n = 4\naxiom: {-(40)A+(40)A+(40)A+(100)A+(40)A+(40)A}\nA -> FA");
    lab.write("club.swc", "1 3 0 0 0 0.5 -1\n2 3 0 5 0 0.1 1\n3 3 0 6 0 3 2\n");
    for file in ["leaf.ls", "club.swc"] {
        let picture = lab.picture(&format!("{file} --size 120x90 --background transparent"));
        let sides = (0..120)
            .flat_map(|x| [(x, 0), (x, 89)])
            .chain((0..90).flat_map(|y| [(0, y), (119, y)]));
        assert!(sides.into_iter().all(|(x, y)| picture.at(x, y)[3] == 0), "{file}");
        assert!(picture.pixels.iter().filter(|pixel| pixel[3] > 0).count() > 500, "{file}");
    }
}

/// The steps of a string of `F`, `f`, turns and brackets, from a turtle that heads up.
fn plainly_drawn(string: &str, angle: f64) -> Vec<[DVec3; 2]> {
    let (mut turtle, mut saved, mut steps) = ((DVec3::ZERO, 90.0f64), Vec::new(), Vec::new());
    for symbol in string.chars() {
        match symbol {
            '+' => turtle.1 += angle,
            '-' => turtle.1 -= angle,
            '[' => saved.push(turtle),
            ']' => turtle = saved.pop().unwrap(),
            'F' | 'f' => {
                let start = turtle.0;
                turtle.0 += DVec2::from_angle(turtle.1.to_radians()).extend(0.0);
                steps.extend((symbol == 'F').then_some([start, turtle.0]));
            }
            _ => {}
        }
    }
    steps
}

fn successor() -> impl Strategy<Value = String> {
    let parts = ["F", "f", "X", "+", "-", "[+X]", "[-F]", "[F[+X]-X]"];
    prop::collection::vec(prop::sample::select(parts.to_vec()), 1..6)
        .prop_map(|parts| format!("F{}", parts.concat()))
}

proptest! {
    #![proptest_config(Config { cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn each_program_draws_what_a_plain_rewriter_does(x in successor(), f in successor(), order in 1..4usize, angle in 10..120u32) {
        let rewrite = |string: String, _| string.chars().map(|c| match c {
            'X' => x.clone(),
            'F' => f.clone(),
            _ => c.into(),
        }).collect();
        let expected = measures(&plainly_drawn(&(0..order).fold("X".into(), rewrite), angle.into()));
        let lab = Lab::new();
        lab.write("plant.v", format!("angle increment: {angle}"));
        for text in [
            cpfg(&format!("derivation length: {order}\nAxiom: X\nX --> {x}\nF --> {f}")),
            format!("#define maxgen {order}\n#define delta {angle}\nSTART : X\np1 : X -> {x}\np2 : F -> {f}"),
            format!("{order}\n{angle}\n10\nX\nX={x}\nF={f}\n@"),
        ] {
            lab.write("plant", &text);
            let found = measures(&steps(&lab, "plant"));
            prop_assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4 * (1.0 + b)), "{text}\n{found:?} {expected:?}");
        }
    }
}
