//! Scene files: TOML whose keys are the parameters' names, with a table for the tree's family.

use serde::Deserialize;
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Table, Value};

use super::Parameter;
use super::film::{Easing, Film, Keyframe, MAX_TIME};
use super::parameters::number_in;
use super::parameters::{Group, parameters};
use super::{Family, Scene, first_edition, migration};
use crate::error::{Error, Result, suggestion};

/// The format that this release writes, and the newest that it reads.
const VERSION: u64 = 3;
const MAX_KEYFRAMES: usize = 1000;

impl Scene {
    /// Reads the text of a scene file.
    pub fn from_toml(text: &str) -> Result<Self> {
        let line_of =
            |offset: usize| 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        let at = |offset: usize, message: &str| {
            Error::invalid(format!("line {}: {message}", line_of(offset)))
        };
        let refused =
            |error: toml::de::Error| at(error.span().map_or(0, |s| s.start), error.message());
        let document = DeTable::parse(text).map_err(refused)?;
        let (span, mut entries) = (document.span(), document.into_inner());

        let is_first_edition = first_edition::take_mark(&mut entries)
            .map_err(|(offset, message)| at(offset, &message))?;
        // A file without a version was written by hand, and is read as the flags are.
        let version = entries.remove("version").map_or(Ok(VERSION), |version| {
            read_version(version.get_ref()).map_err(|message| at(version.span().start, &message))
        })?;
        let mut scene = Self::default();
        let mut tables = Family::tables().filter_map(|name| entries.remove_entry(name));
        if let Some(table) = tables.next() {
            if let Some((second, _)) = tables.next() {
                let message =
                    format!("a scene has one tree, but here are [{}] and [{second}]", table.0);
                return Err(at(second.span().start, &message));
            }
            let family = Spanned::new(span, DeTable::from_iter([table]));
            scene.tree.family =
                Family::deserialize(toml::Deserializer::from(family)).map_err(refused)?;
        }
        let mut given = Vec::new();
        // The list's order puts `theta` before `theta-left`, wherever they stand in the file.
        for parameter in parameters() {
            let british = parameter.name.replace("color", "colour");
            for key in [parameter.name, &british]
                .into_iter()
                .flat_map(|name| [name.to_owned(), name.replace('-', "_")])
            {
                let Some(value) = entries.remove(key.as_str()) else { continue };
                let place = |message: String| at(value.span().start, &message);
                let text = to_text(value.get_ref(), parameter.joint)
                    .ok_or_else(|| place(format!("`{key}` takes a number or text")))?;
                scene.set(parameter.name, &text).map_err(|error| place(error.to_string()))?;
                given.push(parameter.name);
            }
        }
        if version == 1 {
            if is_first_edition && let Some(tree) = first_edition::recast(&scene.tree) {
                scene.tree = tree;
            }
            migration::from_format_1(&mut scene, &given)?;
        }
        if let Some(keyframes) = entries.remove("keyframe") {
            let tables = keyframes.get_ref().as_array().ok_or_else(|| {
                at(keyframes.span().start, "write each keyframe under [[keyframe]]")
            })?;
            if tables.len() > MAX_KEYFRAMES {
                return Err(at(
                    keyframes.span().start,
                    &format!("a film has at most {MAX_KEYFRAMES} keyframes"),
                ));
            }
            let plain = scene.clone();
            for table in tables.iter() {
                let keyframe = read_keyframe(table, &plain)
                    .map_err(|(offset, error)| at(offset, &error.to_string()))?;
                scene
                    .keyframes
                    .push(Keyframe { line: Some(line_of(table.span().start)), ..keyframe });
            }
            Film::of(&scene)?;
        }
        if version <= 2 {
            migration::from_format_2(&mut scene)?;
        }
        match entries.keys().next() {
            None => Ok(scene),
            Some(key) => {
                let known = parameters()
                    .map(|p| p.name)
                    .chain(Family::tables())
                    .chain(["version", "keyframe"]);
                let hint = suggestion(key.get_ref(), known);
                Err(at(key.span().start, &format!("unknown key `{key}`{hint}")))
            }
        }
    }

    /// The text of a scene file, from which [`Scene::from_toml`] makes an equal scene.
    pub fn to_toml(&self) -> Result<String> {
        let unsaved = |error| Error::invalid(format!("the scene cannot be saved: {error}"));
        let mut table = Table::from_iter([("version".into(), Value::Integer(VERSION as i64))]);
        for parameter in parameters().filter(|p| p.group != Group::Family) {
            let name = parameter.name;
            // A named number is saved in its family's table.
            if self.named(name).is_none()
                && let Some(text) = self.get(name)
            {
                table.insert(name.into(), to_value(text));
            }
        }
        table.extend(self.tree.family.to_table().map_err(unsaved)?);

        let keyframe = |Keyframe { time, easing, values, .. }: &Keyframe| {
            let easing =
                (*easing != Easing::default()).then(|| ("easing".into(), easing.name().into()));
            let values = [("time".into(), super::parameters::to_text(*time))]
                .into_iter()
                .chain(easing)
                .chain(values.clone());
            Value::Table(values.map(|(name, text)| (name, to_value(text))).collect())
        };
        if !self.keyframes.is_empty() {
            table.insert(
                "keyframe".into(),
                Value::Array(self.keyframes.iter().map(keyframe).collect()),
            );
        }
        toml::to_string(&table).map_err(unsaved)
    }
}

