//! `ramula plot`: the graphs of the theory.

use std::path::PathBuf;

use crate::export::plot::map::{self, Angles};
use crate::export::plot::{Plot, figures};
use crate::gpu::Gpu;
use crate::scene::Scene;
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
    /// The (θ, r) plane, coloured by whether the tips meet
    Map,
}

#[derive(clap::Args)]
pub struct Args {
    /// Which plot
    what: What,
    /// The .svg, .png or .csv file; - is SVG on standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The plot's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1200x800", value_parser = size)]
    size: [u32; 2],
    /// For `contact`: the children of each branch
    #[arg(long, value_name = "N", default_value = "2")]
    children: String,
    /// For `contact`: how far each child rolls after its turn
    #[arg(long, value_name = "ANGLE", default_value = "0", allow_hyphen_values = true)]
    twist: String,
    /// For `map`: the family of trees
    #[arg(long, value_enum, default_value_t)]
    family: Angles,
    /// For `mix`: which letter of a block goes to each place, with a minus where it is flipped
    #[arg(long, value_name = "LIST", default_value = "1,-2", allow_hyphen_values = true, value_parser = Mix::parse)]
    block: Mix,
    /// For `mix`: the power to which the jumps are raised
    #[arg(short, long, default_value = "2", value_parser = |text: &str| number_in(text, 0.0..=1e3))]
    q: f64,
}

pub fn run(args: Args, adapter: Option<&str>) -> Result<()> {
    /// More pixels than this within the map's axes show nothing new.
    const MAP_SIDE: u32 = 2400;
    let Args { what, output, size, children, twist, family, block, q } = args;
    let mut scene = Scene::default();
    scene.set("children", &children).and_then(|()| scene.set("twist", &twist))?;
    let trees = scene.tree.branching;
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
    if what == What::Mix && !crate::formats::atomic::is_standard_output(&output) {
        let variation = block.variation(q).map_or("infinite".into(), |sum| sum.to_string());
        super::print(format!("variation for q = {q}: {variation}"))?;
    }
    Ok(())
}

fn size(text: &str) -> Result<[u32; 2]> {
    let mut scene = Scene::default();
    scene.set("size", text).map(|()| scene.size)
}
