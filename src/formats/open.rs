//! Opening whatever names a scene: a preset, a link, or a file.
//!
//! A file's extension gives its format, except for L-systems, skeletons and tables. Several
//! programs
//! share those extensions, so such a file is recognised by its contents.

use std::path::Path;

use super::fractint::{self, Entry};
use super::link::{self, Link};
use super::skeleton::Skeleton;
use super::storage::IN_BROWSER;
use super::{branches, lsystem, numbers, outline, png, text};
use crate::error::{Error, Result, suggestion};
use crate::families::lsystem::Program;
use crate::formats::extension::has_extension;
use crate::scene::presets::{PRESETS, Preset};
use crate::scene::{Family, Scene};

/// One of the things in a file that can be opened.
#[derive(Clone, Debug, PartialEq)]
pub struct Listing {
    pub name: String,
    /// The string that selects it: its name, unless an earlier entry has the same name.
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

/// A scene, and notes for the user on how its file was interpreted.
pub struct Opened {
    pub scene: Scene,
    #[cfg_attr(not(feature = "app"), expect(dead_code))]
    pub notes: Vec<String>,
}

impl Opened {
    fn of(family: Family, notes: Vec<String>) -> Self {
        Self { scene: Scene::of(family), notes }
    }
}

/// The extensions of the files that hold a scene.
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub const EXTENSIONS: [&str; 12] =
    ["toml", "png", "apng", "l", "ls", "lsys", "txt", "ifs", "csv", "tsv", "svg", "swc"];

/// The length of the prefix of a text that is examined to detect its format.
const SNIFF_BYTES: usize = 100_000;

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

