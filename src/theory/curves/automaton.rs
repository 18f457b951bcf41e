//! From equations between sets of tips to a rule table, by the subset construction.
//!
//! A kind stands for all the ways in which an address read so far can go on. No branch of the tree
//! is then grown twice, and each child is one of the tree's own.

use std::collections::HashMap;

use crate::tree::{Child, Generator, Kind, Rules};

/// The part that runs from (LR) to (RL) has this index. The whole curve has index 0.
pub const TOP: usize = 1;

/// A set of tips, as a union of copies of parts, each on the branch with a given address.
/// The copies are in order along the curve.
pub struct Stretch(Vec<(Vec<u8>, usize)>);

impl Stretch {
    /// A copy with the empty address must be of the top, which has no such copy itself.
    pub fn of(copies: &[(&str, usize)]) -> Self {
        Self(copies.iter().map(|&(word, part)| (word.into(), part)).collect())
    }
}

/// Copies that are partly read: the letters that remain, never none, and the part they lead to.
type State<'a> = Vec<(&'a [u8], usize)>;

/// The table of the first part, and its measure over the top's. Each letter scales it by `lambda`.
pub fn compile(parts: &[Stretch], tree: &Rules, lambda: f64) -> (Rules, f64) {
    let measures = measures(parts, lambda);
    let measure = |state: &State| -> f64 {
        state.iter().map(|&(word, part)| lambda.powi(word.len() as i32) * measures[part]).sum()
    };
    // Each state goes with a kind of the tree, which has several if it is smooth.
    let mut states = vec![(State::new(), 0)];
    add(&mut states[0].0, parts, &[], 0);
    let mut known = HashMap::from([(states[0].clone(), 0)]);
    let mut kinds = Vec::new();
    while let Some((state, kind)) = states.get(kinds.len()).cloned() {
        let mut children = Vec::new();
        let mut in_order: Vec<_> = tree.kinds[kind].children.iter().collect();
        in_order.sort_by_key(|child| state.iter().position(|(word, _)| word[0] == child.letter));
        for child in in_order {
            let mut next = State::new();
            for &(word, part) in state.iter().filter(|(word, _)| word[0] == child.letter) {
                add(&mut next, parts, &word[1..], part);
            }
            if !next.is_empty() {
                let share = measure(&next);
                let kind = *known.entry((next, child.kind)).or_insert_with_key(|key| {
                    states.push(key.clone());
                    states.len() - 1
                });
                children.push(Child { kind, share, ..*child });
            }
        }
        let total: f64 = children.iter().map(|child| child.share).sum();
        children.iter_mut().for_each(|child| child.share /= total);
        kinds.push(Kind::new(Generator::None, children));
    }
    (Rules { kinds, root: tree.root }, measures[0])
}

fn add<'a>(state: &mut State<'a>, parts: &'a [Stretch], word: &'a [u8], part: usize) {
    if word.is_empty() {
        parts[part].0.iter().for_each(|(word, part)| add(state, parts, word, *part));
    } else if !state.contains(&(word, part)) {
        state.push((word, part));
    }
}

/// Each part's measure over the top's.
fn measures(parts: &[Stretch], lambda: f64) -> Vec<f64> {
    /// λ is at most 1/√2, so this many sweeps reach the precision of f64.
    const SWEEPS: usize = 110;
    let mut measures = vec![1.0; parts.len()];
    for index in (0..SWEEPS).flat_map(|_| 0..parts.len()).filter(|&index| index != TOP) {
        let copies = parts[index].0.iter();
        measures[index] =
            copies.map(|(word, part)| lambda.powi(word.len() as i32) * measures[*part]).sum();
    }
    measures
}
