//! Convex hulls, which bound a subtree far more closely than its disc does.
//!
//! At r = 0.9 a disc that reaches a point just outside a subtree has thousands of descendants
//! whose discs reach it too. With hulls, a zoom on the edge of such a tree opens few nodes.

use glam::{DAffine2, DVec2};

use super::disc::Disc;
use super::outline::Bounds;
use super::rules::{Child, Rules};

/// The directions are spaced evenly along the sides of a square, this many to a side. Each level
/// then adds at most 1 / (2 · 32²) of its size to the bound.
const PER_SIDE: usize = 32;
const DIRECTIONS: usize = 4 * PER_SIDE;

/// A convex polygon around all that grows from a kind, in its own frame.
#[derive(Clone, Debug)]
pub struct Hull {
    /// The support function: for each direction, its greatest dot product with any point.
    supports: [f64; DIRECTIONS],
}

/// A point of the square with corners (±1, ±1), counted anticlockwise from (1, −1).
fn direction(index: usize) -> DVec2 {
    let along = 2.0 * (index % PER_SIDE) as f64 / PER_SIDE as f64 - 1.0;
    [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y][index / PER_SIDE]
        .rotate(DVec2::new(1.0, along))
}

impl Hull {
    fn new(support: impl Fn(usize, DVec2) -> f64) -> Self {
        Self { supports: std::array::from_fn(|index| support(index, direction(index))) }
    }

    /// An upper bound on the dot product of `vector` with any point. The support function is
    /// convex, so interpolating between two stored directions never underestimates it.
    fn support(&self, vector: DVec2) -> f64 {
        let DVec2 { x, y } = vector;
        let (side, out, along) = if x.abs() >= y.abs() {
            if x >= 0.0 { (0, x, y) } else { (2, -x, -y) }
        } else if y >= 0.0 {
            (1, y, -x)
        } else {
            (3, -y, x)
        };
        let place = 0.5 * (along / out.max(f64::MIN_POSITIVE) + 1.0) * PER_SIDE as f64;
        let index = side * PER_SIDE + place as usize;
        let [low, high] = [index, index + 1].map(|index| self.supports[index % DIRECTIONS]);
        out * (low + (high - low) * (place - (place as usize) as f64))
    }

    /// The box around its image under `map`.
    pub fn bounds(&self, map: &DAffine2) -> Bounds {
        let rows = map.matrix2.transpose();
        let reach = |sign: f64| [rows.x_axis, rows.y_axis].map(|row| self.support(sign * row));
        let (below, above) = (DVec2::from(reach(-1.0)), DVec2::from(reach(1.0)));
        Bounds { min: map.translation - below, max: map.translation + above }
    }

    /// Whether one of its sides separates its image under `map` from `area`.
    pub fn misses(&self, map: &DAffine2, area: &Bounds) -> bool {
        // The cofactor matrix transforms normals like the inverse transpose, and also exists for a
        // singular map.
        let (linear, determinant) = (map.matrix2, map.matrix2.determinant());
        let [across, up] = [-linear.y_axis.perp(), linear.x_axis.perp()]
            .map(|normal| normal * determinant.signum());
        let offset = area.center() - map.translation;
        let half = 0.5 * area.size();
        self.supports.iter().enumerate().any(|(index, support)| {
            let normal = across * direction(index).x + up * direction(index).y;
            normal.dot(offset) - normal.abs().dot(half) > determinant.abs() * support
        })
    }
}

impl Rules {
    /// Each kind's hull, shrunk from its disc. A reactive field's true branches may leave it.
    pub(crate) fn hulls(&self, discs: &[Disc]) -> Vec<Hull> {
        /// The relative change at which to stop. The hulls are conservative after every sweep, so
        /// this only affects how tight they are.
        const TOLERANCE: f64 = 1e-4;
        let own = |points: &[DVec2]| {
            Hull::new(|_, u| points.iter().map(|p| u.dot(*p)).fold(f64::NEG_INFINITY, f64::max))
        };
        let own: Vec<Hull> = self.kinds.iter().map(|kind| own(kind.own_points())).collect();
        let round = |disc: &Disc| Hull::new(|_, u| u.dot(disc.center) + disc.radius * u.length());
        let step = |kind: usize, hulls: &[Hull]| {
            Hull::new(|index, u| {
                let reach = |child: &Child| {
                    let turned = child.map.matrix2.transpose() * u;
                    u.dot(child.map.translation) + hulls[child.kind].support(turned)
                };
                let reaches = self.kinds[kind].children.iter().map(reach);
                reaches.fold(own[kind].supports[index], f64::max).min(hulls[kind].supports[index])
            })
        };
        let settled = |old: &Hull, new: &Hull| {
            let slack = TOLERANCE * new.bounds(&DAffine2::IDENTITY).size().max_element();
            !old.supports.iter().zip(&new.supports).any(|(old, new)| old - new > slack)
        };
        self.solve(discs.iter().map(round).collect(), step, settled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::families::Binary;

    #[test]
    fn the_right_angle_trees_hull_is_its_rectangle() {
        // Its tips fill the rectangle from (−√2, 0) to (√2, 2).
        let rules = Binary::symmetric(90.0, 0.5f64.sqrt()).rules(2.0);
        let hull = &rules.hulls(&rules.discs())[0];
        let Bounds { min, max } = hull.bounds(&DAffine2::IDENTITY);
        let corner = DVec2::new(2f64.sqrt(), 2.0);
        assert!(max.cmpge(corner).all() && max.distance(corner) < 2e-3);
        assert!(min.y <= 0.0 && min.distance(DVec2::new(-corner.x, 0.0)) < 2e-3);

        for mirror in [1.0, -1.0] {
            let map = DAffine2::from_scale_angle_translation(
                DVec2::new(3.0 * mirror, 2.0),
                0.4,
                DVec2::ONE,
            );
            let dot = |x, y| Bounds::around([map.transform_point2(DVec2::new(x, y))]).grown(1e-3);
            assert!(!hull.misses(&map, &dot(1.41, 1.99)) && !hull.misses(&map, &dot(-1.41, 0.01)));
            assert!(hull.misses(&map, &dot(0.0, 2.02)) && hull.misses(&map, &dot(-1.43, 1.0)));
        }
    }
}
