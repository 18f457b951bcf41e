//! `ramula sweep`: an animation.

use std::ops::Range;
use std::path::PathBuf;

use super::scene::{SceneArgs, signed};
use crate::export::animation::{Animation, Easing, Framing, Timeline, Track};
use crate::export::progress::Progress;
use crate::formats::animation::Encoder;
use crate::formats::atomic::AtomicFile;
use crate::gpu::{Gpu, Renderer};
use crate::scene::parameters::number_in;
use crate::{Error, Result};

/// Over four days at 30 frames a second.
const MAX_FRAMES: i64 = 12_000_000;

#[derive(clap::Args)]
pub struct Args {
    /// A .mp4, .webm, .gif or .apng file, a pattern such as frames/%04d.png, or - for raw RGBA8
    /// frames on standard output
    #[arg(short, long, value_name = "TARGET")]
    output: PathBuf,
    /// What changes: any numeric parameter, `depth` for growth, `zoom` or `view-height`
    #[arg(long, value_name = "NAME", default_value = "theta")]
    param: String,
    /// The first value [default: the start of the parameter's useful range]
    #[arg(long, value_name = "A", allow_hyphen_values = true, value_parser = signed)]
    from: Option<String>,
    /// The last value [default: the end of that range]
    #[arg(long, value_name = "B", allow_hyphen_values = true, value_parser = signed)]
    to: Option<String>,
    /// The frames from A to B, both included
    #[arg(long, value_name = "N", default_value_t = 181, allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=MAX_FRAMES))]
    frames: u32,
    /// Frames per second
    #[arg(long, default_value = "30", allow_negative_numbers = true)]
    #[arg(value_parser = |text: &str| number_in(text, 0.01..=600.0))]
    fps: f64,
    /// Which ends are slow
    #[arg(long, value_enum, default_value_t)]
    easing: Easing,
    /// Come back from B to A in N − 2 more frames, to make a loop
    #[arg(long, alias = "pingpong")]
    ping_pong: bool,
    /// One view for all frames, or each fitted on its own; `auto` is fixed unless the tree grows
    /// more than eightfold
    #[arg(long, value_enum, default_value_t)]
    framing: Framing,
    /// Draw only these frames, counted from 0: 100..200 stops before 200; 100..=199, 100.. and 7
    /// work too
    #[arg(long, value_name = "RANGE", value_parser = frame_range)]
    only: Option<Range<u32>>,
    /// Skip numbered frames that an earlier run of the same sweep finished
    #[arg(long, visible_alias = "skip-existing")]
    resume: bool,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: Args, adapter: Option<&str>) -> Result<()> {
    let Args { frames, fps, easing, ping_pong, .. } = args;
    let timeline = Timeline { frames, fps, easing, ping_pong };
    let total = timeline.total();
    let chosen = args.only.map_or(0..total, |only| only.start..only.end.min(total));
    if chosen.is_empty() {
        let start = chosen.start;
        let last = total - 1;
        return Err(Error::invalid(format!(
            "--only starts at {start}, but the last frame is {last}"
        )));
    }
    let mut scene = args.scene.load()?;
    let track = Track::new(&mut scene, &args.param, [args.from.as_deref(), args.to.as_deref()])?;
    // A depth or a height that is given is one of the default ends.
    let name = Track::spelling(&args.param);
    if args.scene.sets(name) && !["depth", "view-height"].contains(&name) {
        super::warn(format_args!("{name} is swept, so only --from and --to set it"));
    }
    let animation = Animation::new(scene, track, timeline, args.framing)?;
    super::refuse_terminal(&args.output)?;
    let encoder = Encoder::open(&args.output, animation.film(&chosen), AtomicFile::create)?;
    let mut renderer = Renderer::new(&Gpu::new(adapter)?);
    let progress = Progress::on_terminal(format!("{} frames", chosen.len()));
    animation.write(&mut renderer, encoder, chosen, args.resume, &progress).map(drop)
}

fn frame_range(text: &str) -> Result<Range<u32>> {
    let number = |text: &str| text.trim().parse::<u32>().ok();
    let range = || {
        let Some((start, end)) = text.split_once("..") else {
            return number(text).map(|frame| frame..frame.saturating_add(1));
        };
        let end = match end.strip_prefix('=') {
            Some(last) => number(last)?.saturating_add(1),
            None if end.is_empty() => u32::MAX,
            None => number(end)?,
        };
        Some(if start.is_empty() { 0 } else { number(start)? }..end)
    };
    match range() {
        Some(range) if range.is_empty() => {
            Err(Error::invalid("this range holds no frame, as it stops before its end"))
        }
        range => range.ok_or_else(|| Error::invalid("expected frame numbers such as 100..200")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_read_as_in_rust() {
        let ranges = ["1..3", "1..=3", "..3", "4..", "7"].map(|text| frame_range(text).unwrap());
        assert_eq!(ranges, [1..3, 1..4, 0..3, 4..u32::MAX, 7..8]);
        assert!(["3..3", "3..1", "1-3", "-1..3", ""].iter().all(|text| frame_range(text).is_err()));
    }
}
