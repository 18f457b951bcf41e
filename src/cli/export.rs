//! `ramula export`: a tree as data.

use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3};

use super::scene::SceneArgs;
use crate::export::progress::Progress;
use crate::formats::atomic::{self, AtomicFile};
use crate::formats::branches;
use crate::formats::ifs_writer;
use crate::gpu::{self, Gpu, Renderer};
use crate::scene::{Model, Scene};
use crate::tree::{Affine, Rules, Vector};
use crate::{Error, Result};

#[derive(clap::Args)]
pub struct Args {
    /// A .csv of the branches down to --depth, a .toml scene or a Fractint .ifs; - is CSV on
    /// standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The format, where the name does not tell
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Which maps go into an .ifs file
    #[arg(long, value_enum, default_value_t)]
    system: ifs_writer::System,
    #[command(flatten)]
    scene: SceneArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Csv,
    Toml,
    Ifs,
}

pub fn run(args: Args, adapter: Option<&str>) -> Result<()> {
    let path = &args.output;
    let format = args.format.map_or_else(|| super::format_of(path, Format::Csv), Ok)?;
    let scene = args.scene.load()?;
    match format {
        Format::Csv => write_branches(&scene, path, adapter),
        // A scene that cannot be drawn is refused now, and not on the day it is opened.
        Format::Toml => scene.tree.model().and_then(|_| atomic::write(path, scene.to_toml()?)),
        Format::Ifs => atomic::write(path, ifs_writer::text(&scene, args.system)?),
    }
}

fn write_branches(scene: &Scene, path: &Path, adapter: Option<&str>) -> Result<()> {
    let model = scene.tree.model()?;
    let tree = (scene, &model);
    match &model.space {
        None => write_table::<_, DVec2>(tree, &model.rules, path, adapter),
        Some(space) if space.is_flat => write_table::<_, DVec2>(tree, &space.rules, path, adapter),
        Some(space) => write_table::<_, DVec3>(tree, &space.rules, path, adapter),
    }
}

/// Writes the branches of `rules`, which is the table of `model`, with the coordinates of a `V`.
fn write_table<M: Affine, V: Vector>(
    (scene, model): (&Scene, &Model),
    rules: &Rules<M>,
    path: &Path,
    adapter: Option<&str>,
) -> Result<()> {
    let progress = Progress::on_terminal(path.display().to_string());
    progress.start(gpu::count_branches(rules)?);
    let mut file = AtomicFile::create(path)?;
    let path = file.path().to_owned();
    let mut renderer = Renderer::new(&Gpu::new(adapter)?);
    progress.note(&model.notes);
    let mut table = branches::Writer::<_, V>::new(&mut file).map_err(Error::writing(&path))?;
    renderer.branches(rules, scene.trunk_width(model), |branch| {
        table.write(branch).map_err(Error::writing(&path))?;
        progress.advance(1)
    })?;
    table.finish().map_err(Error::writing(&path))?;
    file.commit().map(drop)
}
