//! The rule table: what every family of trees compiles to, and all that the engine knows of a tree.
//!
//! Each kind has its own frame, in which its branch starts at the origin and heads up the y axis.
//! A child's map carries the child's frame into its parent's. The maps are `DAffine2` for a planar
//! tree, and `DAffine3` for a tree in space.

use glam::{DAffine2, DAffine3};

use super::affine::Vector;
use super::generator::{Generator, Geometry};
use crate::error::{Error, Result};

/// The deepest finite tree. Each level is a kind, and costs a little host time in every frame.
pub const MAX_DEPTH: u32 = 5000;

/// A tree, as a few kinds of branch that sprout one another. Kind 0 is the trunk.
#[derive(Clone, Debug, PartialEq)]
pub struct Rules<M = DAffine2> {
    /// The kinds. A table whose kinds lead back to themselves is an infinite tree.
    pub kinds: Vec<Kind<M>>,
    /// Carries the trunk's frame into the world.
    pub root: M,
}

/// One kind of branch, with all that sprouts from it.
#[derive(Clone, Debug, PartialEq)]
pub struct Kind<M = DAffine2> {
    /// The shape of the branch itself.
    pub generator: Generator,
    /// The branch's width at its end, divided by its width at its start.
    pub taper: f64,
    /// An entry of the palette that the branch is drawn in. Without one it is the colour of wood.
    pub colour: Option<u8>,
    /// A kind without children ends in a tip.
    pub children: Vec<Child<M>>,
}

/// A branch that sprouts from another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Child<M = DAffine2> {
    /// Its index in [`Rules::kinds`].
    pub kind: usize,
    /// Its place on the parent and its linear map, which may be singular.
    pub map: M,
    /// Its starting width, divided by its parent's.
    pub width: f64,
    /// The fraction of its parent's tips that it carries. A kind's shares sum to 1.
    pub share: f64,
    /// What it adds to an address: an ASCII capital, or [`Child::SAME_BRANCH`].
    pub letter: u8,
}

impl Child {
    /// The letter of a child that only continues its parent, and adds nothing to an address.
    pub const SAME_BRANCH: u8 = 0;
}

impl<M: Geometry> Child<M> {
    /// A child whose width follows from its share by the diameter law, d^α = Σ dᵢ^α.
    pub fn sharing(kind: usize, map: M, share: f64, alpha: f64) -> Self {
        Self { kind, map, width: share.powf(alpha.recip()), share, letter: b'A' }
    }

    /// The same child with another letter.
    pub fn named(self, letter: u8) -> Self {
        Self { letter, ..self }
    }

    /// The most that its map stretches any length.
    pub fn ratio(&self) -> f64 {
        self.map.stretch()
    }
}

impl<M: Geometry> Kind<M> {
    /// A kind that tapers to the width of its widest child, so that the outline has no step.
    pub fn new(generator: Generator, children: Vec<Child<M>>) -> Self {
        let taper = children.iter().map(|child| child.width).reduce(f64::max).unwrap_or(1.0);
        Self { generator, taper, colour: None, children }
    }

    /// Whether it has a branch of its own, and does not only place its children.
    pub(crate) fn is_drawn(&self) -> bool {
        !matches!(self.generator, Generator::None | Generator::Triangle)
    }

    /// Whether its children are all about one size.
    pub(crate) fn has_even_ratios(&self) -> bool {
        let ratios = || self.children.iter().map(Child::ratio);
        ratios().fold(0.0, f64::max) <= 1.15 * ratios().fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn is_leaf(&self) -> bool {
        matches!(self.generator, Generator::Triangle)
    }

    /// The points that bound the kind's own geometry, without its children.
    pub(crate) fn own_points(&self) -> &[M::Vector] {
        if self.is_drawn() || self.children.is_empty() { self.points() } else { &[] }
    }
}

impl<M: Geometry> Rules<M> {
    /// Goes from a kind and its map, along the pieces of its branch, to the child with `letter`, or
    /// to the branch's last piece if there is none. Also says whether it found that child.
    ///
    /// `then(map, kind, index)` composes a map with that of a kind's child, in the caller's precision.
    pub(crate) fn step<T>(
        &self,
        (mut kind, mut map): (usize, T),
        letter: u8,
        then: impl Fn(T, usize, usize) -> T,
    ) -> ((usize, T), bool) {
        let mut is_found = false;
        // A branch has at most one piece of each kind.
        for _ in &self.kinds {
            let children = &self.kinds[kind].children;
            let find = |letter| children.iter().position(|child| child.letter == letter);
            let Some(index) = find(letter).or_else(|| find(Child::SAME_BRANCH)) else { break };
            let child = &children[index];
            (kind, map, is_found) = (child.kind, then(map, kind, index), child.letter == letter);
            if child.letter != Child::SAME_BRANCH {
                break;
            }
        }
        ((kind, map), is_found)
    }

