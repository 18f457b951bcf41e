//! `ramula export`: a tree as data, or as a mesh.

use std::io::Write;
use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3};

use super::scene::SceneArgs;
use crate::export::cut::millimetres;
use crate::export::mesh::{self, Foot, Print};
use crate::export::progress::Progress;
use crate::formats::atomic::{self, AtomicFile};
use crate::formats::{branches, ifs_writer};
use crate::gpu::records::Recorded;
use crate::gpu::{self, Gpu, Renderer};
use crate::scene::model::Body;
use crate::scene::parameters::number_in;
use crate::scene::{Depth, Model, Scene};
use crate::tree::{Rules, Vector};
use crate::{Error, Result};

const MESHES: &str = "glTF and STL";
/// Rows are written, and progress is advanced, in blocks of this many, because each advance reads
/// the clock.
const BLOCK_ROWS: u64 = 4096;

#[derive(clap::Args)]
pub struct Args {
    /// A .csv of the branches down to --depth, a .toml scene, a Fractint .ifs, a .glb of coloured
    /// tubes or an .stl solid to print; - is CSV on standard output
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
    /// A smaller subtree becomes one tip: in world units for glTF, in mm for STL [default: with
    /// --depth none, and else one that keeps the file small]
    #[arg(long, value_name = "SIZE", help_heading = MESHES, allow_negative_numbers = true)]
    #[arg(value_parser = |t: &str| number_in(t.trim_end_matches("mm"), 1e-30..=1e30))]
    detail: Option<f64>,
    /// The height of an STL, with its foot [default: 100]
    #[arg(long, value_name = "MM", help_heading = MESHES)]
    #[arg(allow_negative_numbers = true, value_parser = length)]
    height: Option<f64>,
    /// The thinnest strut of an STL; thinner branches are widened [default: 1]
    #[arg(long, value_name = "MM", help_heading = MESHES)]
    #[arg(allow_negative_numbers = true, value_parser = length)]
    min_width: Option<f64>,
    /// Stand an STL on a disc, of this diameter or else of one that suits the tree
    #[arg(long, value_name = "MM", help_heading = MESHES)]
    #[arg(allow_negative_numbers = true, value_parser = length)]
    foot: Option<Option<f64>>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Csv,
    Toml,
    Ifs,
    Glb,
    Stl,
}

fn length(text: &str) -> Result<f64> {
    millimetres(text, Print::SHORTEST)
}

impl Args {
    fn check_flags_suit(&self, format: Format) -> Result<()> {
        let (is_stl, is_mesh) =
            (matches!(format, Format::Stl), matches!(format, Format::Glb | Format::Stl));
        let misplaced = [
            (self.detail.is_some() && !is_mesh, "--detail applies only to .glb and .stl"),
            (self.height.is_some() && !is_stl, "--height applies only to .stl"),
            (self.min_width.is_some() && !is_stl, "--min-width applies only to .stl"),
            (self.foot.is_some() && !is_stl, "--foot applies only to .stl"),
        ];
        misplaced.iter().find(|flag| flag.0).map_or(Ok(()), |flag| Err(Error::invalid(flag.1)))
    }

    fn write_mesh(&self, scene: &Scene, format: mesh::Format) -> Result<()> {
        super::refuse_terminal(&self.output)?;
        let usual = Print::default();
        let print = Print {
            height: self.height.unwrap_or(usual.height),
            min_width: self.min_width.unwrap_or(usual.min_width),
            foot: self.foot.map_or(Foot::None, |size| size.map_or(Foot::Fitted, Foot::Diameter)),
        };
        let progress = Progress::on_terminal(self.output.display().to_string());
        // A depth on the command line asks for every branch down to it.
        let is_whole =
            self.scene.sets("depth") && matches!(scene.tree.branching.depth, Depth::Finite(_));
        let options = mesh::Options { detail: self.detail.or(is_whole.then_some(0.0)), print };
        mesh::write(scene, format, options, AtomicFile::create(&self.output)?, &progress).map(drop)
    }
}

pub fn run(args: Args, adapter: Option<&str>) -> Result<()> {
    let path = &args.output;
    let format = args.format.map_or_else(|| super::format_of(path, Format::Csv), Ok)?;
    args.check_flags_suit(format)?;
    let scene = args.scene.load()?;
    match format {
        Format::Csv => write_branches(&scene, path, adapter),
        // A scene that cannot be drawn is refused now, and not later when it is opened.
        Format::Toml => scene.tree.model().and_then(|_| atomic::write(path, scene.to_toml()?)),
        Format::Ifs => atomic::write(path, ifs_writer::text(&scene, args.system)?),
        Format::Glb => args.write_mesh(&scene, mesh::Format::Glb),
        Format::Stl => args.write_mesh(&scene, mesh::Format::Stl),
    }
}

fn write_branches(scene: &Scene, path: &Path, adapter: Option<&str>) -> Result<()> {
    let model = scene.tree.model()?;
    let tree = (scene, &model);
    match &model.body {
        Body::Plane(plane) => write_table::<_, DVec2>(tree, &plane.rules, path, adapter),
        Body::Space(space) if space.is_flat => {
            write_table::<_, DVec2>(tree, &space.rules, path, adapter)
        }
        Body::Space(space) => write_table::<_, DVec3>(tree, &space.rules, path, adapter),
    }
}

/// Writes the branches of `rules`, which is the table of `model`, with the coordinates of a `V`.
fn write_table<M: Recorded, V: Vector>(
    (scene, model): (&Scene, &Model),
    rules: &Rules<M>,
    path: &Path,
    adapter: Option<&str>,
) -> Result<()> {
    let progress = Progress::on_terminal(path.display().to_string());
    progress.start(gpu::count_branches(rules)?);
    let mut file = AtomicFile::create(path)?;
    let mut renderer = Renderer::new(&Gpu::new(adapter)?);
    progress.note(&model.notes);
    let name = file.path().to_owned();
    branches::write_header::<V>(&mut file).map_err(Error::writing(&name))?;
    let (mut block, mut rows) = (Vec::new(), 0);
    renderer.branches(rules, scene.trunk_width(model), |branch| {
        branches::write_row::<V>(&mut block, branch).map_err(Error::writing(&name))?;
        rows += 1;
        if rows == BLOCK_ROWS {
            file.write_all(&block).map_err(Error::writing(&name))?;
            block.clear();
            progress.advance(std::mem::take(&mut rows))?;
        }
        Ok(())
    })?;
    file.write_all(&block).map_err(Error::writing(&name))?;
    file.commit().map(drop)
}
