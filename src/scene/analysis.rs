//! The numbers that describe a scene's tree.

use std::ops::Deref;

use super::model::Body;
use super::{Branching, Depth, Family, Model, Ratio, Scene};
use crate::error::Result;
use crate::theory::analysis::{Analysis, Detail};
use crate::theory::{contact, scaffold};

impl Scene {
    /// What `ramula analyze` prints. This can take a second.
    pub fn analysis(&self) -> Result<Analysis> {
        self.analysis_in(Detail::All)
    }

    pub(crate) fn analysis_in(&self, detail: Detail) -> Result<Analysis> {
        let Model { body, bounds, .. } = self.model()?;
        let model = match &body {
            Body::Plane(plane) => plane,
            Body::Space(space) => {
                return Analysis::in_space(
                    &space.rules,
                    space.limit.as_deref().map(Deref::deref),
                    space.fork,
                    detail,
                );
            }
        };
        let limit = model.limit.as_deref().map(Deref::deref);
        let is_reactive = model.rules.is_reactive();
        let mut analysis = if is_reactive {
            // Each branch has a shape of its own, so the table's maps say nothing exact.
            Analysis { bounds: bounds.into(), ..Analysis::default() }
        } else {
            Analysis::of(&model.rules, limit, model.binary.as_ref(), detail)?
        };
        if let Family::Smooth(_) = self.tree.family {
            let turns = analysis.contact_angles.take();
            analysis.contact_angles = turns
                .and_then(|turns| turns.into_iter().map(|turn| self.theta_for(turn)).collect());
        }
        if model.rules.has_curves() {
            let steps = scaffold::recovery(model.whole())?;
            analysis.recovered_ratio = steps.last().map(|step| step.ratio);
            analysis.recovered_theta = steps.last().map(|step| step.theta);
            analysis.generations = Some(steps);
            analysis.hausdorff_distances =
                limit.filter(|_| !is_reactive && detail == Detail::All).map(scaffold::distances);
        }
        Ok(analysis)
    }

    /// The value of `theta` at which each branch of this smooth tree turns by `turn` degrees in all, and
    /// shrinks as it does now. It is found by the secant method, and is `None` if there is no such value.
    fn theta_for(&self, turn: f64) -> Option<f64> {
        const STEPS: usize = 20;
        /// In degrees.
        const TOLERANCE: f64 = 1e-9;
        let equivalent = |theta: f64| {
            let mut tree = self.tree.clone();
            // Any fixed ratio shows whether the shrinking depends on theta.
            let ratio = Ratio::Given { value: 1e-3, text: "1e-3".into() };
            tree.branching = Branching {
                theta: [theta; 2],
                ratio: [ratio.clone(), ratio],
                depth: Depth::Auto,
                ..tree.branching
            };
            tree.model().ok()?.plane()?.binary
        };
        let mut theta = self.tree.branching.theta[0];
        let own = equivalent(theta)?;
        // A turn to the other side, or with whole turns added, has the same tips. The nearest is taken.
        let nearest = |angle: f64| angle - 360.0 * (angle / 360.0).round();
        let turn = turn.copysign(nearest(own.theta[0]));
        let mut error = nearest(own.theta[0] - turn);
        let mut step = -error;
        let mut found = own;
        for _ in 0..STEPS {
            if error.abs() < TOLERANCE {
                let is_same = (found.ratio[0] / own.ratio[0] - 1.0).abs() < 1e-9
                    && contact::common_angle(found.theta).is_some();
                return is_same.then_some(theta);
            }
            theta += step;
            found = equivalent(theta)?;
            let last_error = std::mem::replace(&mut error, nearest(found.theta[0] - turn));
            step *= error / (last_error - error);
            if !step.is_finite() {
                return None;
            }
        }
        None
    }
}
