//! `ramula sweep`: an animation.

use std::ops::Range;
use std::path::PathBuf;

use super::scene::{SceneArgs, signed};
use crate::export::animation::{Animation, Framing, Timeline, Track};
use crate::export::progress::Progress;
use crate::formats::animation::Encoder;
use crate::formats::atomic::AtomicFile;
use crate::gpu::{Gpu, Renderer};
use crate::scene::Scene;
use crate::scene::film::{Easing, Film};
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
    /// What changes: any numeric parameter, `depth` for growth, `zoom` or `view-height`; may be repeated
    /// [default: the scene's keyframes, or else theta]
    #[arg(long, value_name = "NAME")]
    param: Vec<String>,
    /// The first value of each --param, in order [default: the start of its useful range]
    #[arg(long, value_name = "A", allow_hyphen_values = true, value_parser = signed)]
    from: Vec<String>,
    /// The last value of each [default: the end of that range]
    #[arg(long, value_name = "B", allow_hyphen_values = true, value_parser = signed)]
    to: Vec<String>,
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
    if scene.keyframes.is_empty()
        || [&args.param, &args.from, &args.to].iter().any(|given| !given.is_empty())
    {
        let tracks = args.tracks(&mut scene)?;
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

impl Args {
    /// What the flags sweep. A zoom gives `scene` a centre.
    fn tracks(&self, scene: &mut Scene) -> Result<Vec<Track>> {
        let mut names: Vec<&str> = self.param.iter().map(|name| Track::spelling(name)).collect();
        if names.is_empty() {
            names.push("theta");
        }
        if names.len() > 1
            && [&self.from, &self.to].iter().any(|ends| ![0, names.len()].contains(&ends.len()))
        {
            return Err(Error::invalid(
                "give --from and --to once for each --param, or not at all",
            ));
        }
        let track = |(index, &name): (usize, &&str)| {
            if names[..index].contains(&name) {
                return Err(Error::invalid(format!("--param names {name} twice")));
            }
            let ends = [&self.from, &self.to]
                .map(|ends| if names.len() == 1 { ends.last() } else { ends.get(index) });
            let track = Track::new(scene, name, ends.map(|end| end.map(String::as_str)))?;
            // A depth or a view that is given is one of the default ends.
            if self.scene.sets(name) && !["depth", "view-height", "zoom"].contains(&name) {
                super::warn(format_args!("{name} is swept, so only --from and --to set it"));
            }
            if let Track::Height { is_cut_short: true, .. } = track {
                super::tell(
                    "note: the zoom ends at the last twig that can be seen; give --center to go on",
                );
            }
            if scene.ignores(name) {
                super::warn(format_args!("{name} changes nothing in this tree"));
            }
            Ok(track)
        };
        names.iter().enumerate().map(track).collect()
    }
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
