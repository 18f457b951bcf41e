//! Animations: the frames of a scene's film.
//!
//! Each frame is a [`Scene`] of its own, which depends on the frame's number and nothing else. So
//! any range of frames can be drawn on any machine, and a frame's PNG reopens as that frame.

mod framing;
mod timeline;
#[cfg(cli)]
mod track;

use std::ops::Range;
use std::path::{Path, PathBuf};

pub use self::framing::Framing;
pub use self::timeline::Timeline;
#[cfg(cli)]
pub use self::track::Track;
use super::progress::Progress;
use super::still;
use crate::formats::animation::{Encoder, Film, Frame, gif};
use crate::formats::atomic::AtomicFile;
use crate::formats::png;
use crate::gpu::{Gpu, Renderer};
use crate::scene::{Scene, film};
use crate::{Error, Result};

/// A frame is held whole in memory, a few at a time. This is 8192 × 8192.
const MAX_FRAME_PIXELS: u64 = 1 << 26;
/// How many frames a GIF's palette is fitted to.
const PALETTE_FRAMES: u32 = 5;

/// A scene, what changes in it, and when.
pub struct Animation {
    scene: Scene,
    film: film::Film,
    timeline: Timeline,
}

impl Animation {
    /// Compiles some of the frames, which settles the camera and finds most mistakes at once.
    pub fn new(scene: Scene, timeline: Timeline, framing: Framing) -> Result<Self> {
        let [width, height] = scene.size;
        if u64::from(width) * u64::from(height) > MAX_FRAME_PIXELS {
            return Err(Error::invalid(format!(
                "a frame of {width}x{height} is past the limit of {MAX_FRAME_PIXELS} pixels \
                 (8192x8192); `render` draws larger stills"
            )));
        }
        let film = film::Film::of(&scene)?;
        let timeline = Timeline { omits_last: film.is_whole_turn(), ..timeline };
        let animation = Self { film, scene, timeline };
        if animation.scene.keyframes.iter().any(|keyframe| keyframe.line.is_some()) {
            animation.film.check()?;
        }
        let scene = framing::fix(&animation, framing)?;
        let animation = Self { film: film::Film::of(&scene)?, scene, timeline };
        animation.check_layers().map(|()| animation)
    }

    /// Fails if no layer that is asked for applies in any of a few frames.
    fn check_layers(&self) -> Result<()> {
        /// The frames that are tried.
        const TRIED: u32 = 9;
        let mut checked = Ok(());
        for number in self.timeline.spread(TRIED).filter(|_| self.scene.layers.is_some()) {
            checked = self
                .scene(number)?
                .drawing()
                .map_err(|error| in_frame(number, error))?
                .check_layers();
            if checked.is_ok() {
                break;
            }
        }
        checked
    }

    /// The number of its frames.
    #[cfg_attr(not(cli), expect(dead_code))]
    pub fn frames(&self) -> u32 {
        self.timeline.total()
    }

    /// The size, frame count, rate and transparency that an encoder needs for `frames`.
    pub fn film(&self, frames: &Range<u32>) -> Film {
        let [width, height] = self.scene.size;
        let transparent =
            self.film.stops().iter().any(|(_, scene)| scene.style.background[3] < u8::MAX);
        Film { width, height, frames: frames.len() as u32, fps: self.timeline.fps, transparent }
    }

    /// The scene of frame `number`.
    fn scene(&self, number: u32) -> Result<Scene> {
        self.film.at(self.timeline.position(number) * self.timeline.seconds())
    }

    /// Writes all the frames to `path`, on a GPU device of its own. `create` opens the file.
    pub fn save(
        &self,
        path: &Path,
        create: fn(&Path) -> Result<AtomicFile>,
        adapter: Option<&str>,
        progress: &Progress,
    ) -> Result<PathBuf> {
        let frames = 0..self.timeline.total();
        let encoder = Encoder::open(path, self.film(&frames), create)?;
        self.write(&mut Renderer::new(&Gpu::new(adapter)?), encoder, frames, false, progress)
    }