    /// The format of the file at `path`, with its text unless it is a picture.
    fn found(path: &Path) -> Result<Option<(Self, String)>> {
        let named = Self::of(path);
        let text = match named {
            Some(Self::Picture) => String::new(),
            Some(Self::Ifs) => fractint::in_fractint_style(&text::read(path)?),
            Some(_) => text::read(path)?,
            None if IN_BROWSER || path.is_file() => text::read(path).unwrap_or_default(),
            None => return Ok(None),
        };
        let head = text[..text.floor_char_boundary(SNIFF_BYTES)].to_lowercase();
        let format = match named {
            Some(Self::Scene | Self::Picture | Self::Ifs | Self::Outline) => named,
            _ if branches::has_header(&head) => Some(Self::Branches),
            _ if Skeleton::is_in(&head) => Some(Self::Skeleton),
            _ if Program::of(&text).is_some() => Some(Self::Lsystems),
            None if head.contains("axiom") => Some(Self::Lsystems),
            _ => named,
        };
        Ok(format.map(|format| (format, text)))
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

    /// Whether a file holds one L-system, and not Fractint's entries.
    fn is_book(self, path: &Path, text: &str) -> bool {
        let is_dot_l = has_extension(path, &["l"]);
        let has_arrow = text.contains("->") || text.contains('→');
        let is_plain = !lsystem::has_entries(text) && (has_arrow || !is_dot_l);
        self == Self::Lsystems && (is_plain || Program::of(text).is_some())
    }

    fn opened(self, entry: &Entry<'_>) -> Result<Opened> {
        match self {
            Self::Ifs => entry.ifs().map(|(ifs, notes)| Opened::of(Family::Ifs(ifs), notes)),
            _ => Ok(Opened::of(Family::Lsystem(entry.lsystem()?), Vec::new())),
        }
    }

    /// The entry called `name`, or else the first that can be drawn.
    fn chosen(self, path: &Path, text: &str, name: Option<&str>) -> Result<Opened> {
        if self == Self::Lsystems && is_table(text) {
            return Err(Error::invalid(
                "this is a table of numbers, but not one that opens. Those are: an SWC skeleton, with the columns `id type x y z radius parent`; a table of cylinders or of branches, with headings; and an IFS in a .ifs file, with a map `a b c d e f p` in each row",
            ));
        } else if self.is_book(path, text) {
            if name.is_some_and(|name| !name.eq_ignore_ascii_case(&stem(path))) {
                return Err(Error::invalid("it holds one L-system, and no entries to choose from"));
            }
            return lsystem::read(path, text).map(|(scene, notes)| Opened { scene, notes });
        }
        let entries = self.entries(path, text)?;
        let entry = match name {
            Some(name) => fractint::find(&entries, name)?,
            None => entries.iter().find(|entry| self.opened(entry).is_ok()).unwrap_or(&entries[0]),
        };
        self.opened(entry).map_err(|error| Error::invalid(format!("entry {}: {error}", entry.name)))
    }
}

/// Whether most of a text's first lines are rows of three numbers or more.
fn is_table(text: &str) -> bool {
    /// The lines that are looked at.
    const LINES: usize = 100;
    let lines: Vec<&str> = text
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.starts_with('#'))
        .take(LINES)
        .collect();
    let is_row = |line: &str| {
        let cells = || line.split([' ', '\t', ',', ';']).filter(|cell| !cell.is_empty());
        cells().filter(|cell| numbers::is_number(cell)).count() >= 3 && !line.contains(['=', '>'])
    };
    2 * lines.iter().filter(|line| is_row(line)).count() > lines.len()
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

/// The scene that `source` names. `entry` picks among the entries or outlines of a file.
pub fn scene(source: &Path, entry: Option<&str>) -> Result<Scene> {
    with_notes(source, entry).map(|opened| opened.scene)
}

/// The scene of a text that was pasted: a scene file, an L-system, or one of Fractint's entries.
#[cfg(feature = "app")]
pub fn pasted(text: &str) -> Result<Scene> {
    let as_scene = Scene::from_toml(text);
    if as_scene.is_ok() {
        return as_scene;
    }
    let opened = if is_lsystem(text) {
        Format::Lsystems.chosen(Path::new("pasted"), text, None)
    } else if lsystem::has_entries(text) || text.trim_end().ends_with('}') && !text.contains('=') {
        Format::Ifs.chosen(Path::new("pasted"), &fractint::in_fractint_style(text), None)
    } else if text.contains('=') {
        return lsystem::parse(text).map(|read| read.0).or(as_scene);
    } else {
        Err(Error::invalid("what was pasted is no link, scene or L-system"))
    };
    opened.map(|opened| opened.scene)
}

/// Whether a text is meant as an L-system, right or wrong, and not as a scene file.
#[cfg(feature = "app")]
pub fn is_lsystem(text: &str) -> bool {
    let has_signs = ["->", "→", "axiom"].iter().any(|sign| text.to_lowercase().contains(sign));
    has_signs && text.parse::<toml::Table>().is_err()
}

/// As [`scene`], but also returns the notes for the user.
pub fn with_notes(source: &Path, entry: Option<&str>) -> Result<Opened> {
    if let Some(address) = source.to_str().filter(|text| link::is_link(text) && !source.exists()) {
        return Ok(Opened { scene: Link::parse(address)?.scene, notes: Vec::new() });
    }
    let preset = source.to_str().and_then(Preset::find);
    let (format, text) = if preset.is_some() { None } else { Format::found(source)? }.unzip();
    let text = text.unwrap_or_default();
    if entry.is_some() && !matches!(format, Some(Format::Lsystems | Format::Ifs | Format::Outline))
    {
        return Err(Error::file(
            source,
            "only .l, .ifs and .svg files have entries to choose from",
        ));
    }
    let in_file = |error| Error::file(source, error);
    let scene = match format {
        None => preset.ok_or_else(|| unknown(source))?.scene()?,
        Some(Format::Scene) => match text.trim_end() {
            "" => return Err(Error::file(source, "the file is empty")),
            text => Scene::from_toml(text).map_err(in_file)?,
        },
        Some(Format::Picture) => Scene::from_toml(&png::read_scene(source)?).map_err(in_file)?,
        Some(Format::Branches) => {
            let mut rows = branches::parse(&text).map_err(in_file)?;
            let notes = Vec::from_iter(branches::fill_missing_widths(&mut rows));
            return Ok(Opened::of(Family::Listed(rows.into()), notes));
        }
        Some(format @ (Format::Lsystems | Format::Ifs)) => {
            return format.chosen(source, &text, entry).map_err(in_file);
        }
        Some(Format::Skeleton) => {
            let skeleton = Skeleton::parse(&{ text }).map_err(in_file)?;
            let (listed, notes) = skeleton.tree();
            return Ok(Opened::of(Family::Listed(listed), notes));
        }
        Some(Format::Outline) => {
            let (window, notes) = outline::read(&text, entry).map_err(in_file)?;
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
            "it holds no L-system or skeleton; a scene file ends in .toml, .png, .l, .ls, .lsys, .txt, .ifs, .csv, .swc or .svg",
        );
    }
    let name = source.to_string_lossy();
    let hint = match suggestion(&name, PRESETS.iter().map(|preset| preset.name)) {
        hint if hint.is_empty() && !IN_BROWSER => "; `ramula list` shows the presets".into(),
        hint => hint,
    };
    Error::invalid(format!("no preset is called `{name}`{hint}"))
}

/// The entries of a `.l` or `.ifs` file, or the outlines of an SVG.
#[cfg_attr(not(feature = "app"), expect(dead_code))]
pub fn list(path: &Path) -> Result<Vec<Listing>> {
    let may_have_entries =
        !matches!(Format::of(path), Some(Format::Scene | Format::Skeleton | Format::Branches));
    match if may_have_entries { Format::found(path)? } else { None } {
        Some((format @ (Format::Lsystems | Format::Ifs), text)) => {
            if format.is_book(path, &text) {
                let problem = lsystem::read(path, &text).err().map(|error| error.to_string());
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
        Some((Format::Outline, text)) => {
            let rows = outline::list(&text).map_err(|e| Error::file(path, e))?;
            Ok(rows.into_iter().map(|(name, about)| Listing::of(name, about)).collect())
        }
        _ => Err(Error::file(path, "only .l, .ifs and .svg files have entries to list")),
    }
}

/// A value for the `palette` parameter: the colours in the file if `value` names one, or else `value`.
#[cfg(feature = "app")]
pub fn palette(value: &str) -> Result<String> {
    let path = Path::new(value);
    if !super::palette::is_named(path)
        && (crate::scene::Palette::parse(value).is_ok() || !path.is_file())
    {
        return Ok(value.into());
    }
    let palette = crate::scene::Palette::from_colours(super::palette::read(path)?);
    Ok(palette.map_err(|error| Error::file(path, error))?.to_string())
}
