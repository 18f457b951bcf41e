//! Where an address leads, and the arithmetic of binary addresses.
//!
//! A tip whose address repeats is the fixed point of the repeated maps, which sums its geometric
//! series exactly.

use std::collections::{HashMap, VecDeque};

use dashu_int::UBig;
use dashu_int::ops::Gcd;
use glam::DVec2;

use crate::error::{Error, Result};
use crate::tree::address::MAX_LETTERS;
use crate::tree::generator::Geometry;
use crate::tree::{Address, Child, Kind, Rules, Vector};

/// A kind of branch, and the map that places its frame.
type Node<M> = (usize, M);

/// The letters that the tree's addresses use, in order.
pub fn alphabet<M: Geometry>(rules: &Rules<M>) -> String {
    let children = || rules.kinds.iter().flat_map(|kind| &kind.children);
    (b'A'..=b'Z').filter(|&letter| children().any(|c| c.letter == letter)).map(char::from).collect()
}

/// The end of the branch, or the tip, that `address` names, in world units.
pub fn point<M: Geometry>(rules: &Rules<M>, address: &Address) -> Result<M::Vector> {
    /// How many levels of a tip's cycle are followed in a reactive tree, where each branch must be
    /// integrated.
    const INTEGRATED_LEVELS: usize = 400;
    if !rules.is_reactive() {
        return Ok(rules.root.place(point_from(rules, 0, address)?));
    }
    let word: Vec<u8> = address.letters().take(address.prefix.len() + INTEGRATED_LEVELS).collect();
    // Check the letters on the nominal branches first, for an error that names a missing one.
    follow(rules, (0, rules.root), &word, 0, address.is_tip())?;
    let mut end = Vector::ZERO;
    rules.walk(rules.trunk(), |node, start| {
        let leads_there = word.starts_with(start);
        if leads_there {
            end = node.map.place(node.branch().end());
        }
        leads_there
    })?;
    Ok(end)
}

/// Extends `address` to a tip. It cycles through the children with the largest shares, which leads
/// to the edge of a crown, and into the spiral of a fern.
pub fn onward<M: Geometry>(rules: &Rules<M>, address: &Address) -> Address {
    /// The period of the cycling: a multiple of the usual numbers of children, 2, 3, 4 and 6.
    const TURNS: usize = 12;
    if address.is_tip() && !rules.is_finite() {
        return address.clone();
    }
    let mut given = address.letters().peekable();
    let mut letters = Vec::new();
    let mut kind = 0;
    while let Some(child) = given.peek().copied().and_then(|letter| {
        let leads_on = |child: &&Child<M>| [letter, Child::SAME_BRANCH].contains(&child.letter);
        rules.kinds[kind].children.iter().find(leads_on)
    }) {
        letters.extend(given.next_if_eq(&child.letter));
        kind = child.kind;
    }
    let mut turn = 0;
    let mut seen = HashMap::new();
    loop {
        if let Some(start) = seen.insert((kind, turn), letters.len()) {
            return Address { cycle: shortest_period(&letters.split_off(start)), prefix: letters };
        }
        let children = &rules.kinds[kind].children;
        let most = children.iter().map(|child| child.share).fold(0.0, f64::max);
        let large: Vec<_> = children.iter().filter(|child| child.share >= 0.5 * most).collect();
        let Some(child) = large.get(turn % large.len().max(1)) else {
            return Address { prefix: letters, cycle: Vec::new() };
        };
        if child.letter != Child::SAME_BRANCH {
            letters.push(child.letter);
        }
        if large.len() > 1 {
            turn = (turn + 1) % TURNS;
        }
        kind = child.kind;
    }
}

/// The shortest word that `word` is a repetition of.
fn shortest_period(word: &[u8]) -> Vec<u8> {
    let repeats = |&length: &usize| word.chunks(length).all(|part| part == &word[..length]);
    word[..(1..word.len()).find(repeats).unwrap_or(word.len())].into()
}

