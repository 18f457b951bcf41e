//! A PNG for each frame, named by a pattern such as `frames/%04d.png`.

use std::path::{Path, PathBuf};

use super::{Film, Frame};
use crate::formats::atomic::AtomicFile;
use crate::formats::png::shared::Sharer;
use crate::formats::png::{self, Header};
use crate::{Error, Result};

/// A path whose file name holds `%d` or `%04d`, as in `printf` and `ffmpeg`.
pub struct Pattern {
    whole: PathBuf,
    before: String,
    digits: u8,
    after: String,
}

impl Pattern {
    pub fn parse(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        name.match_indices('%').find_map(|(at, _)| {
            let (digits, after) = name[at + 1..].split_once('d')?;
            // In a name such as `50%done.png` the `d` begins a word.
            if after.starts_with(char::is_alphabetic) {
                return None;
            }
            let digits =
                if digits.is_empty() { 1 } else { digits.strip_prefix('0')?.parse().ok()? };
            Some(Self {
                whole: path.into(),
                before: name[..at].into(),
                digits,
                after: after.into(),
            })
        })
    }

    pub fn path(&self, number: u32) -> PathBuf {
        let Self { whole, before, digits, after } = self;
        whole.with_file_name(format!(
            "{before}{number:0width$}{after}",
            width = usize::from(*digits)
        ))
    }

    /// Makes the folder, and proves that it can be written.
    pub fn prepared(self) -> Result<Self> {
        if let Some(folder) = self.whole.parent() {
            std::fs::create_dir_all(folder).map_err(Error::writing(folder))?;
        }
        AtomicFile::create(&self.whole)?;
        Ok(self)
    }

    pub fn write(self, film: &Film, frames: impl Iterator<Item = Frame>) -> Result<PathBuf> {
        let mut sharer = Sharer::default();
        for Frame { number, pixels, scene } in frames {
            let scene = sharer.shortened(scene, &self.whole)?;
            let header = Header { scene: Some(scene), ..Header::new(film.width, film.height) };
            png::write(AtomicFile::create(&self.path(number))?, &header, &pixels)?;
        }
        Ok(self.whole)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_number_as_printf_does() {
        let name = |text: &str, number| Pattern::parse(Path::new(text)).map(|p| p.path(number));
        assert_eq!(name("frames/%04d.png", 7), Some("frames/0007.png".into()));
        assert_eq!(name("%02d.png", 123), Some("123.png".into()));
        assert_eq!(name("50%/100% dark-%d.png", 0), Some("50%/100% dark-0.png".into()));
        for plain in ["100% dark.png", "50%done.png", "5%4d.png"] {
            assert_eq!(name(plain, 0), None);
        }
    }

    #[test]
    fn frames_share_one_copy_of_a_long_list_and_each_gives_its_own_scene() {
        let folder = tempfile::tempdir().unwrap();
        let list: String = (0..40_000).map(|i| format!("{i}, ")).collect();
        let scene = |number| {
            format!(
                "azimuth = {number}\n[explicit]\nnodes = [{list}]\nparents = [{list}]\nballs = []\n"
            )
        };
        let frames =
            (0..5).map(|number| Frame { number, pixels: vec![0; 4], scene: scene(number) });
        let film = Film { width: 1, height: 1, frames: 5, fps: 1.0, transparent: false };
        Pattern::parse(&folder.path().join("%d.png")).unwrap().write(&film, frames).unwrap();

        let files: Vec<_> =
            std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).collect();
        let bytes: u64 = files.iter().map(|file| file.metadata().unwrap().len()).sum();
        assert!(files.len() == 6 && bytes < scene(0).len() as u64 + 5000, "{bytes}");
        let frame = folder.path().join("3.png");
        assert!(png::read_scene(&frame).unwrap() == scene(3));
        std::fs::write(files.iter().find(|file| file.extension().unwrap() != "png").unwrap(), "")
            .unwrap();
        crate::testing::assert_refused(png::read_scene(&frame), "must lie beside it");
    }
}
