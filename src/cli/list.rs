//! `ramula list`: the presets, or the entries of a file. A name comes first on each line.

use std::path::PathBuf;

use crate::Result;
use crate::formats::open::{self, Listing};
use crate::scene::presets::{PRESETS, Preset};

#[derive(clap::Args)]
pub struct Args {
    /// A .l or .ifs file, or an .svg drawing, whose names are for --entry
    file: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    super::print_columns(&match args.file {
        Some(path) => open::list(&path)?.into_iter().map(entry_row).collect::<Vec<_>>(),
        None => PRESETS.iter().map(preset_row).collect(),
    })
}

fn preset_row(preset: &Preset) -> (String, String) {
    (preset.name.into(), format!("{}: {}", preset.group, preset.description()))
}

fn entry_row(Listing { name, selector, description, problem }: Listing) -> (String, String) {
    let remarks = [
        (selector != name).then(|| format!("(--entry {selector})")),
        problem.map(|problem| {
            format!("(cannot be drawn: {})", problem.lines().next().unwrap_or_default())
        }),
        Some(description),
    ];
    (name, remarks.into_iter().flatten().collect::<Vec<_>>().join(" "))
}
