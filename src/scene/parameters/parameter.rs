//! What a parameter is.

use std::ops::RangeInclusive;

use crate::error::Result;

/// One thing that a user can set.
#[derive(Debug)]
pub struct Parameter {
    /// The flag without its dashes, and the key in a scene file.
    pub name: &'static str,
    /// What stands for the value in the help: `ANGLE`.
    pub value: &'static str,
    /// What it does, in a sentence.
    pub help: &'static str,
    pub(crate) group: Group,
    /// The useful range of a number. It makes a slider, and the default ends of a sweep.
    pub range: Option<RangeInclusive<f64>>,
    /// The value of the flag when it stands alone.
    pub(crate) bare: Option<&'static str>,
    /// What stands between its values, if it may be given several times.
    pub(crate) joint: Option<&'static str>,
    /// Whether it applies only to trees that branch by the scene's angles.
    pub(crate) by_angle: bool,
}

/// A parameter of a `T`, which is a scene or a family, with the way to read and write it.
pub struct Setting<T> {
    pub parameter: Parameter,
    /// `None` if the value is unset, or if another parameter says it: `theta` for `theta-left`.
    pub read: fn(&T) -> Option<String>,
    pub write: fn(&mut T, &str) -> Result<()>,
}

/// Where a parameter belongs in the help and in the panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Tree,
    /// Saved inside the family's own table, and not as a key.
    Family,
    Camera,
    Look,
}

impl Parameter {
    /// The fields that most parameters share, for `..Parameter::COMMON`.
    pub(crate) const COMMON: Self = Self {
        name: "",
        value: "NUMBER",
        help: "",
        group: Group::Tree,
        range: None,
        bare: None,
        joint: None,
        by_angle: false,
    };

    /// The same for a family's own parameters.
    pub(crate) const FAMILY: Self = Self { group: Group::Family, ..Self::COMMON };
}
