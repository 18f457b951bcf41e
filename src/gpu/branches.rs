//! Every branch of a finite tree, grown by the grow stage and read back in batches.

use std::collections::VecDeque;

use glam::{DAffine3, DVec3, UVec2};

use super::batch::Batch;
use super::device::failure;
use super::pen::Pen;
use super::records::space::Node;
use super::records::{Cohort, Frame, Recorded};
use super::renderer::Renderer;
use super::stages::tree::Loaded;
use crate::error::{Error, Result};
use crate::families::listed::Branch;
use crate::tree::{self, Affine, Child, Rules, Vector};

/// The most branches that are listed: about 5 GB of CSV.
const MAX_BRANCHES: f64 = (1u32 << 25) as f64;

/// The most nodes in one batch.
const BATCH: f64 = (1u32 << 18) as f64;

/// A node that a batch grows from. A planar node is held as one in z = 0.
struct Seed {
    node: Node,
    address: String,
}

/// A batch's nodes, level by level, and within a level in whatever order the GPU appended them.
struct Grown {
    nodes: Vec<Node>,
    /// The frame at the end of each one's branch, if the GPU has integrated that node by node.
    ends: Option<Vec<Node>>,
}

/// The children of each of a batch's nodes, as indices of nodes in the order of the table.
struct Children {
    /// Where each node's children start in `indices`, and then where the last node's end.
    starts: Vec<usize>,
    indices: Vec<usize>,
}

impl Children {
    /// Links up the nodes of `batch`, of which the first `parents` have had their children grown.
    fn new(batch: &Batch, nodes: &[Node], parents: usize) -> Result<Self> {
        let mut starts = vec![0];
        for (index, node) in nodes[..parents].iter().enumerate() {
            starts.push(starts[index] + batch.cohorts[node.cohort as usize].edges as usize);
        }
        let slot = |node: &Node| {
            let parent = node.parent as usize;
            let cohort = &batch.cohorts[nodes[..parents].get(parent)?.cohort as usize];
            let place = node.edge.checked_sub(cohort.first_edge)?;
            (place < cohort.edges).then(|| starts[parent] + place as usize)
        };
        let mut indices = vec![None; starts[parents]];
        for (index, node) in nodes.iter().enumerate().skip(batch.levels[0] as usize) {
            indices[slot(node).ok_or_else(|| failure("a node has no parent"))?] = Some(index);
        }
        let indices: Option<Vec<usize>> = indices.into_iter().collect();
        Ok(Self { starts, indices: indices.ok_or_else(|| failure("a node lacks a child"))? })
    }

    fn of(&self, parent: usize) -> &[usize] {
        &self.indices[self.starts[parent]..self.starts[parent + 1]]
    }
}

impl Renderer {
    /// Calls `visit` with every branch of `rules`, whose trunk is `width` wide, in world units.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub(crate) fn branches<M: Recorded, V: Vector>(
        &mut self,
        rules: &Rules<M>,
        width: f64,
        mut visit: impl FnMut(&Branch<V>) -> Result<()>,
    ) -> Result<()> {
        let sizes = subtree_sizes(rules)?;
        let mut batch = whole_batch(rules);
        let mut pending = vec![Seed { node: trunk(rules), address: String::new() }];
        while !pending.is_empty() {
            let mut total = 0.0;
            let fitting = pending.iter().rev().take_while(|seed| {
                total += sizes[seed.node.cohort as usize];
                total <= BATCH
            });
            let seeds = pending.split_off(pending.len() - fitting.count().max(1));
            let is_whole = plan_levels(rules, &seeds, &mut batch);
            let Grown { nodes, ends } = self.grow_batch(rules, &batch, &seeds)?;

            // The last level of a batch that was cut short seeds later ones.
            let unfinished = if is_whole { 0 } else { batch.levels[batch.levels.len() - 1] };
            let finished = nodes.len() - unfinished as usize;
            // A breadth-first walk, so that the same command writes the same file.
            let children = Children::new(&batch, &nodes, finished)?;
            let mut queue: VecDeque<_> =
                seeds.into_iter().map(|seed| seed.address).enumerate().collect();
            while let Some((index, address)) = queue.pop_front() {
                let node = &nodes[index];
                if index >= finished {
                    pending.push(Seed { node: *node, address });
                    continue;
                }
                let kind = &rules.kinds[node.cohort as usize];
                for (&index, child) in children.of(index).iter().zip(&kind.children) {
                    queue.push_back((index, extended(&address, child.letter)));
                }
                if kind.is_drawn() {
                    let end = ends.as_ref().map(|ends| &ends[index]);
                    visit(&branch(rules, node, end, address, width))?;
                }
            }
        }
        Ok(())
    }

    fn grow_batch<M: Recorded>(
        &mut self,
        rules: &Rules<M>,
        batch: &Batch,
        seeds: &[Seed],
    ) -> Result<Grown> {
        let frame = Frame::new(batch, UVec2::ZERO);
        let loaded = Loaded::new(&self.gpu, &mut self.arena, batch, frame, 0);
        let mut encoder = self.gpu.encoder();
        loaded.grow(&mut encoder);
        encoder.submit();
        let read = |count| -> Result<Vec<Node>> {
            Ok(self
                .arena
                .nodes
                .read::<M::Node>(&self.gpu, count)?
                .into_iter()
                .map(Into::into)
                .collect())
        };
        let mut nodes = read(batch.nodes() as usize)?;
        nodes.iter_mut().zip(seeds).for_each(|(node, seed)| *node = seed.node);
        let mut ends = None;
        if rules.is_reactive() {
            let mut encoder = self.gpu.encoder();
            loaded.find_ends(0, &mut encoder);
            encoder.submit();
            ends = Some(read(nodes.len())?);
        }
        Ok(Grown { nodes, ends })
    }
}

