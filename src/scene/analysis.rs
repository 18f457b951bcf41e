//! The numbers that describe a scene's tree.

use super::Scene;
use crate::error::Result;
use crate::theory::analysis::Analysis;
use crate::theory::scaffold;

impl Scene {
    /// Compiles and analyses the tree. With unequal angles this can take most of a second.
    pub(crate) fn analysis(&self) -> Result<Analysis> {
        let model = self.tree.model()?;
        let mut generators = model.rules.kinds.iter().map(|kind| &kind.generator);
        let is_integrated = generators.clone().any(|generator| generator.inherited().is_some());
        let mut analysis = match is_integrated {
            // Each branch has a shape of its own, so the table's maps say nothing exact.
            true => Analysis { bounds: model.bounds.into(), ..Analysis::default() },
            false => Analysis::of(&model.rules, model.limit.as_deref(), model.binary.as_ref())?,
        };
        if is_integrated || generators.any(|generator| generator.curve().is_some()) {
            let steps = scaffold::recovery(model.limit.as_ref().unwrap_or(&model.rules))?;
            analysis.recovered_ratio = steps.last().map(|step| step.ratio);
            analysis.recovered_theta = steps.last().map(|step| step.theta);
            analysis.generations = Some(steps);
            let limit = model.limit.as_deref().filter(|_| !is_integrated);
            analysis.hausdorff_distances = limit.map(scaffold::distances);
        }
        Ok(analysis)
    }
}
