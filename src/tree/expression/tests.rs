use proptest::prelude::*;

use super::*;
use crate::testing::cases;

/// Fully bracketed texts over every function, every variable and the parameter `a`.
pub(crate) fn texts() -> impl Strategy<Value = String> {
    let names = prop::sample::select(&["s", "t", "x", "y", "heading", "a", "pi"][..]);
    let number = (1..400).prop_map(|n| (f64::from(n) / 100.0).to_string());
    prop_oneof![3 => names.prop_map(String::from), 1 => number].prop_recursive(3, 12, 2, |inner| {
        let unary = prop::sample::select(Vec::from_iter(Function::NAMED.iter().map(|named| named.0)));
        let binary = prop::sample::select(Operator::NAMED.map(|(name, _)| name).to_vec());
        let sign = prop::sample::select(&["+", "-", "*", "/", "^"][..]);
        prop_oneof![
            4 => (unary, inner.clone()).prop_map(|(f, a)| format!("{f}({a})")),
            2 => (binary, inner.clone(), inner.clone()).prop_map(|(f, a, b)| format!("{f}({a}, {b})")),
            3 => (inner.clone(), sign, inner.clone()).prop_map(|(a, o, b)| format!("({a} {o} {b})")),
            1 => inner.prop_map(|a| format!("(-{a})")),
        ]
    })
}

fn complaint(text: &str) -> String {
    Expression::parse(text, &["theta", "gravity"]).unwrap_err().to_string()
}

#[test]
fn operators_bind_as_on_paper() {
    for (text, value) in [
        ("1 + 2*3", 7.0),
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("8/4/2", 1.0),
        ("1-2-3", -4.0),
        ("−3 × .5", -1.5),
        ("1e3 + 2E-1", 1000.2),
        ("clamp(7, 1, 2) + mod(-1, 3) + hypot(3, 4)", 9.0),
        ("cos(180°)", -1.0),
    ] {
        assert_eq!(number(text).unwrap(), value, "{text}");
    }
}

#[test]
fn angles_take_units() {
    for text in ["60", "60°", "60 deg", "pi/3", "π/3 rad", "180/3°", "90° - 30°", "acos(1/2)"]
    {
        assert_eq!(degrees(text).unwrap(), 60.0, "{text}");
    }
    assert_eq!(degrees("-3*pi/4").unwrap(), -135.0);
    assert!((degrees("1.05rad").unwrap() - 60.160_568_488_7).abs() < 1e-9);
}

#[test]
fn numbers_must_be_finite() {
    for text in ["1/0", "sqrt(-1)", "NaN", "inf", "1e999", "min(1, 0/0)"] {
        assert!(number(text).unwrap_err().to_string().contains("not a finite number"), "{text}");
    }
    assert!(degrees("1e308rad").is_err());
}

#[test]
fn errors_point_at_the_place_and_suggest() {
    assert_eq!(
        complaint("1 + gravty*s"),
        "at position 5: unknown name `gravty`; did you mean `gravity`?\n  1 + gravty*s\n      ^"
    );
    for (text, part) in [
        ("sine(s)", "did you mean `sin`?"),
        ("2s", "position 2: expected an operator, not `s`; to multiply"),
        ("cos(s", "position 4: this `(` is never closed"),
        ("s +", "the text ends"),
        ("0,6", "with a point"),
        ("min(s)", "takes 2 arguments, not 1"),
        ("1.2.3", "not a number"),
        ("s; }", "not `;`"),
    ] {
        assert!(complaint(text).contains(part), "{}", complaint(text));
    }
}

#[test]
fn length_and_nesting_are_limited() {
    let nested = |depth| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    assert!(number(&nested(MAX_NESTING)).is_ok());
    assert!(complaint(&nested(MAX_NESTING + 1)).contains("nested more than 32"));
    assert!(complaint(&"-".repeat(1000)).contains("nested more than 32"));
    assert_eq!(number(&["1"; MAX_LENGTH / 2].join("+")).unwrap(), 1000.0);
    assert!(complaint(&"1".repeat(MAX_LENGTH + 1)).contains("the limit is 2000"));
}

#[test]
fn the_source_holds_neither_names_nor_values() {
    let translate = |text, name, value| {
        let mut coefficients = Vec::new();
        let expression = Expression::parse(text, &[name]).unwrap();
        (wgsl::body(&expression, &[value], &mut coefficients), coefficients)
    };
    let first = translate("2*discard*sin(s + 1)", "discard", 3.0);
    let second = translate("b * sin(s + 0.25)", "b", 7.0);
    assert_eq!(first.0, second.0);
    assert_eq!((first.1, second.1), (vec![6.0, 1.0], vec![7.0, 0.25]));
}

proptest! {
    #![proptest_config(cases(500, 1))]

    #[test]
    fn no_text_panics(text in "([-+*/^(), .0-9eEstxπ°é\n]|sin|min|deg|rad|clamp){0,24}") {
        if let Err(error) = Expression::parse(&text, &[]) {
            prop_assert!(error.to_string().ends_with('^'), "{error}");
        }
        prop_assert!(degrees(&text).map_or(true, f64::is_finite));
    }

    #[test]
    fn spaces_and_outer_brackets_change_nothing(text in texts()) {
        let tight = format!("({})", text.replace(' ', ""));
        let parse = |text| Expression::parse(text, &["a"]).unwrap();
        prop_assert_eq!(parse(&text), parse(&tight));
    }

    #[test]
    fn arithmetic_agrees_with_the_compiler(a in -9.0..9.0f64, b in 0.1..9.0f64, c in 0.1..3.0f64) {
        let value = number(&format!("{a} - {b}/{c}*{a:e} + -{b}^{c} - {c}")).unwrap();
        prop_assert_eq!(value, a - b / c * a + -b.powf(c) - c);
    }
}