/// A keyframe of `scene`, or else the offset of its fault.
fn read_keyframe(
    table: &Spanned<DeValue<'_>>,
    scene: &Scene,
) -> std::result::Result<Keyframe, (usize, Error)> {
    let entries = table.get_ref().as_table().filter(|entries| entries.contains_key("time"));
    let entries = entries.ok_or_else(|| {
        (table.span().start, Error::invalid("a keyframe needs a `time`, in seconds"))
    })?;
    let mut keyframe = Keyframe::default();
    for (key, value) in entries {
        let spelt = key.get_ref().replace('_', "-").replace("colour", "color");
        let parameter = Parameter::find(&spelt).filter(|_| scene.named(key.get_ref()).is_none());
        let name = parameter.map_or(&**key.get_ref(), |known| known.name);
        let text = to_text(value.get_ref(), parameter.and_then(|known| known.joint));
        let text = text.ok_or_else(|| Error::invalid(format!("`{name}` takes a number or text")));
        let read = text.and_then(|text| match name {
            "time" => number_in(&text, 0.0..=MAX_TIME).map(|time| keyframe.time = time),
            "easing" => Easing::parse(&text).map(|easing| keyframe.easing = easing),
            _ => scene.clone().set(name, &text).map(|()| keyframe.set(name, &text)),
        });
        read.map_err(|error| (key.span().start, error))?;
    }
    Ok(keyframe)
}

fn read_version(version: &DeValue<'_>) -> std::result::Result<u64, String> {
    match to_text(version, None).and_then(|text| text.parse::<u64>().ok()) {
        Some(known @ 1..=VERSION) => Ok(known),
        Some(newer @ 1..) => Err(format!(
            "this scene has format version {newer}, from a newer ramula; this one reads up to \
             version {VERSION}, so please upgrade"
        )),
        _ => Err("`version` must be a whole number from 1 up".into()),
    }
}

/// A value as it would be typed after a flag. Numbers keep every digit.
fn to_text(value: &DeValue<'_>, joint: Option<&str>) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(n) if n.radix() == 10 => Some(n.as_str().into()),
        DeValue::Integer(n) => {
            i64::from_str_radix(n.as_str(), n.radix()).ok().map(|n| n.to_string())
        }
        DeValue::Float(number) => Some(number.as_str().into()),
        DeValue::Boolean(flag) => Some(flag.to_string()),
        DeValue::Array(items) => {
            let items = items.iter().map(|item| to_text(item.get_ref(), None));
            Some(items.collect::<Option<Vec<_>>>()?.join(joint.unwrap_or(",")))
        }
        DeValue::Datetime(_) | DeValue::Table(_) => None,
    }
}

/// A number if TOML would write it just as it stands, and otherwise text.
fn to_value(text: String) -> Value {
    let number = text.parse().map(Value::Integer).or_else(|_| text.parse().map(Value::Float));
    let same = |number: &Value| number.to_string() == text && text != "inf";
    number.ok().filter(same).unwrap_or(Value::String(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_side_overrides_the_shared_value_in_any_order() {
        let scene = Scene::from_toml("theta_left = 20\ntheta = 'pi/4'\nsize = [64, 32]").unwrap();
        assert_eq!((scene.tree.branching.theta, scene.size), ([20.0, 45.0], [64, 32]));
    }

    #[test]
    fn a_named_number_shadows_a_parameter_and_is_saved_once() {
        for name in ["exposure", "twist"] {
            let mut scene =
                Scene::from_toml(&format!("let = '{name}=1'\nkappa = '{name}'")).unwrap();
            scene.set(name, "2").unwrap();
            assert_eq!(scene.get("let").unwrap(), format!("{name}=2"));
            assert_eq!((scene.style.exposure, scene.tree.branching.twist), (0.0, 0.0));
            let text = scene.to_toml().unwrap();
            assert!(!text.parse::<Table>().unwrap().contains_key(name), "{text}");
            assert_eq!(Scene::from_toml(&text).unwrap(), scene);
        }
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        for (text, expected) in [
            ("version = 1\nthetta = 3", "line 2: unknown key `thetta`; did you mean `theta`?"),
            ("novelty = 1\nversion = 4", "line 2: this scene has format version 4"),
            ("\n\nratio = nan", "line 3: ratio"),
            ("theta = ", "line 1"),
            ("[ifs]\n[window]", "line 2: a scene has one tree"),
        ] {
            let message = Scene::from_toml(text).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
