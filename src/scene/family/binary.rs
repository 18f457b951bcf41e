//! Straight trees, which the scene's angles and ratios define on their own.

use super::grow::{Grow, Settings};
use crate::error::{Error, Result};
use crate::scene::model::Body;
use crate::scene::parameters::Setting;
use crate::scene::{Branching, Depth, Layer, Model};

/// A slender trunk's greatest width over its crown's, and its least over the usual width.
const MAX_TRUNK_PER_CROWN: f64 = 0.035;
const MIN_NARROWING: f64 = 0.2;

#[derive(Clone, Debug, PartialEq)]
pub struct Binary;

impl Settings for Binary {
    const SETTINGS: &'static [Setting<Self>] = &[];
}

impl Grow for Binary {
    fn noun(&self) -> &'static str {
        "a binary tree"
    }

    fn model(&self, branching: &Branching) -> Result<Model> {
        let fork = branching.fork()?;
        let binary = fork.binary;
        let ratio = binary.ratio[0].max(binary.ratio[1]);
        if ratio >= 1.0 && !matches!(branching.depth, Depth::Finite(_)) {
            return Err(Error::invalid(format!(
                "with a ratio of {ratio} the tree is unbounded; give a finite depth, or a ratio below 1"
            )));
        }
        if branching.leaves_plane() {
            let mut model =
                Model::new(branching.smoothed(fork.rules(branching.alpha)), branching.depth)?;
            if let Body::Space(space) = &mut model.body {
                space.fork = Some(fork);
            }
            model.set_contact(branching.contact(&fork)?);

            return Ok(model);
        }
        let mut model =
            Model::new(branching.smoothed(binary.rules(branching.alpha)), branching.depth)?;
        model.layers = model.layers.with(Layer::Canopy, true);
        // Near 0° and 180° the crown is so narrow that the usual wood would bury its tips.
        let by_crown = MAX_TRUNK_PER_CROWN * model.bounds.size().x;
        model.slender_width = Some(by_crown.clamp(MIN_NARROWING * model.width, model.width));
        if let Body::Plane(plane) = &mut model.body {
            plane.exact = branching.exact(&binary);
            plane.binary = Some(binary);
        }
        model.set_contact(branching.contact(&fork)?);
        Ok(model)
    }

    fn branches_by_angle(&self) -> bool {
        true
    }
}
