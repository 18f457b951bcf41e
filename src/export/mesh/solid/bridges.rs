//! The shortest struts that join the loose parts of a solid.
//!
//! Parts count as joined only where their centre lines meet, since two that merely graze would
//! break. Borůvka's method joins each set of shapes to its nearest other set, in rounds.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::sets::Sets;
use super::shape::Shape;
use crate::Result;
use crate::export::mesh::parts::Bead;
use crate::export::progress::Progress;

/// A point on a centre line. A slice of them is a k-d tree, whose root is in the middle.
#[derive(Clone, Copy)]
struct Site {
    bead: Bead,
    set: u32,
    /// Whether all of its subtree is in its set.
    is_uniform: bool,
    /// The coordinate by which it parts its subtree.
    axis: usize,
}

/// The ends of the bridges between `shapes`, whose centre lines are looked at every `step`.
pub fn between(shapes: &[Shape], step: f64, progress: &Progress) -> Result<Vec<[Bead; 2]>> {
    let (mut sets, mut apart) = (Sets::new(shapes.len()), shapes.len());
    let (mut ends, mut sites) = (FxHashMap::default(), Vec::new());
    for (shape, set) in shapes.iter().zip(0..) {
        let site = |bead| Site { bead, set, is_uniform: false, axis: 0 };
        for bead in shape.beads() {
            let cell = (bead.at * (4.0 / step)).round().as_i64vec3();
            let first = ends.entry(cell).or_insert_with(|| {
                sites.push(site(bead));
                set
            });
            apart -= usize::from(sets.join(*first, set));
        }
        if let Shape::Strut { start, end, .. } = *shape {
            let pieces = (start.at.distance(end.at) / step).ceil() as u32;
            sites.extend((1..pieces).map(|i| f64::from(i) / f64::from(pieces)).map(|part| {
                let radius = start.radius + (end.radius - start.radius) * part;
                site(Bead { at: start.at.lerp(end.at, part), radius })
            }));
        }
    }
    if apart > 1 {
        arrange(&mut sites);
    }
    let mut bridges = Vec::new();
    while apart > 1 {
        sites.iter_mut().for_each(|site| site.set = sets.find(site.set));
        mark_uniform(&mut sites);
        let mut shortest: FxHashMap<u32, (f64, [Site; 2])> = FxHashMap::default();
        for site in &sites {
            search(&sites, site, shortest.entry(site.set).or_insert((f64::MAX, [*site; 2])));
            progress.advance(0)?;
        }
        for (_, [from, to]) in shortest.into_values() {
            if sets.join(from.set, to.set) {
                bridges.push([from.bead, to.bead]);
                apart -= 1;
            }
        }
    }
    Ok(bridges)
}

fn arrange(sites: &mut [Site]) {
    if sites.is_empty() {
        return;
    }
    let points = || sites.iter().map(|site| site.bead.at);
    let size = points().fold(DVec3::MIN, DVec3::max) - points().fold(DVec3::MAX, DVec3::min);
    let axis = size.max_position();
    let order = |a: &Site, b: &Site| a.bead.at[axis].total_cmp(&b.bead.at[axis]);
    let (below, root, above) = sites.select_nth_unstable_by(sites.len() / 2, order);
    root.axis = axis;
    arrange(below);
    arrange(above);
}

/// Returns the root of `sites`.
fn mark_uniform(sites: &mut [Site]) -> Option<Site> {
    let (below, rest) = sites.split_at_mut(sites.len() / 2);
    let (root, above) = rest.split_first_mut()?;
    let halves = [mark_uniform(below), mark_uniform(above)];
    root.is_uniform = halves.iter().flatten().all(|half| half.is_uniform && half.set == root.set);
    Some(*root)
}

/// Replaces `shortest` if a site of another set is nearer to `from`.
fn search(sites: &[Site], from: &Site, shortest: &mut (f64, [Site; 2])) {
    let middle = sites.len() / 2;
    let Some(root) = sites.get(middle).filter(|root| !root.is_uniform || root.set != from.set)
    else {
        return;
    };
    let offset = from.bead.at - root.bead.at;
    if root.set != from.set && offset.length() < shortest.0 {
        *shortest = (offset.length(), [*from, *root]);
    }
    let (below, above) = (&sites[..middle], &sites[middle + 1..]);
    let (near, far) = if offset[root.axis] < 0.0 { (below, above) } else { (above, below) };
    search(near, from, shortest);
    if offset[root.axis].abs() < shortest.0 {
        search(far, from, shortest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bridges_are_as_short_as_prims_spanning_tree() {
        let scattered = |i: u32| (DVec3::new(2.0, 3.0, 5.0).powf(0.5) * f64::from(i * i)).fract();
        let mut apart: Vec<DVec3> = (0..60).map(scattered).collect();
        let balls = Vec::from_iter(apart.iter().map(|&at| Shape::ball(Bead { at, radius: 0.0 })));
        let bridges = between(&balls, 1e-6, &Progress::default()).unwrap();

        let (mut joined, mut length) = (vec![apart.remove(0)], 0.0);
        while !apart.is_empty() {
            let gap = |i: usize| joined.iter().map(|p| p.distance(apart[i])).fold(9.0, f64::min);
            let next = (0..apart.len()).min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap();
            length += gap(next);
            joined.push(apart.remove(next));
        }
        let found: f64 = bridges.iter().map(|[from, to]| from.at.distance(to.at)).sum();
        assert!(bridges.len() == 59 && (found - length).abs() < 1e-12, "{found} {length}");
    }
}
