//! `ramula plot`: the graphs of the theory.

use std::path::{Path, PathBuf};

use super::analyze::{progress_of, write_table};
use super::ranges::GridArgs;
use super::scene::SceneArgs;
use crate::export::plot::map::{self, Angles};
use crate::export::plot::{self, Plot, figures};
use crate::formats::atomic::{self, AtomicFile};
use crate::formats::extension::has_extension;
use crate::gpu::Gpu;

use crate::scene::parameters::number_in;
use crate::theory::mix::Mix;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum What {
    /// The contact ratio against θ
    Contact,
    /// The dimensions of the tips, the canopy and the shortest path against θ
    Dimensions,
    /// The graph of the mix map; its q-th variation is printed too
    Mix,
    /// The (θ, r) plane, coloured by whether the tips meet; or with --param twice, any --value over that grid
    Map,
}

const USUAL_SIZE: [u32; 2] = [1200, 800];

#[derive(clap::Args)]
#[command(mut_arg("size", |size| size.help("The plot's size in pixels [default: 1200x800]")))]
pub struct Args {
    /// Which plot
    what: What,
    /// The .svg, .png, .pdf or .csv file; - is SVG on standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// For `map` with two --param: the column of `ramula analyze` that gives the colour [default: contact_ratio]
    #[arg(long, value_name = "KEY")]
    value: Option<String>,
    #[command(flatten)]
    grid: GridArgs,
    /// For `map` with no --param: the family of trees
    #[arg(long, value_enum, default_value_t)]
    family: Angles,
    /// For `mix`: which letter of a block goes to each place, with a minus where it is flipped
    #[arg(long, value_name = "LIST", default_value = "1,-2", allow_hyphen_values = true, value_parser = Mix::parse)]
    block: Mix,
    /// For `mix`: the power to which the jumps are raised
    #[arg(short, long, default_value = "2", value_parser = |text: &str| number_in(text, 0.0..=1e3))]
    q: f64,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: Args, adapter: Option<&str>) -> Result<()> {
    /// More pixels than this within the map's axes show nothing new.
    const MAP_SIDE: u32 = 2400;
    let Args { what, output, value, grid, family, block, q, scene: given } = args;
    if grid.is_given() || value.is_some() {
        if what != What::Map {
            return Err(Error::invalid("only `plot map` takes --param and --value"));
        }
        return map_grid(&grid, &given, value.as_deref().unwrap_or("contact_ratio"), &output);
    }
    if let Some(other) = given.other_than(&["size", "children", "twist"]) {
        return Err(Error::invalid(format!("{other} is only for `plot map` with --param twice")));
    }
    let size = size(&given)?;
    let trees = given.load()?.tree.branching;
    if trees.leaves_plane() && what != What::Contact {
        return Err(Error::invalid(
            "only `plot contact` takes --children and --twist; the others are of planar trees",
        ));
    }
    Plot::check(&output, size)?;
    let plot = match what {
        What::Contact => figures::contact_of(trees.children, trees.twist, true)?,
        What::Dimensions => figures::dimensions(),
        What::Mix => figures::mix(&block, q),
        What::Map => pollster::block_on(map::plot(
            &Gpu::new(adapter)?,
            family,
            size.map(|side| side.min(MAP_SIDE)),
        ))?,
    };
    plot.save(&output, size)?;
    if what == What::Mix && !atomic::is_standard_output(&output) {
        let variation = block.variation(q).map_or("infinite".into(), |sum| sum.to_string());
        super::print(format!("variation for q = {q}: {variation}"))?;
    }
    Ok(())
}

/// Draws the column `key` of a table. As CSV, it is the whole table.
fn map_grid(args: &GridArgs, scene: &SceneArgs, key: &str, output: &Path) -> Result<()> {
    let (grid, size) = (args.grid(scene)?, size(scene)?);
    plot::grid::axes(&grid)?;
    Plot::check(output, size)?;
    if has_extension(output, &["csv"]) {
        return write_table(&grid, output);
    }
    // A file that cannot be made is reported before the work.
    drop(AtomicFile::create(output)?);
    let key = key.replace('-', "_");
    let cells = grid.column(&key, 0..grid.tree_count(), &progress_of(&grid))?;
    plot::grid::plot(&grid, &key, &cells)?.save(output, size)
}

fn size(scene: &SceneArgs) -> Result<[u32; 2]> {
    Ok(if scene.sets("size") { scene.load()?.size } else { USUAL_SIZE })
}
