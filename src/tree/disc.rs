//! Bounding discs, which tell a walk where it may stop.

use glam::{DAffine2, DVec2};

use super::rules::{Child, Rules, stretch};

/// A disc around all that grows from a kind or a node.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Disc {
    /// The mean of the tips, so a small subtree can be replaced by this one point.
    pub center: DVec2,
    pub radius: f64,
}

impl Disc {
    /// A disc around this one's image under `map`.
    pub fn mapped(&self, map: &DAffine2) -> Self {
        let center = map.transform_point2(self.center);
        Self { center, radius: self.radius * stretch(map.matrix2) }
    }
}

impl Rules {
    /// The least disc that is known for a kind whose own is `disc`. It need not be centred on the
    /// mean tip: all that grows in a reactive field is within a reach of the branch's start.
    pub(crate) fn tight_disc(&self, kind: usize, disc: Disc) -> Disc {
        let reach = self.kinds[kind].generator.reach();
        reach.map_or(disc, |radius| Disc { center: DVec2::ZERO, radius })
    }

    /// Each kind's disc, in its own frame. A child's disc lies within its parent's.
    ///
    /// Some radius is infinite if the tree is unbounded.
    pub(crate) fn discs(&self) -> Vec<Disc> {
        const TOLERANCE: f64 = 1e-15;
        let mean_tip = |index: usize, centers: &[DVec2]| {
            let kind = &self.kinds[index];
            let part = |c: &Child| c.map.transform_point2(centers[c.kind]) * c.share;
            kind.children.iter().map(part).reduce(|a, b| a + b).unwrap_or(kind.generator.end())
        };
        let centers = self.solve(vec![DVec2::ZERO; self.kinds.len()], mean_tip, |old, new| {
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
        let disc = |(index, &center): (usize, &DVec2)| {
            if let Some(reach) = self.kinds[index].generator.reach() {
                // The centre is only that of the nominal branches.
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
    use crate::tree::Binary;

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
