//! The parts of a rule: `label: left < predecessor > right : condition -> successor : weight`.

use super::text::{bracketed, outside};
use crate::tree::expression::number;

/// The accepted arrows. One comes before any that is a prefix of it.
const ARROWS: [&str; 13] =
    ["->", "—>", "→", "⟶", "↦", "⟼", "⇒", "⟹", "➔", "==>", "=>", "::=", ":="];
/// What an axiom may be labelled.
pub const AXIOM_LABELS: [&str; 7] = ["axiom", "start", "ω", "omega", "initiator", "premise", "w"];

/// Slices of a rule's text, without the spaces around them. A part that is left out is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Parts<'a> {
    pub left: &'a str,
    pub predecessor: &'a str,
    pub right: &'a str,
    pub condition: &'a str,
    pub successor: &'a str,
    pub weight: &'a str,
}

impl<'a> Parts<'a> {
    /// `None` if the text has no arrow.
    pub fn of(rule: &'a str) -> Option<Self> {
        let (head, tail) = halves(unlabelled(rule))?;
        let (head, early) = weighted_head(head);
        let (successor, late) = weighted_tail(tail.trim());
        let (pattern, condition) = cut(head, ':').unwrap_or((head, ""));
        let (left, rest) = cut(pattern, '<').unwrap_or(("", pattern));
        let (predecessor, right) = cut(rest, '>').unwrap_or((rest, ""));
        let [left, right, condition, successor] = [left, right, condition, successor]
            .map(|part| if ["*", "∅"].contains(&part) { &part[..0] } else { part });
        // With two weights, the second is left in the successor, where it is a mistake.
        let (successor, weight) = match (early, late) {
            ("", weight) | (weight, "") => (successor, weight),
            _ => (tail, early),
        };
        Some(Self { left, predecessor: predecessor.trim(), right, condition, successor, weight })
    }

    /// The parts before the arrow without their whitespace, for comparing rules.
    pub fn left_side(&self) -> [String; 4] {
        [self.left, self.predecessor, self.right, self.condition]
            .map(|part| part.split_whitespace().collect())
    }

    /// The rule with a trailing bracketed number read as its weight, if a space precedes the
    /// number.
    pub fn weighted_at_end(&self) -> Option<Self> {
        let (successor, last) = self.successor.rsplit_once(char::is_whitespace)?;
        let (weight, rest) = bracketed(last)?;
        let is_weight = self.weight.is_empty() && rest.is_empty() && number(weight).is_ok();
        is_weight.then_some(Self { successor, weight, ..*self })
    }
}

/// The two sides of the first `sign` outside round brackets.
pub fn cut(text: &str, sign: char) -> Option<(&str, &str)> {
    let (at, _) = outside(text).find(|&(_, c)| c == sign)?;
    Some((text[..at].trim(), text[at + 1..].trim()))
}

/// The two sides of the first unambiguous arrow: one of [`ARROWS`], and not a bare `=` or `:`.
pub fn at_arrow(rule: &str) -> Option<(&str, &str)> {
    outside(rule).find_map(|(at, _)| {
        let head = &rule[..at];
        let tail = ARROWS.iter().find_map(|arrow| rule[at..].strip_prefix(arrow))?;
        (!lacks_a_module(head)).then_some((head, tail))
    })
}

/// Whether a left side cannot end here, so that a dash which follows is a symbol.
fn lacks_a_module(head: &str) -> bool {
    head.trim().is_empty() || head.trim_end().ends_with(['<', '>']) && !head.contains(':')
}

fn halves(rule: &str) -> Option<(&str, &str)> {
    let around = |at: usize| (&rule[..at], &rule[at + 1..]);
    let is_comparison =
        |at: usize| rule[..at].ends_with(['<', '>', '!', '=']) || rule[at + 1..].starts_with('=');
    let mut equals =
        outside(rule).filter(|&(at, c)| c == '=' && !is_comparison(at)).map(|(at, _)| at);
    // A condition can have its own `=`.
    let equals = equals
        .next()
        .map(|at| if rule[..at].contains(':') { equals.last().unwrap_or(at) } else { at });
    let shaft = outside(rule)
        .find(|&(at, c)| c == '>' && rule[..at].ends_with(')') && rule[..at].contains("-("));
    let colon =
        || cut(rule, ':').filter(|(_, tail)| !outside(tail).any(|(_, c)| "<>=".contains(c)));
    let halves = at_arrow(rule).or(equals.or(shaft.map(|(at, _)| at)).map(around)).or_else(colon);
    halves.filter(|(head, _)| !head.trim().is_empty())
}

