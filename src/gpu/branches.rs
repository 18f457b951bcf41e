//! Every branch of a finite tree, grown by the grow stage and read back in batches.

use glam::{DAffine2, DVec2, UVec2};

use super::plan::Growth;
use super::records::{Cohort, Edge, Frame, Node};
use super::renderer::Renderer;
use crate::error::{Error, Result};
use crate::tree::explicit::Branch;
use crate::tree::{self, Child, Rules};

/// The most branches that are listed: about 5 GB of CSV.
const MOST_BRANCHES: f64 = (1u32 << 25) as f64;

/// The most nodes in one batch.
const BATCH: f64 = (1u32 << 18) as f64;

/// A node whose subtree is still to be listed, with its address.
type Seed = (Node, Vec<u8>);

impl Renderer {
    /// Calls `visit` with every branch of `rules`, whose trunk is `width` wide, in world units.
    pub(crate) fn branches(
        &mut self,
        rules: &Rules,
        width: f64,
        mut visit: impl FnMut(&Branch) -> Result<()>,
    ) -> Result<()> {
        let sizes = subtree_sizes(rules)?;
        // A cohort for each kind: nothing is finished early, and a frame of no size culls nothing.
        let mut growth = Growth::default();
        for (index, kind) in rules.kinds.iter().enumerate() {
            let (first_edge, edges) = (growth.edges.len() as u32, kind.children.len() as u32);
            growth.cohorts.push(Cohort {
                first_edge,
                edges,
                kind: index as u32,
                ..Cohort::default()
            });
            growth.edges.extend(kind.children.iter().map(|child| Edge::new(child, child.kind)));
        }
        // The GPU works in trunks, and the host places the results in the world.
        let trunk = tree::Node { map: DAffine2::IDENTITY, ..rules.trunk() };
        let mut pending: Vec<Seed> = vec![(Node::seed(&trunk, 0, 1.0), Vec::new())];
        while !pending.is_empty() {
            let mut total = 0.0;
            let fitting = pending.iter().rev().take_while(|(node, _)| {
                total += sizes[node.cohort as usize];
                total <= BATCH
            });
            let batch = pending.split_off(pending.len() - fitting.count().max(1));
            let is_whole = plan_levels(rules, &batch, &mut growth);
            let grown = self.grow_batch(&growth, batch)?;

            // The last level of a batch that was cut short seeds later ones.
            let unfinished = if is_whole { 0 } else { growth.levels[growth.levels.len() - 1] };
            let (done, rest) = grown.split_at(grown.len() - unfinished as usize);
            for (node, address) in
                done.iter().filter(|(node, _)| rules.kinds[node.cohort as usize].is_drawn())
            {
                visit(&branch(rules, node, address, width))?;
            }
            pending.extend_from_slice(rest);
        }
        Ok(())
    }

    /// The batch's nodes with their addresses: level by level, and in order within each.
    fn grow_batch(&mut self, growth: &Growth, seeds: Vec<Seed>) -> Result<Vec<Seed>> {
        let frame = Frame::new(growth, UVec2::ZERO);
        let loaded = self.arena.load(&self.gpu, &mut self.pipelines, growth, frame, 0);
        let mut encoder = self.gpu.encoder();
        loaded.grow(&mut self.pipelines, &mut encoder);
        self.gpu.queue.submit([encoder.finish()]);
        let nodes = self.arena.nodes.read::<Node>(&self.gpu, growth.nodes() as usize)?;

        let mut grown = seeds;
        for &node in &nodes[grown.len()..] {
            let origin = grown.get(node.parent as usize).zip(growth.edges.get(node.edge as usize));
            let ((_, address), edge) =
                origin.ok_or_else(|| super::device::failure("a node has no parent"))?;
            let letter = Some(edge.letter as u8).filter(|&letter| letter != Child::SAME_BRANCH);
            grown.push((node, address.iter().copied().chain(letter).collect()));
        }
        // The GPU appends in any order, and the same command should write the same file.
        let mut rest = &mut grown[..];
        for &count in &growth.levels {
            let (level, below) = rest.split_at_mut(count as usize);
            level.sort_by(|a, b| (&a.1, a.0.edge).cmp(&(&b.1, b.0.edge)));
            rest = below;
        }
        Ok(grown)
    }
}

/// The nodes in each kind's subtree, unless the whole tree has too many branches to list.
fn subtree_sizes(rules: &Rules) -> Result<Vec<f64>> {
    if !rules.is_finite() {
        return Err(Error::invalid(
            "an infinite tree's branches cannot be listed; give a finite depth",
        ));
    }
    let sum = |own: fn(&tree::Kind) -> bool| {
        let step = |index: usize, sums: &[f64]| {
            let kind = &rules.kinds[index];
            f64::from(own(kind)) + kind.children.iter().map(|child| sums[child.kind]).sum::<f64>()
        };
        rules.solve(vec![0.0; rules.kinds.len()], step, |_, _| true)
    };
    match sum(tree::Kind::is_drawn)[0] {
        ..=MOST_BRANCHES => Ok(sum(|_| true)),
        count => Err(Error::invalid(format!(
            "the tree has too many branches to list: {count:.2e} rows, and the limit is \
             {MOST_BRANCHES}; lower the depth"
        ))),
    }
}

/// Sets the seeds and as many levels as fit in a batch, and says whether that is all of them.
fn plan_levels(rules: &Rules, seeds: &[Seed], growth: &mut Growth) -> bool {
    growth.seeds = seeds.iter().map(|seed| seed.0).collect();
    growth.levels.clear();
    let mut level: Vec<usize> = growth.seeds.iter().map(|node| node.cohort as usize).collect();
    while !level.is_empty() {
        let is_full =
            f64::from(growth.nodes()) + level.len() as f64 > BATCH || growth.levels.len() >= 1024;
        if is_full && growth.levels.len() >= 2 {
            return false;
        }
        growth.levels.push(level.len() as u32);
        level =
            level.iter().flat_map(|&kind| &rules.kinds[kind].children).map(|c| c.kind).collect();
    }
    true
}

fn branch(rules: &Rules, node: &Node, address: &[u8], width: f64) -> Branch {
    let [x_axis, y_axis, origin] = [node.x_axis, node.y_axis, node.origin].map(|v| v.as_dvec2());
    let map = rules.root * DAffine2::from_cols(x_axis, y_axis, origin);
    let generator = &rules.kinds[node.cohort as usize].generator;
    let heading = |tangent: DVec2| map.transform_vector2(tangent).to_angle().to_degrees();
    Branch {
        address: String::from_utf8_lossy(address).into_owned(),
        depth: address.len() as u32,
        start: map.translation,
        end: map.transform_point2(generator.end()),
        headings: [0.0, 1.0].map(|t| heading(generator.tangent(t))),
        width: width * f64::from(node.width),
    }
}
