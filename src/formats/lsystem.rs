//! An L-system as a text file, and the files beside it that it refers to.

use std::io::Read;
use std::path::{Component, Path, PathBuf};

use super::storage::IN_BROWSER;
use super::text;
use crate::error::{Error, Result};
use crate::families::lsystem::{Folder, NoFolder};
use crate::formats::extension::has_extension;
use crate::scene::family::lsystem::Lsystem;
use crate::scene::{Depth, Family, Scene};

/// The size limit for an included file or a cpfg view file.
const MAX_BYTES: u64 = 200_000;

/// Whether a text has the heading of a Fractint entry, such as `Koch {`. In the book's notation
/// braces occur only within rules.
pub fn has_entries(text: &str) -> bool {
    text.lines().filter_map(|line| line.split(';').next()?.split_once('{')).any(|(title, rest)| {
        let rest = rest.trim().to_lowercase();
        let is_heading = rest.is_empty() || rest.contains("angle") || rest.contains("axiom");
        is_heading && !title.contains([':', '=', '>', '→', '#', '['])
    })
}

/// The scene of the `text` at `path`, and notes for the user on how it was interpreted.
pub fn read(path: &Path, text: &str) -> Result<(Scene, Vec<String>)> {
    if IN_BROWSER { parse(text) } else { parse_in(text, &Beside(path)) }
}

/// As [`read`], for a text that has no folder, and so can include no files.
pub fn parse(text: &str) -> Result<(Scene, Vec<String>)> {
    parse_in(text, &NoFolder)
}

fn parse_in(text: &str, folder: &dyn Folder) -> Result<(Scene, Vec<String>)> {
    let mut lsystem = Lsystem::of_text(text, folder)?;
    let depth = lsystem.pasted.depth.take();
    let notes = std::mem::take(&mut lsystem.pasted.notes);
    let mut scene = Scene::of(Family::Lsystem(lsystem));
    scene.tree.branching.depth = depth.unwrap_or(Depth::Auto);
    Ok((scene, notes))
}

/// The folder that holds the file at this path.
struct Beside<'a>(&'a Path);

impl Beside<'_> {
    fn folder(&self) -> Result<PathBuf> {
        let folder =
            self.0.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        folder.canonicalize().map_err(Error::reading(folder))
    }
}

impl Folder for Beside<'_> {
    fn include(&self, name: &str) -> Result<String> {
        let (folder, name) = (self.folder()?, Path::new(name));
        let outside = || Error::invalid("it must lie in the folder of the file that needs it");
        // Check the name before touching the disk, so errors reveal nothing of other folders.
        if !name.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
            return Err(outside());
        }
        let path = folder.join(name).canonicalize().map_err(Error::reading(name))?;
        if !path.starts_with(&folder) || !path.is_file() {
            return Err(outside());
        }
        let file = std::fs::File::open(&path).map_err(Error::reading(name))?;
        match file.metadata().map_err(Error::reading(name))?.len() {
            ..=MAX_BYTES => text::read_from(file.take(MAX_BYTES), name),
            _ => Err(Error::invalid(format!("it may have at most {MAX_BYTES} bytes"))),
        }
    }

    fn view(&self) -> Result<Option<(String, String)>> {
        let entries = self.folder()?.read_dir().into_iter().flatten().flatten();
        let mut views: Vec<PathBuf> = entries.map(|entry| entry.file_name().into()).collect();
        views.retain(|name| has_extension(name, &["v"]));
        let own = views.iter().find(|name| name.file_stem() == self.0.file_stem());
        let Some(name) = own.or(views.first().filter(|_| views.len() == 1)) else {
            return Ok(None);
        };
        let name = name.to_string_lossy().into_owned();
        let text =
            self.include(&name).map_err(|error| Error::invalid(format!("{name}: {error}")))?;
        Ok(Some((name, text)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const STARTS: &[&str] = &[
        "Lsystem: 1\nderivation length: 2\nAxiom: FA(1)\n",
        "#define maxgen 2\nSTART : FA(1)\n",
        "2\n30\n10\nFA\n",
    ];
    #[rustfmt::skip]
    const PARTS: &[&str] = &[
        "\n", "\nA(x) --> ", "\np1 : A(x) -> ", "\nA=", "\nhomomorphism\n", "\ndecomposition\n", "\n#define M ", "M",
        "\n#if ", "\n#endif\n", "\nStart: {k = 1;}\n", "F", "F(x)", "A(x/0)", "A(2)", "[", "]", "[+A(x)]", "{", ".", "}",
        "(", ")", "@O(1)", "@Gs", "@Ge", "@D(0)", "t(1)", "~(9)", "%", "$", "!", ";", "'", "\\\n", "/*", "é", "1e308",
    ];

    proptest! {
        #![proptest_config(crate::testing::cases(400, 1))]

        #[test]
        fn any_text_of_a_program_gives_a_tree_that_can_be_saved_or_a_reason(
            start in prop::sample::select(STARTS),
            parts in prop::collection::vec(prop::sample::select(PARTS), 0..12),
        ) {
            let opened = read(Path::new("plant.l"), &format!("{start}{}", parts.concat()));
            match opened.and_then(|(scene, _)| Ok((scene.model()?.bounds, scene))) {
                Ok((bounds, scene)) => {
                    prop_assert_eq!(Scene::from_toml(&scene.to_toml().unwrap()).unwrap().model().unwrap().bounds, bounds);
                }
                Err(error) => prop_assert!(error.to_string().len() > 15),
            }
        }
    }
}
