//! From equations between sets of tips to a rule table, by the subset construction.
//!
//! The equations are a nondeterministic automaton over addresses. Each kind is a state of the
//! deterministic one: the set of all ways in which the address read so far can continue. So no
//! branch of the tree is grown twice, and each child is one of the tree's own.

use std::collections::HashMap;

use crate::tree::{Child, Generator, Kind, Rules};

/// The index of the **top**: the part that runs from (LR) to (RL). The whole curve has index 0.
pub const TOP: usize = 1;

/// A set of tips, defined as a union of copies of parts. Each copy is the address of a branch, and
/// the index of the part that is placed on it. The copies are in order along the curve.
pub struct Part(Vec<(Vec<u8>, usize)>);

impl Part {
    /// Only the top may be copied at the empty address, and the top may hold no such copy itself.
    /// Expanding a part therefore ends.
    pub fn of(copies: &[(&str, usize)]) -> Self {
        Self(copies.iter().map(|&(word, part)| (word.into(), part)).collect())
    }
}

/// What is left of a copy after some letters of its address have been read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Rest {
    /// No letters are left: the copy is the whole part with this index.
    Part(usize),
    /// An index into [`Suffixes::all`].
    Suffix(usize),
}

/// The last `length` letters of a copy's address, at least one, and the part that they lead to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Suffix {
    first_letter: u8,
    rest: Rest,
    length: usize,
    part: usize,
}

/// The copies that are partly read, as indices into [`Suffixes::all`], in order along the curve.
type State = Vec<usize>;

/// Numbers each distinct suffix. Near 0° a state holds thousands of suffixes of hundreds of letters,
/// which would be slow to compare and hash as text.
struct Suffixes {
    all: Vec<Suffix>,
    /// For each part, its copies with no letter read yet.
    copies: Vec<Vec<Rest>>,
}

impl Suffixes {
    fn of(parts: &[Part]) -> Self {
        let mut all = Vec::new();
        let mut indices: HashMap<Suffix, usize> = HashMap::new();
        let mut copies = Vec::new();
        for source in parts {
            let mut unread = Vec::new();
            for (word, part) in &source.0 {
                let mut rest = Rest::Part(*part);
                for (later, &first_letter) in word.iter().rev().enumerate() {
                    let suffix = Suffix { first_letter, rest, length: later + 1, part: *part };
                    let index = *indices.entry(suffix).or_insert_with(|| {
                        all.push(suffix);
                        all.len() - 1
                    });
                    rest = Rest::Suffix(index);
                }
                unread.push(rest);
            }
            copies.push(unread);
        }
        Self { all, copies }
    }

    /// The state that holds `rests`, with each whole part replaced by its copies, and no repeats.
    fn state(&self, rests: impl IntoIterator<Item = Rest>) -> State {
        let mut state = State::new();
        let mut seen = vec![false; self.all.len()];
        for rest in rests {
            self.add(rest, &mut state, &mut seen);
        }
        state
    }

    fn add(&self, rest: Rest, state: &mut State, seen: &mut [bool]) {
        match rest {
            Rest::Part(part) => {
                for &copy in &self.copies[part] {
                    self.add(copy, state, seen);
                }
            }
            Rest::Suffix(index) if !seen[index] => {
                seen[index] = true;
                state.push(index);
            }
            Rest::Suffix(_) => {}
        }
    }
}

/// The rule table of part 0, and its measure divided by the top's. Each letter of an address
/// multiplies a copy's measure by `lambda`.
pub fn compile(parts: &[Part], tree: &Rules, lambda: f64) -> (Rules, f64) {
    let measures = measures(parts, lambda);
    let suffixes = Suffixes::of(parts);
    let suffix_measures: Vec<f64> = suffixes
        .all
        .iter()
        .map(|suffix| lambda.powi(suffix.length as i32) * measures[suffix.part])
        .collect();
    // Each state goes with a kind of the tree, which has several if it is smooth.
    let mut states: Vec<(State, usize)> = vec![(suffixes.state([Rest::Part(0)]), 0)];
    let mut known = HashMap::from([(states[0].clone(), 0)]);
    let mut kinds = Vec::new();
    while let Some((state, kind)) = states.get(kinds.len()).cloned() {
        let unread: Vec<Suffix> = state.iter().map(|&index| suffixes.all[index]).collect();
        let mut children = Vec::new();
        let mut in_order: Vec<_> = tree.kinds[kind].children.iter().collect();
        in_order.sort_by_key(|child| {
            unread.iter().position(|suffix| suffix.first_letter == child.letter)
        });
        for child in in_order {
            let matching = unread.iter().filter(|suffix| suffix.first_letter == child.letter);
            let next = suffixes.state(matching.map(|suffix| suffix.rest));
            if !next.is_empty() {
                let share: f64 = next.iter().map(|&index| suffix_measures[index]).sum();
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

/// Each part's measure divided by the top's, by Gauss–Seidel iteration.
fn measures(parts: &[Part], lambda: f64) -> Vec<f64> {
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
