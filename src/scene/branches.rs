//! A finite tree's branches, listed one at a time on the host.

use std::sync::Arc;

use glam::DVec3;

use super::Scene;
use super::model::either;
use crate::error::{Error, Result};
use crate::tree::{Geometry, Next, Node, Table, Vector, Walk};

/// One branch of a tree, in world units. In a planar tree every z is 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Branch {
    /// A letter for each fork on the way from the trunk, whose own address is empty. The pieces of
    /// a branch that bends without forking share one address.
    pub address: String,
    /// The number of letters in the address.
    pub depth: usize,
    /// Its width at its start.
    pub width: f64,
    /// Where it starts.
    pub start: DVec3,
    /// Where it ends. A curved branch leaves the straight line between the two.
    pub end: DVec3,
}

impl Scene {
    /// The tree's branches, depth first, with each before its children. An infinite tree is an
    /// error, so set a `depth`.
    ///
    /// Each branch is found only when it is asked for, and no GPU is needed. Leaves are not listed.
    /// Where a smooth tree's field has no finite value, that branch and its subtree are left out.
    ///
    /// ```
    /// let mut scene = ramula::Scene::default();
    /// scene.set_number("ratio", 0.5)?;
    /// scene.set_number("depth", 3.0)?;
    /// // The branches of each level are together as long as the trunk.
    /// let length: f64 = scene.branches()?.map(|branch| branch.start.distance(branch.end)).sum();
    /// assert!((length - 4.0).abs() < 1e-12);
    /// # Ok::<(), ramula::Error>(())
    /// ```
    pub fn branches(&self) -> Result<impl Iterator<Item = Branch> + Send + use<>> {
        let model = self.model()?;
        if !either!(&model.body, own => own.rules.is_finite()) {
            return Err(Error::invalid("an infinite tree has no list of branches; set a `depth`"));
        }
        let width = self.trunk_width(&model);
        let branches: Box<dyn Iterator<Item = Branch> + Send> =
            either!(model.body, own => Box::new(branches_of(own.rules, width)));
        Ok(branches)
    }
}

/// Walks one node at a time, and keeps its children on a stack for later.
fn branches_of<M: Geometry>(rules: Arc<Table<M>>, width: f64) -> impl Iterator<Item = Branch> {
    let mut stack = vec![(Node { width, ..rules.trunk() }, rules.trunk_pose(), String::new())];
    std::iter::from_fn(move || {
        loop {
            let (node, pose, address) = stack.pop()?;
            let first_child = stack.len();
            let mut ends = None;
            let walked = Walk::resumed(&rules, pose).run([(node, false)], |at| {
                let is_child = at.state;
                if is_child {
                    let mut address = address.clone();
                    address.extend(at.letter.map(char::from));
                    stack.push((at.node, at.pose(), address));
                    return Next::Skip;
                }
                let kind = at.branch();
                if kind.is_drawn() {
                    ends = Some([at.map.origin(), at.map.place(kind.end())].map(Vector::lifted));
                }
                Next::Enter(true)
            });
            stack[first_child..].reverse();
            if let (Ok(()), Some([start, end])) = (walked, ends) {
                return Some(Branch {
                    depth: address.len(),
                    address,
                    width: node.width,
                    start,
                    end,
                });
            }
        }
    })
}