    /// The tree cut off after `depth` branchings, with a kind for each kind and level.
    ///
    /// The engine therefore has no notion of depth. A fractional depth grows the last level
    /// part of the way, which animates growth. An infinite depth leaves the tree whole, and a finite
    /// one is taken to be from 0 to 5000.
    pub fn to_depth(&self, depth: f64) -> Self {
        if depth == f64::INFINITY {
            return self.clone();
        }
        let depth = depth.max(0.0).min(MAX_DEPTH.into());
        let levels = depth.ceil() as usize;
        let grown = depth - (levels as f64 - 1.0);
        let mut kinds = Vec::new();
        let mut level = vec![0];
        for k in 0..=levels {
            let first_below = kinds.len() + level.len();
            let mut below = Vec::new();
            for &original in &level {
                let mut kind = self.kinds[original].clone();
                if k == levels {
                    kind.children.clear();
                }
                for child in &mut kind.children {
                    let known = below.iter().position(|&kind| kind == child.kind);
                    let index = known.unwrap_or(below.len());
                    if known.is_none() {
                        below.push(child.kind);
                    }
                    child.kind = first_below + index;
                    if k + 1 == levels {
                        child.map = child.map.scaled(grown);
                    }
                }
                kinds.push(kind);
            }
            level = below;
        }
        Self { kinds, root: self.root }
    }

    /// Checks a table that did not come from one of our own families.
    pub(crate) fn validate(&self) -> Result<()> {
        if self.kinds.is_empty() || !self.root.lifted().is_finite() {
            return Err(Error::invalid("a rule table needs a kind, and a finite root map"));
        }
        let is_size = |value: f64| (0.0..f64::INFINITY).contains(&value);
        // Children that were given no letter all have an A.
        let has_twins = |kind: &Kind<M>| {
            let count = |letter| kind.children.iter().filter(|c| c.letter == letter).count();
            count(b'A') < kind.children.len() && (b'A'..=b'Z').any(|letter| count(letter) > 1)
        };
        for (index, kind) in self.kinds.iter().enumerate() {
            let any = |wrong: &dyn Fn(&Child<M>) -> bool| kind.children.iter().any(wrong);
            let shares: f64 = kind.children.iter().map(|child| child.share).sum();
            let fault = if kind.children.iter().any(|child| child.kind >= self.kinds.len()) {
                "has a child whose kind is not in the table"
            } else if any(&|child| !child.map.lifted().is_finite()) {
                "has a child whose map is not finite"
            } else if any(&|child| !is_size(child.width) || !is_size(child.share)) {
                "has a child whose width or share is negative or not finite"
            } else if !is_size(kind.taper) {
                "has a taper that is negative or not finite"
            } else if any(&|c| !c.letter.is_ascii_uppercase() && c.letter != Child::SAME_BRANCH) {
                "has a child whose letter is not a capital"
            } else if has_twins(kind) {
                "has two children with one letter"
            } else if !kind.children.is_empty() && (shares - 1.0).abs() > 1e-6 {
                "has children whose shares do not sum to 1"
            } else if matches!(kind.generator, Generator::SpaceCurve(_) | Generator::Triangle)
                && !M::Vector::IN_SPACE
            {
                "has a shape that only a table in space can hold"
            } else if kind.generator == Generator::Triangle && !kind.children.is_empty() {
                "is a triangle, which has no children"
            } else {
                continue;
            };
            return Err(Error::invalid(format!("kind {index} {fault}")));
        }
        Ok(())
    }

    /// The same tree in space, where the plane is z = 0.
    pub(crate) fn lifted(&self) -> Rules<DAffine3> {
        let child = |&Child { kind, map, width, share, letter }: &Child<M>| Child {
            kind,
            map: map.lifted(),
            width,
            share,
            letter,
        };
        let kind = |kind: &Kind<M>| Kind {
            generator: kind.generator.lifted(),
            taper: kind.taper,
            colour: kind.colour,
            children: kind.children.iter().map(child).collect(),
        };
        Rules { kinds: self.kinds.iter().map(kind).collect(), root: self.root.lifted() }
    }

    /// Whether any branch is curved.
    pub(crate) fn has_curves(&self) -> bool {
        self.kinds.iter().any(|kind| kind.curve().is_some())
    }

    /// Whether the tree is finite, which is taken to mean that every child's kind comes after its
    /// parent's.
    pub(crate) fn is_finite(&self) -> bool {
        let descends =
            |(index, kind): (usize, &Kind<M>)| kind.children.iter().all(|c| c.kind > index);
        self.kinds.iter().enumerate().all(descends)
    }

    /// Finds a value for each kind that follows from its children's values.
    ///
    /// A finite table takes one sweep from the leaves up. An infinite one is swept until `settled`
    /// holds between each kind's old and new value, as it must in the end if the maps contract.
    pub(crate) fn solve<T>(
        &self,
        mut values: Vec<T>,
        step: impl Fn(usize, &[T]) -> T,
        settled: impl Fn(&T, &T) -> bool,
    ) -> Vec<T> {
        /// Enough for a ratio of 0.999 to settle to f64's precision.
        const MAX_SWEEPS: usize = 40_000;
        for _ in 0..if self.is_finite() { 1 } else { MAX_SWEEPS } {
            let mut done = true;
            for index in (0..self.kinds.len()).rev() {
                let value = step(index, &values);
                done &= settled(&values[index], &value);
                values[index] = value;
            }
            if done {
                break;
            }
        }
        values
    }
}