/// The address of the child that has `letter`.
fn extended(address: &str, letter: u8) -> String {
    let mut extended = String::with_capacity(address.len() + 1);
    extended.push_str(address);
    if letter != Child::SAME_BRANCH {
        extended.push(letter.into());
    }
    extended
}

/// A batch from the trunk with a cohort for each kind, so that nothing is finished early. In a
/// frame of no size nothing is culled either. The GPU works in the trunk's frame.
pub fn whole_batch<M: Recorded>(rules: &Rules<M>) -> Batch {
    let pen = if M::Vector::IN_SPACE { Pen::XRay(Default::default()) } else { Pen::Ink };
    let mut batch = Batch { pen, ..Batch::default() };
    for (index, kind) in rules.kinds.iter().enumerate() {
        let first_edge = batch.edges.count as u32;
        let edges = kind.children.len() as u32;
        batch.cohorts.push(Cohort { first_edge, edges, kind: index as u32, ..Cohort::default() });
        kind.children
            .iter()
            .for_each(|child| batch.add_edge(child, child.kind, &Default::default()));
    }
    batch.integration.add_reactive_kinds(rules, M::IDENTITY);
    batch.seeds.extend([M::Node::from(trunk(rules))]);
    batch
}

fn trunk<M: Recorded>(rules: &Rules<M>) -> Node {
    let node = tree::Node::new(0, DAffine3::IDENTITY, 1.0);
    let field = rules.kinds[0].reactive().map(|field| field.equation.field());
    Node::seed(&node, 0, 1.0)
        .inheriting(field.map(|field| tree::generator::Inherits::start(field, 1.0)))
}

/// About how many rows [`Renderer::branches`] will give, or why it will give none.
#[cfg_attr(not(cli), expect(dead_code))]
pub fn count_branches<M: Recorded>(rules: &Rules<M>) -> Result<u64> {
    Ok(subtree_sizes(rules)?[0] as u64)
}

/// The number of nodes in each kind's subtree. Fails if the whole tree has too many branches to
/// list.
fn subtree_sizes<M: Recorded>(rules: &Rules<M>) -> Result<Vec<f64>> {
    if !rules.is_finite() {
        return Err(Error::invalid(
            "an infinite tree's branches cannot be listed; give a finite depth",
        ));
    }
    let sum = |own: fn(&tree::Kind<M>) -> bool| {
        let step = |index: usize, sums: &[f64]| {
            let kind = &rules.kinds[index];
            f64::from(own(kind)) + kind.children.iter().map(|child| sums[child.kind]).sum::<f64>()
        };
        rules.solve(vec![0.0; rules.kinds.len()], step, |_, _| true)
    };
    match sum(tree::Kind::is_drawn)[0] {
        ..=MAX_BRANCHES => Ok(sum(|_| true)),
        count => Err(Error::invalid(format!(
            "the tree has too many branches to list: {count:.2e} rows, and the limit is \
             {MAX_BRANCHES}; lower the depth"
        ))),
    }
}

/// Sets the seeds and as many levels as fit in a batch, and says whether that is all of them.
fn plan_levels<M: Recorded>(rules: &Rules<M>, seeds: &[Seed], batch: &mut Batch) -> bool {
    batch.seeds = seeds.iter().map(|seed| M::Node::from(seed.node)).collect();
    batch.levels.clear();
    let mut level: Vec<usize> = seeds.iter().map(|seed| seed.node.cohort as usize).collect();
    while !level.is_empty() {
        let is_full =
            f64::from(batch.nodes()) + level.len() as f64 > BATCH || batch.levels.len() >= 1024;
        if is_full && batch.levels.len() >= 2 {
            return false;
        }
        batch.levels.push(level.len() as u32);
        level =
            level.iter().flat_map(|&kind| &rules.kinds[kind].children).map(|c| c.kind).collect();
    }
    true
}

fn branch<M: Recorded, V: Vector>(
    rules: &Rules<M>,
    node: &Node,
    end: Option<&Node>,
    address: String,
    width: f64,
) -> Branch<V> {
    let map = |node: &Node| {
        let [x, y, z, origin] =
            [node.x_axis, node.y_axis, node.z_axis, node.origin].map(|v| v.as_dvec3());
        rules.root.lifted() * DAffine3::from_cols(x, y, z, origin)
    };
    let start = map(node);
    let kind = &rules.kinds[node.cohort as usize];
    let tangent = |fraction| start.turn(kind.tangent(fraction).lifted());
    let (end, last_tangent) = match end.map(map) {
        Some(end) => (end.translation, end.y_axis),
        None => (start.place(kind.end().lifted()), tangent(1.0)),
    };
    let heading = |tangent: DVec3| tangent.truncate().to_angle().to_degrees();
    Branch {
        depth: address.len() as u32,
        address,
        start: V::lowered(start.translation),
        end: V::lowered(end),
        headings: [tangent(0.0), last_tangent].map(heading),
        width: width * f64::from(node.width),
    }
}
