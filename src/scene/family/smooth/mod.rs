//! Smooth trees: the `[generator]` table of a scene file, and the flags that edit it.
//!
//! The scene keeps the expressions as they were typed. They are parsed whenever it is compiled.

mod compile;
mod flags;
mod ratio;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, de};

use super::grow::Grow;
use crate::error::{Error, Result};
use crate::scene::parameters::to_text;
use crate::scene::{Branching, Model};
use crate::tree::expression;

/// The field that every branch follows, and the children that it has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Smooth {
    rho: Formula,
    kappa: Formula,
    bend: Formula,
    interval: Formula,
    torsion: Option<Formula>,
    tropism: Option<Tropism>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    state: BTreeMap<String, StateVariable>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    parameters: BTreeMap<String, Formula>,
    /// Without any, there is a left and a right child.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    children: Vec<Child>,
}

/// One of the children. What it leaves out comes from the scene and from the shared field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Child {
    letter: Option<char>,
    sign: Option<Formula>,
    ratio: Option<Formula>,
    /// The fraction of its parent's interval at which it starts.
    at: Option<Formula>,
    share: Option<Formula>,
    rho: Option<Formula>,
    kappa: Option<Formula>,
    bend: Option<Formula>,
    torsion: Option<Formula>,
    /// The angle that it rolls to the left by, before it starts.
    roll: Option<Formula>,
    from: Option<usize>,
    until: Option<usize>,
    every: Option<usize>,
}

/// The three expressions of a tropism, in one text with commas or as a list.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a tropism such as \"0, -0.5, 0\"")]
enum Tropism {
    Text(String),
    List(Vec<Formula>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StateVariable {
    start: Formula,
    /// Its derivative by s.
    rate: Formula,
}

impl Tropism {
    fn parts(&self) -> Result<[&str; 3]> {
        let parts: Vec<&str> = match self {
            Self::Text(text) => expression::split_list(text).collect(),
            Self::List(list) => list.iter().map(|formula| formula.0.as_str()).collect(),
        };
        let count = parts.len();
        parts.try_into().map_err(|_| {
            Error::invalid(format!("expected X,Y,Z, such as 0,-0.5,0, but there are {count} parts"))
        })
    }
}

/// The text of an expression. A file may give a plain number instead.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(transparent)]
struct Formula(String);

impl Default for Smooth {
    /// Circular arcs that turn by the scene's θ.
    fn default() -> Self {
        let [rho, kappa, bend, interval] = ["1", "theta", "0", "1"].map(Formula::from);
        let (torsion, tropism, state, parameters, children) = Default::default();
        Self { rho, kappa, bend, interval, torsion, tropism, state, parameters, children }
    }
}

impl Grow for Smooth {
    fn noun(&self) -> &'static str {
        "a smooth tree"
    }

    fn model(&self, branching: &Branching) -> Result<Model> {
        self.compile(branching)
    }

    fn branches_by_angle(&self) -> bool {
        true
    }

    fn named(&self) -> Vec<(String, f64)> {
        self.values().unwrap_or_default()
    }

    fn set_named(&mut self, name: &str, value: f64) {
        self.parameters.insert(name.into(), Formula(to_text(value)));
    }
}

impl From<&str> for Formula {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl<'de> Deserialize<'de> for Formula {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(FormulaVisitor)
    }
}

struct FormulaVisitor;

impl de::Visitor<'_> for FormulaVisitor {
    type Value = Formula;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number, or an expression in quotes")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Formula, E> {
        Ok(text.into())
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> std::result::Result<Formula, E> {
        Ok(Formula(value.to_string()))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> std::result::Result<Formula, E> {
        Ok(Formula(to_text(value)))
    }
}
