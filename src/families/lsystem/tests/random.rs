//! Random grammars, against a rewriter of plain strings that shares no code with the program.

use std::fmt::Write;

use glam::{DQuat, DVec3};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Grammar, assert_same, from, steps};
use crate::testing::cases;

const ANGLE: f64 = 35.0;
const IGNORED: &str = "+-";

/// A symbol, with an argument if it has one.
type Module = (char, Option<f64>);
/// In a successor the argument is a·x + b, where x is the predecessor's, or else 1.
type Written = (char, Option<(f64, f64)>);

#[derive(Clone, Debug)]
struct Rule {
    left: &'static str,
    letter: char,
    has_parameter: bool,
    right: &'static str,
    /// The parameter must be under this.
    bound: Option<f64>,
    successor: Vec<Written>,
}

impl Rule {
    fn head(&self) -> String {
        let Self { left, letter, right, .. } = self;
        let [left, right] = [left, right].map(|side| if side.is_empty() { "*" } else { side });
        let condition = self.bound.map_or(String::new(), |bound| format!(": x < {bound}"));
        format!(
            "{left} < {letter}{} > {right} {condition}",
            if self.has_parameter { "(x)" } else { "" }
        )
    }

    fn text(&self) -> String {
        let x = if self.has_parameter { "x" } else { "1" };
        self.successor.iter().fold(self.head() + " -> ", |mut text, (symbol, argument)| {
            text.push(*symbol);
            argument.iter().for_each(|(a, b)| write!(text, "({a}*{x} + {b})").unwrap());
            text
        })
    }

    fn fits(&self, string: &[Module], at: usize) -> bool {
        let (letter, argument) = string[at];
        (letter, argument.is_some()) == (self.letter, self.has_parameter)
            && self.bound.is_none_or(|bound| argument.unwrap() < bound)
            && path_to(&string[..at])
                .ends_with(&self.left.chars().map(|c| (c, None)).collect::<Vec<_>>())
            && follows(&string[at + 1..], self.right)
    }
}

/// The modules on the way from the root to the end of `before`.
fn path_to(before: &[Module]) -> Vec<Module> {
    let mut path = Vec::new();
    let mut forks = Vec::new();
    for &module in before.iter().filter(|module| !IGNORED.contains(module.0)) {
        match module.0 {
            '[' => forks.push(path.len()),
            ']' => path.truncate(forks.pop().unwrap()),
            _ => path.push(module),
        }
    }
    path
}

/// What is left of a string from the `]` that ends its branch.
fn from_branch_end(string: &[Module]) -> &[Module] {
    let mut open = 0;
    let end = string.iter().position(|module| {
        open += i32::from(module.0 == '[') - i32::from(module.0 == ']');
        open < 0
    });
    &string[end.unwrap_or(string.len())..]
}

fn follows(string: &[Module], pattern: &str) -> bool {
    let (Some(wanted), Some((first, rest))) = (pattern.chars().next(), string.split_first()) else {
        return pattern.is_empty();
    };
    match first.0 {
        _ if *first == (wanted, None) => follows(rest, &pattern[1..]),
        _ if wanted == ']' => follows(from_branch_end(string), pattern),
        '[' => follows(&from_branch_end(rest)[1..], pattern),
        other => IGNORED.contains(other) && follows(rest, pattern),
    }
}

fn rewritten(string: &[Module], rules: &[Rule]) -> Vec<Module> {
    let mut next = Vec::new();
    for (at, &module) in string.iter().enumerate() {
        let fitting = rules.iter().filter(|rule| rule.fits(string, at));
        match fitting.min_by_key(|rule| rule.left.is_empty() && rule.right.is_empty()) {
            None => next.push(module),
            Some(rule) => next.extend(rule.successor.iter().map(|&(symbol, argument)| {
                (symbol, argument.map(|(a, b)| a * module.1.unwrap_or(1.0) + b))
            })),
        }
    }
    while let Some(cut) = next.iter().position(|module| module.0 == '%') {
        next = [&next[..cut], from_branch_end(&next[cut..])].concat();
    }
    next
}

