//! The Explicit family.

use serde::{Deserialize, Serialize};

use super::Grow;
use crate::error::{Error, Result};
use crate::scene::{Model, Parameter, Tree};

pub const PARAMETERS: &[Parameter] = &[];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Explicit {}

impl Grow for Explicit {
    fn noun(&self) -> &'static str {
        "a tree"
    }

    fn model(&self, _: &Tree) -> Result<Model> {
        Err(Error::invalid("not built yet"))
    }
}
