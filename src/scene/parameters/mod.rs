//! The parameters of a scene. Each one's name, range and help stand once, and flags, file keys,
//! panels and sweeps are all made from them. Values pass as the text that a user would type.

mod picture;
mod shape;

use std::ops::RangeInclusive;

use super::family::{ifs, listed, lsystem, smooth, window};
use super::{Scene, overlays};
use crate::error::{Error, Result, suggestion};
use crate::tree::expression;

/// One thing that a user can set.
#[derive(Debug)]
pub struct Parameter {
    /// The flag without its dashes, and the key in a scene file.
    pub name: &'static str,
    /// What stands for the value in the help: `ANGLE`.
    pub value: &'static str,
    pub help: &'static str,
    pub group: Group,
    /// The useful range of a number. It makes a slider, and the default ends of a sweep.
    pub range: Option<RangeInclusive<f64>>,
    /// The value of the flag when it stands alone.
    pub bare: Option<&'static str>,
    pub applies: fn(&Scene) -> bool,
    /// `None` if the value is unset, or if another parameter says it: `theta` for `theta-left`.
    pub read: fn(&Scene) -> Option<String>,
    pub write: fn(&mut Scene, &str) -> Result<()>,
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
    pub const COMMON: Self = Self {
        name: "",
        value: "NUMBER",
        help: "",
        group: Group::Tree,
        range: None,
        bare: None,
        applies: |_| true,
        read: |_| None,
        write: |_, _| Ok(()),
    };

    pub fn find(name: &str) -> Option<&'static Self> {
        parameters().find(|parameter| parameter.name == name)
    }

    pub fn get(&self, scene: &Scene) -> Option<String> {
        (self.applies)(scene).then(|| (self.read)(scene)).flatten()
    }
}

/// Every parameter, in the order in which they are applied.
pub fn parameters() -> impl Iterator<Item = &'static Parameter> {
    [
        smooth::PARAMETERS,
        lsystem::PARAMETERS,
        ifs::PARAMETERS,
        listed::PARAMETERS,
        window::PARAMETERS,
        shape::PARAMETERS,
        picture::PARAMETERS,
        overlays::PARAMETERS,
    ]
    .into_iter()
    .flatten()
}

impl Scene {
    /// Sets a parameter as its flag would: `set("theta", "pi/3")`. An error changes nothing.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let about = |error: Error| Error::invalid(format!("{name}: {error}"));
        let family = self.tree.family.get();
        match Parameter::find(name) {
            Some(parameter) if (parameter.applies)(self) => {
                (parameter.write)(self, text.trim()).map_err(about)
            }
            Some(_) => Err(Error::invalid(format!("{name} does not apply to {}", family.noun()))),
            None => {
                let named = family.named();
                if !named.iter().any(|(known, _)| known == name) {
                    let known = parameters().map(|p| p.name);
                    let hint = suggestion(
                        name,
                        named.iter().map(|n| n.0.as_str()).chain(known.map(|n| n as &str)),
                    );
                    return Err(Error::invalid(format!("no parameter is called `{name}`{hint}")));
                }
                smooth::set_named(&mut self.tree, name, expression::number(text).map_err(about)?);
                Ok(())
            }
        }
    }

    /// A parameter's value as text, or `None` if it is unset or does not apply to this tree.
    pub fn get(&self, name: &str) -> Option<String> {
        let named = || self.tree.family.get().named().into_iter().find(|(known, _)| known == name);
        match Parameter::find(name) {
            Some(parameter) => parameter.get(self),
            None => named().map(|(_, value)| to_text(value)),
        }
    }
}

/// Reads a number or an expression, which must lie in `range`.
pub fn number_in(text: &str, range: RangeInclusive<f64>) -> Result<f64> {
    let (value, least, most) = (expression::number(text)?, *range.start(), *range.end());
    range.contains(&value).then_some(value).ok_or_else(|| {
        let [value, least, most] = [value, least, most].map(to_text);
        Error::invalid(format!("must be from {least} to {most}, not {value}"))
    })
}

/// The shortest text that reads back as `value`.
pub fn to_text(value: f64) -> String {
    let plain = value == 0.0 || (1e-5..1e9).contains(&value.abs());
    if plain { value.to_string() } else { format!("{value:e}") }
}
