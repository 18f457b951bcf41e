//! Bracketed, deterministic, context-free L-systems, compiled without building the string.
//!
//! All occurrences of a symbol with the same number of rewrites left draw the same motif and move
//! the turtle in the same way. [`turtle`] works that out once for each such pair, so the cost grows
//! with the order and not with the string. [`table`] then makes the motifs into kinds.

mod command;
mod motif;
mod notation;
mod rules;
mod turtle;

use std::collections::HashMap;

use glam::DAffine2;

use super::binary::rotation;
use super::rules::Rules;
use crate::error::{Error, Result};
use command::Command;
pub use notation::{Grammar, Notation};
use turtle::Turtle;

/// The most rewrites. Each is a level of the table.
pub const MAX_ORDER: u32 = 400;

/// The highest order that is chosen unasked. Spirals and vines, which grow slowly, reach it.
const MAX_CHOSEN_ORDER: u32 = 64;
/// The most steps at a chosen order. More would be finer than a screen shows.
const MAX_CHOSEN_STEPS: f64 = 50_000.0;
/// The longest line at a chosen order, in widths of the picture. More would fill it solid.
const MAX_CHOSEN_INK: f64 = 150.0;
/// The steps that an order must draw for its author's suggestion to be taken.
const PLAUSIBLE_STEPS: std::ops::Range<f64> = 100.0..2e5;

/// An axiom and its rules, split into commands.
#[derive(Clone, Debug, PartialEq)]
pub struct LSystem {
    notation: Notation,
    axiom: Vec<Command>,
    rules: HashMap<char, Vec<Command>>,
}

/// What an L-system draws at one order.
#[derive(Clone, Debug)]
pub struct Grown {
    /// Its leaves are the drawn steps, and the turtle starts at the origin with a step of 1.
    pub rules: Rules,
    /// The mean length of a step.
    pub step: f64,
    /// Whether side branches are thinner than the trunk.
    pub tapers: bool,
}

impl LSystem {
    /// The table after `order` rewrites.
    ///
    /// In the book's notation each fork thins a branch as the diameter law with `alpha` does for two
    /// equal children. With `smooth` above 0, each step leaves along the heading of the one before.
    pub fn grow(&self, order: u32, alpha: f64, smooth: f64) -> Result<Grown> {
        if order > MAX_ORDER {
            let message = format!("an L-system takes at most {MAX_ORDER} rewrites, not {order}");
            return Err(Error::invalid(message));
        }
        let (start, fork) = match self.notation {
            Notation::Book => (90.0, 0.5f64.powf(alpha.recip())),
            Notation::Fractint => (0.0, 1.0),
        };
        let mut turtle = Turtle::new(self, order, fork);
        let whole = turtle.draw(order)?.ok_or_else(|| {
            Error::invalid(format!("the L-system draws nothing after {order} rewrites"))
        })?;
        let motifs = turtle.motifs();
        let mut rules = rules::rules(motifs, &whole, self.paints(), smooth)?;
        rules.root = DAffine2::from_mat2(rotation(start)) * rules.root;
        let tapers = rules.kinds.iter().flat_map(|kind| &kind.children).any(|c| c.width < 1.0);
        Ok(Grown { rules, step: motifs.length(&whole) / motifs.steps(&whole), tapers })
    }

    /// The first order from `least` that draws something, if one comes soon.
    pub fn first_drawn(&self, least: u32) -> Option<u32> {
        /// An axiom that stays hidden longer is taken to draw nothing ever.
        const LATEST: u32 = 12;
        let mut turtle = Turtle::new(self, LATEST, 1.0);
        (least..=LATEST).find(|&order| matches!(turtle.draw(order), Ok(Some(_))))
    }

