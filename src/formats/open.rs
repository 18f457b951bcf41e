//! Opening whatever names a scene: a preset, or a file of any of our formats, told by its extension.

use std::path::Path;

use super::fractint::{self, Entry};
use super::{branches, outline, png, text};
use crate::error::{Error, Result, suggestion};
use crate::scene::presets::{PRESETS, Preset};
use crate::scene::{Family, Palette, Scene};

/// One of the things in a file that can be opened.
#[derive(Clone, Debug, PartialEq)]
pub struct Listing {
    pub name: String,
    /// What opens it. That is its name, unless an earlier entry has the same.
    pub selector: String,
    pub description: String,
    /// Why it cannot be drawn, with its line.
    pub problem: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Scene,
    Picture,
    Lsystems,
    Ifs,
    Branches,
    Outline,
}

impl Format {
    fn of(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "toml" => Self::Scene,
            "png" | "apng" => Self::Picture,
            "l" | "ls" => Self::Lsystems,
            "ifs" => Self::Ifs,
            "csv" | "tsv" => Self::Branches,
            "svg" => Self::Outline,
            _ => return None,
        })
    }

    fn entries<'a>(self, path: &'a Path, text: &'a str) -> Result<Vec<Entry<'a>>> {
        match fractint::entries(text)? {
            entries if !entries.is_empty() => Ok(entries),
            _ if self == Self::Ifs => {
                let name = path.file_stem().and_then(|stem| stem.to_str()).unwrap_or("ifs");
                Ok(vec![fractint::headerless(name, text)])
            }
            _ => Err(Error::invalid("it has no entries of the form `name { ... }`")),
        }
    }

    fn family(self, entry: &Entry<'_>) -> Result<Family> {
        match self {
            Self::Ifs => entry.ifs().map(Family::Ifs),
            _ => entry.lsystem().map(Family::Lsystem),
        }
    }

    /// The entry called `name`, or else the first that can be drawn.
    fn chosen(self, path: &Path, text: &str, name: Option<&str>) -> Result<Family> {
        let entries = self.entries(path, text)?;
        let entry = match name {
            Some(name) => fractint::find(&entries, name)?,
            None => entries.iter().find(|entry| self.family(entry).is_ok()).unwrap_or(&entries[0]),
        };
        self.family(entry).map_err(|error| Error::invalid(format!("entry {}: {error}", entry.name)))
    }
}

/// The scene that `source` names. `entry` picks among the entries or outlines of a file.
pub fn scene(source: &Path, entry: Option<&str>) -> Result<Scene> {
    let format = Format::of(source);
    if entry.is_some() && !matches!(format, Some(Format::Lsystems | Format::Ifs | Format::Outline))
    {
        return Err(Error::file(
            source,
            "only .l, .ifs and .svg files have entries to choose from",
        ));
    }
    let Some(format) = format else {
        return source.to_str().and_then(Preset::find).ok_or_else(|| unknown(source))?.scene();
    };
    let in_file = |error| Error::file(source, error);
    match format {
        Format::Scene => match text::read(source)?.trim_end() {
            "" => Err(Error::file(source, "the file is empty")),
            text => Scene::from_toml(text).map_err(in_file),
        },
        Format::Picture => Scene::from_toml(&png::read_scene(source)?).map_err(in_file),
        Format::Lsystems | Format::Ifs => {
            format.chosen(source, &text::read(source)?, entry).map(Scene::of).map_err(in_file)
        }
        Format::Branches => Ok(Scene::of(Family::Listed(branches::read(source)?.into()))),
        Format::Outline => Ok(Scene::of(Family::Window(outline::read(source, entry)?.into()))),
    }
}

impl Scene {
    /// Opens a preset by its name, or a `.toml`, `.png`, `.l`, `.ifs`, `.csv` or `.svg` file.
    pub fn open(source: impl AsRef<Path>) -> Result<Self> {
        scene(source.as_ref(), None)
    }

    /// Opens the entry called `entry` of an `.l` or `.ifs` file, or that shape of an `.svg` file.
    pub fn open_entry(path: impl AsRef<Path>, entry: &str) -> Result<Self> {
        scene(path.as_ref(), Some(entry))
    }
}

fn unknown(source: &Path) -> Error {
    if source.extension().is_some() || source.exists() {
        return Error::file(source, "a scene file ends in .toml, .png, .l, .ifs, .csv or .svg");
    }
    let name = source.to_string_lossy();
    let hint = match suggestion(&name, PRESETS.iter().map(|preset| preset.name)) {
        hint if hint.is_empty() => "; `ramula list` shows the presets".into(),
        hint => hint,
    };
    Error::invalid(format!("no preset is called `{name}`{hint}"))
}

/// The entries of a `.l` or `.ifs` file, or the outlines of an SVG.
pub fn list(path: &Path) -> Result<Vec<Listing>> {
    match Format::of(path) {
        Some(format @ (Format::Lsystems | Format::Ifs)) => {
            let text = text::read(path)?;
            let entries = format.entries(path, &text).map_err(|error| Error::file(path, error))?;
            let listing = |entry: &Entry<'_>| Listing {
                name: entry.name.into(),
                selector: entry.selector(),
                description: entry.description().into(),
                problem: format.family(entry).err().map(|error| error.to_string()),
            };
            Ok(entries.iter().map(listing).collect())
        }
        Some(Format::Outline) => {
            let listing = |outline: outline::Outline| Listing {
                description: outline.description(),
                selector: outline.name.clone(),
                name: outline.name,
                problem: None,
            };
            Ok(outline::list(path)?.into_iter().map(listing).collect())
        }
        _ => Err(Error::file(path, "only .l, .ifs and .svg files have entries to list")),
    }
}

/// A value for the `palette` parameter: the colours in the file if `value` names one, or else `value`.
pub fn palette(value: &str) -> Result<String> {
    let path = Path::new(value);
    let is_palette =
        |end: &std::ffi::OsStr| ["map", "gpl"].iter().any(|e| end.eq_ignore_ascii_case(e));
    if !path.extension().is_some_and(is_palette)
        && (Palette::parse(value).is_ok() || !path.is_file())
    {
        return Ok(value.into());
    }
    let palette = Palette::from_colours(super::palette::read(path)?);
    Ok(palette.map_err(|error| Error::file(path, error))?.to_string())
}
