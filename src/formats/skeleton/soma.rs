//! A neuron's cell body as a ball.
//!
//! Tracers give it as one point, as its middle with a point to each side, as a short stack of
//! cylinders, or as an outline. Each is a group of linked points of the soma's type.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::points::Point;

/// A cell body's greatest reach from its centre, in radii. A larger group is a fibre or an outline.
const MAX_REACH: f64 = 3.0;
/// An outline's fewest points, and their least distance from its centre as a fraction of the greatest.
const OUTLINE: (usize, f64) = (5, 0.25);

/// Whether the type tells a cell body. Programs that know nothing of neurons give it to every point.
pub fn is_marked(points: &[Point]) -> bool {
    points.iter().any(|point| point.parent.is_some() && !point.is_soma)
}

/// Makes each cell body one point in its middle, and returns those places with their diameters.
pub fn gather(points: &mut Vec<Point>) -> Vec<(DVec3, f64)> {
    if !is_marked(points) {
        return Vec::new();
    }
    let parent = |index: usize| points[index].parent.filter(|&parent| points[parent].is_soma);
    let bodies = (0..points.len()).filter(|&index| points[index].is_soma);
    let mut children = FxHashMap::<usize, Vec<usize>>::default();
    for (index, parent) in bodies.clone().filter_map(|index| Some((index, parent(index)?))) {
        children.entry(parent).or_default().push(index);
    }
    let firsts: Vec<usize> = bodies.filter(|&index| parent(index).is_none()).collect();

    let mut balls = Vec::new();
    // For each point that goes, the one that takes its children.
    let mut heirs = FxHashMap::default();
    for first in firsts {
        let mut group = vec![first];
        let mut next = 0;
        while let Some(&member) = group.get(next) {
            group.extend(children.get(&member).into_iter().flatten());
            next += 1;
        }
        let count = group.len() as f64;
        let middle = group.iter().map(|&index| points[index].position).sum::<DVec3>() / count;
        let distances = || group.iter().map(|&index| points[index].position.distance(middle));
        let widest = group.iter().map(|&index| points[index].radius).fold(0.0, f64::max);
        let (radius, reach) =
            (widest.max(distances().sum::<f64>() / count), distances().fold(0.0, f64::max));
        let is_outline =
            group.len() >= OUTLINE.0 && distances().all(|distance| distance > OUTLINE.1 * reach);
        if radius > 0.0 && (reach <= MAX_REACH * widest || is_outline) {
            balls.push((middle, 2.0 * radius));
            heirs.extend(group[1..].iter().map(|&member| (member, first)));
            // A fibre that leads to the body keeps its own width.
            let radius = points[first].parent.map_or(radius, |parent| points[parent].radius);
            points[first] = Point { position: middle, radius, ..points[first] };
        }
    }
    if !heirs.is_empty() {
        let mut gone: Vec<usize> = heirs.keys().copied().collect();
        gone.sort_unstable();
        let place = |index: usize| index - gone.partition_point(|&other| other < index);
        let mut indices = 0..;
        points.retain_mut(|point| {
            point.parent = point.parent.map(|parent| place(*heirs.get(&parent).unwrap_or(&parent)));
            indices.next().is_some_and(|index| !heirs.contains_key(&index))
        });
    }
    balls
}
