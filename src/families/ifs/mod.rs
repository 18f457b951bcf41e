//! Iterated function systems, as the trees that their maps generate.
//!
//! The nodes are the images f_w(x₀) of one root point under every word w of maps, and a branch
//! joins f_w(x₀) to each f_w(fᵢ(x₀)). So there is a kind for each branch that leaves the root, the
//! tips are the attractor whatever the root, and a tip's share is the product of the probabilities.
//!
//! The engine needs discs that nest, which a map that stretches any direction does not give.
//! [`basis`] removes the stretch that is only a matter of coordinates, and [`headroom`] handles the
//! rest.

mod basis;
mod headroom;
mod weights;

use glam::{DAffine2, DVec3};

use super::listed::{frame, letter};
use crate::error::{Error, Result};
use crate::tree::affine::Vector;
use crate::tree::generator::{Generator, Geometry};
use crate::tree::rules::{Child, Kind, Rules};

/// The most maps. The table has a child for each pair of maps.
const MAX_MAPS: usize = 256;
/// The largest coefficient of a map.
const MAX_COEFFICIENT: f64 = 1e12;
/// A map that stretches more than this counts as not contracting: its disc would be 1,000 times
/// as large as its step.
const CONTRACTING: f64 = 0.999;

/// Affine maps, each with a probability above 0. These sum to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct System<M = DAffine2> {
    maps: Vec<Map<M>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Map<M> {
    affine: M,
    probability: f64,
}

impl<V: Vector<Map = M>, M: Geometry<Vector = V>> System<M> {
    /// The system of `maps`, picked in proportion to `weights`, or else so that all parts show.
    pub fn new(maps: &[M], weights: Option<&[f64]>) -> Result<Self> {
        if !(1..=MAX_MAPS).contains(&maps.len()) {
            let count = maps.len();
            return Err(Error::invalid(format!("an IFS has 1 to {MAX_MAPS} maps, not {count}")));
        }
        let moderate = |map: &M| {
            let axes = [DVec3::X, DVec3::Y, DVec3::Z].map(|axis| map.turn(V::lowered(axis)));
            let mut columns = axes.into_iter().chain([map.origin()]).map(V::lifted);
            columns.all(|column| column.abs().cmple(DVec3::splat(MAX_COEFFICIENT)).all())
        };
        if let Some(index) = maps.iter().position(|map| !moderate(map)) {
            let limit = format!("numbers must be finite and at most {MAX_COEFFICIENT:e}");
            return Err(Error::invalid(format!("map {}: {limit}", index + 1)));
        }
        let weights = weights.map_or_else(|| weights::even(maps), Vec::from);
        let total: f64 = weights.iter().sum();
        if !(total.is_normal() && weights.iter().all(|&weight| weight >= 0.0)) {
            return Err(Error::invalid("probabilities must be 0 or more, and not all 0"));
        }
        let map = |(&affine, weight): (_, f64)| Map { affine, probability: weight / total };
        let maps = maps.iter().zip(weights).map(map).filter(|map| map.probability > 0.0);
        Ok(Self { maps: maps.collect() })
    }