    /// Writes all the frames as a GIF, on one thread and without blocking, for a browser.
    pub async fn write_gif_async(
        &self,
        renderer: &mut Renderer,
        mut file: AtomicFile,
        progress: &Progress,
    ) -> Result<PathBuf> {
        /// The file is held in memory.
        const MAX_PIXELS: u64 = 1 << 31;
        let film = self.film(&(0..self.timeline.total()));
        gif::check(&film)?;
        let pixels = u64::from(film.frames) * u64::from(film.width) * u64::from(film.height);
        if pixels > MAX_PIXELS {
            return Err(Error::invalid(format!(
                "this film has {pixels} pixels in all, and a browser holds {MAX_PIXELS}; lower its size or its rate"
            )));
        }
        let mut draw = async |number, progress: &Progress| -> Result<Vec<u8>> {
            let drawing = frame(&self.scene(number)?, number)?;
            Ok(still::all_bands(renderer, &drawing, Default::default(), progress).await?.concat())
        };
        let mut sample = Vec::new();
        for number in self.timeline.spread(PALETTE_FRAMES) {
            sample.extend(draw(number, &Progress::default()).await?);
        }
        progress.start(pixels);
        let path = file.path().to_owned();
        let mut writer = gif::Writer::new(&mut file, film, gif::Palette::fit(&sample))
            .map_err(Error::writing(&path))?;
        for number in 0..film.frames {
            writer.add(&draw(number, progress).await?).map_err(Error::writing(&path))?;
        }
        writer.finish().map_err(Error::writing(&path))?;
        file.commit()
    }

    /// Draws `frames` while another thread encodes them, and returns the name of the result.
    /// With `resume`, a numbered file that already shows its frame's scene is not drawn again.
    pub fn write(
        &self,
        renderer: &mut Renderer,
        mut encoder: Encoder,
        frames: Range<u32>,
        resume: bool,
        progress: &Progress,
    ) -> Result<PathBuf> {
        let mut numbers = Vec::new();
        for number in frames {
            match encoder.frame_path(number) {
                Some(path) if resume && shows(&path, &self.scene(number)?.to_toml()?) => {}
                None if resume => {
                    return Err(Error::invalid(
                        "only numbered frames can be resumed; write to a pattern such as \
                         frames/%04d.png",
                    ));
                }
                _ => numbers.push(number),
            }
        }

        let beyond = (self.timeline.total()..).map_while(|number| encoder.frame_path(number));
        let stale: Vec<_> = beyond.take_while(|path| path.exists()).collect();
        if let Some((first, last)) = stale.first().zip(stale.last()) {
            let names = if first == last {
                format!("{} is", first.display())
            } else {
                format!("{} to {} are", first.display(), last.display())
            };
            progress.note(&[format!(
                "{names} left from a longer film, and would be joined to this one"
            )]);
        }

        encoder.fit_palette(|| {
            let mut pixels = Vec::new();
            for number in self.timeline.spread(PALETTE_FRAMES) {
                let drawing = self.scene(number)?.drawing()?;
                pixels.extend(still::pixels(renderer, &drawing, &Progress::default())?);
            }
            Ok(pixels)
        })?;

        let [width, height] = self.scene.size.map(u64::from);
        progress.start(numbers.len() as u64 * width * height);
        let submitted = numbers.into_iter().map(|number| {
            let scene = self.scene(number)?;
            let drawing = frame(&scene, number)?;
            Ok((number, still::submit(renderer, &drawing, progress)?, scene.to_toml()?))
        });
        let drawn = still::one_ahead(submitted).map(|frame| {
            frame.and_then(|(number, pixels, scene)| Ok(Frame { number, pixels: pixels()?, scene }))
        });
        still::pipeline(drawn, |frames| encoder.write(frames))
    }
}

/// The drawing of the frame that has this `scene` and this `number`.
fn frame(scene: &Scene, number: u32) -> Result<crate::Drawing> {
    let drawing = scene.model().and_then(|model| scene.frame_of(&model, model.bounds));
    drawing.map_err(|error| in_frame(number, error))
}

fn in_frame(number: u32, error: Error) -> Error {
    match error {
        Error::Invalid(message) => Error::invalid(format!("frame {number}: {message}")),
        other => other,
    }
}

/// Whether the PNG at `path` embeds `scene`, and is whole. A copy from another machine may be cut short.
fn shows(path: &Path, scene: &str) -> bool {
    png::read_scene(path).is_ok_and(|carried| carried == scene) && png::is_whole(path)
}
