//! The ways in which rules are typed.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::super::Block;
use super::{Grammar, assert_same, from, grown, steps};
use crate::testing::{assert_refused, cases};

#[test]
fn every_form_of_a_rule_draws_as_the_plain_one() {
    let check = |plain: &str, forms: &[&str]| {
        let expected = steps(plain, &from("F", 30.0), 4.0);
        forms
            .iter()
            .for_each(|form| assert_same(&steps(form, &from("F", 30.0), 4.0), &expected, form));
    };
    let arrows = ["→", "-->", "−→", "=", "=>", "::=", ":", "↦", "⇒", "⟶"]
        .map(|arrow| format!("F {arrow} F[--F]+F"));
    check("F -> F[--F]+F", &arrows.each_ref().map(String::as_str));
    check(
        "F -> F[--F]+F",
        &[
            "p1: F → F [−–F] +F",
            "P2 = * < F > * : * -> F[‐‑F]+F.",
            "F->F[—F]+F # Fractal",
            "F -> F[2-F]+F",
            "F -> F[-(2*30)F(1)]+F; F(x) -> F[-(pi/3)F]+F : 0; F(x) -> F[+(-60)F]+F : 1",
        ],
    );
    check("F -> F[\"(0.5)+F]$&F", &["F -> F[@0.5+F]@v&F", "F -> F[@I2+F]$∧(-30)F"]);
    check(
        "F -> F+F : 0.25; F -> F-FF : 0.75",
        &[
            "F (0.25) -> F+F; F(.75) -> F-FF",
            "F -0.25-> F+F; F --0.75--> F-FF",
            "F -(1/4)-> F+F; F -(3/4)> F-FF",
            "F -> (1) F+F; F -> (3) F-FF",
            "F →.25 F+F; F .75−→ F-FF",
            "F -> F+F (0.25); F -> F-FF (0.75)",
            "F : 1 > 0 -1-> F+F; F : 2 > 1.5 -> F-FF : 3",
        ],
    );
}

#[test]
fn the_longest_name_wins_and_the_books_edges_draw() {
    let count = |rules, axiom| steps(rules, &from(axiom, 90.0), 2.0).len();
    assert_eq!(count("Fl -> Fl+Fr+; Fr -> -Fl-Fr", "Fl"), 4);
    assert_eq!(count("leaf -> F; leaflet -> FFF; l -> FFFFFFFFF", "leaflet leaf"), 4);
}

#[test]
fn a_mistake_is_named_with_a_caret_under_it() {
    for (rules, under, cause) in [
        ("F -> F[+F", "[+F", "never closed"),
        ("F -> F]", "]", "has no `[`"),
        ("F -> F(1", "(1", "never closed"),
        ("F → F−F(r*2)", "r*2)", "--let r="),
        ("F(x) : x > -> F", " -> F", "expected"),
        ("F(1) -> F", "1) -> F", "condition"),
        ("F+ -> F", "F+ -> F", "one letter or name"),
        ("F -> F; F -> FF : 2", "F -> FF : 2", "a weight or none"),
        ("F -> >F<", ">F<", "Bourke"),
        ("F=\"[+F]", "\"[+F]", "Houdini"),
        ("F -> F~l", "~l", "cpfg"),
        ("F -> F@O(2)", "@O(2)", "`@O`"),
        ("F -> F\\25F", "25F", "Fractint"),
        ("F -> F{ff", "{ff", "no `}`"),
        ("F -> F0.5F", ".5F", "no `{`"),
        ("F -> FF // twice as long", "// twice as long", "comment"),
        ("F -> F§", "§", "no meaning"),
        ("F+F", "F+F", "no arrow"),
    ] {
        let message = grown(rules, &from("F", 30.0), 1.0, 0.0).unwrap_err().to_string();
        let [first, text, caret] = message.lines().collect::<Vec<_>>()[..] else {
            panic!("{message}")
        };
        let pointed: String = text.chars().skip(caret.len() - 1).collect();
        assert!(first.contains(cause) && pointed == under, "{message}");
    }
}

#[test]
fn the_limits_are_stated() {
    for (successor, limit) in [
        (format!("{}F{}", "[".repeat(1001), "]".repeat(1001)), "at most 1000 deep"),
        ("F".repeat(20_000), "at most 20000 characters"),
        (format!("A({}1)", "1,".repeat(300)), "at most 32 arguments"),
    ] {
        assert_refused(grown(&format!("F -> {successor}"), &from("F", 30.0), 1.0, 0.0), limit);
    }
}

const PIECES: &[&str] = &[
    "F", "F", "A", "f", "x", "(x)", "(1)", "(0)", "(-2,x)", "(", ")", "[", "]", "[+F]", "{", "}",
    ".", "+", "-", "—", "&", "/", "$", "!", "'", "\"", "%", "|", "<", ">", ":", "=", "->", "→",
    " ", "\n", ",", ";", "#", "# ", "@", "@v", "3", "0.5", "1e308", "*", "//", "/*", "*/",
    "random()", "ω", "n", "w", "p1", "#define ", "é", "ₗ",
];

proptest! {
    #![proptest_config(cases(4000, 16))]

    #[test]
    fn any_text_gives_a_sound_table_or_an_error_with_its_place(
        head in select(&["", "F -> ", "A(x) -> ", "A(x) : x"][..]),
        pieces in vec(select(PIECES), 0..9),
        depth in select(&[1.0, 2.5][..]),
    ) {
        let text = head.to_owned() + &pieces.concat();
        if let Err(error) = Block::read(&text, true) {
            prop_assert!(error.to_string().starts_with("line "), "{error}");
        }
        for (rules, grammar) in [(text.as_str(), from("FA(1)", 30.0)), ("F -> FF", Grammar { seed: 1, ..from(&text, 30.0) })] {
            match grown(rules, &grammar, depth, 0.5) {
                Ok(table) => prop_assert!(table.is_none_or(|table| super::in_space(table).validate().is_ok())),
                Err(error) => {
                    let message = error.to_string();
                    prop_assert!(["rule ", "the axiom", "the L-system"].iter().any(|s| message.starts_with(s)), "{message}");
                }
            }
        }
    }
}
