//! The camera's fit for a tree whose family knows its extent better than a search does.

use glam::DVec3;

use crate::scene::Model;
use crate::scene::model::Body;
use crate::tree::Bounds;

/// A point that stands out by less than this part of the tree's radius lies in the picture's margin.
const SLACK: f64 = 0.07;

/// Towards the faces, edges and corners of a cube.
fn directions() -> impl Iterator<Item = DVec3> {
    let lattice = (0..27).map(|i| DVec3::from([i % 3, i / 3 % 3, i / 9].map(f64::from)));
    lattice.map(|cell| cell - 1.0).filter(|&d| d != DVec3::ZERO)
}

/// The point of `balls` that lies farthest in each of the [`directions`].
fn farthest(balls: impl Iterator<Item = (DVec3, f64)>) -> Vec<DVec3> {
    let mut best: Vec<_> =
        directions().map(|d| (d.normalize(), f64::NEG_INFINITY, DVec3::ZERO)).collect();
    for (center, radius) in balls {
        for (direction, height, point) in &mut best {
            if center.dot(*direction) + radius >= *height {
                (*height, *point) = (center.dot(*direction) + radius, center + *direction * radius);
            }
        }
    }
    best.into_iter().map(|(.., point)| point).collect()
}

impl Model {
    /// Makes a fitted camera show `points`, of which there is at least one. A planar model is left
    /// as it is.
    pub(super) fn frame_in_space(&mut self, points: impl Iterator<Item = DVec3>) {
        if let Body::Space(space) = &mut self.body {
            space.frame(farthest(points.map(|point| (point, 0.0))));
            self.bounds = space.bounds();
        }
    }

    /// Makes it show balls with these centres and radii. The radii count only where the margin would
    /// not hold them.
    pub(super) fn frame_balls(&mut self, balls: impl Iterator<Item = (DVec3, f64)> + Clone) {
        if let Body::Space(space) = &self.body {
            let found = space.outermost.clone();
            self.frame_in_space(balls.clone().map(|ball| ball.0).chain(found));
        }
        let fit = self.bounds.with_margin(self.width);
        let margin = fit.max.y - self.bounds.max.y;
        let stout = balls.filter(|&(_, radius)| radius > margin);
        match &mut self.body {
            _ if stout.clone().next().is_none() => {}
            Body::Plane(_) => {
                let all = Bounds::around(farthest(stout).into_iter().map(DVec3::truncate));
                self.bounds =
                    if fit.contains(&all) { self.bounds } else { self.bounds.union(&all) };
            }
            Body::Space(space) => {
                space.frame([space.outermost.clone(), farthest(stout)].concat());
                self.bounds = space.bounds();
            }
        }
    }

    /// Makes it show what the search for the outermost points has missed of a finite tree in space.
    pub(super) fn frame_all_in_space(&mut self) {
        if let Body::Space(space) = &mut self.body {
            let directions: Vec<_> = directions().map(DVec3::normalize).collect();
            let (rules, slack) = (&space.rules, SLACK * space.radius());
            let missed = rules.beyond(rules.discs(), &space.outermost, &directions, slack);
            space.frame([space.outermost.clone(), missed].concat());
            self.bounds = space.bounds();
        }
    }
}
