//! The Smooth family.

use serde::{Deserialize, Serialize};

use super::Grow;
use crate::error::{Error, Result};
use crate::scene::{Model, Parameter, Tree};

pub const PARAMETERS: &[Parameter] = &[];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Smooth {}

impl Grow for Smooth {
    fn noun(&self) -> &'static str {
        "a tree"
    }

    fn model(&self, _: &Tree) -> Result<Model> {
        Err(Error::invalid("not built yet"))
    }
}

/// Sets one of the numbers that [`Grow::named`] lists.
pub fn set_named(_: &mut Tree, _name: &str, _value: f64) {}
