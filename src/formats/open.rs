//! Opening whatever names a scene: a preset, a link, or a file, whose ending tells its format.

use std::path::Path;

use super::fractint::{self, Entry};
use super::link::{self, Link};
use super::{branches, lsystem, outline, png, swc, text};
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

impl Listing {
    fn of(name: String, description: String) -> Self {
        Self { selector: name.clone(), name, description, problem: None }
    }
}

/// A scene, and what the user should know of how its file was read.
pub struct Opened {
    pub scene: Scene,
    pub notes: Vec<String>,
}

impl Opened {
    fn of(family: Family, notes: Vec<String>) -> Self {
        Self { scene: Scene::of(family), notes }
    }
}

/// The endings of the files that hold a scene.
pub const EXTENSIONS: [&str; 12] =
    ["toml", "png", "apng", "l", "ls", "lsys", "txt", "ifs", "csv", "tsv", "svg", "swc"];

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Scene,
    Picture,
    Lsystems,
    Ifs,
    Branches,
    Outline,
    Skeleton,
}

impl Format {
    fn of(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "toml" => Self::Scene,
            "png" | "apng" => Self::Picture,
            "l" | "ls" | "lsys" | "txt" => Self::Lsystems,
            "ifs" => Self::Ifs,
            "csv" | "tsv" => Self::Branches,
            "svg" => Self::Outline,
            "swc" => Self::Skeleton,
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

    /// The text of a file of entries, with its comments marked as Fractint marks them.
    fn text(self, path: &Path) -> Result<String> {
        let text = text::read(path)?;
        Ok(if self == Self::Ifs { fractint::in_fractint_style(&text) } else { text })
    }

    /// Whether a file holds one L-system in the book's layout, and not Fractint's entries.
    fn is_book(self, path: &Path, text: &str) -> bool {
        let is_dot_l = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("l"));
        let has_arrow = text.contains("->") || text.contains('→');
        self == Self::Lsystems && !lsystem::has_entries(text) && (has_arrow || !is_dot_l)
    }

    fn opened(self, entry: &Entry<'_>) -> Result<Opened> {
        match self {
            Self::Ifs => entry.ifs().map(|(ifs, notes)| Opened::of(Family::Ifs(ifs), notes)),
            _ => Ok(Opened::of(Family::Lsystem(entry.lsystem()?), Vec::new())),
        }
    }

    /// The entry called `name`, or else the first that can be drawn.
    fn chosen(self, path: &Path, text: &str, name: Option<&str>) -> Result<Opened> {
        if self.is_book(path, text) {
            if name.is_some_and(|name| !name.eq_ignore_ascii_case(&stem(path))) {
                return Err(Error::invalid("it holds one L-system, and no entries to choose from"));
            }
            return lsystem::read(text).map(|(scene, notes)| Opened { scene, notes });
        }
        let entries = self.entries(path, text)?;
        let entry = match name {
            Some(name) => fractint::find(&entries, name)?,
            None => entries.iter().find(|entry| self.opened(entry).is_ok()).unwrap_or(&entries[0]),
        };
        self.opened(entry).map_err(|error| Error::invalid(format!("entry {}: {error}", entry.name)))
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

/// The scene that `source` names. `entry` picks among the entries or outlines of a file.
pub fn scene(source: &Path, entry: Option<&str>) -> Result<Scene> {
    with_notes(source, entry).map(|opened| opened.scene)
}

/// The same, for a caller that can pass the notes on.
pub fn with_notes(source: &Path, entry: Option<&str>) -> Result<Opened> {
    if let Some(address) = source.to_str().filter(|text| link::is_link(text) && !source.exists()) {
        return Ok(Opened { scene: Link::parse(address)?.scene, notes: Vec::new() });
    }
    let format = Format::of(source);
    if entry.is_some() && !matches!(format, Some(Format::Lsystems | Format::Ifs | Format::Outline))
    {
        return Err(Error::file(
            source,
            "only .l, .ifs and .svg files have entries to choose from",
        ));
    }
    let in_file = |error| Error::file(source, error);
    let scene = match format {
        None => source.to_str().and_then(Preset::find).ok_or_else(|| unknown(source))?.scene()?,
        Some(Format::Scene) => match text::read(source)?.trim_end() {
            "" => return Err(Error::file(source, "the file is empty")),
            text => Scene::from_toml(text).map_err(in_file)?,
        },
        Some(Format::Picture) => Scene::from_toml(&png::read_scene(source)?).map_err(in_file)?,
        Some(Format::Branches) => Scene::of(Family::Listed(branches::read(source)?.into())),
        Some(format @ (Format::Lsystems | Format::Ifs)) => {
            return format.chosen(source, &format.text(source)?, entry).map_err(in_file);
        }
        Some(Format::Skeleton) => {
            let (listed, notes) =
                swc::Skeleton::parse(&text::read(source)?).map_err(in_file)?.tree();
            return Ok(Opened::of(Family::Listed(listed), notes));
        }
        Some(Format::Outline) => {
            let (window, notes) = outline::read(&text::read(source)?, entry).map_err(in_file)?;
            return Ok(Opened::of(Family::Window(window), notes));
        }
    };
    Ok(Opened { scene, notes: Vec::new() })
}

impl Scene {
    /// Opens a preset by its name, or a `.toml`, `.png`, `.l`, `.ls`, `.ifs`, `.csv`, `.swc` or `.svg` file.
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
        return Error::file(
            source,
            "a scene file ends in .toml, .png, .l, .ls, .lsys, .txt, .ifs, .csv, .swc or .svg",
        );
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
            let text = format.text(path)?;
            if format.is_book(path, &text) {
                let problem = lsystem::read(&text).err().map(|error| error.to_string());
                return Ok(vec![Listing {
                    problem,
                    ..Listing::of(stem(path), "an L-system".into())
                }]);
            }
            let entries = format.entries(path, &text).map_err(|error| Error::file(path, error))?;
            let listing = |entry: &Entry<'_>| Listing {
                name: entry.name.into(),
                selector: entry.selector(),
                description: entry.description().into(),
                problem: format.opened(entry).err().map(|error| error.to_string()),
            };
            Ok(entries.iter().map(listing).collect())
        }
        Some(Format::Outline) => {
            let rows = outline::list(&text::read(path)?).map_err(|e| Error::file(path, e))?;
            Ok(rows.into_iter().map(|(name, about)| Listing::of(name, about)).collect())
        }
        _ => Err(Error::file(path, "only .l, .ifs and .svg files have entries to list")),
    }
}

/// A value for the `palette` parameter: the colours in the file if `value` names one, or else `value`.
pub fn palette(value: &str) -> Result<String> {
    let path = Path::new(value);
    if !super::palette::is_named(path) && (Palette::parse(value).is_ok() || !path.is_file()) {
        return Ok(value.into());
    }
    let palette = Palette::from_colours(super::palette::read(path)?);
    Ok(palette.map_err(|error| Error::file(path, error))?.to_string())
}
