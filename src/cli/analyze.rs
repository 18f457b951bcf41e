//! `ramula analyze`: the numbers that describe a tree, or a table of them.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::ranges::GridArgs;
use super::scene::SceneArgs;
use crate::export::progress::Progress;
use crate::export::table::Grid;
use crate::formats::atomic::{self, AtomicFile};
use crate::formats::extension::has_extension;
use crate::{Error, Result};

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON, with null for what does not apply
    #[arg(long, conflicts_with_all = ["param", "from", "to", "steps", "output"])]
    json: bool,
    /// The .csv file of a table over --param; - is standard output [default: -]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    grid: GridArgs,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: Args) -> Result<()> {
    if args.grid.is_given() {
        return write_table(&args.grid.grid(&args.scene)?, &args.output.unwrap_or("-".into()));
    } else if args.output.is_some() {
        return Err(Error::invalid("--output is for a table: give --param too"));
    }
    let scene = args.scene.load()?;
    scene.model()?.notes.iter().for_each(|note| super::tell(format_args!("note: {note}")));
    let analysis = scene.analysis()?;
    if args.json { print_json(&analysis) } else { print_rows(&analysis.rows()) }
}

pub fn write_table(grid: &Grid, output: &Path) -> Result<()> {
    if !has_extension(output, &["csv"]) && !atomic::is_standard_output(output) {
        return Err(Error::invalid(format!("{}: a table is written as .csv", output.display())));
    }
    // A file that cannot be made is reported before the work.
    let mut file = AtomicFile::create(output)?;
    let table = grid.csv(&progress_of(grid))?;
    file.write_all(&table).map_err(Error::writing(output))?;
    file.commit().map(drop)
}

pub fn progress_of(grid: &Grid) -> Progress {
    Progress::on_terminal(format!("{} trees", grid.tree_count()))
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value);
    super::print(text.map_err(|error| Error::System(format!("cannot write JSON: {error}")))?)
}

/// Prints names and values in two columns.
pub fn print_rows(rows: &[(&str, String)]) -> Result<()> {
    let width = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
    let line = |(name, value): &(&str, String)| {
        format!("{name:width$}  {}", value.replace('\n', &format!("\n{:width$}  ", "")))
    };
    super::print(rows.iter().map(line).collect::<Vec<_>>().join("\n"))
}