/// The iterated function system, in world coordinates, whose attractor is the set of tips. Each map
/// comes with its share.
///
/// It exists if all kinds have the same children, up to a change of frame.
pub fn maps<M: Geometry>(rules: &Rules<M>) -> Option<Vec<(M, f64)>> {
    let first = &rules.kinds[0].children;
    let frame = |kind: usize| match kind {
        0 => Some(M::IDENTITY),
        _ => Some(rules.kinds[kind].children.first()?.map * first.first()?.map.inverse()),
    };
    let agrees = |(index, kind): (usize, &Kind<M>)| {
        let is_copy = |(own, theirs): (&Child<M>, &Child<M>)| {
            own.kind == theirs.kind
                && (own.share - theirs.share).abs() < 1e-12
                && frame(index).is_some_and(|frame| {
                    own.map.lifted().abs_diff_eq((frame * theirs.map).lifted(), 1e-9)
                })
        };
        kind.children.len() == first.len() && kind.children.iter().zip(first).all(is_copy)
    };
    if !rules.kinds.iter().enumerate().all(agrees) {
        return None;
    }
    let in_world =
        |c: &Child<M>| Some((rules.root * c.map * frame(c.kind)? * rules.root.inverse(), c.share));
    first.iter().map(in_world).collect()
}

/// The tips (LR) and (RL), between which the top of the canopy runs.
pub fn corners(rules: &Rules) -> Result<[DVec2; 2]> {
    Ok([point(rules, &Address::new("", "LR"))?, point(rules, &Address::new("", "RL"))?])
}

/// Where `address` leads from a branch of the given kind, in that kind's frame.
pub fn point_from<M: Geometry>(
    rules: &Rules<M>,
    kind: usize,
    address: &Address,
) -> Result<M::Vector> {
    let from =
        |kind, word, level| follow(rules, (kind, M::IDENTITY), word, level, address.is_tip());
    let (mut kind, mut map) = from(kind, &address.prefix, 0)?;
    let local = if address.is_tip() {
        // Repeat the cycle until it starts from a kind that it has started from before.
        let mut turns: Vec<Node<M>> = Vec::new();
        let start = loop {
            if let Some(start) = turns.iter().position(|turn| turn.0 == kind) {
                break start;
            }
            let level = address.prefix.len() + turns.len() * address.cycle.len();
            let (next, step) = from(kind, &address.cycle, level)?;
            turns.push((kind, step));
            kind = next;
        };
        let product = |turns: &[Node<M>]| turns.iter().fold(M::IDENTITY, |a, b| a * b.1);
        map = map * product(&turns[..start]);
        let period = product(&turns[start..]);
        // The series converges exactly when a high power of the period contracts, even if one
        // period shears and stretches.
        let power = (0..24).fold(period, |power, _| power * power);
        match &rules.kinds[kind] {
            last if last.children.is_empty() => last.end(),
            _ if power.stretch() < 0.5 => period.fixed_point(),
            _ => M::Vector::UP * f64::NAN,
        }
    } else {
        ((kind, map), _) = step(rules, (kind, map), Child::SAME_BRANCH);
        rules.kinds[kind].end()
    };
    Some(map.place(local)).filter(|point| point.is_finite()).ok_or_else(|| {
        Error::invalid(format!("{address} leads to no point: the tree is unbounded that way"))
    })
}

/// Follows `word` from a node at `level`. The way to a tip ends where the table does, since a tree
/// that is not self-similar is listed only until its branches are negligible.
fn follow<M: Geometry>(
    rules: &Rules<M>,
    from: Node<M>,
    word: &[u8],
    level: usize,
    to_tip: bool,
) -> Result<Node<M>> {
    word.iter().zip(level..).try_fold(from, |node, (&letter, level)| {
        let (next, is_found) = step(rules, node, letter);
        if is_found || to_tip && rules.kinds[next.0].children.is_empty() {
            return Ok(next);
        }
        let letter = char::from(letter);
        Err(Error::invalid(format!("the branch at depth {level} has no child {letter}")))
    })
}

/// [`Rules::step`] in f64.
fn step<M: Geometry>(rules: &Rules<M>, from: Node<M>, letter: u8) -> (Node<M>, bool) {
    rules.step(from, letter, |map, kind, index| map * rules.kinds[kind].children[index].map)
}

/// The address read as a binary fraction with L = 0 and R = 1, in lowest terms, such as `11/24`.
pub fn fraction(address: &Address) -> String {
    let number = |word: &[u8]| {
        word.iter().fold(UBig::ZERO, |sum, &letter| (sum << 1) + u8::from(letter == b'R'))
    };
    let period = ((UBig::ONE << address.cycle.len()) - 1u8).max(UBig::ONE);
    let numerator = number(&address.prefix) * &period + number(&address.cycle);
    let denominator = period << address.prefix.len();
    let common = (&numerator).gcd(&denominator);
    format!("{}/{}", numerator / &common, denominator / &common)
}

