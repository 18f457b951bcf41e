//! The one walk of a rule table on the host, in f64.
//!
//! It carries a state of the caller's from each node to its children. In a tree with a reactive
//! field it integrates each branch that is asked for, so a caller sees plain curves everywhere.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::ops::Deref;

use glam::DAffine2;

use super::generator::{Generator, Geometry, PoseOf};
use super::node::Node;
use super::rules::{Child, Kind, Rules};
use crate::error::Result;

/// A way to walk a table. [`Walk::run`] does it.
#[derive(Clone, Copy)]
pub struct Walk<'a, M: Geometry = DAffine2> {
    rules: &'a Rules<M>,
    is_breadth_first: bool,
    order: Option<Key<'a, M>>,
    /// The pose of the start nodes, if reactive branches are integrated.
    pose: Option<PoseOf<M>>,
}

/// What siblings are sorted by.
type Key<'a, M> = &'a dyn Fn(&Node<M>) -> f64;

/// A node that a walk has come to.
pub struct Visit<'a, S, M: Geometry = DAffine2> {
    /// Its children are placed by this, so a change to it moves them.
    pub node: Node<M>,
    /// What its parent handed down.
    pub state: S,
    /// What it adds to its parent's address, if anything.
    pub letter: Option<u8>,
    /// The letters in its address, counted from its start.
    pub depth: usize,
    /// How many other nodes are waiting to be visited.
    pub pending: usize,
    nominal: &'a Kind<M>,
    pose: Option<PoseOf<M>>,
    integrated: OnceCell<Integrated<M>>,
}

/// An integrated branch, with its children's poses or the error that stopped the integration.
type Integrated<M> = (Kind<M>, Result<Vec<PoseOf<M>>>);

/// What a walk does after a visit.
pub enum Next<S> {
    /// Visits the node's children, each with this state.
    Enter(S),
    Skip,
    Stop,
}

impl<S> Next<S> {
    pub fn enter_if(condition: bool, state: S) -> Self {
        if condition { Self::Enter(state) } else { Self::Skip }
    }
}

impl<S, M: Geometry> Visit<'_, S, M> {
    /// The node's kind. Under a reactive field, it has this branch's own integrated curve, with the
    /// children placed on it.
    pub fn branch(&self) -> &Kind<M> {
        let Some(pose) = &self.pose else { return self.nominal };
        let integrate = || match self.nominal.integrated(pose) {
            Ok((kind, poses)) => (kind, Ok(poses)),
            // Where a field fails nothing is drawn, and nothing grows.
            Err(error) => (Kind::new(Generator::None, Vec::new()), Err(error)),
        };
        &self.integrated.get_or_init(integrate).0
    }

    /// The state that the branch inherits, if its field is reactive.
    pub fn pose(&self) -> Option<PoseOf<M>> {
        self.pose
    }
}

impl<S, M: Geometry> Deref for Visit<'_, S, M> {
    type Target = Node<M>;

    fn deref(&self) -> &Node<M> {
        &self.node
    }
}

impl<'a, M: Geometry> Walk<'a, M> {
    /// Depth first, with children in their order. A tree with a reactive field must be walked from
    /// its trunk, which may be placed anywhere.
    pub fn new(rules: &'a Rules<M>) -> Self {
        Self { rules, is_breadth_first: false, order: None, pose: rules.trunk_pose() }
    }

    /// A whole level before the next, for a caller who may have to stop early.
    pub fn breadth_first(self) -> Self {
        Self { is_breadth_first: true, ..self }
    }

    /// Depth first, with the child of the least `key` first.
    pub fn ordered_by(self, key: Key<'a, M>) -> Self {
        Self { order: Some(key), ..self }
    }

    /// Without integrating: a reactive field's nominal branches stand for the true ones. Such a
    /// walk can start anywhere, and cannot fail.
    pub fn nominal(self) -> Self {
        Self { pose: None, ..self }
    }

