//! A rule table in fixed point.

use std::cell::OnceCell;
use std::collections::HashMap;

use super::exact::{Exact, Turns};
use super::fixed::{Map, Point};
use crate::tree::{Address, Child, Disc, Hull, Rules};

pub(super) struct PreciseRules {
    pub rules: Rules,
    pub discs: Vec<Disc>,
    pub turns: Turns,
    pub root: Map,
    /// For each kind, its children's maps, refined when first needed.
    maps: Vec<OnceCell<Vec<Map>>>,
    hulls: OnceCell<Vec<Hull>>,
}

impl PreciseRules {
    pub fn new(rules: &Rules, exact: &Exact, bits: usize) -> Self {
        let turns = exact.turns(bits);
        Self {
            rules: rules.clone(),
            discs: rules.discs(),
            root: turns.refine(&rules.root),
            turns,
            maps: vec![OnceCell::new(); rules.kinds.len()],
            hulls: OnceCell::new(),
        }
    }

    pub fn hulls(&self) -> &[Hull] {
        self.hulls.get_or_init(|| self.rules.hulls(&self.discs))
    }

    /// The maps of the children of `kind`.
    pub fn maps(&self, kind: usize) -> &[Map] {
        let children = self.rules.kinds[kind].children.iter();
        self.maps[kind].get_or_init(|| children.map(|c| self.turns.refine(&c.map)).collect())
    }

    /// [`Rules::step`] in high precision.
    fn step(&self, from: (usize, Map), letter: u8) -> ((usize, Map), bool) {
        self.rules.step(from, letter, |map, kind, index| &map * &self.maps(kind)[index])
    }

    /// The kind and the map that `word` leads to. It stops early where the tree ends.
    fn follow(&self, mut node: (usize, Map), word: &[u8]) -> Result<(usize, Map), String> {
        for &letter in word {
            let is_found;
            (node, is_found) = self.step(node, letter);
            let children = &self.rules.kinds[node.0].children;
            if !is_found && !children.is_empty() {
                let letters: String = children.iter().map(|c| char::from(c.letter)).collect();
                return Err(format!(
                    "it has {} where the tree has only {letters}",
                    char::from(letter)
                ));
            }
        }
        Ok(node)
    }

    /// The world position of `address`. A tip is the fixed point of the map of its cycle, repeated
    /// until it leads from a kind back to the same kind.
    pub fn locate(&self, address: &Address) -> Result<Point, String> {
        let (mut kind, mut map) = self.follow((0, self.root.clone()), &address.prefix)?;
        let mut rounds = HashMap::new();
        while address.is_tip() && !self.rules.kinds[kind].children.is_empty() {
            if let Some(earlier) = rounds.insert(kind, rounds.len()) {
                let start = (kind, Map::identity(map.origin.x.bits));
                let (_, period) =
                    self.follow(start, &address.cycle.repeat(rounds.len() - earlier))?;
                let tip = period.fixed_point().filter(|_| self.discs[kind].radius.is_finite());
                return Ok(map.point(&tip.ok_or("the tree does not shrink, so it has no tips")?));
            }
            (kind, map) = self.follow((kind, map), &address.cycle)?;
        }
        let ((kind, map), _) = self.step((kind, map), Child::SAME_BRANCH);
        Ok(map.point(&self.turns.point(self.rules.kinds[kind].end())))
    }
}
