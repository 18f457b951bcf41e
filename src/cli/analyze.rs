//! `ramula analyze`: the numbers that describe a tree.

use serde::Serialize;

use super::scene::SceneArgs;
use crate::{Error, Result};

#[derive(clap::Args)]
pub struct Args {
    /// Print JSON, with null for what does not apply
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneArgs,
}

pub fn run(args: Args) -> Result<()> {
    let scene = args.scene.load()?;
    scene.model()?.notes.iter().for_each(|note| super::tell(format_args!("note: {note}")));
    let analysis = scene.analysis()?;
    if args.json { print_json(&analysis) } else { print_rows(&analysis.rows()) }
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value);
    super::print(text.map_err(|error| Error::System(format!("cannot write JSON: {error}")))?)
}

/// Prints names and values in two columns.
pub fn print_rows(rows: &[(&str, Option<String>)]) -> Result<()> {
    let width = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
    let line = |(name, value): &(&str, Option<String>)| {
        let value = value.as_deref().unwrap_or("does not apply");
        format!("{name:width$}  {}", value.replace('\n', &format!("\n{:width$}  ", "")))
    };
    super::print(rows.iter().map(line).collect::<Vec<_>>().join("\n"))
}
