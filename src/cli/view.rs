//! `ramula view`, and the bare `ramula`: the window.

use std::path::Path;

use super::scene::SceneArgs;
use crate::export::animation::{Animation, Framing, Timeline, Track};
use crate::export::progress::Progress;
use crate::formats::atomic::AtomicFile;
use crate::scene::Scene;
use crate::scene::film::Easing;
use crate::viewer::{self, Options, Outcome};
use crate::{Error, Result};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(Args { scene }: Args, adapter: Option<&str>) -> Result<()> {
    let options = Options {
        adapter: adapter.map(String::from),
        sweep: false,
        source: scene.source.clone(),
        entry: scene.entry.clone(),
    };
    match viewer::run(scene.load()?, options)? {
        Outcome::Closed => Ok(()),
        Outcome::NoDisplay(why) => Err(Error::System(format!(
            "there is no display: {why}\n`ramula render -o tree.png`, `ramula sweep -o sweep.gif` \
             and `ramula export` need none."
        ))),
    }
}

/// Sweeps θ in the window, or into a file where there is no display.
pub fn run_bare(adapter: Option<&str>) -> Result<()> {
    let options =
        Options { adapter: adapter.map(String::from), sweep: true, source: None, entry: None };
    let Outcome::NoDisplay(why) = viewer::run(Scene::default(), options)? else { return Ok(()) };
    super::tell(format_args!("There is no display: {why}\nWriting the sweep as an animated PNG."));
    write_short_sweep(adapter)
}

fn write_short_sweep(adapter: Option<&str>) -> Result<()> {
    // Steps of 5° meet 90° and 135°, where the tips fill a rectangle and a triangle.
    let timeline = Timeline::new(37, 12.0, true);
    let mut scene = Scene { size: [640, 400], ..Scene::default() };
    let track = Track::new(&mut scene, "theta", [None, None])?;
    scene.keyframes = Track::keyframes(&[track], timeline.seconds(), Easing::Linear);
    let animation = Animation::new(scene, timeline, Framing::Fixed)?;
    let name = Path::new("ramula-sweep.png");
    let progress = Progress::on_terminal("θ");
    super::print(animation.save(name, AtomicFile::create_new, adapter, &progress)?.display())
}
