//! `ramula sweep`: an animation.

use std::ops::Range;
use std::path::PathBuf;

use super::ranges::Ranges;
use super::scene::SceneArgs;
use crate::export::animation::{Animation, Framing, Timeline, Track};
use crate::export::progress::Progress;
use crate::formats::animation::Encoder;
use crate::formats::atomic::AtomicFile;
use crate::gpu::{Gpu, Renderer};

use crate::scene::film::{Easing, Film};
use crate::scene::parameters::number_in;
use crate::{Error, Result};

const PARAM_HELP: &str = "What changes: any numeric parameter, `depth` for growth, `zoom` or `view-height`; \
    may be repeated [default: the scene's keyframes, or else theta]";

/// Over four days at 30 frames a second.
const MAX_FRAMES: i64 = 12_000_000;

#[derive(clap::Args)]
#[command(mut_arg("param", |param| param.help(PARAM_HELP)))]
pub struct Args {
    /// A .mp4, .webm, .gif or .apng file, a pattern such as frames/%04d.png, or - for raw RGBA8
    /// frames on standard output
    #[arg(short, long, value_name = "TARGET")]
    output: PathBuf,
    #[command(flatten)]
    ranges: Ranges,
    /// The frames from A to B, both included; a whole turn stops one step short of B [default: 181]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=MAX_FRAMES))]
    frames: Option<u32>,
    /// Frames per second
    #[arg(long, default_value = "30", allow_negative_numbers = true)]
    #[arg(value_parser = |text: &str| number_in(text, 0.01..=600.0))]
    fps: f64,
    /// Which ends are slow [default: linear]
    #[arg(long, value_enum)]
    easing: Option<Easing>,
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
    let mut scene = args.scene.load()?;
    let Args { fps, ping_pong, mut framing, .. } = args;
    let mut timeline = Timeline::new(args.frames.unwrap_or(181), fps, ping_pong);
    if scene.keyframes.is_empty() || args.ranges.is_given() {
        let tracks = args.ranges.tracks(&args.scene, &mut scene)?;
        scene.keyframes =
            Track::keyframes(&tracks, timeline.seconds(), args.easing.unwrap_or(Easing::Linear));
    } else {
        if args.easing.is_some() {
            return Err(Error::invalid(
                "--easing is for a sweep of --param; each keyframe has its own",
            ));
        }
        if args.frames.is_none() {
            timeline = Timeline::of_film(Film::of(&scene)?.duration(), fps, ping_pong);
        }
        framing = if framing == Framing::Auto { Framing::Follow } else { framing };
    }
    if args.frames.is_some() {
        let film = Film::of(&scene)?;
        // The last frame of a whole turn is left out, and does not count among those asked for.
        timeline.frames += u32::from(film.is_whole_turn() && !ping_pong);
        let stretch = timeline.seconds() / film.duration().max(1e-9);
        scene.keyframes.iter_mut().for_each(|keyframe| keyframe.time *= stretch);
    }
    let animation = Animation::new(scene, timeline, framing)?;
    let total = animation.frames();
    let chosen = args.only.clone().map_or(0..total, |only| only.start..only.end.min(total));
    if chosen.is_empty() {
        let start = chosen.start;
        let last = total - 1;
        return Err(Error::invalid(format!(
            "--only starts at {start}, but the last frame is {last}"
        )));
    }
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