    /// A walk that starts at a node whose [`Visit::pose`] an earlier walk gave.
    pub fn resumed(rules: &'a Rules<M>, pose: Option<PoseOf<M>>) -> Self {
        Self { rules, is_breadth_first: false, order: None, pose }
    }

    /// Calls `visit` on each start, and on the children of each node that it enters. If a field
    /// fails on some branch, the rest is still walked, and the first such error is returned.
    pub fn run<S: Clone>(
        self,
        starts: impl IntoIterator<Item = (Node<M>, S)>,
        mut visit: impl FnMut(&mut Visit<S, M>) -> Next<S>,
    ) -> Result<()> {
        let start = |(node, state)| (node, state, None, 0, self.pose);
        let mut queue: VecDeque<_> = starts.into_iter().map(start).collect();
        let mut outcome = Ok(());
        while let Some((node, state, letter, depth, pose)) = queue.pop_front() {
            let nominal = &self.rules.kinds[node.kind];
            let integrated = OnceCell::new();
            let pending = queue.len();
            let mut at = Visit { node, state, letter, depth, pending, nominal, pose, integrated };
            match visit(&mut at) {
                Next::Enter(state) => {
                    let children =
                        at.branch().children.iter().zip(at.node.children(at.branch())).enumerate();
                    let poses = at.integrated.get().and_then(|own| own.1.as_ref().ok());
                    let children = children.map(|(index, (child, node))| {
                        let letter = Some(child.letter).filter(|&l| l != Child::SAME_BRANCH);
                        let pose = poses.and_then(|poses| poses.get(index).copied());
                        let depth = depth + usize::from(letter.is_some());
                        (node, state.clone(), letter, depth, pose)
                    });
                    match self.order {
                        Some(key) => {
                            let mut children: Vec<_> = children.map(|c| (key(&c.0), c)).collect();
                            children.sort_by(|a, b| b.0.total_cmp(&a.0));
                            children.into_iter().for_each(|(_, child)| queue.push_front(child));
                        }
                        None if self.is_breadth_first => queue.extend(children),
                        None => {
                            children.for_each(|child| queue.push_front(child));
                            let count = at.branch().children.len();
                            (0..count / 2).for_each(|index| queue.swap(index, count - 1 - index));
                        }
                    }
                }
                Next::Skip => {}
                Next::Stop => queue.clear(),
            }
            if let Some((_, Err(error))) = at.integrated.take() {
                outcome = outcome.and(Err(error));
            }
        }
        outcome
    }
}

impl<M: Geometry> Rules<M> {
    /// [`Walk::run`] depth first from `start`, with each node's address from there. It enters a
    /// node's children only where `visit` returns true.
    pub(crate) fn walk(
        &self,
        start: Node<M>,
        mut visit: impl FnMut(&Visit<(), M>, &[u8]) -> bool,
    ) -> Result<()> {
        let mut address = Vec::new();
        Walk::new(self).run([(start, ())], |at| {
            address.truncate(at.depth - usize::from(at.letter.is_some()));
            address.extend(at.letter);
            Next::enter_if(visit(at, &address), ())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::families::Binary;

    /// The addresses down to depth 2, built up in the walk's state, until `last` is reached.
    fn addresses(walk: Walk, last: &str) -> String {
        let mut seen = Vec::new();
        let walked = walk.run([(walk.rules.trunk(), String::new())], |at| {
            let address = at.state.clone() + &String::from_iter(at.letter.map(char::from));
            seen.push(address.clone());
            if address == last { Next::Stop } else { Next::enter_if(at.depth < 2, address) }
        });
        walked.unwrap();
        seen.join(",")
    }

    #[test]
    fn a_walk_hands_its_state_down_in_either_order_and_can_stop() {
        let rules = Binary::symmetric(60.0, 0.6).rules(2.0);
        assert_eq!(addresses(Walk::new(&rules), "none"), ",L,LL,LR,R,RL,RR");
        assert_eq!(addresses(Walk::new(&rules).breadth_first(), "LR"), ",L,R,LL,LR");
    }
}