    /// Each map, with its probability.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn maps(&self) -> impl Iterator<Item = (M, f64)> {
        self.maps.iter().map(|map| (map.affine, map.probability))
    }

    /// Whether every map shrinks every length, in some basis. Only then is the infinite tree bounded
    /// for sure.
    pub fn contracts(&self) -> bool {
        self.in_basis(basis::roundest(self)).greatest_stretch() <= CONTRACTING
    }

    /// The infinite tree that grows from `root`, with diameters that obey the law with `alpha`.
    pub fn tree(&self, root: Option<V>, alpha: f64) -> Rules<M> {
        let basis = basis::roundest(self);
        let root = basis.inverse().place(root.unwrap_or_else(|| self.natural_root()));
        let maps = self.in_basis(basis).maps;

        // Maps that take the root to the same node share the branch that leads there.
        let image = |map: &Map<M>| map.affine.place(root);
        let size = maps.iter().map(|map| image(map).distance(root)).fold(0.0, f64::max);
        let same = |a: V, b: V| a.distance(b) <= 1e-9 * size;
        let mut branches: Vec<(V, Vec<Map<M>>)> = Vec::new();
        for map in maps {
            match branches.iter_mut().find(|(end, _)| same(*end, image(&map))) {
                Some((_, maps)) => maps.push(map),
                None => branches.push((image(&map), vec![map])),
            }
        }
        let share = |maps: &[Map<M>]| maps.iter().map(|map| map.probability).sum::<f64>();
        let at_root = M::new(M::IDENTITY.matrix(), root);
        let frame = |end: V| if same(end, root) { at_root } else { frame(root, end) };

        // A single branch is the trunk. Several hang from a kind that draws nothing.
        let hub = (branches.len() > 1).then(|| {
            (Generator::None, at_root, vec![Map { affine: M::IDENTITY, probability: 1.0 }])
        });
        let first_branch = usize::from(hub.is_some());
        let parents = hub.into_iter().chain(branches.iter().map(|(end, maps)| {
            let generator = if same(*end, root) { Generator::None } else { Generator::Straight };
            (generator, frame(*end), maps.clone())
        }));
        let kinds = parents.map(|(generator, own_frame, own_maps)| {
            let mut children = Vec::new();
            for map in &own_maps {
                for (index, (end, maps)) in branches.iter().enumerate() {
                    let placed = own_frame.inverse() * map.affine * frame(*end);
                    let share = map.probability / share(&own_maps) * share(maps);
                    let child = Child::sharing(first_branch + index, placed, share, alpha);
                    children.push(child.named(letter(children.len())));
                }
            }
            Kind::new(generator, children)
        });
        let trunk = if first_branch == 1 { at_root } else { frame(branches[0].0) };
        Rules { kinds: kinds.collect(), root: basis * trunk }
    }

    /// The origin if two maps take it to the same node, as when they were written for a tree or
    /// a fern. Otherwise the attractor's centre of mass, from which branches spread evenly.
    fn natural_root(&self) -> V {
        let offsets: Vec<V> = self.maps.iter().map(|map| map.affine.origin()).collect();
        let forks = |(i, &offset): (usize, &V)| offset != V::ZERO && offsets[..i].contains(&offset);
        if offsets.iter().enumerate().any(forks) { V::ZERO } else { self.mean() }
    }

    /// The point m with m = Σ pᵢ fᵢ(m), or the origin if there is no single one.
    fn mean(&self) -> V {
        let linear: M::Matrix =
            self.maps.iter().map(|map| map.affine.matrix() * map.probability).sum();
        let offsets = self.maps.iter().map(|map| map.affine.origin() * map.probability);
        let offset = offsets.fold(V::ZERO, |sum, offset| sum + offset);
        let rest = M::new(M::IDENTITY.matrix() + linear * -1.0, V::ZERO);
        if rest.determinant().abs() > 1e-9 { rest.inverse().turn(offset) } else { V::ZERO }
    }

    /// The same system in the coordinates that `basis` carries to the present ones.
    fn in_basis(&self, basis: M) -> Self {
        let change = |map: &Map<M>| Map { affine: basis.inverse() * map.affine * basis, ..*map };
        Self { maps: self.maps.iter().map(change).collect() }
    }

    fn greatest_stretch(&self) -> f64 {
        self.maps.iter().map(|map| map.affine.stretch()).fold(0.0, f64::max)
    }

    /// The corners of the box that holds all but the outermost thousandth of the tips on each side.
    ///
    /// Where maps contract only on average, rare tips lie arbitrarily far out.
    pub fn likely_bounds(&self) -> [V; 2] {
        const POINTS: usize = 50_000;
        const WARM_UP: usize = 1000;
        let points: Vec<DVec3> = self.orbit().skip(WARM_UP).take(POINTS).map(V::lifted).collect();
        let ends = |axis: usize| {
            let mut values: Vec<f64> = points.iter().map(|point| point[axis]).collect();
            values.sort_by(f64::total_cmp);
            [values[POINTS / 1000], values[POINTS - 1 - POINTS / 1000]]
        };
        let [x, y, z] = [0, 1, 2].map(ends);
        [0, 1].map(|end| V::lowered(DVec3::new(x[end], y[end], z[end])))
    }

    /// The chaos game from the origin, with the same choices every time.
    pub fn orbit(&self) -> impl Iterator<Item = V> {
        let running = |sum: &mut f64, map: &Map<M>| {
            *sum += map.probability;
            Some((*sum * u64::MAX as f64) as u64)
        };
        let limits: Vec<u64> = self.maps[..self.maps.len() - 1].iter().scan(0.0, running).collect();
        let mut point = V::ZERO;
        let mut random = 1u64;
        std::iter::repeat_with(move || {
            // Knuth's linear congruential generator, of which only the high bits matter here.
            random = random
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            let picked = limits.iter().filter(|&&limit| limit < random).count();
            point = self.maps[picked].affine.place(point);
            point
        })
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;
    use crate::families::Binary;
    use crate::testing::branches;

    pub fn system(rows: &[[f64; 7]]) -> System {
        let map =
            |&[a, b, c, d, e, f, _]: &[f64; 7]| DAffine2::from_cols_array(&[a, c, b, d, e, f]);
        let maps: Vec<_> = rows.iter().map(map).collect();
        System::new(&maps, Some(&rows.iter().map(|row| row[6]).collect::<Vec<_>>())).unwrap()
    }

    #[test]
    fn the_maps_of_a_binary_tree_generate_that_tree() {
        let binary = Binary::symmetric(50.0, 0.6);
        let tree = System::new(&binary.maps(), None).unwrap().tree(None, 2.0);
        assert_eq!(tree.kinds.len(), 1);
        for (child, map) in tree.kinds[0].children.iter().zip(binary.maps()) {
            assert!(child.map.abs_diff_eq(map, 1e-15) && child.share == 0.5);
        }
    }

    #[test]
    fn the_nodes_are_the_images_of_the_root_with_the_products_of_the_probabilities() {
        let system = system(&[
            [0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.1],
            [0.7, -0.6, 0.3, 0.9, 0.0, 1.0, 0.6],
            [-0.2, 0.3, 0.3, 0.2, 1.0, 0.5, 0.3],
        ]);
        let root = DVec2::new(0.3, -0.2);
        let rules = system.tree(Some(root), 2.0);
        let branches = branches(&rules, 4);
        assert_eq!(branches.len(), 1 + 3 + 9 + 27 + 81);
        for (address, node, kind) in branches {
            let word = address.bytes().rev().map(|letter| system.maps[usize::from(letter - b'A')]);
            let (point, share) = word.fold((root, 1.0), |(point, share), map| {
                (map.affine.transform_point2(point), share * map.probability)
            });
            let end = node.map.transform_point2(kind.end());
            assert!(end.distance(point) < 1e-12 && (node.share - share).abs() < 1e-15);
        }
    }
}
