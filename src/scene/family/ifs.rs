//! Iterated function systems in a scene: the `[ifs]` table.

use glam::{DAffine2, DAffine3, DMat3, DVec3};
use serde::{Deserialize, Serialize};

use super::grow::{Grow, Settings};
use crate::error::{Error, Result};
use crate::families::ifs::System;
use crate::scene::model::Embodied;
use crate::scene::parameters::Setting;
use crate::scene::{Branching, Depth, Layer, Layers, Model};
use crate::tree::generator::Geometry;
use crate::tree::{Affine, Bounds, Vector};

/// The trunk's width, as a part of the attractor's size.
const WIDTH: f64 = 0.008;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Ifs {
    /// `[a, b, c, d, e, f]` for x′ = ax + by + e and y′ = cx + dy + f, then perhaps a weight.
    /// In space, a 3×3 matrix by rows and a translation come before the weight.
    pub maps: Vec<Vec<f64>>,
    /// The point whose images are the tree's nodes.
    pub root: Option<Vec<f64>>,
}

impl Ifs {
    /// The numbers of a map in space, without its weight.
    pub const IN_SPACE: usize = 12;

    /// Says why the maps make no system, if they do not.
    pub fn check(&self) -> Result<()> {
        if self.is_in_space() {
            self.system::<DAffine3>().map(drop)
        } else {
            self.system::<DAffine2>().map(drop)
        }
    }

    fn is_in_space(&self) -> bool {
        self.maps.first().is_some_and(|row| row.len() >= Self::IN_SPACE)
    }

    fn system<M: Geometry>(&self) -> Result<System<M>> {
        let (count, form) = if M::Vector::IN_SPACE {
            (Self::IN_SPACE, "the 12 numbers of a 3×3 matrix by rows and a translation")
        } else {
            (6, "`a, b, c, d, e, f`")
        };
        let weighted = self.maps.first().is_some_and(|row| row.len() == count + 1);
        let map = |(index, row): (usize, &Vec<f64>)| {
            if row.len() != count + usize::from(weighted) {
                return Err(Error::invalid(format!(
                    "map {} has {} numbers; give every map {form}, or every map those and a \
                     probability",
                    index + 1,
                    row.len()
                )));
            }
            Ok(M::lowered(match row[..count] {
                [a, b, c, d, e, f] => DAffine2::from_cols_array(&[a, c, b, d, e, f]).lifted(),
                _ => DAffine3::from_mat3_translation(
                    DMat3::from_cols_slice(&row[..9]).transpose(),
                    DVec3::from_slice(&row[9..]),
                ),
            }))
        };
        let maps = self.maps.iter().enumerate().map(map).collect::<Result<Vec<_>>>()?;
        let weights: Option<Vec<_>> = self.maps.iter().map(|row| row.get(count).copied()).collect();
        System::new(&maps, weights.as_deref())
    }

    fn root<V: Vector>(&self) -> Result<Option<V>> {
        let root = match self.root.as_deref() {
            None => return Ok(None),
            Some(&[x, y]) => DVec3::new(x, y, 0.0),
            Some(&[x, y, z]) if V::IN_SPACE => DVec3::new(x, y, z),
            Some(_) => {
                let count = if V::IN_SPACE { 3 } else { 2 };
                return Err(Error::invalid(format!("the root of this IFS has {count} numbers")));
            }
        };
        if root.is_finite() {
            Ok(Some(V::lowered(root)))
        } else {
            Err(Error::invalid("the root of an IFS must be a finite point"))
        }
    }

    fn compiled<M: Embodied>(&self, branching: &Branching) -> Result<Model> {
        let system = self.system::<M>()?;
        let root = self.root()?;
        let mut model;
        if system.contracts() || matches!(branching.depth, Depth::Finite(_)) {
            model = Model::new(
                branching.smoothed(system.tree(root, branching.alpha)),
                branching.depth,
            )?;
        } else {
            model = Model::new(system.attractor()?, branching.depth)?;
            let [min, max] = system.likely_bounds().map(Vector::lifted);
            if min.distance(max) < 0.5 * model.bounds.size().length() {
                let margin = 0.05 * (max - min).max_element();
                model.bounds = Bounds { min: min.truncate(), max: max.truncate() }.grown(margin);
                let corner = |i: u8| DVec3::select([1, 2, 4].map(|b| i & b == 0).into(), min, max);
                model.frame_in_space((0..8).map(corner));
            }
            model.is_only_tips = true;
        }
        model.width = WIDTH * model.bounds.size().max_element().max(f64::MIN_POSITIVE);
        // Only the tips are shown, unless they are few or the user has asked for curved branches.
        if branching.smooth == 0.0 && !matches!(branching.depth, Depth::Finite(_)) {
            model.layers = Layers::of(&[Layer::Density]);
        }
        Ok(model)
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
        (!self.is_in_space()).then(|| self.system())
    }

    fn iterated_system_in_space(&self) -> Option<Result<System<DAffine3>>> {
        self.is_in_space().then(|| self.system())
    }

    fn model(&self, branching: &Branching) -> Result<Model> {
        if self.is_in_space() {
            self.compiled::<DAffine3>(branching)
        } else {
            self.compiled::<DAffine2>(branching)
        }
    }
}