/// The mix map, which exchanges L and R in every second place. The result is in its shortest form.
///
/// Above 135° it takes the two addresses of a double point to the same fraction.
#[cfg_attr(not(cli), expect(dead_code))]
pub fn mixed(address: &Address) -> Address {
    let length = address.prefix.len() + 2 * address.cycle.len();
    let mut prefix: Vec<u8> = (address.letters().take(length).enumerate())
        .map(|(place, letter)| if (letter == b'L') == (place % 2 == 0) { b'L' } else { b'R' })
        .collect();
    let cycle = prefix.split_off(address.prefix.len());
    shortest(Address { prefix, cycle })
}

/// The same letters with the shortest cycle, and then the shortest prefix.
pub fn shortest(Address { mut prefix, mut cycle }: Address) -> Address {
    let length = cycle.len();
    let repeats = |&n: &usize| length.is_multiple_of(n) && cycle[n..] == cycle[..length - n];
    cycle.truncate((1..length).find(repeats).unwrap_or(length));
    let backwards = prefix.iter().rev().zip(cycle.iter().rev().cycle());
    let shared = backwards.take_while(|(a, b)| a == b).count();
    prefix.truncate(prefix.len() - shared);
    let turn = shared % cycle.len().max(1);
    cycle.rotate_right(turn);
    Address { prefix, cycle }
}

/// The tip whose [`fraction`] is `text`, such as `11/24`. Of two such tips it is the one that ends in L.
#[cfg_attr(not(cli), expect(dead_code))]
pub fn of_fraction(text: &str) -> Result<Address> {
    let number = |text: &str| text.trim().parse::<UBig>().ok();
    let parts = text.split_once('/').map_or((text, "1"), |parts| parts);
    let parts = number(parts.0).zip(number(parts.1));
    let Some((mut rest, whole)) = parts.filter(|(part, whole)| part <= whole && !whole.is_zero())
    else {
        return Err(Error::invalid(format!(
            "expected a fraction from 0 to 1, such as 11/24, not `{text}`"
        )));
    };
    let mut letters = Vec::new();
    let mut seen = HashMap::new();
    while letters.len() <= MAX_LETTERS {
        if let Some(start) = seen.insert(rest.clone(), letters.len()) {
            return Ok(Address { cycle: letters.split_off(start), prefix: letters });
        }
        rest <<= 1;
        letters.push(if rest >= whole { b'R' } else { b'L' });
        if rest >= whole {
            rest -= &whole;
        }
    }
    Err(Error::invalid(format!("the address of {text} has over {MAX_LETTERS} letters")))
}

/// The other address of `tip`, if it is a copy of the double point that has the addresses `pair`.
pub fn twin(tip: &Address, pair: &[Address; 2]) -> Option<Address> {
    let forms = pair.clone().map(shortest);
    let tip = shortest(tip.clone());
    let ends_in = |end: &Address| tip.cycle == end.cycle && tip.prefix.ends_with(&end.prefix);
    let side = forms.iter().position(ends_in)?;
    let stem = &tip.prefix[..tip.prefix.len() - forms[side].prefix.len()];
    let Address { prefix, cycle } = &pair[1 - side];
    Some(Address { prefix: [stem, prefix].concat(), cycle: cycle.clone() })
}

