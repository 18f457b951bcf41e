//! The camera's fit for a tree in space whose family knows its extent better than a search does.

use glam::DVec3;

use crate::scene::Model;
use crate::scene::model::Body;

impl Model {
    /// Makes a fitted camera show `points`, of which there is at least one. A planar model is left
    /// as it is.
    pub(super) fn frame_in_space(&mut self, points: impl Iterator<Item = DVec3> + Clone) {
        if let Body::Space(space) = &mut self.body {
            // Towards the faces, edges and corners of a cube.
            let lattice = (0..27).map(|i| DVec3::from([i % 3, i / 3 % 3, i / 9].map(f64::from)));
            let directions = lattice.map(|cell| cell - 1.0).filter(|&d| d != DVec3::ZERO);
            let farthest = |d: DVec3| points.clone().max_by(|a, b| a.dot(d).total_cmp(&b.dot(d)));
            space.frame(directions.filter_map(farthest).collect());
            self.bounds = space.bounds();
        }
    }
}
