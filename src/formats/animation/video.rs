//! MP4 and WebM, by piping raw frames to the user's `ffmpeg`.
//!
//! Builds of ffmpeg differ in their encoders. Each candidate is tried on one blank frame of the
//! real size, so that a missing program, encoder or size is reported before anything is rendered.

use std::ffi::{OsStr, OsString};
use std::io::{self, Read, Seek, Write};
use std::process::{Command, Stdio};

use super::{Film, Frame};
use crate::formats::atomic::AtomicFile;
use crate::formats::unfinished::Subprocess;
use crate::{Error, Result};

/// The environment variable that names the program, if it is not `ffmpeg` on the path.
const PROGRAM_VARIABLE: &str = "RAMULA_FFMPEG";
/// How many of ffmpeg's last lines go into a message.
const QUOTED_LINES: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    Mp4,
    WebM,
}

impl Container {
    /// Encoders with their settings, best first. The quality is high to preserve thin twigs.
    fn encoders(self) -> &'static [&'static str] {
        match self {
            Self::Mp4 => &["libx264 -crf 16 -preset fast", "libopenh264 -b:v 20M", "mpeg4 -q:v 2"],
            Self::WebM => &[
                "libvpx-vp9 -crf 22 -b:v 0 -cpu-used 4 -row-mt 1",
                "libvpx -crf 6 -b:v 20M -auto-alt-ref 0",
            ],
        }
    }

    fn muxer(self) -> &'static str {
        match self {
            Self::Mp4 => "-f mp4 -movflags +faststart",
            Self::WebM => "-f webm",
        }
    }
}

/// A video file, and arguments with which ffmpeg is known to work.
pub struct Video {
    file: AtomicFile,
    arguments: String,
    output: OsString,
}

impl Video {
    pub fn open(file: AtomicFile, container: Container, film: &Film) -> Result<Self> {
        if film.transparent && container == Container::Mp4 {
            return Err(Error::invalid(
                "MP4 has no transparency: choose a --background, or write .webm or .apng",
            ));
        }
        // The prefix keeps ffmpeg from reading a name as an option or a protocol.
        let mut output = OsString::from("file:");
        output.push(file.temporary_path().unwrap_or(file.path()));
        let mut first_failure = None;
        for encoder in container.encoders() {
            let arguments = arguments(film, encoder);
            let blank = vec![0; film.width as usize * film.height as usize * 4];
            match run(&format!("{arguments} -f null"), "-".as_ref(), [blank]) {
                Ok(()) => {
                    let arguments = format!("{arguments} {}", container.muxer());
                    return Ok(Self { file, arguments, output });
                }
                Err(failure) => first_failure = first_failure.or(Some(failure)),
            }
        }
        Err(first_failure.unwrap_or_else(|| Error::System("ffmpeg has no encoder".into())))
    }

    /// Encodes the frames into the file, which is left for the caller to commit.
    pub fn write(self, frames: impl Iterator<Item = Frame>) -> Result<AtomicFile> {
        run(&self.arguments, &self.output, frames.map(|frame| frame.pixels))?;
        Ok(self.file)
    }
}

/// ffmpeg's arguments, except the output. No user text goes in, so it is safe to split at spaces.
fn arguments(film: &Film, encoder: &str) -> String {
    let Film { width, height, fps, transparent, .. } = *film;
    // Players need 4:2:0 chroma, which needs even sides: an odd one repeats its last pixel.
    let (right, bottom) = (width % 2, height % 2);
    let even = match right + bottom {
        0 => String::new(),
        _ => format!(
            "format=gbrap,pad=iw+{right}:ih+{bottom},\
             fillborders=right={right}:bottom={bottom}:mode=smear,"
        ),
    };
    let format = if transparent { "yuva420p" } else { "yuv420p" };
    // VP8 supports only the BT.601 colour matrix, whatever the file's tags say.
    let matrix = if encoder.starts_with("libvpx ") { "smpte170m" } else { "bt709" };
    // Recent versions take the colour tags from the frames, and older ones from the flags.
    format!(
        "-hide_banner -loglevel error -xerror -y -f rawvideo -pixel_format rgba \
         -video_size {width}x{height} -framerate {fps} -i pipe:0 \
         -vf {even}scale=out_color_matrix={matrix}:out_range=tv:flags=accurate_rnd,format={format},\
         setparams=colorspace={matrix}:color_primaries=bt709:color_trc=iec61966-2-1:range=tv \
         -colorspace {matrix} -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv \
         -fflags +bitexact -c:v {encoder}"
    )
}

fn run(arguments: &str, output: &OsStr, frames: impl IntoIterator<Item = Vec<u8>>) -> Result<()> {
    let program = std::env::var_os(PROGRAM_VARIABLE).unwrap_or_else(|| "ffmpeg".into());
    let failed = |error: io::Error| {
        Error::System(format!(
            "MP4 and WebM need ffmpeg, and `{}` cannot be run: {error}\n\
             Install it (apt install ffmpeg, brew install ffmpeg, winget install ffmpeg) or name \
             it in {PROGRAM_VARIABLE}. GIF, APNG and numbered PNGs need nothing.",
            program.display()
        ))
    };
    // Its messages go to a file: a pipe that nobody reads could fill and stall it.
    let scratch = std::env::temp_dir();
    let mut log = tempfile::tempfile().map_err(Error::writing(&scratch))?;
    let mut ffmpeg = (Command::new(&program).args(arguments.split_whitespace()).arg(output))
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(log.try_clone().map_err(Error::writing(&scratch))?)
        .spawn()
        .map_err(failed)?;
    let input = ffmpeg.stdin.take();
    let ffmpeg = Subprocess::new(ffmpeg);
    let all_written = input
        .is_some_and(|mut input| frames.into_iter().all(|frame| input.write_all(&frame).is_ok()));
    let status = ffmpeg.wait().map_err(failed)?;

    let mut messages = Vec::new();
    log.rewind().and_then(|()| log.read_to_end(&mut messages)).map_err(Error::reading(&scratch))?;
    let messages = String::from_utf8_lossy(&messages);
    // ffmpeg may report an error in closing the file, such as a full disk, and still exit with 0.
    if all_written && status.success() && !messages.contains("Error") {
        return Ok(());
    }
    let skipped = messages.lines().count().saturating_sub(QUOTED_LINES);
    let quoted: String = messages.lines().skip(skipped).flat_map(|line| ["\n  ", line]).collect();
    Err(Error::System(format!("ffmpeg failed ({status}){quoted}")))
}