/// Whether `label` is one such as `p1`, `rule 2` or `rules`.
pub fn is_rule_label(label: &str) -> bool {
    let label = label.trim().to_lowercase();
    match label.trim_end_matches(|c: char| c.is_numeric() || c == ' ' || c == '_') {
        "rule" | "rules" | "production" | "productions" | "production rules" => true,
        letter @ ("p" | "r") => letter.len() < label.len(),
        _ => false,
    }
}

/// A rule without a label such as `p1:` or `rules =`.
pub fn unlabelled(rule: &str) -> &str {
    let Some((label, rest)) = rule.split_once([':', '=']) else { return rule };
    // A word alone on its line is a heading.
    let is_word = label.chars().filter(|c| c.is_alphabetic()).count() > 1;
    let is_rule = halves(rest).is_some() || is_word && rest.trim().is_empty();
    if is_rule_label(label) && (is_rule || rest.trim_start().starts_with('(')) {
        rest.trim()
    } else {
        rule
    }
}

/// An axiom without a label such as `ω:`.
pub fn unlabelled_axiom(axiom: &str) -> &str {
    let is_label = |label: &str| AXIOM_LABELS.contains(&label.trim().to_lowercase().as_str());
    axiom
        .split_once([':', '='])
        .filter(|(label, _)| is_label(label))
        .map_or(axiom, |(_, rest)| rest.trim())
}

/// `head` without the dashes at its end, which belong to the arrow.
fn undashed(mut head: &str) -> &str {
    while let Some(rest) = head.strip_suffix('-').filter(|rest| !lacks_a_module(rest)) {
        head = rest;
    }
    head
}

/// A left side, and the weight in `F (0.3) ->`, `F 0.3 ->`, `F -0.3->` or `F -(0.3)->`.
fn weighted_head(head: &str) -> (&str, &str) {
    let head = undashed(head);
    let touches_arrow = !head.ends_with(char::is_whitespace);
    let head = head.trim();
    let (before, weight, is_bracketed) =
        match head.strip_suffix(')').and_then(|inner| inner.rsplit_once('(')) {
            Some((before, weight)) => (before, weight, true),
            None => {
                let before = head.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
                (before, &head[before.len()..], false)
            }
        };
    let rest = undashed(before);
    let is_on_shaft = rest.len() < before.len() && touches_arrow;
    let is_apart = rest.ends_with(char::is_whitespace);
    let is_weight = match cut(rest, ':') {
        Some(_) => {
            is_on_shaft
                && is_apart
                && rest.trim_end().ends_with(|c: char| c.is_alphanumeric() || c == ')')
        }
        None => is_on_shaft || weight.contains(['.', '/']) || is_bracketed && is_apart,
    };
    if is_weight && !lacks_a_module(rest) && number(weight).is_ok() {
        (rest.trim(), weight)
    } else {
        (head, "")
    }
}

/// A successor, and the weight in `-> FF : 0.3`, `-> (0.3) FF` or `-> .3 FF`.
fn weighted_tail(tail: &str) -> (&str, &str) {
    if let Some((successor, weight)) =
        cut(tail, ':').filter(|(_, weight)| at_arrow(weight).is_none())
    {
        return (successor, weight);
    }
    let decimal = || {
        let (first, rest) = tail.split_once(char::is_whitespace)?;
        (first.contains('.')
            && first.parse::<f64>().is_ok_and(|n| n > 0.0)
            && !first.starts_with('+'))
        .then_some((first, rest))
    };
    bracketed(tail).or_else(decimal).map_or((tail, ""), |(weight, rest)| (rest.trim(), weight))
}
