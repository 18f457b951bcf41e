//! Bounding discs, which tell a walk where it may stop.

use glam::DVec2;

use super::affine::{Affine, Vector};
use super::generator::Geometry;
use super::rules::{Child, Rules};

/// A disc around all that grows from a kind or a node. In space it is a ball.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Disc<V = DVec2> {
    /// The mean of the tips, so a small subtree can be replaced by this one point.
    pub center: V,
    pub radius: f64,
}

impl<V: Vector> Disc<V> {
    /// A disc around this one's image under `map`.
    pub fn mapped(&self, map: &V::Map) -> Self {
        let center = map.place(self.center);
        Self { center, radius: self.radius * map.stretch() }
    }
}

impl<M: Geometry> Rules<M> {
    /// The tightest known bounding disc for `kind`, whose usual disc is `disc`. Under a reactive
    /// field it is centred on the branch's start, not on the tips' centroid.
    pub(crate) fn tight_disc(&self, kind: usize, disc: Disc<M::Vector>) -> Disc<M::Vector> {
        let reach = self.kinds[kind].reach();
        reach.map_or(disc, |radius| Disc { center: M::Vector::ZERO, radius })
    }

    /// Each kind's disc, in its own frame. A child's disc lies within its parent's.
    ///
    /// Some radius is infinite if the tree is unbounded.
    pub(crate) fn discs(&self) -> Vec<Disc<M::Vector>> {
        const TOLERANCE: f64 = 1e-15;
        let mean_tip = |index: usize, centers: &[M::Vector]| {
            let kind = &self.kinds[index];
            let part = |c: &Child<M>| c.map.place(centers[c.kind]) * c.share;
            kind.children.iter().map(part).reduce(|a, b| a + b).unwrap_or(kind.end())
        };
        let centers = self.solve(vec![M::Vector::ZERO; self.kinds.len()], mean_tip, |old, new| {
            !new.is_finite() || old.distance(*new) <= TOLERANCE * new.length()
        });
        let reach = |index: usize, radii: &[f64]| {
            let (kind, center) = (&self.kinds[index], centers[index]);
            let own = kind.own_points().iter().map(|point| point.distance(center));
            let children = kind.children.iter().map(|c| {
                let disc = Disc { center: centers[c.kind], radius: radii[c.kind] }.mapped(&c.map);
                disc.center.distance(center) + disc.radius
            });
            own.chain(children).fold(0.0, f64::max)
        };
        let settled = |old: &f64, new: &f64| !new.is_finite() || new - old <= TOLERANCE * new;
        let radii = self.solve(vec![0.0; self.kinds.len()], reach, settled);
        let disc = |(index, &center): (usize, &M::Vector)| {
            if let Some(reach) = self.kinds[index].reach() {
                // The centre is the centroid for nominal branches only, so bound the true ones by
                // their reach from the origin.
                return Disc { center, radius: center.length() + reach };
            }
            let bounded = center.is_finite() && reach(index, &radii) <= radii[index] * (1.0 + 1e-6);
            Disc { center, radius: if bounded { radii[index] } else { f64::INFINITY } }
        };
        centers.iter().enumerate().map(disc).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::families::Binary;

    #[test]
    fn the_trunks_disc_holds_every_branch_and_is_centred_on_the_mean_tip() {
        let (theta, r) = (80.0f64, 0.67);
        let rules = Binary::symmetric(theta, r).rules(2.0);
        let disc = rules.discs()[0];
        assert!((disc.center.y - 1.0 / (1.0 - r * theta.to_radians().cos())).abs() < 1e-12);
        let mut visited = 0;
        rules
            .walk(rules.trunk(), |node, address| {
                assert!(node.map.translation.distance(disc.center) <= disc.radius);
                visited += 1;
                address.len() < 10
            })
            .unwrap();
        assert_eq!(visited, (1 << 11) - 1);
    }

    #[test]
    fn a_tree_that_does_not_shrink_has_no_disc() {
        for ratio in [1.0, 1.5] {
            assert!(Binary::symmetric(60.0, ratio).rules(2.0).discs()[0].radius.is_infinite());
        }
    }
}
