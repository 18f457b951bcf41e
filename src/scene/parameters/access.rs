//! The list of all parameters, and a scene's values by their names.

use super::{Parameter, Setting, picture, shape, to_text};
use crate::error::{Error, Result, suggestion};
use crate::scene::model::Body;
use crate::scene::{Family, Scene};
use crate::scene::{Model, Ratio};
use crate::tree::{Bounds, expression};

/// Every parameter, in the order in which they are applied.
pub fn parameters() -> impl Iterator<Item = &'static Parameter> {
    Family::parameters().chain(settings().map(|setting| &setting.parameter))
}

/// The parameters that belong to no one family.
fn settings() -> impl Iterator<Item = &'static Setting<Scene>> {
    shape::SETTINGS.iter().chain(picture::SETTINGS)
}

impl Parameter {
    pub(crate) fn find(name: &str) -> Option<&'static Self> {
        parameters().find(|parameter| parameter.name == name)
    }
}

impl Scene {
    /// Sets a parameter as its flag would: `set("theta", "pi/3")`. An error changes nothing.
    ///
    /// A number that `let` has named is set in the same way, and shadows a parameter of its name.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let about = |error: Error| Error::invalid(format!("{name}: {error}"));
        if !self.accepts(name) {
            return Err(self.refusal(name));
        } else if let Some(setting) = self.setting(name) {
            (setting.write)(self, text.trim()).map_err(about)?;
        } else if self.named(name).is_none()
            && let Some(family) = self.tree.family.with(name, text.trim())
        {
            self.tree.family = family.map_err(about)?;
            let branching = &mut self.tree.branching;
            branching.depth = self.tree.family.get_mut().take_depth().unwrap_or(branching.depth);
        } else {
            self.tree.family.get_mut().set_named(name, expression::number(text).map_err(about)?);
        }
        Ok(())
    }

    /// As [`Scene::set`], for a number: `set_number("theta", 60.0)`. Angles are in degrees.
    pub fn set_number(&mut self, name: &str, value: f64) -> Result<()> {
        self.set(name, &to_text(value))
    }

    /// Sets the picture's width and height, in pixels. An error changes nothing.
    pub fn set_size(&mut self, [width, height]: [u32; 2]) -> Result<()> {
        self.size = picture::size(&format!("{width}x{height}"))
            .map_err(|error| Error::invalid(format!("size: {error}")))?;
        Ok(())
    }

    /// A parameter's value as text, or `None` if it is unset or does not apply to this tree.
    pub fn get(&self, name: &str) -> Option<String> {
        match self.setting(name) {
            Some(setting) => (setting.read)(self).filter(|_| self.accepts(name)),
            None => self.named(name).map(to_text).or_else(|| self.tree.family.read(name)),
        }
    }

    /// The value in effect of a parameter that is a number. What the scene leaves open, such as
    /// the contact ratio, comes from its `model`. An infinite depth has none.
    pub(crate) fn number(&self, name: &str, model: Option<&Model>) -> Option<f64> {
        if let Some(value) = self.named(name) {
            return Some(value);
        }
        let ratio = |side: usize| match self.tree.branching.ratio[side] {
            Ratio::Given { value, .. } => Some(value),
            _ => Some(match &model?.body {
                Body::Plane(plane) => plane.binary?.ratio[side],
                Body::Space(space) => space.fork?.binary.ratio[side],
            }),
        };
        match (name, self.get(name)) {
            ("ratio" | "ratio-left", _) => ratio(0),
            ("ratio-right", _) => ratio(1),
            ("theta-left", _) => Some(self.tree.branching.theta[0]),
            ("theta-right", _) => Some(self.tree.branching.theta[1]),
            ("azimuth", None) => Some(self.camera.angles(model?.is_solid())[0]),
            ("elevation", None) => Some(self.camera.angles(model?.is_solid())[1]),
            ("tip-size", None) => Some(1.0),
            ("margin", None) => Some(Bounds::MARGIN),
            ("depth", None) => model?.depth,
            ("width", None) => Some(self.trunk_width(model?)),
            (_, text) => expression::number(&text?).ok(),
        }
    }

    /// Whether this scene has a parameter of that name, or a number that the user named so.
    pub(crate) fn accepts(&self, name: &str) -> bool {
        let family = &self.tree.family;
        match self.setting(name) {
            Some(setting) => !setting.parameter.by_angle || family.get().branches_by_angle(),
            None => family.accepts(name) || self.named(name).is_some(),
        }
    }

    /// The parameter of that name that belongs to no one family, unless the user has taken the name.
    fn setting(&self, name: &str) -> Option<&'static Setting<Self>> {
        let setting = settings().find(|setting| setting.parameter.name == name);
        setting.filter(|_| self.named(name).is_none())
    }

    /// The number that the user has named so.
    pub(crate) fn named(&self, name: &str) -> Option<f64> {
        let named = self.tree.family.get().named();
        named.into_iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }

    fn refusal(&self, name: &str) -> Error {
        let family = self.tree.family.get();
        if Parameter::find(name).is_some() {
            return Error::invalid(format!("{name} does not apply to {}", family.noun()));
        }
        let named = family.named();
        let known = named.iter().map(|n| n.0.as_str()).chain(parameters().map(|p| p.name as &str));
        Error::invalid(format!("no parameter is called `{name}`{}", suggestion(name, known)))
    }
}