    /// An order that looks good: the `suggested` one, or else the highest whose lines stay apart.
    pub fn good_order(&self, suggested: Option<u32>) -> u32 {
        let suggested = suggested.filter(|&order| order <= MAX_ORDER);
        let mut turtle = Turtle::new(self, suggested.unwrap_or(0).max(MAX_CHOSEN_ORDER), 1.0);
        if let Some(order) = suggested
            && let Ok(Some(whole)) = turtle.draw(order)
            && PLAUSIBLE_STEPS.contains(&turtle.motifs().steps(&whole))
        {
            return order;
        }
        let mut best = None;
        for order in 0..=MAX_CHOSEN_ORDER {
            let Ok(whole) = turtle.draw(order) else { return best.unwrap_or(order) };
            let Some(whole) = whole else { continue };
            let motifs = turtle.motifs();
            let crowded = motifs.steps(&whole) > MAX_CHOSEN_STEPS
                || motifs.length(&whole) > MAX_CHOSEN_INK * motifs.size(&whole);
            if crowded {
                return best.unwrap_or(order);
            }
            best = Some(order);
        }
        best.unwrap_or(MAX_CHOSEN_ORDER)
    }

    fn commands(&self) -> impl Iterator<Item = &Command> {
        self.axiom.iter().chain(self.rules.values().flatten())
    }

    fn paints(&self) -> bool {
        self.commands().any(|command| matches!(command, Command::Paint(_)))
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;
    use crate::tree::Node;

    fn system(notation: Notation, angle: f64, axiom: &str, rules: &[&str]) -> LSystem {
        let rules: Vec<String> = rules.iter().map(|&rule| rule.into()).collect();
        Grammar { notation, angle, axiom, rules: &rules, draw: "F" }.parse().unwrap()
    }

    fn dragon() -> LSystem {
        system(Notation::Book, 90.0, "FX", &["X -> X+YF+", "Y -> -FX-Y"])
    }

    fn last_step(rules: &Rules) -> Node {
        let below = |node: &Node| rules.kinds[node.kind].children.last().map(|c| node.child(c));
        std::iter::successors(Some(rules.trunk()), below).last().unwrap()
    }

    fn steps(rules: &Rules) -> Vec<Node> {
        let mut steps = Vec::new();
        rules
            .walk(rules.trunk(), |node, _| {
                steps.extend(rules.kinds[node.kind].children.is_empty().then_some(node.node));
                true
            })
            .unwrap();
        steps
    }

    #[test]
    fn the_dragon_ends_at_a_power_of_one_plus_i_with_a_few_kinds_a_rewrite() {
        for order in [8, 40, 296] {
            let rules = dragon().grow(order, 2.0, 0.0).unwrap().rules;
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
        let last = last_step(&system.grow(100, 2.0, 0.0).unwrap().rules);
        assert!(last.map.transform_point2(DVec2::Y).distance(2.0 * DVec2::X) < 1e-14);
    }

    #[test]
    fn colours_count_on_through_rules_and_are_restored_by_brackets() {
        let system = system(Notation::Fractint, 90.0, "FC254XX[>2F]F", &["X=<1F"]);
        let rules = system.grow(1, 2.0, 0.0).unwrap().rules;
        let colours: Vec<_> = steps(&rules).iter().map(|s| rules.kinds[s.kind].colour).collect();
        assert_eq!(colours, [15, 255, 1, 255, 1].map(Some));
    }

    #[test]
    fn smooth_steps_keep_their_ends_and_leave_along_the_step_before() {
        let plant = system(Notation::Book, 22.5, "X", &["X -> F-[[X]+X]+F[+FX]-X", "F -> FF"]);
        let mixed = system(Notation::Fractint, 60.0, "X", &[r"X=F!+Y[|X]\25", "Y=D/10DX"]);
        for system in [dragon(), plant, mixed] {
            let [straight, smooth] = [0.0, 1.0].map(|s| system.grow(4, 2.0, s).unwrap().rules);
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
            ("F=", 1, "draws nothing"),
            ("F=@2FF", 40, "outgrows"),
            ("F=F+F+F+F+F+F+F+F", 400, "outgrows"),
            ("F=F", 401, "at most 400"),
        ] {
            let error = system(Notation::Fractint, 90.0, "F", &[rule]).grow(order, 2.0, 0.0);
            assert!(error.unwrap_err().to_string().contains(reason), "{rule}");
        }
    }
}
