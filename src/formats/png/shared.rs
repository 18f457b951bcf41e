//! The long lists that the frames of a film share.
//!
//! A skeleton's lists take megabytes, and are the same in every frame. They are written once, to a
//! file beside the frames that is named for its text, and one line of each scene stands for them.

use std::path::Path;

use crate::formats::text;
use crate::{Error, Result};

/// What the line starts with. A program that takes it for a key refuses the scene, as it should.
const KEY: &str = "\nshared-lists = \"";
/// A line of more bytes is worth sharing.
#[cfg(feature = "app")]
const LONG_LINE: usize = 100_000;

/// The hash is FNV-1a, which unlike the library's is the same in every build.
fn name_of(lists: &str) -> String {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("tree-{:016x}.lists", lists.bytes().fold(0xcbf2_9ce4_8422_2325, mix))
}

/// Takes the long lines out of the scenes of one film.
#[cfg(feature = "app")]
#[derive(Default)]
pub struct Sharer {
    /// The last lists that were written, and their file's name.
    last: (String, String),
}

#[cfg(feature = "app")]
impl Sharer {
    /// The scene for the frame at `path`, whose lists then lie beside that.
    pub fn shortened(&mut self, scene: String, path: &Path) -> Result<String> {
        let mut long = scene.lines().filter(|line| line.len() > LONG_LINE);
        let offset = |line: &str| line.as_ptr().addr() - scene.as_ptr().addr();
        let Some(first) = long.next().filter(|&first| offset(first) > 0) else { return Ok(scene) };
        let last = long.next_back().unwrap_or(first);
        let (start, end) = (offset(first), offset(last) + last.len());
        let lists = &scene[start..end];
        if self.last.0 != lists {
            self.last = (lists.into(), name_of(lists));
            crate::formats::atomic::write(&path.with_file_name(&self.last.1), lists)?;
        }
        Ok(format!("{}{KEY}{}\"{}", &scene[..start - 1], self.last.1, &scene[end..]))
    }
}

/// The whole of the scene that the picture at `path` carries.
pub fn restored(scene: String, path: &Path) -> Result<String> {
    let Some((before, (name, after))) =
        scene.split_once(KEY).and_then(|(before, rest)| Some((before, rest.split_once('"')?)))
    else {
        return Ok(scene);
    };
    let digits = name.strip_prefix("tree-").and_then(|rest| rest.strip_suffix(".lists"));
    let lists = digits.filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
    let lists = lists.and_then(|_| text::read(&path.with_file_name(name)).ok());
    let lists = lists.filter(|lists| name_of(lists) == name).ok_or_else(|| {
        Error::file(
            path,
            format!("this frame's tree is in the file {name}, which must lie beside it, unchanged"),
        )
    })?;
    Ok(format!("{before}\n{lists}{after}"))
}