fn drawn(string: &[Module], tropism: DVec3) -> Vec<[DVec3; 2]> {
    let (mut at, mut h, mut l) = (DVec3::ZERO, DVec3::Y, DVec3::NEG_X);
    let mut saved = Vec::new();
    let mut steps = Vec::new();
    for &(symbol, argument) in string {
        let sign = if "-^/".contains(symbol) { -1.0 } else { 1.0 };
        let (s, c) = (sign * argument.unwrap_or(ANGLE)).to_radians().sin_cos();
        let u = h.cross(l);
        match symbol {
            '+' | '-' => (h, l) = (c * h + s * l, c * l - s * h),
            '&' | '^' => h = c * h - s * u,
            '\\' | '/' => l = c * l + s * u,
            '|' => (h, l) = (-h, -l),
            '$' if DVec3::Y.cross(h).length() > 1e-9 => l = DVec3::Y.cross(h).normalize(),
            '[' => saved.push((at, h, l)),
            ']' => (at, h, l) = saved.pop().unwrap(),
            'f' => at += h * argument.unwrap_or(1.0),
            'F' => {
                steps.push([at, at + h * argument.unwrap_or(1.0)]);
                let bend = DQuat::from_scaled_axis(h.cross(tropism));
                (at, h, l) = (steps[steps.len() - 1][1], bend * h, bend * l);
            }
            _ => {}
        }
    }
    steps
}

fn successor(symbols: &'static str) -> impl Strategy<Value = Vec<Written>> {
    let argument = prop::option::of((select(vec![0.5, 1.0, -0.75]), select(vec![0.0, 1.0, 20.0])));
    let module =
        (select(symbols.chars().collect::<Vec<_>>()), argument).prop_map(|(symbol, argument)| {
            vec![(symbol, argument.filter(|_| !"|$%".contains(symbol)))]
        });
    let piece = module.prop_recursive(2, 6, 3, |inner| {
        vec(inner, 1..4)
            .prop_map(|parts| [vec![('[', None)], parts.concat(), vec![(']', None)]].concat())
    });
    vec(piece, 1..5).prop_map(|pieces| pieces.concat())
}

fn rules(symbols: &'static str, has_contexts: bool) -> impl Strategy<Value = Vec<Rule>> {
    let side = |patterns: &[&'static str]| {
        select(patterns[..if has_contexts { patterns.len() } else { 1 }].to_vec())
    };
    let (left, right) =
        (side(&["", "", "A", "F", "AF"]), side(&["", "", "", "B", "F", "[A]F", "[F", "F]"]));
    let head = (left, select(vec!['A', 'A', 'B', 'F', '/']), any::<bool>(), right);
    let rule = (head, prop::option::of(select(vec![0.3, 1.3, 15.3])), successor(symbols));
    vec(rule, 2..7).prop_map(|drawn| {
        let mut rules: Vec<Rule> = Vec::new();
        for ((left, letter, has_parameter, right), bound, successor) in drawn {
            let bound = bound.filter(|_| has_parameter);
            let rule = Rule { left, letter, has_parameter, right, bound, successor };
            if rules.iter().all(|other| other.head() != rule.head()) {
                rules.push(rule);
            }
        }
        rules
    })
}

fn check(rules: &[Rule], tropism: DVec3, depth: u32) {
    let axiom = "AF[A-B]FA(1)F(2)B(1)AFB";
    let mut string: Vec<Module> = "AF[A-B]FAFBAFB".chars().map(|symbol| (symbol, None)).collect();
    [string[8].1, string[9].1, string[10].1] = [1.0, 2.0, 1.0].map(Some);
    let mut rewrites = 0;
    while rewrites < depth && string.len() < 300 {
        (string, rewrites) = (rewritten(&string, rules), rewrites + 1);
    }
    let text = rules.iter().map(Rule::text).collect::<Vec<_>>().join(";");
    let grammar = Grammar { ignore: IGNORED, tropism, ..from(axiom, ANGLE) };
    assert_same(&steps(&text, &grammar, rewrites.into()), &drawn(&string, tropism), &text);
}

proptest! {
    #![proptest_config(cases(300, 16))]

    #[test]
    fn shared_planar_plants_agree(rules in rules("AABFFf+-|", false), depth in 1..6u32) {
        check(&rules, DVec3::ZERO, depth);
    }

    #[test]
    fn shared_plants_in_space_agree(rules in rules(r"AAABBFFFf+-|&^\/", false), depth in 1..6u32) {
        check(&rules, DVec3::ZERO, depth);
    }

    #[test]
    fn written_plants_agree(
        rules in rules(r"AAAABBBFFFFf+-&/$%", true),
        tropism in select(vec![DVec3::ZERO, DVec3::new(0.1, -0.2, 0.0), DVec3::new(0.0, 0.1, 0.3)]),
        depth in 1..6u32,
    ) {
        check(&rules, tropism, depth);
    }
}
