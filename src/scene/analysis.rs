//! The numbers that describe a scene's tree.

use super::Scene;
use crate::error::Result;
use crate::theory::analysis::Analysis;
use crate::theory::scaffold;

impl Scene {
    /// Compiles and analyses the tree. With unequal angles this can take most of a second.
    pub(crate) fn analysis(&self) -> Result<Analysis> {
        let model = self.tree.model()?;
        if let Some(space) = &model.space {
            return Analysis::in_space(&space.rules, space.limit.as_deref(), space.fork);
        }
        let is_reactive = model.rules.is_reactive();
        let mut analysis = match is_reactive {
            // Each branch has a shape of its own, so the table's maps say nothing exact.
            true => Analysis { bounds: model.bounds.into(), ..Analysis::default() },
            false => Analysis::of(&model.rules, model.limit.as_deref(), model.binary.as_ref())?,
        };
        if model.rules.has_curves() {
            let steps = scaffold::recovery(model.limit.as_ref().unwrap_or(&model.rules))?;
            analysis.recovered_ratio = steps.last().map(|step| step.ratio);
            analysis.recovered_theta = steps.last().map(|step| step.theta);
            analysis.generations = Some(steps);
            let limit = model.limit.as_deref().filter(|_| !is_reactive);
            analysis.hausdorff_distances = limit.map(scaffold::distances);
        }
        Ok(analysis)
    }
}
