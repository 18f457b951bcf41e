//! Animations: GIF, APNG, numbered PNGs, raw frames, and video through the user's `ffmpeg`.
//!
//! [`Encoder::open`] makes every check that can be made before a frame exists. The frames then
//! stream through [`Encoder::write`], and are never all in memory.

mod frame;
pub(crate) mod gif;
mod numbered;
mod video;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use frame::{Film, Frame};

use self::gif::Palette;
use self::numbered::Pattern;
use self::video::{Container, Video};
use super::atomic::{self, AtomicFile};
use super::png::{self, Header};
use crate::{Error, Result};

/// An open destination for frames.
pub struct Encoder {
    film: Film,
    target: Target,
}

enum Target {
    Raw(AtomicFile),
    Apng(AtomicFile),
    Gif(AtomicFile, Palette),
    Numbered(Pattern),
    Video(Video),
}

impl Encoder {
    /// Opens `path` in the format that its name implies. Where that is a single file, `create`
    /// begins it, and so decides whether an earlier one is replaced.
    pub fn open(path: &Path, film: Film, create: fn(&Path) -> Result<AtomicFile>) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let target = match (extension.as_str(), Pattern::parse(path)) {
            _ if atomic::is_standard_output(path) => Target::Raw(create(path)?),
            ("png", Some(pattern)) => Target::Numbered(pattern.prepared()?),
            ("png" | "apng", _) => Target::Apng(create(path)?),
            ("gif", _) => {
                gif::check(&film)?;
                Target::Gif(create(path)?, Palette::default())
            }
            ("mp4", _) => Target::Video(Video::open(create(path)?, Container::Mp4, &film)?),
            ("webm", _) => Target::Video(Video::open(create(path)?, Container::WebM, &film)?),
            _ => {
                return Err(Error::invalid(format!(
                    "cannot tell the format of {}: end it in .mp4, .webm, .gif or .apng, give a \
                     pattern such as frames/%04d.png, or - for raw frames",
                    path.display()
                )));
            }
        };
        Ok(Self { film, target })
    }

    /// Fits a GIF's palette to the RGBA8 pixels from `sample`. Other formats never call `sample`.
    pub fn fit_palette(&mut self, sample: impl FnOnce() -> Result<Vec<u8>>) -> Result<()> {
        if let Target::Gif(_, palette) = &mut self.target {
            *palette = Palette::fit(&sample()?);
        }
        Ok(())
    }

    /// The file that frame `number` goes to, if each has its own.
    pub fn frame_path(&self, number: u32) -> Option<PathBuf> {
        match &self.target {
            Target::Numbered(pattern) => Some(pattern.path(number)),
            _ => None,
        }
    }

    /// Writes the frames and returns the name of the result. If they end early, a single file is
    /// not left behind; numbered files that are finished stay.
    pub fn write(self, frames: impl IntoIterator<Item = Frame>) -> Result<PathBuf> {
        let film = self.film;
        let mut count = 0;
        let mut frames = frames.into_iter().inspect(|_| count += 1);
        let (outcome, file) = match self.target {
            Target::Numbered(pattern) => return pattern.write(&film, frames),
            Target::Raw(mut file) => {
                let write =
                    |frame: Frame| file.write_all(&frame.pixels).and_then(|()| file.flush());
                (frames.try_for_each(write), file)
            }
            Target::Apng(mut file) => (write_apng(&mut file, &film, frames), file),
            Target::Gif(mut file, palette) => (gif::write(&mut file, &film, palette, frames), file),
            Target::Video(video) => (Ok(()), video.write(frames)?),
        };
        outcome.map_err(Error::writing(file.path()))?;
        if count != film.frames {
            return Err(Error::file(file.path(), "the frames ended early"));
        }
        file.commit()
    }
}

/// The file carries the scene of its first frame, which is what a still viewer shows.
fn write_apng(
    file: impl Write,
    film: &Film,
    frames: impl Iterator<Item = Frame>,
) -> io::Result<()> {
    let mut frames = frames.peekable();
    let scene = frames.peek().map(|frame| frame.scene.clone());
    let header = Header { scene, ..Header::new(film.width, film.height) };
    let mut writer = header.write(file, |encoder| {
        encoder.set_animated(film.frames, 0)?;
        encoder.set_frame_delay(100, (100.0 * film.fps).round() as u16)
    })?;
    frames.try_for_each(|frame| writer.write_image_data(&frame.pixels)).map_err(png::cause)?;
    writer.finish().map_err(png::cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_that_end_early_leave_no_file() {
        let folder = tempfile::tempdir().unwrap();
        let film = Film { width: 2, height: 2, frames: 2, fps: 30.0, transparent: false };
        for name in ["sweep.gif", "sweep.apng"] {
            let encoder = Encoder::open(&folder.path().join(name), film, AtomicFile::create);
            let frame = Frame { number: 0, pixels: vec![255; 16], scene: String::new() };
            assert!(encoder.unwrap().write([frame]).is_err());
        }
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}
