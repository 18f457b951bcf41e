//! The shortest struts that join the loose parts of a solid.
//!
//! Parts count as joined only where their centre lines meet, since two that merely graze would
//! break. Borůvka's method joins each set of shapes to its nearest other set, in rounds.

use rustc_hash::FxHashMap;

use super::shape::Primitive;
use crate::Result;
use crate::export::mesh::parts::Bead;
use crate::export::nearest::Nearest;
use crate::export::progress::Progress;
use crate::export::sets::Sets;

/// The two ends of each bridge between `shapes`, whose centre lines are sampled at intervals of
/// `step`.
pub fn between(shapes: &[Primitive], step: f64, progress: &Progress) -> Result<Vec<[Bead; 2]>> {
    let mut sets = Sets::new(shapes.len());
    let mut components = shapes.len();
    let mut ends = FxHashMap::default();
    let mut sites = Vec::new();
    for (shape, set) in shapes.iter().zip(0..) {
        let site = |bead: Bead| (bead, set);
        for bead in shape.beads() {
            let cell = (bead.at * (4.0 / step)).round().as_i64vec3();
            let first = ends.entry(cell).or_insert_with(|| {
                sites.push(site(bead));
                set
            });
            if sets.join(*first, set) {
                components -= 1;
            }
        }
        if let Primitive::Strut { start, end, .. } = *shape {
            let pieces = (start.at.distance(end.at) / step).ceil() as u32;
            sites.extend((1..pieces).map(|i| f64::from(i) / f64::from(pieces)).map(|part| {
                let radius = start.radius + (end.radius - start.radius) * part;
                site(Bead { at: start.at.lerp(end.at, part), radius })
            }));
        }
    }
    let mut nearest =
        Nearest::new(sites.iter().filter(|_| components > 1).map(|(bead, _)| bead.at));
    let mut bridges = Vec::new();
    while components > 1 {
        for (index, &(_, set)) in sites.iter().enumerate() {
            nearest.set_group(index, sets.find(set));
        }
        let mut shortest: FxHashMap<u32, (f64, [usize; 2])> = FxHashMap::default();
        for (from, (bead, _)) in sites.iter().enumerate() {
            let set = nearest.group(from);
            let (reach, ends) = shortest.entry(set).or_insert((f64::MAX, [from; 2]));
            nearest.search(bead.at, set, reach, |to, square, reach| {
                (*reach, *ends) = (square, [from, to])
            });
            progress.advance(0)?;
        }
        for [from, to] in shortest.into_values().map(|(_, ends)| ends.map(|end| sites[end])) {
            if sets.join(from.1, to.1) {
                bridges.push([from.0, to.0]);
                components -= 1;
            }
        }
    }
    Ok(bridges)
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    #[test]
    fn the_bridges_are_as_short_as_prims_spanning_tree() {
        let scattered = |i: u32| (DVec3::new(2.0, 3.0, 5.0).powf(0.5) * f64::from(i * i)).fract();
        let mut apart: Vec<DVec3> = (0..60).map(scattered).collect();
        let balls =
            Vec::from_iter(apart.iter().map(|&at| Primitive::ball(Bead { at, radius: 0.0 })));
        let bridges = between(&balls, 1e-6, &Progress::default()).unwrap();

        let mut joined = vec![apart.remove(0)];
        let mut length = 0.0;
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
