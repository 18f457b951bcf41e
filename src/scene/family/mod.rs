//! The families of trees. Each is a way to make a rule table, and touches no GPU code.

pub mod binary;
pub mod custom;
pub mod ifs;
pub mod listed;
pub mod lsystem;
pub mod smooth;
pub mod window;

use serde::{Deserialize, Serialize};

use super::model::{Model, Tree};
use crate::error::Result;

/// What every family can do.
pub trait Grow {
    /// What a message calls such a tree: "an L-system".
    fn noun(&self) -> &'static str;

    /// Compiles `tree`, whose family this is.
    fn model(&self, tree: &Tree) -> Result<Model>;

    /// Whether the scene's θ, ratio, shift and trunk shape such a tree.
    fn branches_by_angle(&self) -> bool {
        false
    }

    /// The numbers that the user has named, for sliders and sweeps.
    fn named(&self) -> Vec<(String, f64)> {
        Vec::new()
    }
}

/// A family with its own data, which a scene file holds in a table of the family's name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    #[serde(skip)]
    Binary(binary::Binary),
    #[serde(rename = "generator")]
    Smooth(smooth::Smooth),
    Lsystem(lsystem::Lsystem),
    Ifs(ifs::Ifs),
    #[serde(rename = "explicit")]
    Listed(listed::Listed),
    Window(window::Window),
    #[serde(skip)]
    Custom(custom::Custom),
}

impl Default for Family {
    fn default() -> Self {
        Self::Binary(binary::Binary)
    }
}

impl Family {
    /// The names of the families' tables in a scene file.
    pub const TABLES: [&str; 5] = ["generator", "lsystem", "ifs", "explicit", "window"];

    pub fn get(&self) -> &dyn Grow {
        match self {
            Self::Binary(family) => family,
            Self::Smooth(family) => family,
            Self::Lsystem(family) => family,
            Self::Ifs(family) => family,
            Self::Listed(family) => family,
            Self::Window(family) => family,
            Self::Custom(family) => family,
        }
    }
}
