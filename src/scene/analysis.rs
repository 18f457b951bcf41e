//! The numbers that describe a scene's tree.

use std::ops::Deref;

use super::model::Body;
use super::{Model, Scene};
use crate::error::Result;
use crate::theory::analysis::Analysis;
use crate::theory::scaffold;

impl Scene {
    /// What `ramula analyze` prints. This can take a second.
    pub fn analysis(&self) -> Result<Analysis> {
        let Model { body, bounds, .. } = self.model()?;
        let model = match &body {
            Body::Plane(plane) => plane,
            Body::Space(space) => {
                return Analysis::in_space(
                    &space.rules,
                    space.limit.as_deref().map(Deref::deref),
                    space.fork,
                );
            }
        };
        let limit = model.limit.as_deref().map(Deref::deref);
        let is_reactive = model.rules.is_reactive();
        let mut analysis = if is_reactive {
            // Each branch has a shape of its own, so the table's maps say nothing exact.
            Analysis { bounds: bounds.into(), ..Analysis::default() }
        } else {
            Analysis::of(&model.rules, limit, model.binary.as_ref())?
        };
        if model.rules.has_curves() {
            let steps = scaffold::recovery(model.whole())?;
            analysis.recovered_ratio = steps.last().map(|step| step.ratio);
            analysis.recovered_theta = steps.last().map(|step| step.theta);
            analysis.generations = Some(steps);
            analysis.hausdorff_distances = limit.filter(|_| !is_reactive).map(scaffold::distances);
        }
        Ok(analysis)
    }
}
