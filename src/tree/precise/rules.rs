//! A rule table in fixed point, kept from frame to frame.
//!
//! What is kept only saves time. A node's map depends on its address and the precision alone, so
//! a frame is the same whatever was drawn before it.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;

use super::descent::Checkpoint;
use super::exact::{Exact, Turns};
use super::fixed::{Map, Point};
use crate::error::{Error, Result};
use crate::tree::Disc;
use crate::tree::{Address, Child, Hull, Rules};

/// Enough for every layer of one picture.
const TABLES_KEPT: usize = 6;

/// Enough for a camera's centre and the marks in a picture.
const PLACES_KEPT: usize = 256;

pub(super) struct PreciseRules {
    pub rules: Rules,
    pub discs: Vec<Disc>,
    pub turns: Turns,
    pub root: Map,
    /// For each kind, its children's maps, refined when first needed.
    maps: Vec<OnceCell<Vec<Map>>>,
    hulls: OnceCell<Vec<Hull>>,
}

/// A table with the work that was done on it.
pub(super) struct Kept {
    pub table: PreciseRules,
    pub checkpoints: Vec<Checkpoint>,
    places: HashMap<Address, Point>,
    exact: Exact,
    bits: usize,
}

/// Runs `work` on what is kept for `rules` at a precision of `bits`.
pub(super) fn with_kept<T>(
    rules: &Rules,
    exact: &Exact,
    bits: usize,
    work: impl FnOnce(&mut Kept) -> T,
) -> T {
    thread_local! {
        /// The latest used comes first.
        static KEPT: RefCell<Vec<Kept>> = const { RefCell::new(Vec::new()) };
    }
    KEPT.with_borrow_mut(|all| {
        let same = |kept: &Kept| kept.exact == *exact && kept.table.rules == *rules;
        let found = all.iter().position(same).map(|index| all.remove(index));
        let kept = found.filter(|kept| kept.bits == bits).unwrap_or_else(|| Kept {
            table: PreciseRules::new(rules, exact, bits),
            checkpoints: Vec::new(),
            places: HashMap::new(),
            exact: exact.clone(),
            bits,
        });
        all.truncate(TABLES_KEPT - 1);
        all.insert(0, kept);
        work(&mut all[0])
    })
}

/// The tip, or the end of the branch, at `address`, in world units.
pub fn locate(rules: &Rules, exact: &Exact, bits: usize, address: &Address) -> Result<Point> {
    with_kept(rules, exact, bits, |kept| {
        if let Some(place) = kept.places.get(address) {
            return Ok(place.clone());
        }
        let place = (kept.table.locate(address))
            .map_err(|why| Error::invalid(format!("cannot find the address {address}: {why}")))?;
        if kept.places.len() == PLACES_KEPT {
            kept.places.clear();
        }
        kept.places.insert(address.clone(), place.clone());
        Ok(place)
    })
}

impl PreciseRules {
    fn new(rules: &Rules, exact: &Exact, bits: usize) -> Self {
        let turns = exact.turns(bits);
        let (root, maps) = (turns.refine(&rules.root), vec![OnceCell::new(); rules.kinds.len()]);
        Self {
            rules: rules.clone(),
            discs: rules.discs(),
            turns,
            root,
            maps,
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
    fn follow(
        &self,
        mut node: (usize, Map),
        word: &[u8],
    ) -> std::result::Result<(usize, Map), String> {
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

    /// A tip is the fixed point of as many rounds of its cycle as lead from a kind back to itself.
    fn locate(&self, address: &Address) -> std::result::Result<Point, String> {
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
