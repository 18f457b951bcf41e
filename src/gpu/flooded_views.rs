//! The wider views whose floods are kept from frame to frame.

use super::stages::flood::Source;
use crate::scene::Scene;
use crate::scene::camera::view::View;
use crate::view::Drawing;
use crate::view::drawing::Surroundings;
use crate::view::surroundings::{self, SIDE};

/// The surroundings whose floods are kept, each in the slot of its index.
#[derive(Debug, Default)]
pub struct FloodedViews {
    scene: Option<Scene>,
    pub views: Vec<View>,
}

impl FloodedViews {
    /// Forgets the views from the first that `wanted` does not have.
    pub fn keep_common(&mut self, wanted: &Surroundings) {
        if self.scene.as_ref() != Some(&wanted.scene) {
            *self = Self { scene: Some(wanted.scene.clone()), views: Vec::new() };
        }
        let pairs = self.views.iter().zip(&wanted.cameras);
        self.views.truncate(pairs.take_while(|(view, camera)| view.camera() == *camera).count());
    }

    /// The narrowest of them, as the source for a flood of `drawing`.
    pub fn source_for(&self, drawing: &Drawing) -> Option<Source> {
        let map = surroundings::placement(&drawing.view, drawing.size, self.views.last()?);
        Some(Source { slot: self.views.len() - 1, map, size: [SIDE; 2].into() })
    }
}