/// A repeating address of a tip of the first child that lies on the end of the trunk, if one is found.
///
/// It applies the inverse maps of a one-kind table to that point, breadth first, until the point
/// repeats.
pub fn at_fork(rules: &Rules) -> Option<Address> {
    const MAX_LEVELS: usize = 36;
    const MAX_STEPS: usize = 20_000;
    let [kind] = &rules.kinds[..] else { return None };
    let disc = rules.discs()[0];
    let back = |child: &Child, point| (child.map.inverse().transform_point2(point), child.letter);
    let mut open = VecDeque::from([vec![back(kind.children.first()?, kind.end())]]);
    for _ in 0..MAX_STEPS {
        let way = open.pop_front()?;
        let (&(point, _), before) = way.split_last()?;
        if let Some(start) = before.iter().position(|step| step.0.distance(point) < 1e-8) {
            let mut prefix: Vec<u8> = way.iter().map(|step| step.1).collect();
            return Some(Address { cycle: prefix.split_off(start + 1), prefix });
        } else if way.len() < MAX_LEVELS
            && point.distance(disc.center) <= disc.radius * (1.0 + 1e-9)
        {
            open.extend(
                kind.children.iter().map(|child| [&way[..], &[back(child, point)]].concat()),
            );
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::families::Binary;

    fn address(text: &str) -> Address {
        Address::parse(text, "LR").unwrap()
    }

    /// Every word of up to `length` letters.
    fn words(length: u32) -> impl Iterator<Item = String> + Clone {
        (1..2u32 << length).map(|n| format!("{n:b}")[1..].replace('0', "L").replace('1', "R"))
    }

    #[test]
    fn matches_the_reference_points() {
        for (text, theta, ratio, shift, x, y) in [
            ("RLR", [40.0, 40.0], 0.6, 1.0, 0.5245146895042161, 1.985092265585086),
            ("(LR)", [40.0, 40.0], 0.6, 1.0, -0.6026133840811305, 2.2806666654240417),
            ("LR^4(LR)", [40.0, 40.0], 0.6, 1.0, 0.057815214425150266, 1.9595060215626394),
            ("(RL)", [60.0, 60.0], 0.6, 0.75, 0.8118988160479111, 1.640625),
            ("RL^3(RL)", [45.0, 45.0], 0.59, 0.25, 0.14795188092259423, 1.2380647198957861),
            ("LR(LLR)", [45.0, 135.0], 0.7, 1.0, 0.5672373276265585, 1.792034031705609),
        ] {
            let rules = Binary { theta, ratio: [ratio; 2], shift, trunk: 1.0 }.rules(2.0);
            let found = point(&rules, &address(text)).unwrap();
            assert!(found.distance(DVec2::new(x, y)) < 1e-13, "{text}: {found}");
        }
    }

    #[test]
    fn an_address_that_leads_nowhere_is_refused() {
        for ratio in [1.0, 1.2] {
            assert!(point(&Binary::symmetric(40.0, ratio).rules(2.0), &address("(L)")).is_err());
        }
        let finite = Binary::symmetric(40.0, 0.6).rules(2.0).to_depth(3.0);
        let message = point(&finite, &address("LRRR")).unwrap_err().to_string();
        assert!(message.contains("depth 3"), "{message}");
    }

    #[test]
    fn the_way_to_a_tip_ends_with_the_table() {
        // Up 1, left 1/2, up 1/4, right 1/8.
        let finite = Binary::symmetric(90.0, 0.5).rules(2.0).to_depth(3.0);
        let tip = point(&finite, &address("L(R)")).unwrap();
        assert!(tip.distance(DVec2::new(-0.375, 1.25)) < 1e-12, "{tip}");
    }

    #[test]
    fn fractions_are_in_lowest_terms() {
        for (text, expected) in [
            ("LR^3(LR)", "11/24"),
            ("LR^4(LR)", "23/48"),
            ("RLRL", "5/8"),
            ("(R)", "1/1"),
            ("", "0/1"),
        ] {
            assert_eq!(fraction(&address(text)), expected);
        }
    }

    #[test]
    fn the_mix_map_is_its_own_inverse() {
        for (prefix, cycle) in words(4).flat_map(|p| words(4).map(move |c| (p.clone(), c))) {
            let address = Address::new(&prefix, &cycle);
            let back = mixed(&mixed(&address));
            assert!(back.letters().take(40).eq(address.letters().take(40)), "{address}: {back}");
        }
        assert_eq!(mixed(&address("L(R)")), address("L(LR)"));
    }

    #[test]
    fn the_mix_map_joins_double_points() {
        let rules = Binary::symmetric(150.0, 3f64.sqrt().recip()).rules(2.0);
        for stem in words(5) {
            let [a, b] = ["LL(RL)", "RR(LR)"].map(|end| address(&format!("{stem}{end}")));
            assert!(point(&rules, &a).unwrap().distance(point(&rules, &b).unwrap()) < 1e-13);
            assert_eq!(fraction(&mixed(&a)), fraction(&mixed(&b)), "{stem}");
        }
    }

    #[test]
    fn a_fraction_leads_back_to_its_address() {
        assert_eq!(of_fraction("11/24").unwrap(), shortest(address("LR^3(LR)")));
        for text in ["0/1", "1/1", "1/2", "1/3", "23/48", "355/997"] {
            assert_eq!(fraction(&of_fraction(text).unwrap()), text);
        }
        for text in ["3/2", "1/0", "-1/3", "0.5/1", "1/1000003"] {
            assert!(of_fraction(text).is_err(), "{text}");
        }
    }

    #[test]
    fn the_twins_of_figure_5_are_found() {
        let pair = ["L^3(RL)", "R^3(LR)"].map(address);
        for [tip, other] in [["LR^3(LR)", "L^4(RL)"], ["(LR)L^4(RL)", "(LR)LR^3(LR)"]] {
            assert_eq!(twin(&address(tip), &pair), Some(address(other)));
        }
        assert_eq!(twin(&address("LR^2(LR)"), &pair), None);
    }
}
