//! Iterated function systems in a scene: the `[ifs]` table.

use glam::{DAffine2, DVec2};
use serde::{Deserialize, Serialize};

use super::grow::{Grow, Settings};
use crate::error::{Error, Result};
use crate::scene::parameters::Setting;
use crate::scene::{Branching, Depth, Layer, Layers, Model};
use crate::tree::ifs::System;

/// The trunk's width, as a part of the attractor's size.
const WIDTH: f64 = 0.008;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Ifs {
    /// `[a, b, c, d, e, f]` for x′ = ax + by + e and y′ = cx + dy + f, then perhaps a weight.
    pub maps: Vec<Vec<f64>>,
    /// The point whose images are the tree's nodes.
    pub root: Option<[f64; 2]>,
}

impl Ifs {
    pub fn system(&self) -> Result<System> {
        let weighted = self.maps.first().is_some_and(|row| row.len() == 7);
        let map = |(index, row): (usize, &Vec<f64>)| match (&row[..], weighted) {
            (&[a, b, c, d, e, f], false) | (&[a, b, c, d, e, f, _], true) => {
                Ok(DAffine2::from_cols_array(&[a, c, b, d, e, f]))
            }
            (row, _) if row.len() >= 12 => Err(Error::invalid("3D maps are not supported")),
            (row, _) => Err(Error::invalid(format!(
                "map {} has {} numbers; give every map `a, b, c, d, e, f`, or every map those and \
                 a probability",
                index + 1,
                row.len()
            ))),
        };
        let maps = self.maps.iter().enumerate().map(map).collect::<Result<Vec<_>>>()?;
        let weights: Option<Vec<f64>> = self.maps.iter().map(|row| row.get(6).copied()).collect();
        System::new(&maps, weights.as_deref())
    }
}

impl Settings for Ifs {
    const SETTINGS: &'static [Setting<Self>] = &[];
}

impl Grow for Ifs {
    fn noun(&self) -> &'static str {
        "an IFS"
    }

    fn iterated_system(&self) -> Option<Result<System>> {
        Some(self.system())
    }

    fn model(&self, branching: &Branching) -> Result<Model> {
        let (system, root) = (self.system()?, self.root.map(DVec2::from));
        if root.is_some_and(|root| !root.is_finite()) {
            return Err(Error::invalid("the root of an IFS must be a finite point"));
        }
        let mut model;
        if system.contracts() || matches!(branching.depth, Depth::Finite(_)) {
            model = Model::new(
                branching.smoothed(system.tree(root, branching.alpha)),
                branching.depth,
            )?;
        } else {
            model = Model::new(system.attractor()?, branching.depth)?;
            let likely = system.likely_bounds();
            if likely.size().length() < 0.5 * model.bounds.size().length() {
                model.bounds = likely.grown(0.05 * likely.size().max_element());
            }
            let note = "not every map contracts, so branches are drawn only at a finite depth";
            model.notes.push(note.into());
        }
        model.width = WIDTH * model.bounds.size().max_element().max(f64::MIN_POSITIVE);
        // A few tips, or curves that are not drawn, would show nothing.
        let bare = branching.smooth == 0.0 && !matches!(branching.depth, Depth::Finite(_));
        if bare {
            model.layers = Layers::of(&[Layer::Density]);
        }
        Ok(model)
    }
}
